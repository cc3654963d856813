/**
 * Solutions without the potential, as functions of z = kr: the regular F, the irregular G, and the outgoing
 * H = G + iF. They are Riccati-Bessel functions, or Coulomb functions for the Sommerfeld parameter eta = m Z / k.
 * Coulomb functions follow Steed's method (Barnett, Feng, Steed and Goldfarb, Comput. Phys. Commun. 8, 1974).
 */
import {
  argument,
  complex,
  exponential,
  magnitude,
  minus,
  over,
  plus,
  polar,
  scaled,
  times,
} from "../../linear/complex-number";
import type { Complex } from "../../linear/complex-number";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

export interface RealWaves {
  F: number;
  G: number;
  /** Derivatives in z; F' G - F G' = 1. */
  dF: number;
  dG: number;
}

/** How far past the turning point a downward recurrence must start, to have forgotten its start there. */
const runUp = (size: number) => 25 + 9 * Math.cbrt(size);

/** F and F' up to a positive factor, by recurrence from an order so high that the start is forgotten. */
function regularShape(l: number, eta: number, z: number): [number, number] {
  const turning = Math.sqrt(Math.max(0, z * (z - 2 * eta)));
  const top = l + Math.ceil(Math.max(0, turning - l) + runUp(z + Math.abs(eta)));
  let [F, dF] = [1, (top + 1) / z + eta / (top + 1)];
  for (let order = top; order > l; order--) {
    const S = order / z + eta / order;
    const below = S * F + dF;
    dF = S * below - (1 + (eta / order) ** 2) * F;
    const size = Math.abs(below) + Math.abs(dF);
    F = below / size;
    dF /= size;
  }
  return [F, dF];
}

function besselWaves(l: number, z: number): RealWaves {
  let [F, dF, G, dG] = [Math.sin(z), Math.cos(z), Math.cos(z), -Math.sin(z)];
  for (let order = 1; order <= l; order++) {
    const [nextF, nextG] = [(order / z) * F - dF, (order / z) * G - dG];
    [dF, dG] = [F - (order / z) * nextF, G - (order / z) * nextG];
    [F, G] = [nextF, nextG];
  }
  if (z >= l) return { F, G, dF, dG };
  [F, dF] = regularShape(l, 0, z);
  const wronskian = dF * G - F * dG;
  return { F: F / wronskian, G, dF: dF / wronskian, dG };
}

/** H' / H, by a continued fraction that converges well from |z| = 2 on. */
export function coulombLogDerivative(l: number, eta: Complex, z: Complex): Complex {
  const offset = minus(z, eta);
  const numerator = (j: number) => times(complex(j + l - eta.im, eta.re), complex(j - 1 - l - eta.im, eta.re));
  const denominator = (j: number) => complex(2 * offset.re, 2 * (offset.im + j));
  const evaluate = (depth: number) => {
    let fraction = complex(0);
    for (let j = depth; j > 0; j--) fraction = over(numerator(j), plus(denominator(j), fraction));
    return over(times(complex(0, 1), plus(offset, fraction)), z);
  };
  let value = evaluate(16);
  for (let depth = 32; depth < 1e6; depth *= 2) {
    const deeper = evaluate(depth);
    if (magnitude(minus(deeper, value)) <= FORMULA_ROUNDING * magnitude(deeper)) return deeper;
    value = deeper;
  }
  return value;
}

/** With a charge, or an l that is not whole as in the plane, z must be at least 2 and beyond the turning point. */
export function realWaves(l: number, eta: number, z: number): RealWaves {
  if (eta === 0 && Number.isInteger(l)) return besselWaves(l, z);
  const [F, dF] = regularShape(l, eta, z);
  const { re: p, im: q } = coulombLogDerivative(l, complex(eta), complex(z));
  const G = (dF - p * F) / q;
  const norm = 1 / Math.sqrt(q * (F * F + G * G));
  return { F: norm * F, G: norm * G, dF: norm * dF, dG: norm * (p * G - q * F) };
}

export const turningPoint = (l: number, eta: number): number => eta + Math.hypot(eta, l + 0.5);

