// The loops of eigensolvers on tensor meshes.
import { multiply } from "../common/product";
import { addScaled, at, dot, get, multiplyAdd, set } from "../common/vectors";

const LINES = 16;

/** out = diagonal * x + keep * out on `count` vectors of length n, `stride` apart. With keep = 0, out is not read. */
export function multiplyDiagonal(
  diagonal: usize,
  x: usize,
  out: usize,
  n: i32,
  count: i32,
  stride: i32,
  keep: f64,
): void {
  const kept = f64x2.splat(keep);
  const end = (<usize>(n & ~1)) << 3;
  for (let k = 0; k < count; k++, x = at(x, stride), out = at(out, stride)) {
    if (keep === 0) {
      for (let i: usize = 0; i < end; i += 16)
        v128.store(out + i, f64x2.mul(v128.load(diagonal + i), v128.load(x + i)));
    } else {
      for (let i: usize = 0; i < end; i += 16) {
        v128.store(
          out + i,
          multiplyAdd(f64x2.mul(kept, v128.load(out + i)), v128.load(diagonal + i), v128.load(x + i)),
        );
      }
    }
    if (n & 1) set(out, n - 1, get(diagonal, n - 1) * get(x, n - 1) + (keep === 0 ? 0 : keep * get(out, n - 1)));
  }
}

/** Adds `factor` times the action of one tile of an m x n matrix along an axis. A banded matrix is a few such tiles. */
// prettier-ignore
export function addTileAlongAxis(
  matrix: usize, m: i32, n: i32, row: i32, rows: i32, column: i32, columns: i32, factor: f64,
  x: usize, before: i32, after: i32, out: usize,
): void {
  const tile = at(matrix, row * n + column);
  if (after === 1) {
    multiply(before, rows, columns, factor, at(x, column), n, 1, tile, 1, n, at(out, row), m, true);
    return;
  }
  for (let slab = 0; slab < before; slab++) {
    const source = at(x, (slab * n + column) * after);
    multiply(rows, after, columns, factor, tile, n, 1, source, after, 1, at(out, (slab * m + row) * after), after, true);
  }
}

/**
 * Factors 1 + a (T + U) on every line along an axis, into the inverses of its pivots. T is tridiagonal, with the
 * diagonal d and with e[i] joining i - 1 to i. U is given at each point, and is kept above -1 / (2 a).
 */
// prettier-ignore
export function factorLines(d: usize, e: usize, n: i32, a: f64, u: usize, before: i32, after: i32, pivots: usize): void {
  for (let slab = 0, k = 0; slab < before; slab++) {
    for (let i = 0; i < n; i++) {
      const square = a * a * get(e, i) * get(e, i);
      for (let j = 0; j < after; j++, k++) {
        const pivot = 1 + a * get(d, i) + max(a * get(u, k), -0.5) - (i > 0 ? square * get(pivots, k - after) : 0);
        set(pivots, k, 1 / max(pivot, 0.25));
      }
    }
  }
}

/** Solves the factored systems in place, by Thomas's algorithm. */
export function solveLines(e: usize, n: i32, a: f64, pivots: usize, before: i32, after: i32, x: usize): void {
  // Along the last axis the lines are interleaved all the same, so that their recurrences overlap.
  const lines = after === 1 ? before : after;
  const lineStep = (<usize>(after === 1 ? n : 1)) << 3;
  const pointStep = (<usize>after) << 3;
  for (let slab = 0; slab < (after === 1 ? 1 : before); slab++) {
    for (let first = 0; first < lines; first += LINES) {
      const start = ((<usize>(slab * n * after)) << 3) + lineStep * first;
      const length = lineStep * min(LINES, lines - first);
      for (let i = 0; i < n; i++) {
        const coupling = a * get(e, i);
        for (let k = start + pointStep * i, end = k + length; k < end; k += lineStep) {
          store<f64>(
            x + k,
            (load<f64>(x + k) - (i > 0 ? coupling * load<f64>(x + k - pointStep) : 0)) * load<f64>(pivots + k),
          );
        }
      }
      for (let i = n - 2; i >= 0; i--) {
        const coupling = a * get(e, i + 1);
        for (let k = start + pointStep * i, end = k + length; k < end; k += lineStep) {
          store<f64>(x + k, load<f64>(x + k) - coupling * load<f64>(pivots + k) * load<f64>(x + k + pointStep));
        }
      }
    }
  }
}

