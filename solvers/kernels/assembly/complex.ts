// Dense complex matrices, after Golub and Van Loan, Matrix Computations, chapters 3, 5 and 7. Matrices are row-major,
// and each number is one SIMD pair (re, im).
import { multiplyAdd, sumOfLanes } from "./common/vectors";

const EPSILON: f64 = 2.220446049250313e-16;

// @inline
function at(base: usize, index: i32): usize {
  return base + ((<usize>index) << 4);
}

// @inline
function get(base: usize, index: i32): v128 {
  return v128.load(at(base, index));
}

// @inline
function set(base: usize, index: i32, z: v128): void {
  v128.store(at(base, index), z);
}

// @inline
function re(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

// @inline
function im(z: v128): f64 {
  return f64x2.extract_lane(z, 1);
}

// @inline
function swapped(z: v128): v128 {
  return f64x2.shuffle(z, z, 1, 0);
}

// @inline
function conjugate(z: v128): v128 {
  return f64x2(re(z), -im(z));
}

// @inline
function scaled(z: v128, factor: f64): v128 {
  return f64x2.mul(z, f64x2.splat(factor));
}

// @inline
function times(a: v128, b: v128): v128 {
  return multiplyAdd(scaled(b, re(a)), f64x2(-im(a), im(a)), swapped(b));
}

// @inline
function normSquared(z: v128): f64 {
  return sumOfLanes(f64x2.mul(z, z));
}

/** |re| + |im|, which cannot overflow. */
// @inline
function size(z: v128): f64 {
  return sumOfLanes(f64x2.abs(z));
}

function reciprocal(z: v128): v128 {
  const unit = scaled(z, 1 / size(z));
  return scaled(conjugate(unit), 1 / (normSquared(unit) * size(z)));
}

function squareRoot(z: v128): v128 {
  const larger = sqrt(0.5 * (sqrt(normSquared(z)) + abs(re(z))));
  if (larger === 0) return z;
  const smaller = im(z) / (2 * larger);
  return re(z) >= 0 ? f64x2(larger, smaller) : f64x2(smaller, larger);
}

/** y += factor * x */
function addScaled(y: usize, factor: v128, x: usize, n: i32): void {
  const real = f64x2.splat(re(factor));
  const imaginary = f64x2(-im(factor), im(factor));
  const end = (<usize>n) << 4;
  for (let j: usize = 0; j < end; j += 16) {
    const z = v128.load(x + j);
    v128.store(y + j, multiplyAdd(multiplyAdd(v128.load(y + j), real, z), imaginary, swapped(z)));
  }
}

/** The sum of x y for `sign` 1, and of conj(x) y for `sign` -1. */
function dot(x: usize, y: usize, n: i32, sign: f64): v128 {
  let straight = f64x2.splat(0);
  let crossed = straight;
  const end = (<usize>n) << 4;
  for (let j: usize = 0; j < end; j += 16) {
    const z = v128.load(y + j);
    straight = multiplyAdd(straight, v128.load(x + j), z);
    crossed = multiplyAdd(crossed, v128.load(x + j), swapped(z));
  }
  return f64x2(re(straight) - sign * im(straight), re(crossed) + sign * im(crossed));
}

function scale(x: usize, factor: v128, n: i32): void {
  for (let j = 0; j < n; j++) set(x, j, times(factor, get(x, j)));
}

function swap(x: usize, y: usize, n: i32): void {
  for (let j = 0; j < n; j++) {
    const kept = get(x, j);
    set(x, j, get(y, j));
    set(y, j, kept);
  }
}

function normalise(x: usize, n: i32): f64 {
  const norm = sqrt(re(dot(x, x, n, -1)));
  scale(x, f64x2(1 / norm, 0), n);
  return norm;
}

/** out += a b */
export function multiply(a: usize, b: usize, rows: i32, inner: i32, columns: i32, out: usize): void {
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) addScaled(at(out, i * columns), get(a, i * inner + k), at(b, k * columns), columns);
  }
}

/**
 * Gaussian elimination with row swaps: `a` is left holding U on and above its diagonal, and `b` the solution.
 * Returns the sign of the permutation, or 0 if the matrix is singular.
 */
export function eliminate(a: usize, n: i32, b: usize, columns: i32): i32 {
  let sign = 1;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (size(get(a, i * n + k)) > size(get(a, best * n + k))) best = i;
    if (size(get(a, best * n + k)) === 0) return 0;
    if (best !== k) {
      swap(at(a, k * n + k), at(a, best * n + k), n - k);
      swap(at(b, k * columns), at(b, best * columns), columns);
      sign = -sign;
    }
    const inverse = f64x2.neg(reciprocal(get(a, k * n + k)));
    for (let i = k + 1; i < n; i++) {
      const factor = times(get(a, i * n + k), inverse);
      if (size(factor) === 0) continue;
      addScaled(at(a, i * n + k + 1), factor, at(a, k * n + k + 1), n - k - 1);
      addScaled(at(b, i * columns), factor, at(b, k * columns), columns);
    }
  }
  for (let i = n - 1; i >= 0 && columns > 0; i--) {
    const row = at(b, i * columns);
    for (let k = i + 1; k < n; k++) addScaled(row, f64x2.neg(get(a, i * n + k)), at(b, k * columns), columns);
    scale(row, reciprocal(get(a, i * n + i)), columns);
  }
  return sign;
}

