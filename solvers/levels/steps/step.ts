/**
 * One step of the constant-perturbation method of Ixaru. With d
 * from -1 to 1 across the step, u'' = (Z + D(d)) u, where Z = (mean - E) half^2 and D is a polynomial. Then
 *
 *   u = a eta_(-1)(Z d^2) + sum C_m(d) d^(2m+1) eta_m(Z d^2),
 *   2 C_0' = a D,    2 d C_(m+1)' + 2 (m + 1) C_(m+1) = D C_m - C_m''.
 *
 * The C_m do not depend on E, so neither does the cost of a step. With D = 0 it is the papers' constant step.
 */
import { pooled } from "../../kernels/arrays";
import { DAMPED_ABOVE, eta, ETA_AT_ZERO, HIGHEST_ETA } from "./eta";
import { UNFELT } from "../../numerics/thresholds";

/** The series keeps the powers of d up to this one. */
const ORDER = 32;
const ROW = ORDER + 3;
/** A higher step is a wall; more would only overflow. */
const HIGHEST_Z = 1e100;

/**
 * What `transfer` writes. At 0 to 3 are u, u', v, v' at the left edge and at 4 to 7 at the right, for the solutions
 * with u = v' = 1 and u' = v = 0 in the middle. At 8 to 10 are the integrals of uu, uv and vv, at 11 the damping that
 * each factor u or v holds, and at 12 is Z.
 */
export const TRANSFER = 13;

/**
 * u = m y in Liouville's variable t; `drift` is dm/dt. Then du/dt = drift y + z / m, with z = p y'. A delta function
 * on an edge raises z in proportion to y, so half of it joins the drift on each side.
 */
export interface Frame {
  m: number;
  drift: number;
}

/** The potential on a step, as its fit gives it. */
export interface Piece {
  from: number;
  to: number;
  /** Half the length in t. */
  half: number;
  mean: number;
  /** The coefficients of D; empty for a constant step. */
  shape: Float64Array;
  /** A bound on |D|. */
  spread: number;
  /** The uncertainty of the potential, from rounding and from the fit. */
  doubt: number;
  left: Frame;
  right: Frame;
  /** The Legendre coefficients of d in the coordinate, where the two are not proportional. */
  stretch?: Float64Array;
  /** The frame inside, where it is the same throughout. */
  frame?: Frame;
  /** The strengths of the delta functions on its two edges, if it has any. */
  spikes?: [number, number];
}

const etas = new Float64Array(HIGHEST_ETA + 2);
/** The C_m of u and of v for the step last expanded, a row each. */
const polynomials = [new Float64Array(HIGHEST_ETA * ROW), new Float64Array(HIGHEST_ETA * ROW)];
let expanded: Float64Array | undefined;

function expand(shape: Float64Array): void {
  if (expanded === shape) return;
  expanded = shape;
  const [U, V] = polynomials;
  const degree = shape.length - 1;
  U.fill(0, 0, ROW);
  for (let n = 0; n <= degree; n++) U[n + 1] = shape[n] / (2 * (n + 1));
  V[0] = 1;
  for (let m = 0, row = 0; 2 * m < ORDER; m++, row += ROW) {
    for (let n = 0, at = row; n <= ORDER - 2 * m - 2; n++, at++) {
      let ofU = -(n + 2) * (n + 1) * U[at + 2];
      let ofV = -(n + 2) * (n + 1) * V[at + 2];
      for (let k = Math.min(n, degree); k >= 0; k--) {
        ofU += shape[k] * U[at - k];
        ofV += shape[k] * V[at - k];
      }
      U[at + ROW] = ofU / (2 * (n + m + 1));
      V[at + ROW] = ofV / (2 * (n + m + 1));
    }
  }
}

/** Writes the factors of eta_(-1) to eta_top in u, u', v and v' at d, a row each. u' lacks Z d eta_0. */
function factorsAt(shape: Float64Array, d: number, top: number, out: Float64Array): void {
  expand(shape);
  for (let solution = 0; solution < 2; solution++) {
    const C = polynomials[solution];
    let at = 2 * solution;
    out[at] = 1 - solution;
    out[at + 1] = 0;
    for (let m = 0, below = 1, power = d; m <= top + 1; m++, at += 4) {
      let value = 0;
      let slope = 0;
      for (let n = ORDER - 2 * m; n >= 0; n--) {
        slope = slope * d + value;
        value = value * d + C[m * ROW + n];
      }
      out[at + 1] += value * below;
      if (m > top) break;
      out[at + 4] = value * power;
      out[at + 5] = slope * power;
      below = power * d;
      power = below * d;
    }
  }
}

