// Dense symmetric eigenproblems, after Golub and Van Loan, Matrix Computations, chapter 8. Matrices are row-major,
// and only their lower triangles are read. A tridiagonal matrix has the diagonal d, and e[i] joins i - 1 to i.
import { firstNonzero } from "./common/cholesky";
import { addScaled, at, dot, get, multiplyAdd, scale, set, sumOfLanes } from "./common/vectors";

export { cholesky } from "./common/cholesky";

const EPSILON: f64 = 2.220446049250313e-16;
/** Inverse iteration does not keep vectors orthogonal whose values are within this share of the norm. */
const CLUSTER: f64 = 1e-3;

/**
 * row -= v[i] w + w[i] v from column `from` to the diagonal, and in the same pass the row's share of the next product
 * p = A u. `sum` is that of the columns before.
 */
// @inline
function finishRow(row: usize, i: i32, from: i32, sum: f64, v: usize, w: usize, u: usize, p: usize): void {
  for (let j = from; j < i; j++) {
    const entry = get(row, j) - get(v, i) * get(w, j) - get(w, i) * get(v, j);
    set(row, j, entry);
    sum += entry * get(u, j);
    set(p, j, get(p, j) + entry * get(u, i));
  }
  const diagonal = get(row, i) - 2 * get(v, i) * get(w, i);
  set(row, i, diagonal);
  set(p, i, sum + diagonal * get(u, i));
}

/** The same for the whole of rows i and i + 1, where i is even. Together they need half as many loads. */
function updateAndMultiply(upper: usize, lower: usize, i: i32, v: usize, w: usize, u: usize, p: usize): void {
  const vUpper = f64x2.splat(-get(v, i));
  const wUpper = f64x2.splat(-get(w, i));
  const uUpper = f64x2.splat(get(u, i));
  const vLower = f64x2.splat(-get(v, i + 1));
  const wLower = f64x2.splat(-get(w, i + 1));
  const uLower = f64x2.splat(get(u, i + 1));
  let upperSums = f64x2.splat(0);
  let lowerSums = upperSums;
  const end = (<usize>i) << 3;
  for (let j: usize = 0; j < end; j += 16) {
    const wPair = v128.load(w + j);
    const vPair = v128.load(v + j);
    const above = multiplyAdd(multiplyAdd(v128.load(upper + j), vUpper, wPair), wUpper, vPair);
    v128.store(upper + j, above);
    const below = multiplyAdd(multiplyAdd(v128.load(lower + j), vLower, wPair), wLower, vPair);
    v128.store(lower + j, below);
    const uPair = v128.load(u + j);
    upperSums = multiplyAdd(upperSums, above, uPair);
    lowerSums = multiplyAdd(lowerSums, below, uPair);
    v128.store(p + j, multiplyAdd(multiplyAdd(v128.load(p + j), above, uUpper), below, uLower));
  }
  finishRow(upper, i, i, sumOfLanes(upperSums), v, w, u, p);
  finishRow(lower, i + 1, i, sumOfLanes(lowerSums), v, w, u, p);
}

/** Householder reduction. Row k of `a` is left holding the reflector I - u u^T. `work` is 3n zeros. */
export function tridiagonalise(a: usize, n: i32, d: usize, e: usize, work: usize): void {
  let v = work;
  let w = at(work, n);
  let p = at(work, 2 * n);
  for (let k = n - 1; k >= 0; k--) {
    const u = at(a, k * n);
    addScaled(u, -get(v, k), w, k + 1);
    addScaled(u, -get(w, k), v, k + 1);
    set(d, k, get(u, k));
    if (k === 0) break;
    const last = get(u, k - 1);
    const rest = dot(u, u, k - 1);
    if (rest < 1e-280) {
      set(e, k, last);
      memory.fill(u, 0, (<usize>k) << 3);
    } else {
      const norm = copysign(sqrt(rest + last * last), last);
      set(e, k, -norm);
      set(u, k - 1, last + norm);
      scale(u, 1 / sqrt(norm * (norm + last)), k);
    }
    for (let i = 0; i + 1 < k; i += 2) updateAndMultiply(at(a, i * n), at(a, (i + 1) * n), i, v, w, u, p);
    if (k & 1) finishRow(at(a, (k - 1) * n), k - 1, 0, 0, v, w, u, p);
    addScaled(p, -0.5 * dot(u, p, k), u, k);
    const free = w;
    v = u;
    w = p;
    p = free;
  }
  set(e, 0, 0);
}

