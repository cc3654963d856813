// psi <- exp(-i theta) psi along a row, where theta is a sum of stored real arrays with complex coefficients.
// A sum is its number of terms, then 24 bytes for each: the array's address and the coefficient's two parts.
// Sums follow one another at a fixed distance.
import { add, conjugator, mul, sub, timesStored, turn } from "./complex";

/** Adding this rounds a number to an integer, which is left in the low bits. */
const ROUNDER = 6755399441055744.0;

// prettier-ignore
const SERIES = memory.data<f64>([
  1.0 / 355687428096000, -1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120,
  -1.0 / 6,
  1.0 / 20922789888000, -1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800, 1.0 / 40320, -1.0 / 720, 1.0 / 24, -0.5,
  0.6366197723675814, ROUNDER, 1.5707963267341256, 6.077100506506192e-11, 1.0, 1e15,
]);

// @inline
function constant(index: usize): v128 {
  return v128.load64_splat(SERIES + 8 * index);
}

// @inline
function horner(x: v128, first: usize): v128 {
  let sum = add(mul(constant(first), x), constant(first + 1));
  sum = add(mul(sum, x), constant(first + 2));
  sum = add(mul(sum, x), constant(first + 3));
  sum = add(mul(sum, x), constant(first + 4));
  sum = add(mul(sum, x), constant(first + 5));
  sum = add(mul(sum, x), constant(first + 6));
  return mul(add(mul(sum, x), constant(first + 7)), x);
}

/** Multiplies two neighbouring points by size * exp(-i angle). */
// @inline
function rotate(p: usize, unbounded: v128, size: v128): void {
  const angle = f64x2.pmax(f64x2.neg(constant(21)), f64x2.pmin(constant(21), unbounded));
  const quarters = add(mul(angle, constant(16)), constant(17));
  const whole = sub(quarters, constant(17));
  const x = sub(sub(angle, mul(whole, constant(18))), mul(whole, constant(19)));
  const square = mul(x, x);
  const s = add(x, mul(x, horner(square, 0)));
  const c = add(constant(20), horner(square, 8));
  const lowBit = i64x2.shl(quarters, 63);
  const isOdd = i64x2.shr_s(lowBit, 63);
  const sineSign = i64x2.shl(i64x2.shr_u(quarters, 1), 63);
  const sine = mul(size, v128.xor(v128.bitselect(c, s, isOdd), sineSign));
  const cosine = mul(size, v128.xor(v128.bitselect(s, c, isOdd), v128.xor(sineSign, lowBit)));
  const a = v128.load(p);
  const b = v128.load(p, 16);
  const re = v128.shuffle<f64>(a, b, 0, 2);
  const im = v128.shuffle<f64>(a, b, 1, 3);
  const newRe = add(mul(re, cosine), mul(im, sine));
  const newIm = sub(mul(im, cosine), mul(re, sine));
  v128.store(p, v128.shuffle<f64>(newRe, newIm, 0, 2));
  v128.store(p, v128.shuffle<f64>(newRe, newIm, 1, 3), 16);
}

/** One part (8 for the real, 16 for the imaginary) of a sum, at two neighbouring points. */
// @inline
function partOf(sum: usize, part: usize, offset: usize): v128 {
  let total = f64x2.splat(0);
  for (let term = sum + 8, end = term + 24 * load<usize>(sum); term < end; term += 24) {
    total = add(total, mul(v128.load(load<usize>(term) + offset), v128.load64_splat(term + part)));
  }
  return total;
}

/** theta = sum 0 + weight * (the squares of the other sums). `offset` is the row's place in the real arrays. */
// prettier-ignore
export function kick(
  row: usize, n: usize, offset: usize, sums: usize, count: usize, distance: usize, weight: f64, isComplex: bool,
): void {
  const end = sums + count * distance;
  for (let i: usize = 0; i < n; i += 2, row += 32, offset += 16) {
    let re = partOf(sums, 8, offset);
    let im = isComplex ? partOf(sums, 16, offset) : f64x2.splat(0);
    for (let sum = sums + distance; sum < end; sum += distance) {
      const a = partOf(sum, 8, offset);
      re = add(re, mul(mul(a, a), f64x2.splat(weight)));
      if (!isComplex) continue;
      const b = partOf(sum, 16, offset);
      re = sub(re, mul(mul(b, b), f64x2.splat(weight)));
      im = add(im, mul(mul(a, b), f64x2.splat(2 * weight)));
    }
    let size = constant(20);
    if (isComplex) size = f64x2(Math.exp(f64x2.extract_lane(im, 0)), Math.exp(f64x2.extract_lane(im, 1)));
    rotate(row, re, size);
  }
}

