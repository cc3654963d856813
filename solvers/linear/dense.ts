/**
 * Real matrix products on the SIMD kernel. `product` and `alongAxis` take any arrays and copy them. In a hot loop,
 * keep the arrays in a `Workspace` whose kernel exports assembly/common/product.ts, and use the `...Into` forms.
 */
import { withRealSpace, type RealSpace } from "./real-kernel";

// prettier-ignore
export interface DenseKernel {
  multiply(
    m: number, n: number, k: number, factor: number,
    a: number, aRow: number, aColumn: number,
    b: number, bRow: number, bColumn: number,
    c: number, cRow: number, add: boolean,
  ): void;
  multiplyAlongAxis(
    matrix: number, rows: number, columns: number, rowStride: number, columnStride: number,
    x: number, before: number, after: number, out: number, add: boolean,
  ): void;
}

/** Row-major; or column-major if `transposed`, which is how `transpose` avoids a copy. */
export interface Dense {
  values: Float64Array;
  rows: number;
  columns: number;
  transposed?: boolean;
}

export const dense = (values: Float64Array, rows: number, columns = rows && values.length / rows): Dense => ({
  values,
  rows,
  columns,
});

export function realMatrix(rows: number, columns: number, valueAt: (row: number, column: number) => number): Dense {
  const values = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) values[i * columns + j] = valueAt(i, j);
  return dense(values, rows, columns);
}

export const transpose = ({ values, rows, columns, transposed }: Dense): Dense => ({
  values,
  rows: columns,
  columns: rows,
  transposed: !transposed,
});

const rowStride = (matrix: Dense) => (matrix.transposed ? 1 : matrix.columns);
const columnStride = (matrix: Dense) => (matrix.transposed ? matrix.rows : 1);

export const entryOf = (matrix: Dense, row: number, column: number): number =>
  matrix.values[row * rowStride(matrix) + column * columnStride(matrix)];

/** A row-major copy of the transpose. */
export const flipped = (a: Dense): Dense => realMatrix(a.columns, a.rows, (i, j) => entryOf(a, j, i));

/** out = factor a b, or with `add` out += factor a b. All three are in the kernel's memory, and `out` is apart. */
export function multiplyInto(kernel: DenseKernel, a: Dense, b: Dense, out: Float64Array, add = false, factor = 1) {
  if (a.columns !== b.rows || out.length < a.rows * b.columns) throw new RangeError("The shapes do not match.");
  // prettier-ignore
  kernel.multiply(
    a.rows, b.columns, a.columns, factor,
    a.values.byteOffset, rowStride(a), columnStride(a),
    b.values.byteOffset, rowStride(b), columnStride(b),
    out.byteOffset, b.columns, add,
  );
}

/** Applies a matrix along one axis of a row-major tensor; that axis of `out` has `matrix.rows` entries. */
export function alongAxisInto(
  kernel: DenseKernel,
  matrix: Dense,
  tensor: Float64Array,
  shape: readonly number[],
  axis: number,
  out: Float64Array,
  add = false,
): void {
  let [before, after] = [1, 1];
  for (let other = 0; other < axis; other++) before *= shape[other];
  for (let other = axis + 1; other < shape.length; other++) after *= shape[other];
  if (matrix.columns !== shape[axis] || out.length < before * matrix.rows * after) {
    throw new RangeError("The shapes do not match.");
  }
  // prettier-ignore
  kernel.multiplyAlongAxis(
    matrix.values.byteOffset, matrix.rows, matrix.columns, rowStride(matrix), columnStride(matrix),
    tensor.byteOffset, before, after, out.byteOffset, add,
  );
}

const placed = (space: RealSpace, matrix: Dense) => ({ ...matrix, values: space.copy(matrix.values) });

export function product(a: Dense, b: Dense): Dense {
  const size = a.rows * b.columns;
  return withRealSpace(a.values.length + b.values.length + size, (space) => {
    const out = space.array(size);
    multiplyInto(space.kernel, placed(space, a), placed(space, b), out);
    return dense(out.slice(), a.rows, b.columns);
  });
}

/** a b a^T */
export const congruent = (a: Dense, b: Dense): Dense => product(product(a, b), transpose(a));

export function alongAxis(matrix: Dense, tensor: Float64Array, shape: readonly number[], axis: number): Float64Array {
  const size = shape.reduce((total, length, index) => total * (index === axis ? matrix.rows : length), 1);
  return withRealSpace(matrix.values.length + tensor.length + size, (space) => {
    const out = space.array(size);
    alongAxisInto(space.kernel, placed(space, matrix), space.copy(tensor), shape, axis, out);
    return out.slice();
  });
}

/** Applies one matrix along each of the last axes of a tensor: a Kronecker product. Undefined skips an axis. */
export function alongAxes(
  matrices: readonly (Dense | undefined)[],
  tensor: Float64Array,
  shape: readonly number[],
): Float64Array {
  const current = [...shape];
  const first = shape.length - matrices.length;
  return matrices.reduce((values, matrix, index) => {
    if (!matrix) return values;
    const next = alongAxis(matrix, values, current, first + index);
    current[first + index] = matrix.rows;
    return next;
  }, tensor);
}