/** All eigenvalues, unsorted, into d by the root-free QL iteration of Pal, Walker and Kahan. `e2` is overwritten. */
export function allEigenvalues(d: usize, e: usize, n: i32, e2: usize): void {
  for (let i = 1; i < n; i++) set(e2, i - 1, get(e, i) * get(e, i));
  set(e2, n - 1, 0);
  for (let l = 0; l < n; l++) {
    for (let sweep = 0; sweep < 100; sweep++) {
      let m = l;
      for (; m < n - 1; m++) {
        const size = 0.25 * EPSILON * (abs(get(d, m)) + abs(get(d, m + 1)));
        if (get(e2, m) <= size * size) break;
      }
      if (m === l) break;
      const root = sqrt(get(e2, l));
      const g = (get(d, l + 1) - get(d, l)) / (2 * root);
      const shift = get(d, l) - root / (g + copysign(sqrt(g * g + 1), g));
      let c: f64 = 1;
      let s: f64 = 0;
      let gamma = get(d, m) - shift;
      let p = gamma * gamma;
      for (let i = m - 1; i >= l; i--) {
        const b = get(e2, i);
        const r = p + b;
        if (i !== m - 1) set(e2, i + 1, s * r);
        const oldC = c;
        const oldGamma = gamma;
        const inverse = r / p;
        c = p / r;
        s = b / r;
        gamma = c * (get(d, i) - shift) - s * oldGamma;
        set(d, i + 1, oldGamma + (get(d, i) - gamma));
        p = c > 1e-290 ? gamma * gamma * inverse : oldC * b;
      }
      set(e2, l, s * p);
      set(d, l, shift + gamma);
      set(e2, m, 0);
    }
  }
}

/** The lowest `count` eigenvalues by Sturm bisection, four at a time. `out` needs room for count + 3. */
export function lowestEigenvalues(d: usize, e: usize, n: i32, count: i32, norm: f64, out: usize): void {
  const half = f64x2.splat(0.5);
  const tiny = f64x2.splat(1e-290);
  for (let k = 0; k < count; k += 4) {
    let lowA = f64x2.splat(-norm);
    let lowB = lowA;
    let highA = f64x2.splat(norm);
    let highB = highA;
    for (let step = 0; step < 57; step++) {
      const middleA = f64x2.mul(half, f64x2.add(lowA, highA));
      const middleB = f64x2.mul(half, f64x2.add(lowB, highB));
      let pivotA = f64x2.splat(1);
      let pivotB = pivotA;
      // Each negative pivot takes one off; the total turns negative once the wanted eigenvalue is passed.
      let leftA = i64x2(k, k + 1);
      let leftB = i64x2(k + 2, k + 3);
      for (let i = 0; i < n; i++) {
        const diagonal = v128.load64_splat(at(d, i));
        const coupling = v128.load64_splat(at(e, i));
        const square = multiplyAdd(tiny, coupling, coupling);
        pivotA = f64x2.sub(f64x2.sub(diagonal, middleA), f64x2.div(square, pivotA));
        pivotB = f64x2.sub(f64x2.sub(diagonal, middleB), f64x2.div(square, pivotB));
        leftA = i64x2.sub(leftA, i64x2.shr_u(pivotA, 63));
        leftB = i64x2.sub(leftB, i64x2.shr_u(pivotB, 63));
      }
      const passedA = i64x2.lt_s(leftA, i64x2.splat(0));
      const passedB = i64x2.lt_s(leftB, i64x2.splat(0));
      highA = v128.bitselect(middleA, highA, passedA);
      lowA = v128.bitselect(lowA, middleA, passedA);
      highB = v128.bitselect(middleB, highB, passedB);
      lowB = v128.bitselect(lowB, middleB, passedB);
    }
    v128.store(at(out, k), f64x2.mul(half, f64x2.add(lowA, highA)));
    v128.store(at(out, k + 2), f64x2.mul(half, f64x2.add(lowB, highB)));
  }
}

