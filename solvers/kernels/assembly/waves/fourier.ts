// x <- IFFT(multiplier * FFT(x)) on one strided line, in place. The way out decimates in frequency and the way back in
// time, so the spectrum is never put in order: the multiplier is stored in the order in which it arrives.
// A plan is the number of stages, then for each its radix, twiddle table, table of roots, and span in points.
import { add, conjugator, mul, sub, swap, turn } from "./complex";

// What a butterfly does besides its small transform. Inlining decides the tests of a constant mode.
const PLAIN = 0;
const TWIDDLE = 1;
const MULTIPLY = 2;
const BACK = 3;
const UNTWIDDLE = 4;

// @inline
function times(z: v128, w: usize, q: usize): v128 {
  return f64x2.add(f64x2.mul(z, v128.load(w + 32 * q)), f64x2.mul(swap(z), v128.load(w + 32 * q, 16)));
}

// @inline
function read(mode: i32, p: usize, s: usize, w: usize, q: usize): v128 {
  const z = v128.load(p + q * s);
  if (mode !== UNTWIDDLE || q === 0) return z;
  return f64x2.sub(f64x2.mul(z, v128.load(w + 32 * q)), f64x2.mul(swap(z), v128.load(w + 32 * q, 16)));
}

/** An inverse transform is the forward one with its outputs in reverse order. */
// @inline
function write(mode: i32, radix: usize, p: usize, s: usize, w: usize, q: usize, z: v128): void {
  if (mode >= BACK) v128.store(p + (q === 0 ? 0 : radix - q) * s, z);
  else v128.store(p + q * s, mode === MULTIPLY || (mode === TWIDDLE && q > 0) ? times(z, w, q) : z);
}

// @inline
function butterfly2(mode: i32, p: usize, s: usize, w: usize): void {
  const a = read(mode, p, s, w, 0);
  const b = read(mode, p, s, w, 1);
  write(mode, 2, p, s, w, 0, add(a, b));
  write(mode, 2, p, s, w, 1, sub(a, b));
}

// @inline
function butterfly3(mode: i32, p: usize, s: usize, w: usize, mask: v128): void {
  const a = read(mode, p, s, w, 0);
  const b = read(mode, p, s, w, 1);
  const c = read(mode, p, s, w, 2);
  const sum = add(b, c);
  const even = sub(a, mul(sum, f64x2.splat(0.5)));
  const odd = mul(turn(sub(b, c), mask), f64x2.splat(0.8660254037844386));
  write(mode, 3, p, s, w, 0, add(a, sum));
  write(mode, 3, p, s, w, 1, add(even, odd));
  write(mode, 3, p, s, w, 2, sub(even, odd));
}

// @inline
function butterfly4(mode: i32, p: usize, s: usize, w: usize, mask: v128): void {
  const a = read(mode, p, s, w, 0);
  const c = read(mode, p, s, w, 2);
  const sum = add(a, c);
  const even = sub(a, c);
  const b = read(mode, p, s, w, 1);
  const d = read(mode, p, s, w, 3);
  const other = add(b, d);
  const odd = turn(sub(b, d), mask);
  write(mode, 4, p, s, w, 0, add(sum, other));
  write(mode, 4, p, s, w, 2, sub(sum, other));
  write(mode, 4, p, s, w, 1, add(even, odd));
  write(mode, 4, p, s, w, 3, sub(even, odd));
}

// @inline
function butterfly5(mode: i32, p: usize, s: usize, w: usize, mask: v128): void {
  const a = read(mode, p, s, w, 0);
  const b = read(mode, p, s, w, 1);
  const e = read(mode, p, s, w, 4);
  const outerSum = add(b, e);
  const outerGap = turn(sub(b, e), mask);
  const c = read(mode, p, s, w, 2);
  const d = read(mode, p, s, w, 3);
  const innerSum = add(c, d);
  const innerGap = turn(sub(c, d), mask);
  const sum = add(outerSum, innerSum);
  const centre = sub(a, mul(sum, f64x2.splat(0.25)));
  const spread = mul(sub(outerSum, innerSum), f64x2.splat(0.5590169943749475));
  const sine1 = f64x2.splat(0.9510565162951535);
  const sine2 = f64x2.splat(0.5877852522924731);
  const odd1 = add(mul(outerGap, sine1), mul(innerGap, sine2));
  const odd2 = sub(mul(outerGap, sine2), mul(innerGap, sine1));
  write(mode, 5, p, s, w, 0, add(a, sum));
  write(mode, 5, p, s, w, 1, add(add(centre, spread), odd1));
  write(mode, 5, p, s, w, 4, sub(add(centre, spread), odd1));
  write(mode, 5, p, s, w, 2, add(sub(centre, spread), odd2));
  write(mode, 5, p, s, w, 3, sub(sub(centre, spread), odd2));
}

