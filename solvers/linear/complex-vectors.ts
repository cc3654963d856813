/** Complex vectors, with real and imaginary parts interleaved. */
import type { Complex } from "./complex-number";

/** y += (re + i im) x */
export function addMultiple(y: Float64Array, re: number, im: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i += 2) {
    y[i] += re * x[i] - im * x[i + 1];
    y[i + 1] += re * x[i + 1] + im * x[i];
  }
}

/** y <- a y + b x */
export function blend(y: Float64Array, a: Complex, b: Complex, x: Float64Array): void {
  const [ar, ai, br, bi] = [a.re, a.im, b.re, b.im];
  for (let i = 0; i < y.length; i += 2) {
    const re = y[i];
    y[i] = ar * re - ai * y[i + 1] + br * x[i] - bi * x[i + 1];
    y[i + 1] = ar * y[i + 1] + ai * re + br * x[i + 1] + bi * x[i];
  }
}

/** A `sign` of -1 conjugates a. */
function sumOfProducts(a: Float64Array, b: Float64Array, sign: number): Complex {
  let [re, im] = [0, 0];
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] - sign * a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] + sign * a[i + 1] * b[i];
  }
  return { re, im };
}

/** The sum of conj(a) b. */
export const innerProduct = (a: Float64Array, b: Float64Array): Complex => sumOfProducts(a, b, -1);

/** The sum of a b, with no conjugate. */
export const bilinear = (a: Float64Array, b: Float64Array): Complex => sumOfProducts(a, b, 1);
