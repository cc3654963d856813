/**
 * What is measured, from the amplitudes T = (S - 1) / 2i of the partial waves. From channel c to channel d,
 *
 *     sigma = (4 pi / k_c^2) sum_l (2l + 1) |T_dc|^2,     sigma_total = (4 pi / k_c^2) sum_l (2l + 1) Im T_cc,
 *     f(theta) = f_Coulomb + (1 / k) sum_l (2l + 1) exp(2i sigma_l) T P_l(cos theta).
 *
 * In the plane, with m from -inf to inf,
 *
 *     sigma = (4 / k_c) sum_m |T_dc|^2,     f(theta) = sqrt(2 / pi k) sum_m T cos(m theta).
 */
import { scatteringQuantities, waveSuffix } from "../../catalog/scattering-tasks";
import { entry } from "../../linear/complex-matrix";
import { complex, magnitude, polar, times, type Complex } from "../../linear/complex-number";
import type { Problem } from "../../problem";
import type { Quantity } from "../../result";
import { sMatrixEntry, type Amplitudes, type PartialWave } from "./partial-wave";

/** One partial wave at all the energies. */
export interface Solved {
  wave: PartialWave;
  amplitudes: Amplitudes[];
  phases: number[];
}

export interface Term extends Amplitudes {
  /** l or m */
  order: number;
  /** How many waves it stands for, if not one. */
  count?: number;
}

/** A model of all the waves from some order on. */
export interface Rest {
  from: number;
  /** A quadrature, for sums whose terms keep their sign. */
  terms: Term[];
  elastic(order: number): Complex;
}

/** The waves at one energy. */
export interface Collision {
  /** 0 in a closed channel. */
  k: number[];
  entrance: number;
  /** The Sommerfeld parameter. */
  eta: number;
  isPlane: boolean;
  isReal: boolean;
  terms: Term[];
  /** The first counts in the sums, and its distance from the second in their errors. */
  rests?: [Rest, Rest];
}

interface Value {
  re: number;
  im?: number;
  error: number;
}

/** Terms that turn by theta each are faded out over this many radians, which leaves exp(-FADING^2 / 4) of one. */
const FADING = 14;
/** Nearer to straight ahead, fading a power tail would take millions of terms. */
const LEAST_ANGLE = 1e-4;
/** Two models of the rest share a part of their error. Empirical. */
const MODEL_SAFETY = 3;

const multiplicity = (isPlane: boolean, order: number) => (isPlane ? (order === 0 ? 1 : 2) : 2 * order + 1);

function withRest({ rests }: Collision, sum: (rest?: Rest) => Value): Value {
  const own = sum(rests?.[0]);
  return rests ? { re: own.re, error: own.error + MODEL_SAFETY * Math.abs(own.re - sum(rests[1]).re) } : own;
}

/** Gives exp(2i sigma_l) P_l or cos(m theta) for ascending orders. The Coulomb phase of l = 0 is common, and left out. */
function angularFactors({ eta, isPlane }: Collision, angle: number): (order: number) => Complex {
  if (isPlane || angle === 0) return (order) => complex(Math.cos(order * angle));
  const cosine = Math.cos(angle);
  let [l, before, legendre, sigma] = [0, 0, 1, 0];
  return (order) => {
    while (l < order) {
      l++;
      [before, legendre] = [legendre, ((2 * l - 1) * cosine * legendre - (l - 1) * before) / l];
      if (eta !== 0) sigma += Math.atan(eta / l);
    }
    return eta === 0 ? complex(legendre) : polar(legendre, 2 * sigma);
  };
}

/** The elastic differential cross-section of the entrance channel. */
export function differential(collision: Collision, angle: number): Value {
  const { entrance, eta, isPlane, terms } = collision;
  const k = collision.k[entrance];
  const scale = isPlane ? Math.sqrt(2 / (Math.PI * k)) : 1 / k;
  const square = Math.sin(angle / 2) ** 2;
  return withRest(collision, (rest) => {
    const f = eta === 0 ? complex(0) : polar(-eta / (2 * k * square), -eta * Math.log(square));
    let error = 4 * Number.EPSILON * magnitude(f) * (1 + Math.abs(eta && eta * Math.log(square)));
    const factorOf = angularFactors(collision, angle);
    const add = (order: number, count: number, T: Complex, own: number) => {
      const weight = scale * count * multiplicity(isPlane, order);
      const { re, im } = times(factorOf(order), T);
      f.re += weight * re;
      f.im += weight * im;
      error += Math.abs(weight) * own;
    };
    for (const { order, count = 1, T, error: own } of rest && angle === 0 ? [...terms, ...rest.terms] : terms)
      add(order, count, entry(T, entrance, entrance), own);
    if (rest && angle > 0) {
      if (angle < LEAST_ANGLE) error = Infinity;
      const turn = Math.max(angle, LEAST_ANGLE);
      // Beside a charge the terms stand still near l = 2 eta / theta.
      const [width, start] = [FADING / turn, Math.max(rest.from, (8 * Math.abs(eta)) / turn)];
      for (let order = rest.from, share = 1; order < start + 12 * width; order++) {
        share -= Math.exp(-(((order - start) / width - 6) ** 2)) / (width * Math.sqrt(Math.PI));
        add(order, share, rest.elastic(order), 0);
      }
    }
    return { re: magnitude(f) ** 2, error: error * (2 * magnitude(f) + error) };
  });
}