/** The same for every eta at d = -1 and then d = 1, in rows of eight. There the even and odd powers only add up. */
function factorsAtEdges(shape: Float64Array, out: Float64Array): void {
  expand(shape);
  out.fill(0);
  out[0] = out[4] = 1;
  for (let solution = 0; solution < 2; solution++) {
    const C = polynomials[solution];
    for (let m = 0, at = 2 * solution; 2 * m <= ORDER; m++, at += 8) {
      // prettier-ignore
      let even = 0, odd = 0, evenSlope = 0, oddSlope = 0;
      for (let n = ORDER - 2 * m; n >= 0; n -= 2) {
        even += C[m * ROW + n];
        odd += C[m * ROW + n + 1];
        evenSlope += n * C[m * ROW + n];
        oddSlope += (n + 1) * C[m * ROW + n + 1];
      }
      out[at + 1] += even - odd;
      out[at + 5] += even + odd;
      out[at + 8] = odd - even;
      out[at + 9] = evenSlope - oddSlope;
      out[at + 12] = even + odd;
      out[at + 13] = evenSlope + oddSlope;
    }
  }
}

const scratch = new Float64Array(8 * (HIGHEST_ETA + 1));
const CONSTANT = Float64Array.of(1, 0, 0, 1, 1, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0);

/** The factors at both edges, without the terms that rounding would hide. */
function edgeFactors({ shape, spread }: Piece): Float64Array {
  if (shape.length === 0) return CONSTANT;
  factorsAtEdges(shape, scratch);
  let last = 8 * (ORDER / 2 + 2) - 1;
  while (last >= 16 && Math.abs(scratch[last]) * ETA_AT_ZERO[(last >> 3) - 1] < UNFELT * spread) last--;
  const factors = pooled((last | 7) + 1);
  for (let i = 0; i < factors.length; i++) factors[i] = scratch[i];
  return factors;
}

export class Step {
  private readonly factors: Float64Array;
  /** The highest eta_m in the series. */
  private readonly top: number;

  constructor(readonly piece: Piece) {
    this.factors = edgeFactors(piece);
    this.top = this.factors.length / 8 - 2;
  }

  /** Writes TRANSFER numbers at `at`. Another method may find the values at the edges in its own way. */
  transfer(energy: number, out: Float64Array, at: number): void {
    this.interpolant(energy, out, at);
  }

  /** The same from the series, as `solutionsAt` needs it. The integrals follow from (u u'_Z - u' u_Z)' = u^2. */
  interpolant(energy: number, out: Float64Array, at: number): void {
    const { factors, top } = this;
    const { mean, half } = this.piece;
    const Z = Math.min((mean - energy) * half * half, HIGHEST_Z);
    out[at + 11] = eta(Z, top + 1, etas);
    out[at + 12] = Z;
    out[at + 8] = out[at + 9] = out[at + 10] = 0;
    for (let side = 0, d = -1; side <= 4; side += 4, d = 1) {
      // prettier-ignore
      let u = 0, du = d * Z * etas[1], v = 0, dv = 0, uZ = 0, duZ = d * (2 * etas[1] + Z * etas[2]), vZ = 0, dvZ = 0;
      for (let m = 0, i = side; m <= top + 1; m++, i += 8) {
        const here = etas[m];
        const next = etas[m + 1];
        u += factors[i] * here;
        uZ += factors[i] * next;
        du += factors[i + 1] * here;
        duZ += factors[i + 1] * next;
        v += factors[i + 2] * here;
        vZ += factors[i + 2] * next;
        dv += factors[i + 3] * here;
        dvZ += factors[i + 3] * next;
      }
      out[at + side] = u;
      out[at + side + 1] = du;
      out[at + side + 2] = v;
      out[at + side + 3] = dv;
      const weight = (d * half) / 2;
      out[at + 8] += weight * (u * duZ - du * uZ);
      out[at + 9] += weight * (u * dvZ - du * vZ);
      out[at + 10] += weight * (v * dvZ - dv * vZ);
    }
  }

  /**
   * Evaluates solutions inside the step. Solution k has `middles[3k]` = Z and then its multiples of the damped u and
   * v. Its value and slope in d go to `out[2k]` and `out[2k + 1]`.
   */
  solutionsAt(d: number, middles: Float64Array, out: Float64Array): void {
    const { top } = this;
    factorsAt(this.piece.shape, d, top, scratch);
    for (let k = 0; 3 * k < middles.length; k++) {
      const Z = middles[3 * k];
      const a = middles[3 * k + 1];
      const b = middles[3 * k + 2];
      out[2 * k] = out[2 * k + 1] = 0;
      if (a === 0 && b === 0) continue;
      const damping = eta(Z * d * d, Math.max(1, top), etas);
      let value = 0;
      let slope = a * Z * d * etas[1];
      for (let m = 0, i = 0; m <= top + 1; m++, i += 4) {
        value += (a * scratch[i] + b * scratch[i + 2]) * etas[m];
        slope += (a * scratch[i + 1] + b * scratch[i + 3]) * etas[m];
      }
      const scale = Z > DAMPED_ABOVE ? Math.exp(Math.sqrt(Z) * (damping === 1 ? -1 : Math.abs(d) - 1)) : 1;
      out[2 * k] = value * scale;
      out[2 * k + 1] = slope * scale;
    }
  }
}
