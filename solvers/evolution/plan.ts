/** The box and the spacing of each axis, and the meshes that they lead to. */
import { TIME } from "../formula";
import { sizeOf, tabulate } from "../kernels/arrays";
import { has } from "../model/features";
import { realParts } from "../model/formulas/complex";
import { axisUnit, type Axis, type Observable } from "../problem";
import type { Settings } from "../result";
import { partsIn } from "./accuracy";
import { elementCount, elementMesh, type ElementRequest } from "./grid/elements";
import { applyRow, fastSize, uniformMesh, type Mesh, type UniformMesh } from "./grid/mesh";
import { smoothing } from "./grid/smoothing";
import { cutsOf, notFinite, type Model } from "./model";

export interface Span {
  /** An end inside the domain is artificial: the state must stay away from it. */
  from: number;
  to: number;
  spacing: number;
  /** Set by the user; it then decides the spacing. */
  points?: number;
  /** The state presses on a wall where the potential slopes, which a sine series resolves only slowly. */
  pressesOnWall?: boolean;
}

export type Plan = readonly Span[];

export const FEWEST_POINTS = 12;
/** The most points of a mesh that is diagonalised; and of one that a uniform mesh could replace, by dimension. */
export const MOST_ELEMENT_POINTS = 2400;
const MOST_OPTIONAL_ELEMENT_POINTS = [0, 2000, 260, 130];
const MOST_STEPPED_AT_WALL = 400;
/** A box that ends within this share of its length from the domain's end goes all the way. */
const SNAP = 0.1;

/** Keeps a box within the domain. */
export function within(axis: Axis, span: Span): Span {
  const near = axis.kind === "periodic" || axis.kind === "angle" ? Infinity : SNAP * (span.to - span.from);
  const from = span.from - axis.from <= near ? axis.from : span.from;
  const to = axis.to - span.to <= near ? axis.to : span.to;
  return { ...span, from, to, spacing: Math.min(span.spacing, (to - from) / FEWEST_POINTS) };
}

/** The least plan that holds whatever any of them holds. */
export const covering = (plans: Plan[]): Plan =>
  plans.reduce((sum, plan) =>
    sum.map((span, axis) => ({
      ...span,
      from: Math.min(span.from, plan[axis].from),
      to: Math.max(span.to, plan[axis].to),
      spacing: Math.min(span.spacing, plan[axis].spacing),
    })),
  );

/** The middles of so many equal parts. */
export const middlesOf = ({ from, to }: Pick<Span, "from" | "to">, count: number): Float64Array =>
  tabulate(count, (k) => from + ((to - from) * (k + 0.5)) / count);

export const isArtificial = (axis: Axis, span: Span, side: number): boolean =>
  side === 0 ? span.from !== axis.from : span.to !== axis.to;

/** The transform that obeys the ends of a span, if there is one. */
export function transformFor(axis: Axis, span: Span): UniformMesh["kind"] | undefined {
  if (axis.kind === "periodic") return "periodic";
  if (axis.kind !== "interval") return undefined;
  const ends = [axis.left, axis.right].filter((_, side) => !isArtificial(axis, span, side));
  if (ends.length === 0) return "periodic";
  return ends.every(({ slope }) => slope === 0) ? "odd" : ends.every(({ value }) => value === 0) ? "even" : undefined;
}

/** Lays meshes, and keeps the latest, since diagonalising one may cost more than a run on it. */
export class Mesher {
  private readonly cuts: number[][];
  private readonly laid: Map<string, Mesh>[];

  /** The jumps of the observables become the edges of elements, where there are elements. */
  constructor(
    readonly model: Model,
    observables: Observable[] = [],
  ) {
    const observed = observables.map(({ position }) => position);
    this.cuts = model.axes.map((axis, index) => [
      ...model.cuts[index],
      ...cutsOf([...realParts(model.potential), ...observed], axis),
    ]);
    this.laid = model.axes.map(() => new Map());
  }

  private request(span: Span, index: number): ElementRequest {
    return { ...span, axis: this.model.axes[index], mass: this.model.masses[index], cuts: this.cuts[index] };
  }

  kindOf(span: Span, index: number): UniformMesh["kind"] | "elements" {
    const { axes, cuts, problem, channels } = this.model;
    const transform = transformFor(axes[index], span);
    if (!transform) return "elements";
    const isCut = cuts[index].some((x) => x > span.from && x < span.to);
    if (span.points || !(isCut || span.pressesOnWall)) return transform;
    // A wall costs a sine series less than a jump does, and many steps on a dense matrix would cost more.
    const takesSteps = has(problem, "driven") || has(problem, "absorbing") || channels > 1;
    const most = Math.min(
      MOST_OPTIONAL_ELEMENT_POINTS[axes.length],
      takesSteps && !isCut ? MOST_STEPPED_AT_WALL : Infinity,
    );
    return elementCount(this.request(span, index)) <= most ? "elements" : transform;
  }

