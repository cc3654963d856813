/**
 * Ixaru's functions: eta_(-1)(Z) = cosh sqrt(Z), eta_0 = sinh sqrt(Z) / sqrt(Z), and
 * Z eta_m = eta_(m-2) - (2m - 1) eta_(m-1). They are entire in Z, and d(eta_m)/dZ = eta_(m+1) / 2.
 */
import { tabulate } from "../../kernels/arrays";
import { UNFELT } from "../../numerics/thresholds";

export const HIGHEST_ETA = 18;
/** Above this Z the functions are returned times exp(-sqrt(Z)), so that they cannot overflow. */
export const DAMPED_ABOVE = 1;

const SERIES_TERMS = 24;
/** The recurrence is stable upward only where |Z| exceeds this many times the order. Empirical. */
const STABLE_UPWARD = 1.5;

/** eta_m(0) = 1 / (2m + 1)!! */
export const ETA_AT_ZERO = tabulate(HIGHEST_ETA + 1, (m) => {
  let product = 1;
  for (let odd = 3; odd <= 2 * m + 1; odd += 2) product *= odd;
  return 1 / product;
});

/** The ratio of term q + 1 of the Taylor series of eta_m to term q, over Z. */
const RATIOS = tabulate((HIGHEST_ETA + 1) * SERIES_TERMS, (index) => {
  const [m, q] = [Math.floor(index / SERIES_TERMS), (index % SERIES_TERMS) + 1];
  return 1 / (2 * q * (2 * m + 2 * q + 1));
});

/** Sets out[m + 1] = eta_m(Z) for m up to `top`, which is at least 1. Returns the damping factor that they hold. */
export function eta(Z: number, top: number, out: Float64Array): number {
  const root = Math.sqrt(Math.abs(Z));
  const damping = Z > DAMPED_ABOVE ? Math.exp(-root) : 1;
  if (Math.abs(Z) > STABLE_UPWARD * top) {
    out[0] = Z < 0 ? Math.cos(root) : (1 + damping * damping) / 2;
    out[1] = (Z < 0 ? Math.sin(root) : (1 - damping * damping) / 2) / root;
    const inverse = 1 / Z;
    for (let m = 1; m <= top; m++) out[m + 1] = (out[m - 1] - (2 * m - 1) * out[m]) * inverse;
    return damping;
  }
  let upper = 1;
  let lower = 1;
  for (let q = top * SERIES_TERMS, a = 1, b = 1; Math.abs(b) > UNFELT; q++) {
    upper += a *= Z * RATIOS[q];
    lower += b *= Z * RATIOS[q - SERIES_TERMS];
  }
  out[top + 1] = upper * ETA_AT_ZERO[top] * damping;
  out[top] = lower * ETA_AT_ZERO[top - 1] * damping;
  for (let m = top; m >= 1; m--) out[m - 1] = Z * out[m + 1] + (2 * m - 1) * out[m];
  return damping;
}