/** LU factors of T - shift with row swaps: five numbers a row (1 / pivot, two upper entries, multiplier, swapped). */
function factorShifted(d: usize, e: usize, n: i32, shift: f64, smallest: f64, factors: usize): void {
  let pivot = get(d, 0) - shift;
  let upper = n > 1 ? get(e, 1) : 0;
  for (let i = 0; i < n; i++) {
    const below = i + 1 < n ? get(e, i + 1) : 0;
    const diagonal = i + 1 < n ? get(d, i + 1) - shift : 0;
    const next = i + 2 < n ? get(e, i + 2) : 0;
    const row = at(factors, 5 * i);
    if (abs(pivot) < smallest) pivot = copysign(smallest, pivot);
    const swap = abs(below) > abs(pivot);
    const inverse = 1 / (swap ? below : pivot);
    const multiplier = (swap ? pivot : below) * inverse;
    set(row, 0, inverse);
    set(row, 1, swap ? diagonal : upper);
    set(row, 2, swap ? next : 0);
    set(row, 3, multiplier);
    set(row, 4, swap ? 1 : 0);
    pivot = swap ? upper - multiplier * diagonal : diagonal - multiplier * upper;
    upper = swap ? -multiplier * next : next;
  }
}

function solveFactored(factors: usize, n: i32, x: usize): void {
  let carried = get(x, 0);
  for (let i = 0; i + 1 < n; i++) {
    const swap = get(factors, 5 * i + 4) !== 0;
    const next = get(x, i + 1);
    const kept = swap ? next : carried;
    set(x, i, kept);
    carried = (swap ? carried : next) - get(factors, 5 * i + 3) * kept;
  }
  set(x, n - 1, carried);
  let first: f64 = 0;
  let second: f64 = 0;
  for (let i = n - 1; i >= 0; i--) {
    const row = at(factors, 5 * i);
    const value = (get(x, i) - get(row, 1) * first - get(row, 2) * second) * get(row, 0);
    set(x, i, value);
    second = first;
    first = value;
  }
}

/** Eigenvectors for ascending `values` by inverse iteration, orthogonal within clusters. `work` holds 5n. */
export function eigenvectors(
  d: usize,
  e: usize,
  n: i32,
  values: usize,
  count: i32,
  norm: f64,
  vectors: usize,
  work: usize,
): void {
  let seed: u32 = 12345;
  let neighbour = 0;
  let shift = -2 * norm;
  for (let k = 0; k < count; k++) {
    const x = at(vectors, k * n);
    // Equal shifts would amplify the same vector of a degenerate set each time.
    shift = max(get(values, k), shift + 2 * EPSILON * abs(get(values, k)));
    while (get(values, k) - get(values, neighbour) > CLUSTER * norm) neighbour++;
    factorShifted(d, e, n, shift, EPSILON * norm, work);
    for (let i = 0; i < n; i++) {
      seed = seed * 1664525 + 1013904223;
      set(x, i, <f64>(seed >> 8) / 16777216 - 0.5);
    }
    for (let pass = 0; pass < 3; pass++) {
      solveFactored(work, n, x);
      for (let repeat = 0; repeat < (pass === 2 ? 2 : 1); repeat++) {
        for (let j = neighbour; j < k; j++) addScaled(x, -dot(x, at(vectors, j * n), n), at(vectors, j * n), n);
      }
      scale(x, 1 / sqrt(dot(x, x, n)), n);
    }
  }
}

