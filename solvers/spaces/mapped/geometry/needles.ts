/**
 * A needle on a curve may fall between all its samples. Its formula shows where to look: exp(-((x - a) / w)^2) holds
 * x - a, whose zero is a landmark.
 */
import type { Formula } from "../../../formula";
import { dot } from "../../../kernels/arrays";
import { probesAround } from "../../../model/formulas/features";
import { partsOf } from "../../../model/formulas/structure";
import { element } from "../../../numerics/element";
import { BESIDE } from "../../../numerics/thresholds";

/** The nodes of a polynomial that follows a stretch without a needle to rounding. */
const NODES = 24;
/** A miss below this share of a shape's size is no needle. */
export const LEAST_NEEDLE = 1e-9;
/** A divisor that is this share of its value just beside a point vanishes there. */
const VANISHED = 1e-3;

/** Places between two ends, at all distances from a landmark. */
export function probesNear(landmark: number, from: number, to: number): number[] {
  const probes: number[] = [];
  probesAround(landmark, from, to, probes);
  return probes.filter((t) => t > from && t < to && Math.abs(t - landmark) > BESIDE * (to - from));
}

/** The most by which a polynomial through samples of some functions misses them near a landmark. */
export function missNear(sample: (at: Float64Array) => Float64Array[], landmark: number, from: number, to: number) {
  const gauss = element(NODES);
  const probes = Float64Array.from(probesNear(landmark, from, to));
  const cardinals = Array.from(probes, (t) => gauss.cardinals((2 * t - from - to) / (to - from)));
  const [known, exact] = [gauss.placed(from, to), probes].map(sample);
  return Math.max(
    0,
    ...known.flatMap((values, i) => cardinals.map((row, q) => Math.abs(dot(row, values) - exact[i][q]) || 0)),
  );
}

/** Whether a divisor vanishes at a point, judged from one just beside it. The rounding of 0 / 0 would pass for a needle. */
export const dividesByZero = (formulas: Formula[], names: readonly string[], at: number[], beside: number[]): boolean =>
  partsOf(formulas).some(({ operation, operands }) => {
    const divisor = operation === "div" && operands[1].compile(names);
    return divisor && Math.abs(divisor.at(...at)) <= VANISHED * Math.abs(divisor.at(...beside));
  });