/**
 * Gram-Schmidt on the rows, the longest remainder first, until none is longer than `threshold`. Returns the rank.
 * The leading rows become the basis, and the real array `lengths` holds their remainders.
 */
export function orthonormaliseRows(a: usize, rows: i32, n: i32, threshold: f64, lengths: usize): i32 {
  for (let k = 0; k < min(rows, n); k++) {
    const row = at(a, k * n);
    let best = k;
    let longest: f64 = 0;
    for (let i = k; i < rows; i++) {
      const other = at(a, i * n);
      if (k > 0) addScaled(other, f64x2.neg(dot(at(row, -n), other, n, -1)), at(row, -n), n);
      const square = re(dot(other, other, n, -1));
      if (square > longest) best = i;
      longest = max(longest, square);
    }
    if (!(sqrt(longest) > threshold)) return k;
    swap(row, at(a, best * n), n);
    for (let i = 0; i < k; i++) addScaled(row, f64x2.neg(dot(at(a, i * n), row, n, -1)), at(a, i * n), n);
    store<f64>(lengths + 8 * k, normalise(row, n));
  }
  return min(rows, n);
}

/** Householder reduction to Hessenberg form. Row k of the zeroed `reflectors` gets u of I - u u^H. `work` holds 2n. */
export function hessenberg(a: usize, n: i32, reflectors: usize, work: usize): void {
  const conjugated = at(work, n);
  for (let k = 0; k + 2 < n; k++) {
    const m = n - k - 1;
    const u = at(reflectors, k * n + k + 1);
    for (let i = 0; i < m; i++) set(u, i, get(a, (k + 1 + i) * n + k));
    const norm = sqrt(re(dot(u, u, m, -1)));
    if (norm < 1e-140) {
      memory.fill(u, 0, (<usize>m) << 4);
      continue;
    }
    const first = sqrt(normSquared(get(u, 0)));
    const target = first > 1e-150 ? scaled(get(u, 0), norm / first) : f64x2(norm, 0);
    set(u, 0, f64x2.add(get(u, 0), target));
    scale(u, f64x2(1 / sqrt(norm * (norm + first)), 0), m);
    memory.fill(work, 0, (<usize>m) << 4);
    for (let i = 0; i < m; i++) {
      set(conjugated, i, f64x2.neg(conjugate(get(u, i))));
      addScaled(work, get(conjugated, i), at(a, (k + 1 + i) * n + k + 1), m);
      set(a, (k + 1 + i) * n + k, i === 0 ? f64x2.neg(target) : f64x2.splat(0));
    }
    for (let i = 0; i < n; i++) {
      const row = at(a, i * n + k + 1);
      if (i > k) addScaled(row, get(u, i - k - 1), work, m);
      addScaled(row, dot(row, u, m, 1), conjugated, m);
    }
  }
}

/** (x, y) becomes (c x + s y, c y - conj(s) x), for `count` pairs that lie `stride` bytes apart. */
// @inline
function rotate(x: usize, y: usize, count: i32, stride: usize, c: f64, s: v128): void {
  const cosine = f64x2.splat(c);
  const real = f64x2.splat(re(s));
  const imaginary = f64x2(-im(s), im(s));
  const end = stride * <usize>count;
  for (let j: usize = 0; j < end; j += stride) {
    const first = v128.load(x + j);
    const second = v128.load(y + j);
    v128.store(x + j, multiplyAdd(multiplyAdd(f64x2.mul(cosine, first), real, second), imaginary, swapped(second)));
    const straight = f64x2.sub(f64x2.mul(cosine, second), f64x2.mul(real, first));
    v128.store(y + j, multiplyAdd(straight, imaginary, swapped(first)));
  }
}

