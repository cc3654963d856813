/** The potential beyond its last jump, continued to complex values of the coordinate. */
import type { ComplexFormula, Formula } from "../../formula";
import {
  complex,
  distance,
  magnitude,
  minus,
  over,
  plus,
  scaled,
  times,
  type Complex,
} from "../../linear/complex-number";
import { element } from "../../numerics/element";
import type { Channels } from "./channels";
import { mapEntries, matrixAt, normOf, sampleMatrix, type PotentialMatrix } from "./matrix-samples";
import type { Tail } from "./tail";
import type { Sampler } from "./track";
import { traitsOf } from "../../model/formulas/operations";
import { folded } from "../../model/formulas/rewriting";

/** A panel is split while its error is above this share of the integral of the magnitude. */
const PANEL_ERROR = 1e-9;
/** A potential is analytic in a loop if its integral round it is this share of that of its magnitude: rounding. */
const CLOSED_LOOP = 1e-11;
/** A potential can be small on two sides of a triangle and huge between them, as exp(-z^8) is. This many times is huge. */
const BULGE = 100;

/** The branch that holds at `far`. With `dropsDecayed`, also without the terms that have died out there. */
function outerBranch(formula: Formula, name: string, far: number, dropsDecayed: boolean): Formula {
  const valueOf = (part: Formula) => part.compile([name]).at(far);
  return folded<Formula>(formula, (part, images) => {
    const { operation, operands } = part;
    if (operands.length === 0 || !part.dependsOn(name)) return part;
    const value = valueOf(part);
    const isSaturated = Math.abs(value) === 1 && (operation === "erf" || (dropsDecayed && operation === "tanh"));
    if (traitsOf(part).isStep || part.table || isSaturated || (dropsDecayed && value === 0))
      return part.constant(value);
    if (operation === "select") return images[valueOf(operands[0]) === 0 ? 2 : 1];
    if (operation === "abs") return images[0].times(valueOf(operands[0]) < 0 ? -1 : 1);
    if (operation === "min" || operation === "max") return images[valueOf(operands[0]) === value ? 0 : 1];
    return part.withOperands(images);
  });
}

function samplerOf(potential: PotentialMatrix, name: string): Sampler | undefined {
  const leaf = potential[0][0].re;
  const z = { [name]: { re: leaf.variable("@re"), im: leaf.variable("@im") } };
  const rows = potential.map((row) =>
    row.flatMap(({ re, im }): ComplexFormula[] => {
      const [a, b] = [re.continued(z), im.continued(z)];
      return a && b ? [{ re: a.re.minus(b.im), im: a.im.plus(b.re) }] : [];
    }),
  );
  if (rows.some((row) => row.length < rows.length)) return undefined;
  return (re, im) => sampleMatrix(rows, ["@re", "@im"], [re, im]);
}

/** A formula for the tail, and the real point from which on it is the potential. */
export interface Branch {
  from: number;
  sample: Sampler;
}

export interface Continuation {
  /** Undefined if the tail has no continuation. */
  near?: Branch;
  /** The terms that outlast the exponentials. They can be followed much further from the axis. */
  far?: Branch;
}

/** The phase that a term may still add where it counts as gone. */
const NEGLIGIBLE = 1e-22;

/** Whether two samples of a potential differ at a point only by that, over the wavelength `unit`, or by rounding. */
export function isSameAt({ count: n, inertia }: Channels, unit: number, a: Float64Array, b: Float64Array, i: number) {
  const gap = normOf(b, n, matrixAt(a, n, i), i);
  return gap <= 4 * Number.EPSILON * normOf(a, n, undefined, i) || inertia * gap * unit ** 2 < NEGLIGIBLE;
}

