// x <- IFFT(multiplier * FFT(x)) on one strided line, in place. The way out decimates in frequency and the way back in
// time, so the spectrum is never put in order: the multiplier is stored in the order in which it arrives.
// Every factor is applied to a butterfly's outputs, the twiddles of the way back by the stage before their own: V8 does
// all the loads that precede a store before any arithmetic, so factors on the inputs would overflow the registers.
// A plan is the number of stages, then for each its radix, span in points, roots, and twiddles out and back.
import { add, conjugator, mul, sub, swap, turn } from "./complex";

// What a butterfly does besides its small transform. Inlining decides the tests of a constant mode.
const PLAIN = 0;
const TWIDDLE = 1;
const MULTIPLY = 2;
const BACK = 3;
const BACK_MULTIPLY = 4;

export const ENTRY: usize = 20;
export const ROOT_HALF = memory.data<f64>([Math.SQRT1_2]);

// @inline
function times(z: v128, w: usize, q: usize): v128 {
  return f64x2.add(f64x2.mul(z, v128.load(w + 32 * q)), f64x2.mul(swap(z), v128.load(w + 32 * q, 16)));
}

/** An inverse transform is the forward one with its outputs in reverse order. */
// @inline
function write(mode: i32, radix: usize, p: usize, s: usize, w: usize, q: usize, z: v128): void {
  const isPlain = mode === PLAIN || mode === BACK || (mode === TWIDDLE && q === 0);
  v128.store(p + (mode >= BACK && q > 0 ? radix - q : q) * s, isPlain ? z : times(z, w, q));
}

// @inline
function butterfly2(mode: i32, p: usize, s: usize, w: usize): void {
  const a = v128.load(p);
  const b = v128.load(p + s);
  write(mode, 2, p, s, w, 0, add(a, b));
  write(mode, 2, p, s, w, 1, sub(a, b));
}

// @inline
function butterfly3(mode: i32, p: usize, s: usize, w: usize, mask: v128): void {
  const a = v128.load(p);
  const b = v128.load(p + s);
  const c = v128.load(p + 2 * s);
  const sum = add(b, c);
  const even = sub(a, mul(sum, f64x2.splat(0.5)));
  const odd = mul(turn(sub(b, c), mask), f64x2.splat(0.8660254037844386));
  write(mode, 3, p, s, w, 0, add(a, sum));
  write(mode, 3, p, s, w, 1, add(even, odd));
  write(mode, 3, p, s, w, 2, sub(even, odd));
}

// @inline
function butterfly4(mode: i32, p: usize, s: usize, w: usize, mask: v128): void {
  const a = v128.load(p);
  const c = v128.load(p + 2 * s);
  const sum = add(a, c);
  const even = sub(a, c);
  const b = v128.load(p + s);
  const d = v128.load(p + 3 * s);
  const other = add(b, d);
  const odd = turn(sub(b, d), mask);
  write(mode, 4, p, s, w, 0, add(sum, other));
  write(mode, 4, p, s, w, 2, sub(sum, other));
  write(mode, 4, p, s, w, 1, add(even, odd));
  write(mode, 4, p, s, w, 3, sub(even, odd));
}

