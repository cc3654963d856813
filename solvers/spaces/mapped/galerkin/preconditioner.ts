/**
 * Positive approximate inverses of a form. With the coefficients averaged over the angle and the mixed terms dropped,
 * each Fourier mode has a radial block of its own, which is factorised once. An axis of polynomials is first turned to
 * the modes of its own averaged operator (Lynch, Rice and Thomas, Numer. Math. 6, 1964), to the same end.
 * An indefinite L S L^T is inverted as L L^T, which leaves only the eigenvalues 1 and -1 (Gill, Murray, Ponceleon and
 * Saunders, SIAM J. Matrix Anal. Appl. 13, 1992).
 */
import { marginalOf } from "../../../kernels/arrays";
import { dense, multiplyInto, product, transpose, type Dense } from "../../../linear/dense";
import { remembered } from "../../../remembered";
import type { Branch, Transform } from "../basis/transform";
import { DOUBLE, FACTOR_ROWS } from "../../../linear/real-kernel";
import { assemble, matrixOf, placed } from "./forms";
import { valueTerm, type Form } from "./grid";
import type { Preconditioner } from "../../../linear/minres";
import { lowestOfPencil } from "../../../linear/pencil";

function averageOverFirstAxis({ axes: [{ length, after }] }: Transform, field: Float64Array): void {
  for (let q = after; q < field.length; q += after) for (let k = 0; k < after; k++) field[k] += field[q + k];
  for (let k = 0; k < after; k++) field[k] /= length;
  for (let q = after; q < field.length; q += after) field.copyWithin(q, 0, after);
}

/** Rows that mix a branch's functions into modes, and the branch of those modes. */
function modesOf(transform: Transform, branch: Branch, axis: number, form: Form) {
  const { workspace, axes } = transform;
  const { length, after } = axes[axis];
  const { values, slopes, mixableFrom: from = 0 } = branch.tree;
  const n = branch.count - from;
  const gram = (table: Float64Array, field: number) => {
    const weights = marginalOf(form.filter(({ left }) => left === field)[0].field, length, after);
    const rows = table.subarray(from * length);
    const weighted = rows.map((value, index) => value * weights[index % length]);
    return product(dense(weighted, n), transpose(dense(rows, n))).values;
  };
  const [reaction, M] = [gram(values, 0), gram(values, axes.length)];
  const gradient = gram(slopes, axis + 1);
  const K = gradient.map((value, index) => value + reaction[index]);
  const span = 2 * Math.min(...Array.from({ length: n }, (_, i) => gradient[i * n + i] / M[i * n + i]));
  const { vectors } = lowestOfPencil(workspace, [K, M], n, { count: n, span });
  const mixed = (table: Float64Array) => {
    const out = workspace.copy(table);
    out.set(product(dense(vectors, n), dense(table.subarray(from * length), n)).values, from * length);
    return out.byteOffset;
  };
  return { from, n, mixing: dense(workspace.copy(vectors), n), values: mixed(values), slopes: mixed(slopes) };
}

/** `reaction` should be positive, unless the blocks are the whole of the form. */
export function blockPreconditioner(transform: Transform, gradients: Form, reaction: Float64Array): Preconditioner {
  const { workspace, root, axes } = transform;
  const { kernel } = workspace;
  const form = placed(workspace, [valueTerm(reaction), ...gradients.filter(({ left, right }) => left === right)]);
  if (root.tree.isFourier && root.children) for (const { field } of form) averageOverFirstAxis(transform, field);

  const modes = new Map<Branch, ReturnType<typeof modesOf>>();
  const turned = axes.map((_, axis) =>
    remembered((branch: Branch): Branch => {
      if (!branch.children) return branch;
      const children = branch.children.map((child) => turned[axis + 1](child));
      const { mixableFrom = branch.count } = branch.tree;
      if (mixableFrom >= branch.count) return { ...branch, children };
      const own = modesOf(transform, branch, axis, form);
      modes.set(branch, own);
      return { ...branch, children, values: own.values, slopes: own.slopes };
    }),
  );

  const blocks = new Map<number, { n: number; address: number }>();
  const mixings: { n: number; mixing: Dense; offset: number; width: number }[] = [];
  let entries = 0;
  const visit = (branch: Branch, offset: number): void => {
    if (!branch.children) {
      blocks.set(offset, { n: branch.count, address: DOUBLE * entries });
      entries += branch.count ** 2;
    }
    const own = modes.get(branch);
    branch.children?.forEach((child, index) => {
      if (index === own?.from) mixings.push({ ...own, offset, width: child.size });
      visit(child, offset);
      offset += child.size;
    });
  };
  const modal = turned[0](root);
  visit(root, 0);
  const base = workspace.array(entries).byteOffset;
  assemble(transform, modal, form, true, (offset) => {
    const { n = 0, address = 0 } = blocks.get(offset) ?? {};
    return [base + address, n];
  });
  const work = workspace.array(FACTOR_ROWS * axes[axes.length - 1].widest).byteOffset;
  for (const { n, address } of blocks.values()) kernel.cholesky(base + address, n, work);

  const spare = workspace.array(mixings.length > 0 ? root.size : 0);
  const mix = (vector: Float64Array, isBack: boolean) => {
    for (const { n, mixing, offset, width } of mixings) {
      multiplyInto(kernel, isBack ? transpose(mixing) : mixing, dense(vector.subarray(offset), n, width), spare);
      vector.set(spare.subarray(0, n * width), offset);
    }
  };
  return (vector) => {
    mix(vector, false);
    blocks.forEach(({ n, address }, offset) => {
      kernel.forward(base + address, n, vector.byteOffset + DOUBLE * offset, 1);
      kernel.backward(base + address, n, vector.byteOffset + DOUBLE * offset, 1);
    });
    mix(vector, true);
    transform.work += 2 * entries;
  };
}

/** The exact inverse, for a basis that is small enough, when the blocks have proved a poor guide. */
export function wholePreconditioner(transform: Transform, gradients: Form, reaction: Float64Array): Preconditioner {
  const { workspace, root } = transform;
  const { kernel } = workspace;
  const n = root.size;
  const L = matrixOf(transform, placed(workspace, [valueTerm(reaction), ...gradients])).byteOffset;
  kernel.cholesky(L, n, workspace.array(FACTOR_ROWS * n).byteOffset);
  transform.work += n ** 3 / 6;
  return (vector) => {
    kernel.forward(L, n, vector.byteOffset, 1);
    kernel.backward(L, n, vector.byteOffset, 1);
    transform.work += 2 * n * n;
  };
}
