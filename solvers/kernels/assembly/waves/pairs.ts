// The convolution of fourier.ts for two lines at once, when their length is a power of two. The first stage moves them
// to a scratch line that has one of them in each lane, real parts apart from imaginary ones, and the last moves them
// back. In between nothing is shuffled, and each address and twiddle serves both. The stages are 4, ..., 4, perhaps 2, and 4.
import { add, mul, sub } from "./complex";
import { ENTRY, ROOT_HALF } from "./fourier";

// Which points a butterfly reads or writes: the scratch line, or the two lines themselves.
const SCRATCH = 0;
const LINES = 1;
// What multiplies them.
const PLAIN = 0;
const TWIDDLE = 1;

// `other` is the distance from the first line to the second.

// @inline
function put(place: i32, p: usize, other: usize, re: v128, im: v128): void {
  if (place === LINES) {
    v128.store(p, v128.shuffle<f64>(re, im, 0, 2));
    v128.store(p + other, v128.shuffle<f64>(re, im, 1, 3));
  } else {
    v128.store(p, re);
    v128.store(p, im, 16);
  }
}

/** Writes (re + i im)(c + i s) to the scratch line. */
// @inline
function putTimes(p: usize, re: v128, im: v128, c: v128, s: v128): void {
  v128.store(p, sub(mul(re, c), mul(im, s)));
  v128.store(p, add(mul(re, s), mul(im, c)), 16);
}

/** From points `s` apart at p to scratch points `t` apart at q. */
// @inline
function out4(place: i32, mode: i32, p: usize, s: usize, other: usize, q: usize, t: usize, w: usize): void {
  let ar = v128.load(p);
  let ai = place === LINES ? v128.load(p + other) : v128.load(p, 16);
  let br = v128.load(p + s);
  let bi = place === LINES ? v128.load(p + s + other) : v128.load(p + s, 16);
  let cr = v128.load(p + 2 * s);
  let ci = place === LINES ? v128.load(p + 2 * s + other) : v128.load(p + 2 * s, 16);
  let dr = v128.load(p + 3 * s);
  let di = place === LINES ? v128.load(p + 3 * s + other) : v128.load(p + 3 * s, 16);
  if (place === LINES) {
    const a = ar;
    ar = v128.shuffle<f64>(a, ai, 0, 2);
    ai = v128.shuffle<f64>(a, ai, 1, 3);
    const b = br;
    br = v128.shuffle<f64>(b, bi, 0, 2);
    bi = v128.shuffle<f64>(b, bi, 1, 3);
    const c = cr;
    cr = v128.shuffle<f64>(c, ci, 0, 2);
    ci = v128.shuffle<f64>(c, ci, 1, 3);
    const d = dr;
    dr = v128.shuffle<f64>(d, di, 0, 2);
    di = v128.shuffle<f64>(d, di, 1, 3);
  }
  put(SCRATCH, q, 0, add(add(ar, cr), add(br, dr)), add(add(ai, ci), add(bi, di)));
  const r2 = sub(add(ar, cr), add(br, dr));
  const i2 = sub(add(ai, ci), add(bi, di));
  const r1 = add(sub(ar, cr), sub(bi, di));
  const i1 = sub(sub(ai, ci), sub(br, dr));
  const r3 = sub(sub(ar, cr), sub(bi, di));
  const i3 = add(sub(ai, ci), sub(br, dr));
  if (mode === PLAIN) {
    put(SCRATCH, q + 2 * t, 0, r2, i2);
    put(SCRATCH, q + t, 0, r1, i1);
    put(SCRATCH, q + 3 * t, 0, r3, i3);
  } else {
    putTimes(q + 2 * t, r2, i2, v128.load(w, 64), v128.load64_splat(w, 88));
    putTimes(q + t, r1, i1, v128.load(w, 32), v128.load64_splat(w, 56));
    putTimes(q + 3 * t, r3, i3, v128.load(w, 96), v128.load64_splat(w, 120));
  }
}

// prettier-ignore
// @inline
function finishBack4(
  place: i32, p: usize, s: usize, other: usize,
  ar: v128, ai: v128, br: v128, bi: v128, cr: v128, ci: v128, dr: v128, di: v128,
): void {
  put(place, p, other, add(add(ar, cr), add(br, dr)), add(add(ai, ci), add(bi, di)));
  put(place, p + 2 * s, other, sub(add(ar, cr), add(br, dr)), sub(add(ai, ci), add(bi, di)));
  put(place, p + s, other, sub(sub(ar, cr), sub(bi, di)), add(sub(ai, ci), sub(br, dr)));
  put(place, p + 3 * s, other, add(sub(ar, cr), sub(bi, di)), sub(sub(ai, ci), sub(br, dr)));
}