// @inline
function butterfly5(mode: i32, p: usize, s: usize, w: usize, mask: v128): void {
  const a = v128.load(p);
  const b = v128.load(p + s);
  const e = v128.load(p + 4 * s);
  const outerSum = add(b, e);
  const outerGap = turn(sub(b, e), mask);
  const c = v128.load(p + 2 * s);
  const d = v128.load(p + 3 * s);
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

// @inline
function butterfly8(mode: i32, p: usize, s: usize, w: usize, mask: v128, root: v128): void {
  const x0 = v128.load(p);
  const x1 = v128.load(p + s);
  const x2 = v128.load(p + 2 * s);
  const x3 = v128.load(p + 3 * s);
  const x4 = v128.load(p + 4 * s);
  const x5 = v128.load(p + 5 * s);
  const x6 = v128.load(p + 6 * s);
  const x7 = v128.load(p + 7 * s);
  const sum = add(add(x0, x4), add(x2, x6));
  const other = add(add(x1, x5), add(x3, x7));
  write(mode, 8, p, s, w, 0, add(sum, other));
  write(mode, 8, p, s, w, 4, sub(sum, other));
  const even = sub(add(x0, x4), add(x2, x6));
  const odd = turn(sub(add(x1, x5), add(x3, x7)), mask);
  write(mode, 8, p, s, w, 2, add(even, odd));
  write(mode, 8, p, s, w, 6, sub(even, odd));
  const gap = mul(sub(sub(x1, x5), sub(x3, x7)), root);
  const both = mul(add(sub(x1, x5), sub(x3, x7)), root);
  const near = add(sub(x0, x4), gap);
  const nearOdd = turn(add(both, sub(x2, x6)), mask);
  write(mode, 8, p, s, w, 1, add(near, nearOdd));
  write(mode, 8, p, s, w, 7, sub(near, nearOdd));
  const far = sub(sub(x0, x4), gap);
  const farOdd = turn(sub(both, sub(x2, x6)), mask);
  write(mode, 8, p, s, w, 3, add(far, farOdd));
  write(mode, 8, p, s, w, 5, sub(far, farOdd));
}

/** Any radix, for what only a pinned number of points brings. */
function butterflyOf(mode: i32, radix: usize, p: usize, s: usize, w: usize, roots: usize, scratch: usize): void {
  for (let q: usize = 0; q < radix; q++) v128.store(scratch + 16 * q, v128.load(p + q * s));
  for (let q: usize = 0; q < radix; q++) {
    let sum = f64x2.splat(0);
    for (let j: usize = 0; j < radix; j++) {
      sum = add(sum, times(v128.load(scratch + 16 * j), roots, <usize>((<u64>j * q) % radix)));
    }
    write(mode, radix, p, s, w, q, sum);
  }
}

// A stage has butterflies on points `s` bytes apart, in blocks of radix * s bytes. On the way out the first butterfly of
// each block has no twiddles, and on the way back the first block of each `group` bytes. The two main radices have loops
// of their own; an inlined dispatch that did the same for all would take the compiler minutes.

function stage8(mode: i32, start: usize, end: usize, stride: usize, s: usize, table: usize, group: usize): void {
  const mask = conjugator();
  const root = v128.load64_splat(ROOT_HALF);
  let w = table;
  for (let block = start, next = start; block < end; block += 8 * s) {
    const last = block + s;
    if (mode === TWIDDLE) {
      butterfly8(PLAIN, block, s, w, mask, root);
      for (let p = block + stride, v = w; p < last; p += stride) butterfly8(TWIDDLE, p, s, (v += 256), mask, root);
    } else if (mode === MULTIPLY) {
      butterfly8(MULTIPLY, block, s, w, mask, root);
      w += 256;
    } else if (block === next) {
      for (let p = block; p < last; p += stride) butterfly8(BACK, p, s, w, mask, root);
      next += group;
      w = table;
    } else for (let p = block; p < last; p += stride, w += 256) butterfly8(BACK_MULTIPLY, p, s, w, mask, root);
  }
}

function stage4(mode: i32, start: usize, end: usize, stride: usize, s: usize, table: usize, group: usize): void {
  const mask = conjugator();
  let w = table;
  for (let block = start, next = start; block < end; block += 4 * s) {
    const last = block + s;
    if (mode === TWIDDLE) {
      butterfly4(PLAIN, block, s, w, mask);
      for (let p = block + stride, v = w; p < last; p += stride) butterfly4(TWIDDLE, p, s, (v += 128), mask);
    } else if (mode === MULTIPLY) {
      butterfly4(MULTIPLY, block, s, w, mask);
      w += 128;
    } else if (block === next) {
      for (let p = block; p < last; p += stride) butterfly4(BACK, p, s, w, mask);
      next += group;
      w = table;
    } else for (let p = block; p < last; p += stride, w += 128) butterfly4(BACK_MULTIPLY, p, s, w, mask);
  }
}

// @inline
function butterfly(mode: i32, radix: usize, p: usize, s: usize, w: usize, roots: usize, scratch: usize): void {
  if (radix === 3) butterfly3(mode, p, s, w, conjugator());
  else if (radix === 5) butterfly5(mode, p, s, w, conjugator());
  else if (radix === 2) butterfly2(mode, p, s, w);
  else butterflyOf(mode, radix, p, s, w, roots, scratch);
}

// prettier-ignore
function stage(
  mode: i32, entry: usize, start: usize, end: usize, stride: usize, table: usize, group: usize, scratch: usize,
): void {
  const radix = load<usize>(entry);
  const s = load<usize>(entry, 4) * stride;
  const roots = load<usize>(entry, 8);
  if (radix === 8) return stage8(mode, start, end, stride, s, table, group);
  if (radix === 4) return stage4(mode, start, end, stride, s, table, group);
  for (let block = start, next = start, w = table; block < end; block += radix * s) {
    const last = block + s;
    if (mode === BACK && block === next) {
      for (let p = block; p < last; p += stride) butterfly(BACK, radix, p, s, w, roots, scratch);
      next += group;
      w = table;
    } else if (mode === BACK) {
      for (let p = block; p < last; p += stride, w += radix * 32) butterfly(BACK_MULTIPLY, radix, p, s, w, roots, scratch);
    } else if (mode === TWIDDLE) {
      for (let p = block, v = w; p < last; p += stride, v += radix * 32) butterfly(TWIDDLE, radix, p, s, v, roots, scratch);
    } else {
      butterflyOf(MULTIPLY, radix, block, s, w, roots, scratch);
      w += radix * 32;
    }
  }
}

export function convolve(start: usize, n: usize, stride: usize, plan: usize, multiplier: usize, scratch: usize): void {
  const end = start + n * stride;
  const first = plan + 4;
  const last = first + ENTRY * (load<usize>(plan) - 1);
  for (let entry = first; entry < last; entry += ENTRY)
    stage(TWIDDLE, entry, start, end, stride, load<usize>(entry, 12), 0, scratch);
  stage(MULTIPLY, last, start, end, stride, multiplier, 0, scratch);
  for (let entry = last; entry >= first; entry -= ENTRY) {
    const group = entry === first ? n : load<usize>(entry - ENTRY) * load<usize>(entry - ENTRY, 4);
    stage(BACK, entry, start, end, stride, load<usize>(entry, 16), group * stride, scratch);
  }
}
