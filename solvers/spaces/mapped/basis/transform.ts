/** From coefficients to values and slopes on a grid, and back, as one matrix product for each branch of a tree. */
import { pointCount } from "../../../kernels/arrays";
import { DOUBLE, withRealSpace, type RealSpace } from "../../../linear/real-kernel";
import { remembered } from "../../../remembered";
import { type Nodes, type Tree } from "./tree";

/** A tree whose tables are in a workspace, as addresses. */
export interface Branch {
  tree: Tree;
  count: number;
  /** Basis functions beneath it. */
  size: number;
  values: number;
  slopes: number;
  children?: Branch[];
}

/** The distinct branches at each depth. */
function levelsOf(tree: Tree): Tree[][] {
  const levels = [[tree]];
  for (let level = levels[0]; level.at(0)?.children; levels.push(level)) {
    const below = new Set<Tree>();
    for (const { children = [] } of level) for (const child of children) below.add(child);
    level = [...below];
  }
  return levels;
}

/** An axis of a grid: its nodes, the points of the axes after it, and the most functions in one branch. */
export interface Extent {
  length: number;
  after: number;
  widest: number;
}

export function extentsOf(tree: Tree, nodes: Nodes): Extent[] {
  const widths = levelsOf(tree).map((level) => level.reduce((most, { degrees }) => Math.max(most, degrees.length), 0));
  return nodes.map(({ length }, a) => ({ length, after: pointCount(nodes.slice(a + 1)), widest: widths.at(a) ?? 0 }));
}

/** The doubles that a transform takes from its workspace. */
export function footprint(tree: Tree, nodes: Nodes): number {
  const rows = extentsOf(tree, nodes).reduce((sum, { widest, after }) => sum + widest * after, pointCount(nodes));
  const branches = levelsOf(tree).flat();
  return branches.reduce((sum, { values }) => sum + 2 * values.length + 16, (nodes.length + 1) * rows);
}

/** From coefficients to the grid, or back by the transpose. */
interface Pass {
  isBack: boolean;
  withSlopes: boolean;
}

/** Field 0 is the value, and field 1 + a the slope along axis a. */
export class Transform {
  readonly root: Branch;
  readonly points: number;
  /** The fields on the grid, one after another. */
  readonly grid: Float64Array;
  /** With the address of the partial sums along each, one row for each function. */
  readonly axes: (Extent & { rows: number })[];
  /** The multiplications so far, by which the solvers bound their work. */
  work = 0;

  constructor(
    readonly workspace: RealSpace,
    tree: Tree,
    nodes: Nodes,
  ) {
    const place = remembered((each: Tree): Branch => {
      const children = each.children?.map(place);
      const count = each.degrees.length;
      const size = children?.reduce((sum, child) => sum + child.size, 0) ?? count;
      const [values, slopes] = [workspace.copy(each.values).byteOffset, workspace.copy(each.slopes).byteOffset];
      return { tree: each, count, size, values, slopes, children };
    });
    const fields = nodes.length + 1;
    this.root = place(tree);
    this.points = pointCount(nodes);
    this.grid = workspace.array(fields * this.points);
    this.axes = extentsOf(tree, nodes).map((axis) => ({
      ...axis,
      rows: workspace.array(fields * axis.widest * axis.after).byteOffset,
    }));
  }

  /** Fills `grid` with the sum of the functions, and with its slopes if asked. */
  synthesise(coefficients: Float64Array, withSlopes: boolean): Float64Array {
    this.walk({ isBack: false, withSlopes }, this.root, 1, 0, coefficients.byteOffset, this.grid.byteOffset);
    return this.grid;
  }

  /** The transpose: sums the fields against each function, and against its slopes if asked. It overwrites them. */
  project(fields: Float64Array, withSlopes: boolean, out: Float64Array): void {
    this.walk({ isBack: true, withSlopes }, this.root, 1, 0, out.byteOffset, fields.byteOffset);
  }