  shapeOf(plan: Plan): number[] {
    return plan.map((span, index) => {
      if (this.kindOf(span, index) === "elements") return elementCount(this.request(span, index));
      return span.points ?? fastSize(Math.min(1e12, partsIn(span.to - span.from, span.spacing)));
    });
  }

  /** The spacing that a plan gets once its sizes are rounded up. */
  spacings(plan: Plan): number[] {
    const shape = this.shapeOf(plan);
    return plan.map((span, index) => {
      const even = (span.to - span.from) / shape[index];
      return this.kindOf(span, index) !== "elements" ? even : span.points ? 1.75 * even : span.spacing;
    });
  }

  /** The highest kinetic energy that each axis resolves. */
  kineticLimits(plan: Plan): number[] {
    return this.spacings(plan).map((spacing, index) => (Math.PI / spacing) ** 2 / (2 * this.model.masses[index]));
  }

  /** The potential that is left when the H0 of each axis has taken its part. */
  remainder(plan: Plan) {
    return this.model.remainder(plan.map((span, index) => this.kindOf(span, index) === "elements"));
  }

  /** Nanoseconds, roughly, to transform the grid along every axis and back, and to lay its meshes. Empirical. */
  costs(plan: Plan): { sweep: number; setup: number; points: number } {
    const shape = this.shapeOf(plan);
    const points = this.model.channels * sizeOf(shape);
    let [sweep, setup] = [200, 300 * points];
    plan.forEach((span, index) => {
      const [kind, n] = [this.kindOf(span, index), shape[index]];
      sweep += points * (kind === "elements" ? 0.6 * n : (kind === "periodic" ? 0.5 : 1.2) * Math.log2(n));
      if (kind === "elements") setup += n > MOST_ELEMENT_POINTS ? Infinity : n ** 3;
    });
    return { sweep, setup, points };
  }

  meshes(plan: Plan): Mesh[] {
    const shape = this.shapeOf(plan);
    return plan.map((span, index) => {
      const [kind, laid] = [this.kindOf(span, index), this.laid[index]];
      const key = [kind, span.from, span.to, span.spacing, span.points].join();
      const mesh =
        laid.get(key) ??
        (kind === "elements" ? this.elements(span, index) : this.uniform(kind, span, index, shape[index]));
      laid.delete(key);
      laid.set(key, mesh);
      if (laid.size > 2) laid.delete([...laid.keys()][0]);
      return mesh;
    });
  }

  /** A pinned grid takes the potential as it is at its points. */
  private uniform(kind: UniformMesh["kind"], span: Span, index: number, n: number): Mesh {
    const mesh = uniformMesh(kind, span.from, span.to, n, this.model.masses[index]);
    const isRing = this.model.axes[index].kind === "periodic";
    return span.points ? mesh : { ...mesh, sampling: smoothing(mesh, this.cuts[index], isRing) };
  }

  elements(span: Span, index: number): Mesh {
    const { own, names, place } = this.model;
    return elementMesh(this.request(span, index), (sampling, points) => {
      const samples = own[index].compile([names[index], TIME]).grid([sampling.points, 0]);
      const values = points.map((_, i) => applyRow(sampling.rows[i], samples, 0, 1));
      const bad = values.findIndex((value) => !(value > -Infinity));
      if (bad >= 0) throw notFinite("The potential", values[bad], place([points[bad]], index));
      return values;
    });
  }

  /** Divides each spacing by `finer`, and moves each artificial end out by a share of the length. */
  enlarged(plan: Plan, finer: (axis: number) => number, wider: (axis: number, side: number) => number): Plan {
    const spacings = this.spacings(plan);
    return plan.map((span, index) => {
      const [length, factor] = [span.to - span.from, finer(index)];
      return within(this.model.axes[index], {
        ...span,
        from: span.from - length * wider(index, 0),
        to: span.to + length * wider(index, 1),
        spacing: factor === 1 ? span.spacing : spacings[index] / factor,
      });
    });
  }

  /** The same on every axis and side. */
  resized(plan: Plan, [finer, wider]: number[]): Plan {
    return this.enlarged(
      plan,
      () => finer,
      () => wider,
    );
  }
}

const MESH_NAMES = {
  periodic: "fourier",
  odd: "sine",
  even: "cosine",
  elements: "elements",
  differences: "differences",
};

export function boxSettings(
  { problem, axes }: Model,
  boxes: { name: string; from: number; to: number; size: number }[],
): Settings {
  const inUnits = (end: "from" | "to") =>
    boxes.map((box, index) => Number((box[end] / axisUnit(problem, axes[index]).size).toPrecision(10)));
  const mesh = boxes.map(({ name }) => name).join(", ");
  return { mesh, points: boxes.map(({ size }) => size), from: inUnits("from"), to: inUnits("to") };
}

export const gridSettings = (model: Model, meshes: Mesh[]): Settings =>
  boxSettings(
    model,
    meshes.map(({ kind, from, to, points }) => ({ name: MESH_NAMES[kind], from, to, size: points.length })),
  );
