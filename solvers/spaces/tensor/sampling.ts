/**
 * A function on a tensor mesh. A node takes the value at its position, except where that would make convergence a
 * matter of luck: a cell that a jump crosses, or that holds a singularity, takes its mean.
 */
import type { Evaluator } from "../../formula";
import { indicesOf, pointOf, sizeOf, stridesOf, tabulate, total, type Point } from "../../kernels/arrays";
import type { AxisMesh, Samples } from "../axis/axis-mesh";
import type { Irregularities } from "../../survey/space/irregularities";

/** Points per cell for a mean, by the number of coordinates. */
const CELL_POINTS = [0, 64, 256, 64];
/**
 * In units of 1 / (m h^2), by the number of coordinates: the height at which a mesh takes a jump for a wall in its true
 * place. Fitted to disks, balls and polygons, whose levels it leaves too high as often as too low.
 */
const SOFTENING = [0, 4, 7, 5.3];
/** The steps of low-discrepancy sequences: powers of the roots of x^(d + 1) = x + 1. */
const STEPS = [
  [],
  [0.6180339887498949],
  [0.7548776662466927, 0.5698402909980532],
  [0.8191725133961645, 0.6710436067037893, 0.5497004779019703],
];

/** The mean over a cell that shrinks by this factor nears a smooth function's value by its square, and a cusp's by less. */
const SHRINKING = 0.1;

/** The share of the box by which a point is moved off a place where a coefficient has no value. */
const NUDGE = 1e-8;
/** A node within this share of its cell from a singularity lies on it. */
const ON_SINGULARITY = 1e-3;

/** The samples whose cells have corners on both sides of a jump. */
function crossedCells(jump: Evaluator, samples: readonly Samples[], into: Set<number>): void {
  const edges = samples.map(({ lows, highs }) => Float64Array.of(...lows, highs[highs.length - 1]));
  const sides = jump.grid(edges);
  const [shape, wide] = [samples.map(({ points }) => points.length), edges.map(({ length }) => length)];
  const strides = stridesOf(wide);
  const corners = strides.reduce((offsets, stride) => [...offsets, ...offsets.map((offset) => offset + stride)], [0]);
  const length = shape[shape.length - 1];
  for (let row = 0, size = sizeOf(shape); row < size; row += length) {
    const start = indicesOf(row, shape).reduce((sum, index, axis) => sum + index * strides[axis], 0);
    for (let i = 0; i < length; i++) {
      for (const corner of corners) if (sides[start + i + corner] !== sides[start + i]) into.add(row + i);
    }
  }
}

export class Sampler {
  private readonly samples: Samples[];
  private readonly shape: number[];
  private readonly crossed = new Set<number>();
  private readonly singular = new Set<number>();
  private readonly guessed = new Map<number, number>();

  constructor(
    private readonly meshes: readonly AxisMesh[],
    { jumps, curves, singularities }: Irregularities,
    names: readonly string[],
  ) {
    this.samples = meshes.map(({ samples }) => samples);
    this.shape = this.samples.map(({ points }) => points.length);
    // A wall thinner than a cell, as in abs(r - 1) < 0.01, shows only by the kink along its middle.
    for (const curve of jumps.length > 0 ? curves : []) crossedCells(curve.compile(names), this.samples, this.crossed);
    for (const { position, axes } of singularities) {
      let cells = [0];
      this.samples.forEach(({ points, lows, highs }, axis) => {
        const isOn = (i: number) =>
          !axes.includes(axis) || Math.abs(points[i] - position[axis]) <= ON_SINGULARITY * Math.abs(highs[i] - lows[i]);
        const indices = [...points.keys()].filter(isOn);
        cells = cells.flatMap((cell) => indices.map((i) => cell * points.length + i));
      });
      for (const cell of cells) this.singular.add(cell);
    }
  }

  /** A function on points that fill a cell evenly; or, with `shrunk`, that share of it around its node. */
  private valuesIn(evaluator: Evaluator, cell: number, most: number, shrunk?: number): Float64Array {
    const inputs = indicesOf(cell, this.shape).map((i, axis) => {
      const [{ points, lows, highs }, step] = [this.samples[axis], STEPS[this.shape.length][axis]];
      const [middle, width] = [shrunk ? points[i] : (lows[i] + highs[i]) / 2, (shrunk ?? 1) * (highs[i] - lows[i])];
      // Opposite pairs make the mean exact for a linear function.
      return tabulate(
        CELL_POINTS[this.shape.length],
        (k) => middle + (k & 1 ? width : -width) * (((0.5 + ((k >> 1) + 1) * step) % 1) - 0.5),
      );
    });
    return evaluator.sample(inputs).map((value) => Math.min(value, most));
  }

  /** At a node on a singularity: the limit if the function is smooth there after all, as sin(x) / x is, or else the mean. */
  private singularValue(evaluator: Evaluator, cell: number, most: number): number {
    const meanIn = (shrunk?: number) =>
      total(this.valuesIn(evaluator, cell, most, shrunk)) / CELL_POINTS[this.shape.length];
    const [whole, near, nearest] = [1, SHRINKING, SHRINKING ** 2].map(meanIn);
    const isSmooth = Math.abs(near - nearest) <= 3 * SHRINKING ** 2 * Math.abs(whole - nearest);
    return isSmooth ? nearest + (nearest - near) / (SHRINKING ** -2 - 1) : meanIn();
  }