  /**
   * Between one row for each function of a branch and one for each node. The way back overwrites its input, and adds
   * the slopes to what the values gave.
   */
  private sumAlong({ isBack }: Pass, branch: Branch, axis: number, isSlope: boolean, rows: number, grid: number): void {
    const { kernel } = this.workspace;
    const { length, after } = this.axes[axis];
    const { count, tree } = branch;
    const skip = tree.isMirrored ? 2 : 1;
    const nodes = length / skip;
    /** Of `n` functions from the first, with the nodes whose rows begin at an address and lie a step apart. */
    const multiply = (first: number, n: number, at: number, step: number, isAdded = false) => {
      const table = (isSlope ? branch.slopes : branch.values) + DOUBLE * first * length;
      const own = rows + DOUBLE * first * after;
      if (isBack) kernel.multiply(n, after, nodes, 1, table, skip * length, 1, at, step, 1, own, skip * after, isSlope);
      else kernel.multiply(nodes, after, n, 1, table, 1, skip * length, own, skip * after, 1, at, step, isAdded);
    };
    if (!tree.isMirrored) return multiply(0, count, grid, after);
    // The first half of the nodes takes the sum of the even functions, and the second half, backward, that of the odd.
    const [even, odd] = isSlope ? [2, 1] : [1, 2];
    if (isBack) kernel.butterfly(grid, length, after);
    multiply(even, count >> 1, grid, after);
    multiply(odd, count >> 1, grid + DOUBLE * (length - 1) * after, -after);
    if (!isSlope) multiply(0, 1, grid, after, true);
    if (!isBack) kernel.butterfly(grid, length, after);
  }

  /** Between the coefficients and the fields of a branch, or of a run of equal leaves. */
  private walk(pass: Pass, branch: Branch, run: number, axis: number, coefficients: number, grid: number): void {
    const { axes, workspace } = this;
    const { kernel } = workspace;
    const { isBack, withSlopes } = pass;
    const { length, after, widest, rows } = axes[axis];
    const { count, children, tree } = branch;
    const stride = axis > 0 ? axes[axis - 1].widest * axes[axis - 1].after : this.points;
    this.work += run * count * length * after * (withSlopes ? axes.length + 1 - axis : 1) * (tree.isMirrored ? 0.5 : 1);
    if (children && !isBack) this.walkBelow(pass, children, axis, coefficients);
    for (let field = 0; field <= (withSlopes ? axes.length : 0); field = Math.max(field, axis) + 1) {
      const isSlope = field === axis + 1;
      const table = isSlope ? branch.slopes : branch.values;
      const at = grid + DOUBLE * field * stride;
      if (children)
        this.sumAlong(pass, branch, axis, isSlope, rows + (isSlope ? 0 : DOUBLE * field * widest * after), at);
      else if (isBack)
        kernel.multiply(run, count, length, 1, at, length, 1, table, 1, length, coefficients, count, isSlope);
      else kernel.multiply(run, length, count, 1, coefficients, count, 1, table, length, 1, at, length, false);
    }
    if (children && isBack) this.walkBelow(pass, children, axis, coefficients);
  }

  /** Equal leaves that follow one another are taken as one run. */
  private walkBelow(pass: Pass, children: Branch[], axis: number, coefficients: number): void {
    const { after, rows } = this.axes[axis];
    for (let index = 0, offset = 0; index < children.length;) {
      const child = children[index];
      let run = 1;
      while (!child.children && children[index + run] === child) run++;
      this.walk(pass, child, run, axis + 1, coefficients + DOUBLE * offset, rows + DOUBLE * index * after);
      index += run;
      offset += run * child.size;
    }
  }
}

/** Each vector's values on a grid, followed by its slopes if asked. */
export function evaluate(tree: Tree, nodes: Nodes, vectors: readonly Float64Array[], withSlopes = false) {
  const size = vectors.at(0)?.length ?? 0;
  return withRealSpace(footprint(tree, nodes) + size, (workspace) => {
    const transform = new Transform(workspace, tree, nodes);
    const coefficients = workspace.array(size);
    return vectors.map((vector) => {
      coefficients.set(vector);
      return transform.synthesise(coefficients, withSlopes).slice(0, withSlopes ? undefined : transform.points);
    });
  });
}

/** The sums of samples on a grid against each function of a tree. */
export function analyse(tree: Tree, nodes: Nodes, samples: Float64Array): Float64Array {
  return withRealSpace(footprint(tree, nodes) + 2 * samples.length, (workspace) => {
    const transform = new Transform(workspace, tree, nodes);
    const out = workspace.array(transform.root.size);
    transform.project(workspace.copy(samples), false, out);
    return out.slice();
  });
}