/** The last two levels of a transform of eight, from the sums u and differences v of points four apart. */
// prettier-ignore
// @inline
function finish8(
  mode: i32, p: usize, s: usize, w: usize, mask: v128, root: v128,
  u0: v128, u1: v128, u2: v128, u3: v128, v0: v128, v1: v128, v2: v128, v3: v128,
): void {
  const sum = add(u0, u2);
  const other = add(u1, u3);
  write(mode, 8, p, s, w, 0, add(sum, other));
  write(mode, 8, p, s, w, 4, sub(sum, other));
  const even = sub(u0, u2);
  const odd = turn(sub(u1, u3), mask);
  write(mode, 8, p, s, w, 2, add(even, odd));
  write(mode, 8, p, s, w, 6, sub(even, odd));
  const gap = mul(sub(v1, v3), root);
  const both = mul(add(v1, v3), root);
  const near = add(v0, gap);
  const nearOdd = turn(add(both, v2), mask);
  write(mode, 8, p, s, w, 1, add(near, nearOdd));
  write(mode, 8, p, s, w, 7, sub(near, nearOdd));
  const far = sub(v0, gap);
  const farOdd = turn(sub(both, v2), mask);
  write(mode, 8, p, s, w, 3, add(far, farOdd));
  write(mode, 8, p, s, w, 5, sub(far, farOdd));
}

/** In the mode MULTIPLY it also transforms back, without leaving the registers. */
// @inline
function butterfly8(mode: i32, p: usize, s: usize, w: usize, mask: v128, root: v128): void {
  let a = read(mode, p, s, w, 0);
  let b = read(mode, p, s, w, 4);
  const u0 = add(a, b);
  const v0 = sub(a, b);
  a = read(mode, p, s, w, 2);
  b = read(mode, p, s, w, 6);
  const u2 = add(a, b);
  const v2 = sub(a, b);
  a = read(mode, p, s, w, 1);
  b = read(mode, p, s, w, 5);
  const u1 = add(a, b);
  const v1 = sub(a, b);
  a = read(mode, p, s, w, 3);
  b = read(mode, p, s, w, 7);
  const u3 = add(a, b);
  const v3 = sub(a, b);
  if (mode !== MULTIPLY) {
    finish8(mode, p, s, w, mask, root, u0, u1, u2, u3, v0, v1, v2, v3);
    return;
  }
  a = add(u0, u2);
  b = add(u1, u3);
  const y0 = times(add(a, b), w, 0);
  const y4 = times(sub(a, b), w, 4);
  a = sub(u0, u2);
  b = turn(sub(u1, u3), mask);
  const y2 = times(add(a, b), w, 2);
  const y6 = times(sub(a, b), w, 6);
  const gap = mul(sub(v1, v3), root);
  const both = mul(add(v1, v3), root);
  a = add(v0, gap);
  b = turn(add(both, v2), mask);
  const y1 = times(add(a, b), w, 1);
  const y7 = times(sub(a, b), w, 7);
  a = sub(v0, gap);
  b = turn(sub(both, v2), mask);
  const y3 = times(add(a, b), w, 3);
  const y5 = times(sub(a, b), w, 5);
  // prettier-ignore
  finish8(
    BACK, p, s, w, mask, root,
    add(y0, y4), add(y1, y5), add(y2, y6), add(y3, y7), sub(y0, y4), sub(y1, y5), sub(y2, y6), sub(y3, y7),
  );
}

/** Any radix, for what only a pinned number of points brings. */
function butterflyOf(mode: i32, radix: usize, p: usize, s: usize, w: usize, roots: usize, scratch: usize): void {
  for (let q: usize = 0; q < radix; q++) v128.store(scratch + 16 * q, read(mode, p, s, w, q));
  for (let q: usize = 0; q < radix; q++) {
    let sum = f64x2.splat(0);
    for (let j: usize = 0; j < radix; j++) {
      sum = add(sum, times(v128.load(scratch + 16 * j), roots, <usize>((<u64>j * q) % radix)));
    }
    write(mode, radix, p, s, w, q, sum);
  }
}