/** x /= |levels - shift| + floor */
export function divideByDistance(x: usize, levels: usize, n: i32, shift: f64, floor: f64): void {
  const shifts = f64x2.splat(shift);
  const floors = f64x2.splat(floor);
  for (let i = 0; i + 1 < n; i += 2) {
    const distance = f64x2.add(f64x2.abs(f64x2.sub(v128.load(at(levels, i)), shifts)), floors);
    v128.store(at(x, i), f64x2.div(v128.load(at(x, i)), distance));
  }
  if (n & 1) set(x, n - 1, get(x, n - 1) / (abs(get(levels, n - 1) - shift) + floor));
}

// @inline
function rotate(x: usize, y: usize, n: i32, cosine: f64, sine: f64): void {
  const c = f64x2.splat(cosine);
  const s = f64x2.splat(sine);
  for (let i = 0; i < n; i += 2) {
    const first = v128.load(at(x, i));
    const second = v128.load(at(y, i));
    v128.store(at(x, i), f64x2.sub(f64x2.mul(c, first), f64x2.mul(s, second)));
    v128.store(at(y, i), multiplyAdd(f64x2.mul(s, first), c, second));
  }
}

/** Squared cosines: one that is only rounding, and one that the quadratic convergence of a sweep takes there. */
const ORTHOGONAL: f64 = 1e-31;
const NEARLY_ORTHOGONAL: f64 = 1e-18;

/** Makes n rows of an even length orthogonal by Hestenes' rotations, and leaves their squared norms in `squares`. */
export function rotateRowsApart(rows: usize, n: i32, length: i32, squares: usize): void {
  for (let sweep = 0, largest: f64 = 1; ; sweep++) {
    for (let p = 0; p < n; p++) set(squares, p, dot(at(rows, p * length), at(rows, p * length), length));
    if (largest < NEARLY_ORTHOGONAL || sweep === 30) return;
    largest = 0;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const overlap = dot(at(rows, p * length), at(rows, q * length), length);
        const cosineSquared = (overlap / get(squares, p)) * (overlap / get(squares, q));
        if (!(cosineSquared > ORTHOGONAL)) continue;
        largest = max(largest, cosineSquared);
        const half = (get(squares, q) - get(squares, p)) / (2 * overlap);
        const t = copysign(1, half) / (abs(half) + sqrt(1 + half * half));
        const cosine = 1 / sqrt(1 + t * t);
        rotate(at(rows, p * length), at(rows, q * length), length, cosine, t * cosine);
        set(squares, p, get(squares, p) - t * overlap);
        set(squares, q, get(squares, q) + t * overlap);
      }
    }
  }
}

/**
 * Gram-Schmidt from the Gram matrix of n vectors: row k of the zeroed `out` gets the combination that is the k-th
 * orthonormal vector. One with less than `least` of its square left is skipped. Returns how many are kept.
 * `work` holds n. With two `parts`, both matrices hold complex numbers as squares: see linear/complex-blocks.ts.
 */
export function orthonormalCombinations(gram: usize, n: i32, parts: i32, least: f64, out: usize, work: usize): i32 {
  let kept = 0;
  for (let j = 0; j < n; j += parts) {
    const row = at(gram, j * n);
    for (let k = 0; k < kept; k++) set(work, k, dot(at(out, k * n), row, j));
    const left = get(row, j) - dot(work, work, kept);
    if (!(left > least * get(row, j))) continue;
    const target = at(out, kept * n);
    const factor = 1 / sqrt(left);
    for (let k = 0; k < kept; k++) addScaled(target, -factor * get(work, k), at(out, k * n), j);
    set(target, j, factor);
    for (let k = 0; parts === 2 && k <= j; k += 2) {
      set(target, n + k, -get(target, k + 1));
      set(target, n + k + 1, get(target, k));
    }
    kept += parts;
  }
  return kept;
}
