/** A form's action on a vector without its matrix, and its matrix by sums along one axis at a time. */
import type { Branch, Extent, Transform } from "../basis/transform";
import { DOUBLE, type RealSpace } from "../../../linear/real-kernel";
import type { Form } from "./grid";

/** A form in a workspace, with both halves of each mixed term. */
export function placed(workspace: RealSpace, form: Form): Form {
  return form.flatMap(({ left, right, field: values }) => {
    const term = { left, right, field: workspace.copy(values) };
    return left === right ? [term] : [term, { ...term, left: right, right: left }];
  });
}

/** From the fields of u to those that multiply the fields of v. */
export function flux(
  { workspace, points }: Transform,
  form: Form,
  fields: Float64Array,
  out: Float64Array,
): Float64Array {
  const isFilled: boolean[] = [];
  for (const { left, right, field } of form) {
    const [target, source] = [out.byteOffset + DOUBLE * left * points, fields.byteOffset + DOUBLE * right * points];
    workspace.kernel.multiplyDiagonal(field.byteOffset, source, target, points, 1, 0, isFilled[left] ? 1 : 0);
    isFilled[left] = true;
  }
  for (let k = 0; k * points < out.length; k++) if (!isFilled[k]) out.fill(0, k * points, (k + 1) * points);
  return out;
}

/** A term whose field is an address, and has been summed over the axes so far. */
interface Partial {
  left: number;
  right: number;
  field: number;
}

/** The doubles that an assembly takes for itself, for the widest branch and the nodes of each axis. */
export const assemblyRoom = (axes: Extent[]): number =>
  axes.reduce((sum, { length, after, widest }) => sum + widest * (length + (after > 1 ? 10 * after : 0)) + 16, 0);

/** Where the entries between two leaves go: their address and the length of a row there. */
type Destination = (row: number, column: number) => [address: number, stride: number];

/** On a single axis of many pieces, most functions are zero at each node. */
function assembleSparsely(
  { workspace, axes: [{ length }] }: Transform,
  { tree, count }: Branch,
  form: Form,
  into: Destination,
) {
  const [address] = into(0, 0);
  const matrix = new Float64Array(workspace.memory.buffer, address, count * count);
  const tables = [tree.values, tree.slopes];
  for (let q = 0; q < length; q++) {
    const live: number[] = [];
    for (let i = 0; i < count; i++) if (tree.values[i * length + q] || tree.slopes[i * length + q]) live.push(i);
    for (const { left, right, field } of form) {
      for (const i of live) {
        const weight = field[q] * tables[left][i * length + q];
        for (const j of live) matrix[i * count + j] += weight * tables[right][j * length + q];
      }
    }
  }
}

/** Adds the lower triangle's blocks; with `onlyDiagonal`, those of each leaf with itself. */
export function assemble(transform: Transform, root: Branch, form: Form, onlyDiagonal: boolean, into: Destination) {
  const { workspace, axes } = transform;
  const { kernel } = workspace;
  if (axes.length === 1 && !root.tree.isFourier) return assembleSparsely(transform, root, form, into);
  workspace.scoped(() => {
    const scratch = axes.map(({ length, widest }) => workspace.array(widest * length).byteOffset);
    const sums = axes.slice(0, -1).map(({ after, widest }) => workspace.array(form.length * widest * after));

    function pair(a: Branch, b: Branch, axis: number, terms: Partial[], row: number, column: number): void {
      const { length, after, widest } = axes[axis];
      const table = (branch: Branch, field: number) => (field === axis + 1 ? branch.slopes : branch.values);
      if (!a.children || !b.children) {
        const [out, stride] = into(row, column);
        for (const { left, right, field } of terms) {
          // prettier-ignore
          kernel.addWeighted(a.count, b.count, length, table(a, left), field, table(b, right), 1, length, out, stride, scratch[axis]);
        }
        transform.work += terms.length * a.count * b.count * length;
        return;
      }
      // Terms that differ only along this axis are one term from here on.
      const merged: Partial[] = [];
      const targets = terms.map((term) => {
        const [left, right] = [term.left, term.right].map((field) => (field > axis + 1 ? field : 0));
        const known = merged.find((each) => each.left === left && each.right === right);
        if (known) return known.field;
        merged.push({ left, right, field: sums[axis].byteOffset + DOUBLE * merged.length * widest * after });
        return merged[merged.length - 1].field;
      });
      const below = merged.map((term) => ({ ...term }));
      for (let i = 0, top = row; i < a.count; top += a.children[i++].size) {
        const [first, last] = [onlyDiagonal ? i : 0, row === column ? i : b.count - 1];
        const count = last - first + 1;
        merged.forEach((_, k) => sums[axis].fill(0, k * widest * after, (k * widest + count) * after));
        terms.forEach(({ left, right, field }, k) => {
          const [own, others] = [table(a, left) + DOUBLE * i * length, table(b, right) + DOUBLE * first * length];
          kernel.addWeighted(count, after, length, others, own, field, after, 1, targets[k], after, scratch[axis]);
        });
        transform.work += terms.length * count * after * length;
        for (let j = first, side = onlyDiagonal ? top : column; j <= last; side += b.children[j++].size) {
          for (let k = 0; k < merged.length; k++) below[k].field = merged[k].field + DOUBLE * (j - first) * after;
          pair(a.children[i], b.children[j], axis + 1, below, top, side);
        }
      }
    }

    const terms = form.map((term) => ({ ...term, field: term.field.byteOffset }));
    pair(root, root, 0, terms, 0, 0);
  });
}

/** The whole symmetric matrix of a placed form, in the workspace. */
export function matrixOf(transform: Transform, form: Form): Float64Array {
  const { workspace, root } = transform;
  const matrix = workspace.array(root.size ** 2);
  const into: Destination = (row, column) => [matrix.byteOffset + DOUBLE * (row * root.size + column), root.size];
  assemble(transform, root, form, false, into);
  workspace.kernel.transpose(matrix.byteOffset, root.size, true);
  return matrix;
}
