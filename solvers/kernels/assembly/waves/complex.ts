// One complex number to a vector: the real part in lane 0, the imaginary part in lane 1.
// The optimiser inlines the smallest of these itself, and far sooner than the compiler would.

export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

export function swap(z: v128): v128 {
  return v128.shuffle<u32>(z, z, 2, 3, 0, 1);
}

/** The mask that negates lane 1. It is read from memory, since V8 rebuilds a constant at every use. */
const CONJUGATE = memory.data<f64>([0.0, -0.0], 16);

export function conjugator(): v128 {
  return v128.load(CONJUGATE);
}

/** -i z */
export function turn(z: v128, mask: v128): v128 {
  return v128.xor(swap(z), mask);
}

/** z w, for a table entry (re w, re w, -im w, im w). */
// @inline
export function timesEntry(z: v128, entry: usize): v128 {
  return add(mul(z, v128.load(entry)), mul(swap(z), v128.load(entry, 16)));
}

/** z w, for w held as one complex number. */
// @inline
export function timesStored(z: v128, w: usize, mask: v128): v128 {
  return sub(mul(z, v128.load64_splat(w)), mul(turn(z, mask), v128.load64_splat(w, 8)));
}