/** x -= (u . x) u in the first k entries of four vectors, which are `stride` bytes apart. */
function reflectFour(u: usize, k: i32, first: usize, stride: usize): void {
  const second = first + stride;
  const third = second + stride;
  const fourth = third + stride;
  const end = (<usize>(k & ~1)) << 3;
  // With an odd k, one entry is left over.
  const last = k & 1 ? v128.load64_zero(u + end) : f64x2.splat(0);
  let a = f64x2.mul(last, v128.load64_zero(first + end));
  let b = f64x2.mul(last, v128.load64_zero(second + end));
  let c = f64x2.mul(last, v128.load64_zero(third + end));
  let d = f64x2.mul(last, v128.load64_zero(fourth + end));
  for (let j: usize = 0; j < end; j += 16) {
    const pair = v128.load(u + j);
    a = multiplyAdd(a, pair, v128.load(first + j));
    b = multiplyAdd(b, pair, v128.load(second + j));
    c = multiplyAdd(c, pair, v128.load(third + j));
    d = multiplyAdd(d, pair, v128.load(fourth + j));
  }
  a = f64x2.splat(-sumOfLanes(a));
  b = f64x2.splat(-sumOfLanes(b));
  c = f64x2.splat(-sumOfLanes(c));
  d = f64x2.splat(-sumOfLanes(d));
  for (let j: usize = 0; j < end; j += 16) {
    const pair = v128.load(u + j);
    v128.store(first + j, multiplyAdd(v128.load(first + j), a, pair));
    v128.store(second + j, multiplyAdd(v128.load(second + j), b, pair));
    v128.store(third + j, multiplyAdd(v128.load(third + j), c, pair));
    v128.store(fourth + j, multiplyAdd(v128.load(fourth + j), d, pair));
  }
  v128.store64_lane(first + end, multiplyAdd(v128.load64_zero(first + end), a, last), 0);
  v128.store64_lane(second + end, multiplyAdd(v128.load64_zero(second + end), b, last), 0);
  v128.store64_lane(third + end, multiplyAdd(v128.load64_zero(third + end), c, last), 0);
  v128.store64_lane(fourth + end, multiplyAdd(v128.load64_zero(fourth + end), d, last), 0);
}

/** Turns eigenvectors of the tridiagonal form into those of the matrix, as many at a time as stay in the cache. */
export function applyReflectors(a: usize, n: i32, vectors: usize, count: i32): void {
  for (let start = 0; start < count; start += 16) {
    const end = min(count, start + 16);
    for (let k = 2; k < n; k++) {
      const u = at(a, k * n);
      let j = start;
      for (; j + 4 <= end; j += 4) reflectFour(u, k, at(vectors, j * n), (<usize>n) << 3);
      for (; j < end; j++) addScaled(at(vectors, j * n), -dot(u, at(vectors, j * n), k), u, k);
    }
  }
}

/** The lower triangle of (L L^T)^-1, into the zeroed `out`. */
export function invertFactored(l: usize, n: i32, out: usize): void {
  for (let i = 0; i < n; i++) {
    const row = at(l, i * n);
    const target = at(out, i * n);
    set(target, i, 1);
    for (let j = firstNonzero(row, 0, i); j < i; j++) addScaled(target, -get(row, j), at(out, j * n), j + 1);
    scale(target, 1 / get(row, i), i + 1);
    // Far from the diagonal the entries underflow, and denormal arithmetic is slow.
    const negligible = 1e-100 * get(target, i);
    for (let j = 0; j < i; j++) if (abs(get(target, j)) < negligible) set(target, j, 0);
  }
  for (let i = n - 1; i >= 0; i--) {
    const row = at(l, i * n);
    const source = at(out, i * n);
    scale(source, 1 / get(row, i), i + 1);
    for (let j = firstNonzero(row, 0, i); j < i; j++) addScaled(at(out, j * n), -get(row, j), source, j + 1);
  }
}