  /** With `masses` it is a potential, and the part of a cell that the state cannot enter counts for less than its height. */
  private meanOver(evaluator: Evaluator, cell: number, most: number, masses?: readonly number[]): number {
    const values = this.valuesIn(evaluator, cell, most);
    const mean = (of: (value: number) => number) => values.reduce((sum, value) => sum + of(value), 0) / values.length;
    if (!masses) return mean((value) => value);
    const widths = indicesOf(cell, this.shape).map(
      (i, axis) => this.samples[axis].highs[i] - this.samples[axis].lows[i],
    );
    const stiffness = total(
      widths.map((width, axis) => SOFTENING[masses.length] / (masses[axis] * width ** 2 * masses.length)),
    );
    const least = Math.min(...values);
    const weight = (value: number) => 1 / (stiffness + (value - least));
    const rise = mean((value) => (value - least) * weight(value)) / mean(weight);
    const unresolved = mean((value) => (value - least) ** 2 * weight(value)) / mean((value) => value - least);
    if (rise > 0) this.guessed.set(cell, rise * Math.sqrt(unresolved));
    return least + rise;
  }

  /**
   * At each node, the part of the potential that stands in for a jump too high for its cell to resolve. Its mean in a
   * state is about the change of the level when the jump moves by a share of a cell.
   */
  guesswork(): Float64Array {
    const values = new Float64Array(sizeOf(this.shape));
    for (const [cell, value] of this.guessed) values[cell] = value;
    return this.gather(values);
  }

  /** Sums the two sides of each node that lies on a jump. */
  private gather(values: Float64Array, shape = [...this.shape], isKept = shape.map((n) => n === 1)): Float64Array {
    this.samples.forEach(({ owners }, axis) => {
      if (!owners || isKept[axis]) return;
      const [length, n, after] = [shape[axis], this.meshes[axis].positions.length, sizeOf(shape.slice(axis + 1))];
      const sums = new Float64Array((values.length / length) * n);
      for (let row = 0; row < values.length / after; row++) {
        const target = (Math.floor(row / length) * n + owners.nodes[row % length]) * after;
        for (let i = 0, share = owners.shares[row % length]; i < after; i++)
          sums[target + i] += share * values[row * after + i];
      }
      [values, shape[axis]] = [sums, n];
    });
    return values;
  }

  /** 1 at the nodes whose cells some curves cross, and 0 elsewhere. */
  markCrossed(curves: readonly Evaluator[]): Float64Array {
    const [cells, marks] = [new Set<number>(), new Float64Array(sizeOf(this.shape))];
    for (const curve of curves) crossedCells(curve, this.samples, cells);
    for (const cell of cells) marks[cell] = 1;
    return this.gather(marks);
  }

  /** The values at the nodes of one axis, on the line through a point. */
  sampleAlong(evaluator: Evaluator, through: Point, axis: number): Float64Array {
    const values = evaluator.grid(through.map((x, other) => (other === axis ? this.samples[axis].points : x)));
    return this.gather(
      values,
      this.shape.map((length, other) => (other === axis ? length : 1)),
    );
  }

  /** The values at the nodes, but on the axes that have `points` of their own. No cell takes its mean. */
  sampleOn(
    evaluator: Evaluator,
    points: readonly (Float64Array | number | undefined)[],
    refuse: (point: Point) => never,
  ): Float64Array {
    const grid = this.samples.map((own, axis) => {
      const given = points[axis] ?? own.points;
      return typeof given === "number" ? Float64Array.of(given) : given;
    });
    const values = evaluator.grid(grid).map((value, i) => {
      if (Number.isFinite(value)) return value;
      // A coefficient may be 0 / 0 at a node, or have a pole of either sign there.
      const point = pointOf(i, grid);
      const [below, above] = [-NUDGE, NUDGE].map((share) =>
        evaluator.at(...point.map((x, axis) => x + share * (this.meshes[axis].to - this.meshes[axis].from))),
      );
      return Number.isFinite(below + above) ? (below + above) / 2 : refuse(point);
    });
    const shape = grid.map(({ length }) => length);
    return this.gather(
      values,
      shape,
      shape.map((_, axis) => points[axis] !== undefined),
    );
  }

  /** The values at the nodes, none above `most`. `mend` gives the value where it is still NaN or -inf, or throws. */
  sample(
    evaluator: Evaluator,
    most: number,
    mend: (point: Point, value: number) => number,
    masses?: readonly number[],
  ): Float64Array {
    const grid = this.samples.map(({ points }) => points);
    const values = evaluator.grid(grid);
    for (const cell of this.crossed) values[cell] = this.meanOver(evaluator, cell, most, masses);
    for (const cell of this.singular) values[cell] = this.singularValue(evaluator, cell, most);
    for (let i = 0; i < values.length; i++) {
      if (values[i] > most) values[i] = most;
      if (Number.isFinite(values[i])) continue;
      const mean = this.singularValue(evaluator, i, most);
      values[i] = Number.isFinite(mean) ? mean : mend(pointOf(i, grid), mean);
    }
    return this.gather(values);
  }
}