/** The inverse of `out4`. */
// prettier-ignore
// @inline
function back4(place: i32, mode: i32, p: usize, s: usize, other: usize, q: usize, t: usize, w: usize): void {
  let br = v128.load(q + t), bi = v128.load(q + t, 16);
  let cr = v128.load(q + 2 * t), ci = v128.load(q + 2 * t, 16);
  let dr = v128.load(q + 3 * t), di = v128.load(q + 3 * t, 16);
  if (mode === TWIDDLE) {
    const c1 = v128.load(w, 32), s1 = v128.load64_splat(w, 56), r1 = br;
    const c2 = v128.load(w, 64), s2 = v128.load64_splat(w, 88), r2 = cr;
    const c3 = v128.load(w, 96), s3 = v128.load64_splat(w, 120), r3 = dr;
    br = add(mul(r1, c1), mul(bi, s1));
    bi = sub(mul(bi, c1), mul(r1, s1));
    cr = add(mul(r2, c2), mul(ci, s2));
    ci = sub(mul(ci, c2), mul(r2, s2));
    dr = add(mul(r3, c3), mul(di, s3));
    di = sub(mul(di, c3), mul(r3, s3));
  }
  finishBack4(place, p, s, other, v128.load(q), v128.load(q, 16), br, bi, cr, ci, dr, di);
}

/** The last stage out, the multiplier, and the first stage back, on four neighbouring points at a time. */
// prettier-ignore
function middle(start: usize, end: usize, w: usize): void {
  for (let q = start; q < end; q += 128, w += 128) {
    const ar = v128.load(q), ai = v128.load(q, 16), br = v128.load(q, 32), bi = v128.load(q, 48);
    const cr = v128.load(q, 64), ci = v128.load(q, 80), dr = v128.load(q, 96), di = v128.load(q, 112);
    let re = add(add(ar, cr), add(br, dr)), im = add(add(ai, ci), add(bi, di));
    let c = v128.load(w), s = v128.load64_splat(w, 24);
    const r0 = sub(mul(re, c), mul(im, s)), i0 = add(mul(re, s), mul(im, c));
    re = sub(add(ar, cr), add(br, dr)); im = sub(add(ai, ci), add(bi, di));
    c = v128.load(w, 64); s = v128.load64_splat(w, 88);
    const r2 = sub(mul(re, c), mul(im, s)), i2 = add(mul(re, s), mul(im, c));
    // Storing the even half now keeps the loads below from being hoisted above its arithmetic.
    v128.store(q, add(r0, r2)); v128.store(q, add(i0, i2), 16);
    v128.store(q, sub(r0, r2), 32); v128.store(q, sub(i0, i2), 48);
    re = add(sub(ar, cr), sub(bi, di)); im = sub(sub(ai, ci), sub(br, dr));
    c = v128.load(w, 32); s = v128.load64_splat(w, 56);
    const r1 = sub(mul(re, c), mul(im, s)), i1 = add(mul(re, s), mul(im, c));
    re = sub(sub(ar, cr), sub(bi, di)); im = add(sub(ai, ci), sub(br, dr));
    c = v128.load(w, 96); s = v128.load64_splat(w, 120);
    const r3 = sub(mul(re, c), mul(im, s)), i3 = add(mul(re, s), mul(im, c));
    v128.store(q, sub(add(r0, r2), add(r1, r3)), 64); v128.store(q, sub(add(i0, i2), add(i1, i3)), 80);
    v128.store(q, add(add(r0, r2), add(r1, r3))); v128.store(q, add(add(i0, i2), add(i1, i3)), 16);
    v128.store(q, sub(sub(r0, r2), sub(i1, i3)), 32); v128.store(q, add(sub(i0, i2), sub(r1, r3)), 48);
    v128.store(q, add(sub(r0, r2), sub(i1, i3)), 96); v128.store(q, sub(sub(i0, i2), sub(r1, r3)), 112);
  }
}

function outward(start: usize, end: usize, t: usize, table: usize): void {
  for (let block = start; block < end; block += 4 * t) {
    out4(SCRATCH, PLAIN, block, t, 0, block, t, table);
    for (let q = block + 32, w = table + 128; q < block + t; q += 32, w += 128)
      out4(SCRATCH, TWIDDLE, q, t, 0, q, t, w);
  }
}

function inward(start: usize, end: usize, t: usize, table: usize): void {
  for (let block = start; block < end; block += 4 * t) {
    back4(SCRATCH, PLAIN, block, t, 0, block, t, table);
    for (let q = block + 32, w = table + 128; q < block + t; q += 32, w += 128)
      back4(SCRATCH, TWIDDLE, q, t, 0, q, t, w);
  }
}

