// Vectors of doubles, addressed by byte offset.

// @inline
export function at(base: usize, index: i32): usize {
  return base + ((<usize>index) << 3);
}

// @inline
export function get(base: usize, index: i32): f64 {
  return load<f64>(at(base, index));
}

// @inline
export function set(base: usize, index: i32, value: f64): void {
  store<f64>(at(base, index), value);
}

// @inline
export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

// @inline
export function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function dot(x: usize, y: usize, n: i32): f64 {
  let first = f64x2.splat(0);
  let second = first;
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    first = multiplyAdd(first, v128.load(at(x, i)), v128.load(at(y, i)));
    second = multiplyAdd(second, v128.load(at(x, i), 16), v128.load(at(y, i), 16));
  }
  let sum = sumOfLanes(f64x2.add(first, second));
  for (; i < n; i++) sum += get(x, i) * get(y, i);
  return sum;
}

/** y += factor * x */
export function addScaled(y: usize, factor: f64, x: usize, n: i32): void {
  const pair = f64x2.splat(factor);
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    const target = at(y, i);
    v128.store(target, multiplyAdd(v128.load(target), pair, v128.load(at(x, i))));
    v128.store(target, multiplyAdd(v128.load(target, 16), pair, v128.load(at(x, i), 16)), 16);
  }
  for (; i < n; i++) set(y, i, get(y, i) + factor * get(x, i));
}

export function scale(x: usize, factor: f64, n: i32): void {
  for (let i = 0; i < n; i++) set(x, i, factor * get(x, i));
}