// A stage has butterflies on points `s` bytes apart, in blocks of radix * s bytes. The two radices that do most of the
// work have loops of their own, which spare the first butterfly of each block its twiddles. Each mode that is inlined
// costs the compiler seconds, hence the plain dispatch for the rest.

function stage8(mode: i32, start: usize, end: usize, stride: usize, s: usize, table: usize): void {
  const mask = conjugator();
  const root = f64x2.splat(Math.SQRT1_2);
  for (let block = start; block < end; block += 8 * s) {
    let w = table + 256;
    if (mode === TWIDDLE) {
      butterfly8(PLAIN, block, s, w, mask, root);
      for (let p = block + stride; p < block + s; p += stride, w += 256) butterfly8(TWIDDLE, p, s, w, mask, root);
    } else {
      butterfly8(BACK, block, s, w, mask, root);
      for (let p = block + stride; p < block + s; p += stride, w += 256) butterfly8(UNTWIDDLE, p, s, w, mask, root);
    }
  }
}

function middle8(start: usize, end: usize, s: usize, w: usize): void {
  const mask = conjugator();
  const root = f64x2.splat(Math.SQRT1_2);
  for (let p = start; p < end; p += 8 * s, w += 256) butterfly8(MULTIPLY, p, s, w, mask, root);
}

function stage4(mode: i32, start: usize, end: usize, stride: usize, s: usize, table: usize): void {
  const mask = conjugator();
  for (let block = start; block < end; block += 4 * s) {
    let w = table + 128;
    if (mode === TWIDDLE) {
      butterfly4(PLAIN, block, s, w, mask);
      for (let p = block + stride; p < block + s; p += stride, w += 128) butterfly4(TWIDDLE, p, s, w, mask);
    } else {
      butterfly4(BACK, block, s, w, mask);
      for (let p = block + stride; p < block + s; p += stride, w += 128) butterfly4(UNTWIDDLE, p, s, w, mask);
    }
  }
}

function middle4(start: usize, end: usize, s: usize, w: usize): void {
  const mask = conjugator();
  for (let p = start; p < end; p += 4 * s, w += 128) {
    butterfly4(MULTIPLY, p, s, w, mask);
    butterfly4(BACK, p, s, w, mask);
  }
}

// @inline
function butterfly(mode: i32, radix: usize, p: usize, s: usize, w: usize, roots: usize, scratch: usize): void {
  if (radix === 3) butterfly3(mode, p, s, w, conjugator());
  else if (radix === 5) butterfly5(mode, p, s, w, conjugator());
  else if (radix === 2) butterfly2(mode, p, s, w);
  else butterflyOf(mode, radix, p, s, w, roots, scratch);
}

function stage(mode: i32, entry: usize, start: usize, end: usize, stride: usize, scratch: usize): void {
  const radix = load<usize>(entry);
  const table = load<usize>(entry, 4);
  const roots = load<usize>(entry, 8);
  const s = load<usize>(entry, 12) * stride;
  if (radix === 8) return stage8(mode, start, end, stride, s, table);
  if (radix === 4) return stage4(mode, start, end, stride, s, table);
  for (let block = start; block < end; block += radix * s) {
    for (let p = block, w = table; p < block + s; p += stride, w += radix * 32) {
      if (mode === TWIDDLE) butterfly(TWIDDLE, radix, p, s, w, roots, scratch);
      else butterfly(UNTWIDDLE, radix, p, s, w, roots, scratch);
    }
  }
}

/** The last stage out, the multiplier, and the first stage back. */
function middle(entry: usize, start: usize, end: usize, s: usize, w: usize, scratch: usize): void {
  const radix = load<usize>(entry);
  if (radix === 8) return middle8(start, end, s, w);
  if (radix === 4) return middle4(start, end, s, w);
  for (let p = start; p < end; p += radix * s, w += radix * 32) {
    butterflyOf(MULTIPLY, radix, p, s, w, load<usize>(entry, 8), scratch);
    butterflyOf(BACK, radix, p, s, w, load<usize>(entry, 8), scratch);
  }
}

export function convolve(start: usize, n: usize, stride: usize, plan: usize, multiplier: usize, scratch: usize): void {
  const end = start + n * stride;
  const first = plan + 4;
  const last = first + 16 * (load<usize>(plan) - 1);
  for (let entry = first; entry < last; entry += 16) stage(TWIDDLE, entry, start, end, stride, scratch);
  middle(last, start, end, stride, multiplier, scratch);
  for (let entry = last - 16; entry >= first; entry -= 16) stage(UNTWIDDLE, entry, start, end, stride, scratch);
}