/** The stage of radix 2, on blocks of eight points. Its twiddles are the eighth roots of unity. */
// prettier-ignore
function outwardByTwo(start: usize, end: usize): void {
  const h = v128.load64_splat(ROOT_HALF);
  const minusH = f64x2.neg(h);
  for (let q = start; q < end; q += 256) {
    let ar = v128.load(q), ai = v128.load(q, 16), br = v128.load(q, 128), bi = v128.load(q, 144);
    v128.store(q, add(ar, br)); v128.store(q, add(ai, bi), 16);
    v128.store(q, sub(ar, br), 128); v128.store(q, sub(ai, bi), 144);
    ar = v128.load(q, 32); ai = v128.load(q, 48); br = v128.load(q, 160); bi = v128.load(q, 176);
    v128.store(q, add(ar, br), 32); v128.store(q, add(ai, bi), 48);
    v128.store(q, mul(add(sub(ar, br), sub(ai, bi)), h), 160); v128.store(q, mul(sub(sub(ai, bi), sub(ar, br)), h), 176);
    ar = v128.load(q, 64); ai = v128.load(q, 80); br = v128.load(q, 192); bi = v128.load(q, 208);
    v128.store(q, add(ar, br), 64); v128.store(q, add(ai, bi), 80);
    v128.store(q, sub(ai, bi), 192); v128.store(q, sub(br, ar), 208);
    ar = v128.load(q, 96); ai = v128.load(q, 112); br = v128.load(q, 224); bi = v128.load(q, 240);
    v128.store(q, add(ar, br), 96); v128.store(q, add(ai, bi), 112);
    v128.store(q, mul(sub(sub(ai, bi), sub(ar, br)), h), 224);
    v128.store(q, mul(add(sub(ar, br), sub(ai, bi)), minusH), 240);
  }
}

// prettier-ignore
function inwardByTwo(start: usize, end: usize): void {
  const h = v128.load64_splat(ROOT_HALF);
  for (let q = start; q < end; q += 256) {
    let ar = v128.load(q), ai = v128.load(q, 16), br = v128.load(q, 128), bi = v128.load(q, 144);
    v128.store(q, add(ar, br)); v128.store(q, add(ai, bi), 16);
    v128.store(q, sub(ar, br), 128); v128.store(q, sub(ai, bi), 144);
    ar = v128.load(q, 32); ai = v128.load(q, 48); br = v128.load(q, 160); bi = v128.load(q, 176);
    let gap = mul(sub(br, bi), h), sum = mul(add(br, bi), h);
    v128.store(q, add(ar, gap), 32); v128.store(q, add(ai, sum), 48);
    v128.store(q, sub(ar, gap), 160); v128.store(q, sub(ai, sum), 176);
    ar = v128.load(q, 64); ai = v128.load(q, 80); br = v128.load(q, 192); bi = v128.load(q, 208);
    v128.store(q, sub(ar, bi), 64); v128.store(q, add(ai, br), 80);
    v128.store(q, add(ar, bi), 192); v128.store(q, sub(ai, br), 208);
    ar = v128.load(q, 96); ai = v128.load(q, 112); br = v128.load(q, 224); bi = v128.load(q, 240);
    gap = mul(sub(br, bi), h); sum = mul(add(br, bi), h);
    v128.store(q, sub(ar, sum), 96); v128.store(q, add(ai, gap), 112);
    v128.store(q, add(ar, sum), 224); v128.store(q, sub(ai, gap), 240);
  }
}

// These two are exported only so that they are not inlined, which would leave them too few registers.

export function gather(p: usize, stride: usize, other: usize, q: usize, span: usize, w: usize): void {
  const s = span * stride;
  const t = span * 32;
  for (const end = q + t; q < end; q += 32, p += stride, w += 128) out4(LINES, TWIDDLE, p, s, other, q, t, w);
}

export function scatter(p: usize, stride: usize, other: usize, q: usize, span: usize, w: usize): void {
  const s = span * stride;
  const t = span * 32;
  for (const end = q + t; q < end; q += 32, p += stride, w += 128) back4(LINES, TWIDDLE, p, s, other, q, t, w);
}

// prettier-ignore
export function convolvePair(
  start: usize, other: usize, n: usize, stride: usize, plan: usize, multiplier: usize, scratch: usize,
): void {
  const end = scratch + n * 32;
  const first = plan + 4;
  const last = first + ENTRY * (load<usize>(plan) - 1);
  gather(start, stride, other, scratch, n >> 2, load<usize>(first, 12));
  for (let entry = first + ENTRY; entry < last; entry += ENTRY) {
    if (load<usize>(entry) === 2) outwardByTwo(scratch, end);
    else outward(scratch, end, load<usize>(entry, 4) * 32, load<usize>(entry, 12));
  }
  middle(scratch, end, multiplier);
  for (let entry = last - ENTRY; entry > first; entry -= ENTRY) {
    if (load<usize>(entry) === 2) inwardByTwo(scratch, end);
    else inward(scratch, end, load<usize>(entry, 4) * 32, load<usize>(entry, 12));
  }
  scatter(start, stride, other, scratch, n >> 2, load<usize>(first, 12));
}