type Share = (re: number, im: number) => number;
const squared: Share = (re, im) => re * re + im * im;

/** The sum over the waves of a probability, which is at most of second degree in one entry of T. */
function crossSection(collision: Collision, c: number, d: number, share: Share): Value {
  const { k, isPlane, terms } = collision;
  if (k[c] === 0 || k[d] === 0) return { re: 0, error: 0 };
  const scale = isPlane ? 4 / k[c] : (4 * Math.PI) / k[c] ** 2;
  return withRest(collision, (rest) => {
    const sum = { re: 0, error: 0 };
    for (const { order, count = 1, T, error } of rest ? [...terms, ...rest.terms] : terms) {
      const weight = scale * count * multiplicity(isPlane, order);
      const { re, im } = entry(T, c, d);
      const own = share(re, im);
      const change = Math.abs(share(re + error, im) - own) + Math.abs(share(re, im + error) - own);
      sum.re += weight * own;
      sum.error += Math.abs(weight) * (change + 2 * error * error + 4 * Number.EPSILON * squared(re, im));
    }
    return sum;
  });
}

/** Without absorption the channels add up to it, and keep the digits that Im T loses where T is small. */
function leaving(collision: Collision, withElastic: boolean): Value {
  const { k, entrance, isReal } = collision;
  if (!isReal) return crossSection(collision, entrance, entrance, (re, im) => im - (withElastic ? 0 : squared(re, im)));
  const sum = { re: 0, error: 0 };
  for (let d = 0; d < k.length; d++) {
    if (d === entrance && !withElastic) continue;
    const { re, error } = crossSection(collision, entrance, d, squared);
    sum.re += re;
    sum.error += error;
  }
  return sum;
}

/** Several times faster than `flat`. */
const joined = (lists: Value[][]) => ([] as Value[]).concat(...lists);

type Lists = Map<string, () => Value[]>;

function addSums(found: Lists, collisions: readonly Collision[], angles: readonly number[]): void {
  const set = (name: string, sum: (collision: Collision) => Value) => found.set(name, () => collisions.map(sum));
  set("cross_section", (each) => leaving(each, true));
  set("reaction", (each) => leaving(each, false));
  set("elastic", (each) => crossSection(each, each.entrance, each.entrance, squared));
  found.set("differential", () => collisions.flatMap((each) => angles.map((angle) => differential(each, angle))));
  const channels = [...(collisions[0]?.k.keys() ?? [])];
  for (const c of channels) {
    for (const d of channels) set(`cross_section_${c}_${d}`, (each) => crossSection(each, c, d, squared));
  }
}

function addWaves(found: Lists, problem: Problem, collisions: readonly Collision[], solved: readonly Solved[]): void {
  const moduli = ({ wave: { entrance }, amplitudes }: Solved) =>
    amplitudes.map(({ T, error }) => ({
      re: magnitude(sMatrixEntry(T, entrance, entrance)),
      error: 2 * error + Number.EPSILON,
    }));
  const phases = (each: Solved) =>
    moduli(each).map(({ re: modulus }, i) => ({
      re: each.phases[i],
      error: Math.min(Math.PI, each.amplitudes[i].error / modulus) + 2 * Number.EPSILON * Math.abs(each.phases[i]),
    }));
  found.set("phase", () => joined(solved.map(phases)));
  found.set("inelasticity", () => joined(solved.map(moduli)));
  for (const each of solved) {
    const { wave, amplitudes } = each;
    const suffix = waveSuffix(problem, wave.order);
    if (suffix) found.set(`phase${suffix}`, () => phases(each)).set(`inelasticity${suffix}`, () => moduli(each));
    for (const c of wave.thresholds.keys()) {
      for (const d of wave.thresholds.keys()) {
        const isOpen = (i: number) => collisions[i].k[c] > 0 && collisions[i].k[d] > 0;
        found.set(`s_${c}_${d}${suffix}`, () =>
          amplitudes.map(({ T, error }, i) =>
            isOpen(i) ? { ...sMatrixEntry(T, c, d), error: 2 * error + Number.EPSILON } : { ...complex(0), error: 0 },
          ),
        );
      }
    }
  }
}

/** Every quantity that the catalog names for this problem and that goes by energy. Without `solved`, only the sums. */
export function measured(
  problem: Problem,
  collisions: readonly Collision[],
  angles?: number[],
  solved?: readonly Solved[],
): Record<string, Quantity> {
  const found: Lists = new Map();
  addSums(found, collisions, angles ?? []);
  if (solved) addWaves(found, problem, collisions, solved);
  const quantities: Record<string, Quantity> = {};
  for (const { name, unit } of scatteringQuantities(problem, angles)) {
    const list = found.get(name)?.();
    if (!list) continue;
    const imag = list[0]?.im === undefined ? undefined : list.map(({ im = 0 }) => im);
    quantities[name] = { unit, values: list.map(({ re }) => re), imag, errors: list.map(({ error }) => error) };
  }
  return quantities;
}