/** Multiplies a row by stored factors. */
export function multiply(row: usize, n: usize, factors: usize): void {
  const mask = conjugator();
  for (const end = row + 16 * n; row < end; row += 32, factors += 32) {
    v128.store(row, timesStored(v128.load(row), factors, mask));
    v128.store(row, timesStored(v128.load(row, 16), factors + 16, mask), 16);
  }
}

/** A larger matrix is scaled down to this norm: it occurs only where no step could be accurate anyway. */
const LARGEST_NORM = 64.0;

/**
 * Coupled channels: theta is a matrix with one sum for each entry. Its mean diagonal is a plain phase, and the rest
 * acts on the vector of channels by the Taylor series, in pieces of norm at most 1.
 */
// prettier-ignore
export function mix(
  row: usize, n: usize, offset: usize, sums: usize, channels: usize, distance: usize, channelStep: usize, scratch: usize,
): void {
  const mask = conjugator();
  const size = channels * 16;
  const matrix = scratch + 2 * size;
  for (let i: usize = 0; i < n; i++, row += 16, offset += 8) {
    let mean = f64x2.splat(0);
    for (let entry: usize = 0; entry < channels * channels; entry++) {
      const sum = sums + entry * distance;
      const value = v128.shuffle<f64>(partOf(sum, 8, offset), partOf(sum, 16, offset), 0, 2);
      v128.store(matrix + 16 * entry, value);
      if (entry % (channels + 1) === 0) mean = add(mean, value);
    }
    mean = f64x2.div(mean, f64x2.splat(<f64>channels));
    let norm = 0.0;
    for (let a: usize = 0; a < size; a += 16) {
      const diagonal = matrix + a * (channels + 1);
      v128.store(diagonal, sub(v128.load(diagonal), mean));
      let rowSum = 0.0;
      for (let b: usize = 0; b < size; b += 8) rowSum += Math.abs(load<f64>(matrix + a * channels + b));
      norm = Math.max(norm, rowSum);
    }
    const pieces = Math.ceil(Math.min(norm, LARGEST_NORM));
    const share = Math.min(1, LARGEST_NORM / norm) / pieces;
    for (let piece = 0.0; piece < pieces; piece++) series(row, channels, channelStep, share, norm * share, scratch);
    const angle = f64x2.extract_lane(mean, 0);
    const damping = f64x2.extract_lane(mean, 1) === 0 ? 1.0 : Math.exp(f64x2.extract_lane(mean, 1));
    const cosine = f64x2.splat(damping * Math.cos(angle));
    const sine = f64x2.splat(damping * Math.sin(angle));
    for (let p = row; p < row + channels * channelStep; p += channelStep) {
      v128.store(p, add(mul(v128.load(p), cosine), mul(turn(v128.load(p), mask), sine)));
    }
  }
}

/** Applies exp(-i share M) at one point. `scratch` holds two terms of the series and then M. */
function series(point: usize, channels: usize, channelStep: usize, share: f64, norm: f64, scratch: usize): void {
  const mask = conjugator();
  const size = channels * 16;
  let term = scratch;
  let next = scratch + size;
  for (let a: usize = 0; a < channels; a++) v128.store(term + 16 * a, v128.load(point + a * channelStep));
  for (let order = 1.0, bound = norm; bound > 1e-17; order++, bound *= norm / order) {
    const factor = f64x2.splat(share / order);
    for (let a: usize = 0, entry = scratch + 2 * size; a < channels; a++) {
      let sum = f64x2.splat(0);
      for (let b: usize = 0; b < size; b += 16, entry += 16) {
        sum = add(sum, timesStored(v128.load(term + b), entry, mask));
      }
      sum = mul(turn(sum, mask), factor);
      v128.store(next + 16 * a, sum);
      v128.store(point + a * channelStep, add(v128.load(point + a * channelStep), sum));
    }
    const spare = term;
    term = next;
    next = spare;
  }
}