export function continueTail(channels: Channels, { side, limit }: Tail, unit: number): Continuation {
  const { probes, samples, name } = channels;
  const outermost = probes[side > 0 ? probes.length - 1 : 0];
  const branchOf = (dropsDecayed: boolean): Branch | undefined => {
    const settled = mapEntries(channels.potential, ({ re, im }) => ({
      re: outerBranch(re, name, outermost, dropsDecayed),
      im: outerBranch(im, name, outermost, dropsDecayed),
    }));
    const values = sampleMatrix(settled, [name], [probes]);
    const differs = (_: number, i: number) => !isSameAt(channels, unit, samples, values, i);
    const last = side > 0 ? probes.findLastIndex(differs) : probes.findIndex(differs);
    const sample = samplerOf(settled, name);
    return sample && { from: last < 0 ? -side * Infinity : (probes[last + side] ?? outermost), sample };
  };
  const [near, far] = [branchOf(false), limit && branchOf(true)];
  if (!near || !limit) return { near, far };
  // Complex division overflows where the real potential has long settled.
  const sample: Sampler = (re, im) => {
    const values = near.sample(re, im);
    if (!values.some(Number.isNaN)) return values;
    const rest = far?.sample(re, im);
    return values.map((value, at) => {
      const fallback = rest && !Number.isNaN(rest[at]) ? rest[at] : limit[at % limit.length];
      return Number.isNaN(value) ? fallback : value;
    });
  };
  return { near: { ...near, sample }, far: far && far.from !== near.from ? far : undefined };
}

const RULE = element(16);
const MOST_PANELS = 1500;

/**
 * Whether the integral of V(z) / (z - w) around a triangle vanishes for a point w outside, as it does when no pole or
 * cut lies within. The integral of V alone would miss the poles without a residue, such as those of sech^2.
 */
export function isAnalyticWithin(sample: Sampler, corners: Complex[], length: number): boolean {
  const [[vertex, onAxis, onRay], scale] = [corners, 0.3 * length];
  const w = plus(vertex, complex(0, -Math.sign(onRay.im - vertex.im) * scale));
  let [sum, size, panels] = [complex(0), 0, 0];
  const integrate = (a: Complex, b: Complex): boolean => {
    const [x, y] = [RULE.placed(a.re, b.re), RULE.placed(a.im, b.im)];
    const all = sample(x, y);
    const [re, im] = [new Float64Array(RULE.size), new Float64Array(RULE.size)];
    const stride = all.length / RULE.size;
    // Unequal shares, so that the residues of different entries do not cancel.
    all.forEach(
      (value, at) => ((at % 2 ? im : re)[Math.floor(at / stride)] += value / Math.sqrt(1 + ((at % stride) >> 1))),
    );
    for (let i = 0; i < RULE.size; i++) {
      ({ re: re[i], im: im[i] } = over(complex(re[i], im[i]), complex(x[i] - w.re, y[i] - w.im)));
    }
    const half = scaled(minus(b, a), 0.5);
    const weighted = (values: Float64Array) => values.reduce((total, value, i) => total + RULE.weights[i] * value, 0);
    const own = weighted(re.map((value, i) => Math.hypot(value, im[i]))) * magnitude(half);
    const error = (RULE.coefficientsNear(15, re) + RULE.coefficientsNear(15, im)) * magnitude(half);
    if (++panels > MOST_PANELS || !Number.isFinite(own)) return false;
    const nearest = Math.min(distance(a, corners[0]), distance(b, corners[0]));
    if (error > PANEL_ERROR * (own + size) || distance(a, b) > scale / 300 + 4 * nearest) {
      const middle = plus(a, half);
      return integrate(a, middle) && integrate(middle, b);
    }
    sum = plus(sum, times(half, complex(weighted(re), weighted(im))));
    size += own;
    return true;
  };
  if (!integrate(vertex, onAxis) || !integrate(onRay, vertex)) return false;
  const sides = size;
  return integrate(onAxis, onRay) && size <= BULGE * sides && magnitude(sum) <= CLOSED_LOOP * size;
}
