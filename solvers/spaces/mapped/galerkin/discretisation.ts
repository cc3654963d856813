/** One size of a scheme's basis with the weak form on its grid, and the workspace in which to solve with it. */
import { pointCount } from "../../../kernels/arrays";
import { requireMemory } from "../../../kernels/memory";
import type { Context } from "../../../result";
import { extentsOf, footprint, Transform } from "../basis/transform";
import { layoutOf, nodesOf, type Layout, type Space, type Tree } from "../basis/tree";
import { FACTOR_ROWS, withRealSpace } from "../../../linear/real-kernel";
import type { Scheme } from "../scheme";
import { assemblyRoom } from "./forms";
import { Grid } from "./grid";
import { blockPreconditioner, wholePreconditioner } from "./preconditioner";
import type { Preconditioner } from "../../../linear/minres";

/** The most unknowns whose whole matrix is factorised. */
const MOST_FACTORISED = 3000;
export const MULTIPLICATIONS_PER_SECOND = 2e9;

export class Discretisation {
  readonly space: Space;
  readonly grid: Grid;
  readonly tree: Tree;
  readonly layout: Layout;
  readonly form: ReturnType<Grid["weakForm"]>;
  /** Whether the preconditioner is the whole matrix. */
  readonly isFactorised: boolean;
  /** Whether the diffusion is the same everywhere in the reference domain. */
  readonly isUniform: boolean;
  readonly name: string;
  /** The part of the current transform's work that the budget has been told of. */
  private paid = 0;

  /** `isStubborn` says that block preconditioning has been slow on a smaller size. */
  constructor(
    scheme: Scheme,
    sizes: number[],
    isStubborn: boolean,
    private readonly context: Context,
  ) {
    const settings = Object.entries(scheme.settings(sizes));
    this.name = settings.map(([key, value]) => `${key} ${String(value).replaceAll(",", " x ")}`).join(", ");
    this.space = scheme.space(sizes);
    requireMemory(80 * pointCount(nodesOf(this.space.rules)), `A basis of ${this.name}`);
    this.grid = new Grid(scheme.operator, scheme.chart, this.space.rules);
    this.tree = this.space.tree(this.grid.nodes);
    this.layout = layoutOf(this.tree);
    this.form = this.grid.weakForm();
    this.isUniform =
      scheme.chart.isAffine === true && scheme.operator.diffusion.flat().every(({ value }) => value !== undefined);
    this.isFactorised = isStubborn && !scheme.isMatrixFree && this.layout.size <= MOST_FACTORISED;
  }

  /** Runs `work` with room for the preconditioner, a few forms and `extra` doubles. */
  within<T>(extra: number, work: (transform: Transform) => T): T {
    const { nodes } = this.grid;
    const { size } = this.layout;
    const axes = extentsOf(this.tree, nodes);
    const modes = axes.reduce((sum, { widest, length }) => sum + widest * (4 * widest + 2 * length), 0);
    const factors = size * (this.isFactorised ? size : axes[axes.length - 1].widest) + (FACTOR_ROWS + 1) * size;
    const fields = (nodes.length + 3) ** 2 * pointCount(nodes);
    const doubles = footprint(this.tree, nodes) + assemblyRoom(axes) + modes + factors + fields + extra;
    requireMemory(doubles, `A basis of ${this.name}`);
    this.paid = 0;
    return withRealSpace(doubles, (workspace) => work(new Transform(workspace, this.tree, nodes)));
  }

  preconditioner(transform: Transform, reaction: Float64Array): Preconditioner {
    const { gradients } = this.form;
    return (this.isFactorised ? wholePreconditioner : blockPreconditioner)(transform, gradients, reaction);
  }

  mayGoOn(transform: Transform): boolean {
    this.context.progress(this.name);
    const work = transform.work - this.paid;
    this.paid = transform.work;
    return this.context.budget.settle({ work }, MULTIPLICATIONS_PER_SECOND);
  }
}
