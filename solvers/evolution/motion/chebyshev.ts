/**
 * exp(-i t H) = exp(-i t c) sum over n of (2 - delta_n0) (-i)^n J_n(t r) T_n((H - c) / r), for a Hermitian H whose spectrum
 * lies within r of c. Tal-Ezer and Kosloff, J. Chem. Phys. 81 (1984).
 */
import { addMultiple, blend } from "../../linear/complex-vectors";
import { UNFELT } from "../../numerics/thresholds";
import { remembered } from "../../remembered";
import type { NextTerm, Operator } from "./space";
import { firstStep, type Stepper } from "./stepper";
import type { Varying } from "./varying";

/** The largest t r of a step. A longer series wastes fewer terms, but leaves the state unwatched. Empirical. */
const REACH = 250;
/** A term that is left out is an error of first order, where a probability is of second: it is this many times smaller. */
const FIRST_ORDER = 100;

/** J_0(x), J_1(x), ... until they fall below `least`, by Miller's downward recurrence. */
function bessels(x: number, least: number): Float64Array {
  if (x < 1e-9) return Float64Array.of(1, x / 2);
  const values = new Float64Array(Math.ceil(x + 14 * Math.cbrt(x) + 14) + 2);
  values[values.length - 2] = 1e-250;
  for (let n = values.length - 2; n > 0; n--) values[n - 1] = ((2 * n) / x) * values[n] - values[n + 1];
  const sum = values.reduce((total, value, n) => (n % 2 === 0 ? total + 2 * value : total), -values[0]);
  const last = values.findLastIndex((value) => Math.abs(value / sum) > least);
  return values.slice(0, Math.max(2, last + 1)).map((value) => value / sum);
}

/** `Operator.series` for one that has only its product. */
function plainSeries(H: Operator, x: Float64Array, centre: number, run: (next: NextTerm) => void): Float64Array[] {
  const [image, ...sums] = [0, 1, 2].map(() => new Float64Array(x.length));
  const terms = [x.slice(), new Float64Array(x.length)];
  run((n, factor, weight) => {
    const [older, old, sum] = [terms[n % 2], terms[1 - (n % 2)], sums[n % 2]];
    H.apply(old, image);
    for (let i = 0; i < sum.length; i++)
      sum[i] += weight * (older[i] = factor * (image[i] - centre * old[i]) - older[i]);
  });
  return sums;
}

/** exp(-i time H) psi, leaving out the terms below `least`. */
export function exponential(H: Operator, psi: Float64Array, time: number, least = UNFELT, [low, high] = H.bounds()) {
  const [centre, radius] = [(low + high) / 2, (high - low) / 2 || 1e-300];
  const weights = bessels(radius * time, least);
  const run = (next: NextTerm) => {
    for (let n = 1; n < weights.length; n++) next(n, (n === 1 ? 1 : 2) / radius, (n % 4 < 2 ? 2 : -2) * weights[n]);
  };
  const [even, odd] = H.series?.(psi, centre, run) ?? plainSeries(H, psi, centre, run);
  addMultiple(even, weights[0], 0, psi);
  const [cosine, sine] = [Math.cos(centre * time), Math.sin(centre * time)];
  blend(even, { re: cosine, im: -sine }, { re: -sine, im: -cosine }, odd);
  return even;
}

/** For a static, Hermitian Hamiltonian. */
export function chebyshevStepper(hamiltonian: Varying, negligible: number): Stepper {
  const boundsOf = remembered((H: Operator) => H.bounds());
  const least = Math.max(UNFELT, negligible / FIRST_ORDER);
  return {
    name: "chebyshev",
    roundings: 0,
    step(space, psi, leg) {
      const H = hamiltonian.frozenAt(space, 0);
      const radius = H.exponential ? 0 : (boundsOf(H)[1] - boundsOf(H)[0]) / 2;
      const { dt, time } = firstStep(leg, REACH / radius);
      this.roundings += radius * dt + 4;
      return { psi: H.exponential?.(psi, dt) ?? exponential(H, psi, dt, least, boundsOf(H)), time };
    },
  };
}
