/**
 * The partial waves beyond those that were solved. Past the range of a short potential they fall at least
 * geometrically, and only add to the error. In a tail 1 / r^p the phase is a series in x = l + 1/2, or x = m,
 *
 *     delta = x^(1 - p) (c_0 + c_1 / x + c_2 / x^2 + ...),
 *
 * whose first term is Born's. It is fitted to the last waves, and summed to infinity.
 */
import { largestMagnitude, sortedUnique, tabulate } from "../../kernels/arrays";
import { complexMatrix, entry } from "../../linear/complex-matrix";
import { compositeRule } from "../../numerics/orthogonal";
import type { Collision, Rest, Term } from "./cross-sections";
import type { RadialTail } from "./radial-tail";

/** Waves are compared in blocks, since one alone may vanish by chance or by symmetry. */
const BLOCK = 3;
/** A wave has left the potential when its phase is at most this share of the last ones. */
const FADED = 0.01;
/** Waves within this many of their errors are rounding, and so is an absorption below this share of the phase. */
const ROUNDING = { errors: 4, share: 16 * Number.EPSILON };
/** The two fits: through how many waves, and between which shares of the last order. Empirical. */
const FITS = [
  { nodes: 7, from: 0.3, to: 1 },
  { nodes: 6, from: 0.24, to: 0.85 },
];
/** The fewest waves that each kind of tail can be judged by. */
export const fewestWaves = (power: number): number => (Number.isFinite(power) ? 24 : 2 * BLOCK);
/** So many waves of a model are added one by one, which leaves Euler and Maclaurin's sum an error of 1e-11 of the rest. */
const ADDED = 300;
/** Panels of the integral over ln x. */
const PANELS = [0, 1, 2, 4, 8, 16, 32, 64, 128, 200];

function measureBlock(block: readonly Term[]) {
  const size = Math.max(...block.map(({ T }) => Math.SQRT2 * largestMagnitude(T.data)));
  const noise = Math.max(...block.map(({ error }) => error));
  return { size, noise, isRounding: size <= ROUNDING.errors * noise };
}

/** How many more waves pass through the potential. A faint halo keeps them from falling as they did beside the core. */
export function wavesWithin({ terms, k, entrance }: Collision, tail: RadialTail): number {
  const { size, noise } = measureBlock(terms.slice(-BLOCK));
  return k[entrance] * tail.reach(k[entrance], Math.max(FADED * size, noise)) - terms.length;
}

/** Whether a further wave may resonate, however small the last ones are. Once they are rounding, so is its width. */
export const mayResonate = ({ terms }: Collision, tail: RadialTail, energy: number): boolean =>
  !measureBlock(terms.slice(-BLOCK)).isRounding && tail.mayTrap(energy);

/** One more term, all error, for at least `fewest` waves. Undefined while the waves do not fall. */
function bounded(terms: readonly Term[], fewest: number): Term | undefined {
  const [earlier, last] = [terms.slice(-2 * BLOCK, -BLOCK), terms.slice(-BLOCK)].map(measureBlock);
  const ratio = last.isRounding ? 0.5 : (last.size / earlier.size) ** (1 / BLOCK);
  if (!(ratio < 1)) return undefined;
  const count = Math.max(fewest, 1 / (1 - ratio));
  const { rows } = terms[0].T;
  return { order: terms.length + Math.ceil(count), count, T: complexMatrix(rows, rows), error: last.size };
}

function fitted({ terms, isPlane, entrance }: Collision, power: number, fit: (typeof FITS)[number]): Rest {
  const [from, n] = [terms.length, terms[0].T.rows];
  const xOf = (order: number) => order + (isPlane ? 0 : 0.5);
  const orders = sortedUnique(
    tabulate(fit.nodes, (j) => {
      const share = (1 - Math.cos((Math.PI * j) / (fit.nodes - 1))) / 2;
      return Math.round((from - 1) / (share / fit.from + (1 - share) / fit.to));
    }),
  );
  const isDiagonal = (at: number) => (at >> 1) % (n + 1) === 0;
  // The imaginary part of an entry is of second order, unless an absorbing tail falls fast enough to be summed.
  const exponentOf = (at: number) => (at % 2 === 0 || power > (isPlane ? 2 : 3) ? power - 1 : 2 * power - 2);
  const series = Array.from(orders, (order) => {
    const { data } = terms[order].T;
    return data.map((value, at) => {
      const [re, im] = data.subarray(at - (at % 2));
      // delta = ln(1 + 2i T) / 2i
      const phase = at % 2 ? -Math.log1p(4 * (re * re + im * im - im)) / 4 : Math.atan2(2 * re, 1 - 2 * im) / 2;
      const own = isDiagonal(at) ? phase : value;
      const isRounding = at % 2 === 1 && Math.abs(own) < ROUNDING.share * Math.abs(re);
      return isRounding ? 0 : own * (xOf(order) / from) ** exponentOf(at);
    });
  });
  const nodes = orders.map((order) => 1 / xOf(order));
  const amplitudesAt = (order: number) => {
    const x = xOf(order);
    const T = complexMatrix(n, n);
    const { data } = T;
    nodes.forEach((node, j) => {
      let cardinal = 1;
      for (const other of nodes) if (other !== node) cardinal *= (1 / x - other) / (node - other);
      for (let at = 0; at < data.length; at++) data[at] += cardinal * series[j][at];
    });
    for (let at = 0; at < data.length; at++) data[at] *= (from / x) ** exponentOf(at);
    for (let at = 0; at < data.length; at += 2 * (n + 1)) {
      const [phase, loss] = [data[at], Math.expm1(-2 * Math.max(0, data[at + 1]))];
      data[at] = ((1 + loss) * Math.sin(2 * phase)) / 2;
      data[at + 1] = (1 + loss) * Math.sin(phase) ** 2 - loss / 2;
    }
    return T;
  };
  const termAt = (order: number, count: number): Term => ({ order, count, T: amplitudesAt(order), error: 0 });
  const end = 2 * from + ADDED;
  const added = Array.from({ length: end - from }, (_, j) => termAt(from + j, 1));
  const { nodes: logarithms, weights } = compositeRule(PANELS, 12);
  const integral = Array.from(logarithms, (t, j) => {
    const order = (end - 0.5) * Math.exp(t);
    return termAt(order, order * weights[j]);
  });
  const known = added.map(({ T }) => entry(T, entrance, entrance));
  return {
    from,
    terms: [...added, termAt(end - 1, -1 / 24), termAt(end, 1 / 24), ...integral],
    elastic: (order) => (known[order - from] ??= entry(amplitudesAt(order), entrance, entrance)),
  };
}

/** The collision with all its further waves. Its terms are those of the orders 0, 1, 2, ... Undefined if it is too soon. */
export function completed(collision: Collision, power: number, within: number): Collision | undefined {
  const { terms } = collision;
  if (terms.length < fewestWaves(power)) return undefined;
  // A tail whose waves have sunk into rounding has nothing left to fit.
  const isLost = terms.slice(-BLOCK).every(({ T, error }) => largestMagnitude(T.data) <= error);
  if (Number.isFinite(power) && !isLost)
    return { ...collision, rests: [fitted(collision, power, FITS[0]), fitted(collision, power, FITS[1])] };
  const rest = bounded(terms, within);
  const count = Number.isFinite(power) ? terms.length : rest?.count;
  return rest && { ...collision, terms: [...terms, { ...rest, count }] };
}