/** The angle of (G, F), continuous from 0 at the origin, in Langer's approximation: good to a quarter of pi. */
export function roughFreePhase(l: number, eta: number, z: number): number {
  if (z <= turningPoint(l, eta)) return 0;
  const [L, D] = [l + 0.5, Math.hypot(eta, l + 0.5)];
  if (D === 0) return Math.PI / 4 + z;
  const Q = Math.sqrt(z * z - 2 * eta * z - L * L);
  const cosine = Math.max(-1, Math.min(1, (eta * z + L * L) / (z * D)));
  return Math.PI / 4 + Q - eta * Math.log((z - eta + Q) / D) - L * Math.acos(cosine);
}

interface ScaledWave {
  value: Complex;
  slope: Complex;
  logScale: number;
}

/**
 * z^l exp(-iz) H / (2l - 1)!! without a charge: a polynomial that is 1 at z = 0. `slope` is z H' in the same scale.
 * Both are to be multiplied by exp(logScale).
 */
export function outgoingPolynomial(l: number, z: Complex): ScaledWave {
  // Below the axis the upward recurrence magnifies rounding by exp(2 |Im z|), or by exp(l^2 |Im z| / |z|^2) far out.
  const isUnstable = z.im < -1 && -z.im * l * l > 2 * magnitude(z) ** 2;
  return isUnstable ? fromIncoming(l, z) : byUpwardRecurrence(l, z);
}

/** H is the incoming wave plus 2i F. The shape of F comes from above, and its size from their Wronskian. */
function fromIncoming(l: number, z: Complex): ScaledWave {
  const conjugate = ({ re, im }: Complex) => complex(re, -im);
  const image = byUpwardRecurrence(l, conjugate(z));
  const [value, slope] = [conjugate(image.value), conjugate(image.slope)];
  const [size, square] = [magnitude(z), times(z, z)];
  const top = Math.ceil(Math.max(l, size) + runUp(size));
  // z F' / F
  let shape = complex(top + 1);
  for (let order = top; order > l; order--) shape = minus(complex(order), over(square, plus(shape, complex(order))));
  // The incoming wave is `value` times exp(logFactor + i turn).
  let logFactor = image.logScale + z.im;
  for (let order = 1; order <= l; order++) logFactor += Math.log((2 * order - 1) / size);
  const turn = -z.re - l * argument(z);
  const logSize = Math.max(0, -2 * logFactor);
  const wronskian = minus(times(shape, value), slope);
  const regular = times(over(times(complex(0, 2), z), wronskian), polar(Math.exp(-2 * logFactor - logSize), -2 * turn));
  const sum = (incoming: Complex, own: Complex) =>
    times(plus(scaled(incoming, Math.exp(-logSize)), own), polar(1, -2 * z.re));
  return {
    value: sum(value, regular),
    slope: sum(slope, times(shape, regular)),
    logScale: image.logScale + 2 * z.im + logSize,
  };
}

function byUpwardRecurrence(l: number, z: Complex): ScaledWave {
  const square = times(z, z);
  let [value, slope, logScale] = [complex(1), complex(-z.im, z.re), 0];
  for (let order = 1; order <= l; order++) {
    const next = minus(scaled(value, order), slope);
    const size = magnitude(next) + magnitude(times(z, value));
    slope = scaled(minus(times(square, value), scaled(next, order)), 1 / size);
    value = scaled(next, 1 / size);
    logScale += Math.log(size / (2 * order - 1));
  }
  return { value, slope, logScale };
}

/** F and H without a charge, at a complex z. */
export function complexWaves(l: number, z: Complex): { F: Complex; H: Complex } {
  const inverse = over(complex(1), z);
  const [rising, falling] = [exponential(complex(-z.im, z.re)), exponential(complex(z.im, -z.re))];
  const sine = complex(Math.sin(z.re) * Math.cosh(z.im), Math.cos(z.re) * Math.sinh(z.im));
  const upward = (first: Complex, before: Complex) => {
    for (let order = 0; order < l; order++) {
      [before, first] = [first, minus(times(scaled(inverse, 2 * order + 1), first), before)];
    }
    return [first, before];
  };
  const [H, below] = upward(rising, times(complex(0, 1), rising));
  if (magnitude(z) > 2 * l) return { F: upward(sine, scaled(plus(rising, falling), 0.5))[0], H };
  // F_(l-1) / F_l from above, and the size from the Wronskian F_(l-1) H_l - F_l H_(l-1) = 1.
  let ratio = complex(1);
  for (let order = 3 * l + 30; order >= l; order--) {
    ratio = minus(scaled(inverse, 2 * order + 1), over(complex(1), ratio));
  }
  return { F: over(complex(1), minus(times(ratio, H), below)), H };
}