/** H - shift = QR, then H = RQ + shift, on rows and columns `low` to `high`. */
function qrStep(h: usize, n: i32, low: i32, high: i32, shift: v128, rotations: usize): void {
  for (let k = low; k <= high; k++) set(h, k * n + k, f64x2.sub(get(h, k * n + k), shift));
  for (let k = low; k < high; k++) {
    const top = get(h, k * n + k);
    const below = get(h, (k + 1) * n + k);
    const length = sqrt(normSquared(top));
    const norm = sqrt(normSquared(top) + normSquared(below));
    const s = times(length > 1e-150 ? scaled(top, 1 / length) : f64x2(1, 0), scaled(conjugate(below), 1 / norm));
    rotate(at(h, k * n + k), at(h, (k + 1) * n + k), high - k + 1, 16, length / norm, s);
    set(h, (k + 1) * n + k, f64x2.splat(0));
    set(rotations, 2 * k, f64x2(length / norm, 0));
    set(rotations, 2 * k + 1, conjugate(s));
  }
  // Columns are rotated in bands of rows that stay in the cache.
  for (let band = low; band <= high; band += 16) {
    for (let k = max(low, band - 1); k < high; k++) {
      const x = at(h, band * n + k);
      rotate(x, x + 16, min(16, k + 2 - band), at(0, n), re(get(rotations, 2 * k)), get(rotations, 2 * k + 1));
    }
  }
  for (let k = low; k <= high; k++) set(h, k * n + k, f64x2.add(get(h, k * n + k), shift));
}

/** The eigenvalue of the trailing 2 x 2 block that is nearer its last entry. */
function wilkinsonShift(h: usize, n: i32, k: i32): v128 {
  const last = get(h, k * n + k);
  const half = scaled(f64x2.sub(get(h, (k - 1) * n + k - 1), last), 0.5);
  const product = times(get(h, k * n + k - 1), get(h, (k - 1) * n + k));
  const root = squareRoot(f64x2.add(times(half, half), product));
  const sum = sumOfLanes(f64x2.mul(half, root)) >= 0 ? f64x2.add(half, root) : f64x2.sub(half, root);
  return size(sum) > 1e-150 ? f64x2.sub(last, times(product, reciprocal(sum))) : last;
}

/** Leaves the eigenvalues of a Hessenberg matrix of norm about 1 on its diagonal. False if they do not converge. */
export function qrIteration(h: usize, n: i32, work: usize): bool {
  let steps = 0;
  for (let high = n - 1; high > 0;) {
    let low = high;
    for (; low > 0; low--) {
      const beside = size(get(h, low * n + low)) + size(get(h, (low - 1) * n + low - 1));
      if (size(get(h, low * n + low - 1)) <= EPSILON * max(0.5 * beside, steps > 30 ? 1 : 1e-30)) break;
    }
    if (low > 0) set(h, low * n + low - 1, f64x2.splat(0));
    if (low === high) {
      high--;
      steps = 0;
      continue;
    }
    if (++steps > 300) return false;
    // An odd shift now and then breaks the cycles of matrices such as permutations.
    const nudge = steps % 10 === 0 ? scaled(f64x2(0.75, 0.4), size(get(h, high * n + high - 1))) : f64x2.splat(0);
    qrStep(h, n, low, high, f64x2.add(wilkinsonShift(h, n, high), nudge), work);
  }
  return true;
}

/** Solves (H - shift) x = x in place. `u` has room for n x n. */
function solveShifted(h: usize, n: i32, shift: v128, x: usize, u: usize): void {
  for (let i = 0; i < n; i++) {
    const k = max(0, i - 1);
    const row = at(u, i * n + k);
    memory.copy(row, at(h, i * n + k), (<usize>(n - k)) << 4);
    set(u, i * n + i, f64x2.sub(get(u, i * n + i), shift));
    if (i === 0) continue;
    const above = at(u, k * n + k);
    if (size(get(row, 0)) > size(get(above, 0))) {
      swap(row, above, n - k);
      swap(at(x, i), at(x, k), 1);
    }
    if (size(get(row, 0)) === 0) continue;
    const factor = f64x2.neg(times(get(row, 0), reciprocal(get(above, 0))));
    addScaled(row, factor, above, n - k);
    addScaled(at(x, i), factor, at(x, k), 1);
  }
  for (let i = n - 1; i >= 0; i--) {
    const pivot = size(get(u, i * n + i)) > 1e-30 ? get(u, i * n + i) : f64x2(1e-30, 0);
    const rest = dot(at(u, i * n + i + 1), at(x, i + 1), n - i - 1, 1);
    set(x, i, times(f64x2.sub(get(x, i), rest), reciprocal(pivot)));
    if (size(get(x, i)) > 1e100) scale(x, f64x2(1e-100, 0), n);
  }
}

/** Inverse iteration from the start vector `x`, which becomes the eigenvector of the unreduced matrix. */
export function eigenvector(
  h: usize,
  n: i32,
  reflectors: usize,
  real: f64,
  imaginary: f64,
  x: usize,
  work: usize,
): void {
  solveShifted(h, n, f64x2(real, imaginary), x, work);
  for (let k = n - 3; k >= 0; k--) {
    const u = at(reflectors, k * n + k + 1);
    addScaled(at(x, k + 1), f64x2.neg(dot(u, at(x, k + 1), n - k - 1, -1)), u, n - k - 1);
  }
}
