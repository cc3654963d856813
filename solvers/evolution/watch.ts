/** Looks for a state that is outgrowing its grid: probability near an artificial end, or in the highest wavenumbers. */
import { largestMagnitude } from "../kernels/arrays";
import { complex } from "../linear/complex-number";
import { realParts } from "../model/formulas/complex";
import type { Job } from "./grid/engine";
import type { Grid } from "./grid/grid";
import { applyRow, isUniform } from "./grid/mesh";
import type { Row } from "../spaces/axis/lobatto";
import type { Model } from "./model";

/** Probabilities, for each axis. */
export interface Leaks {
  /** In the strip at each artificial end. */
  edges: number[][];
  tails: number[];
  /** At the points next to a wall where a sine or cosine series meets a sloping potential. */
  walls: number[];
}

/** The share of the box that each strip covers, and of the wavenumbers that lie below the tail. */
export const STRIP = 0.07;
export const BAND = 0.85;

/** The sum over all lines and channels of |row . psi|^2. */
export function squaresOf(grid: Grid, axis: number, rows: Row[]): number {
  const { psi, channels, cells } = grid;
  const stride = 2 * grid.strides[axis];
  let sum = 0;
  grid.forEachLine(axis, (start) => {
    for (let part = 0; part < 2 * channels; part++) {
      const first = 2 * (start + (part >> 1) * cells) + (part & 1);
      for (const row of rows) sum += applyRow(row, psi, first, stride) ** 2;
    }
  });
  return sum;
}

export class Watch {
  /** The largest so far. */
  readonly peak: Leaks;
  private readonly filters: (Job | undefined)[];
  private readonly strips: Row[][][];
  private readonly walls: Row[][];

  /** `stripOf` gives the share of an axis that is watched at an end. */
  constructor(
    model: Model,
    private readonly grid: Grid,
    stripOf: (axis: number, side: number) => number = () => STRIP,
  ) {
    const { meshes } = grid;
    const rowsAt = (indices: number[]) => indices.map((index) => ({ indices: [index], coefficients: [1] }));
    this.filters = meshes.map((mesh, axis) => {
      if (!isUniform(mesh)) return undefined;
      const limit = BAND * largestMagnitude(mesh.wavenumbers);
      const mask = grid.multiplier(axis, (mode) => complex(Number(Math.abs(mesh.wavenumbers[mode]) > limit)));
      return grid.jobAlong(axis, mask, grid.spare);
    });
    this.strips = meshes.map(({ points, from, to }, axis) =>
      [from, to].map((end, side) => {
        if (end === model.axes[axis][side ? "to" : "from"]) return [];
        const isNear = (i: number) =>
          Math.abs(points[i] - end) < stripOf(axis, side) * (to - from) || i === side * (points.length - 1);
        return rowsAt([...points.keys()].filter(isNear));
      }),
    );
    this.walls = meshes.map(({ kind, points }, axis) => {
      const slopes = realParts(model.potential).some((part) => part.dependsOn(model.names[axis]));
      const sides = slopes && (kind === "odd" || kind === "even") ? [0, 1] : [];
      return rowsAt(
        sides.filter((side) => this.strips[axis][side].length === 0).map((side) => side * (points.length - 1)),
      );
    });
    this.peak = { edges: meshes.map(() => [0, 0]), tails: meshes.map(() => 0), walls: meshes.map(() => 0) };
  }

  /** Measures the present state, and returns the largest leaks so far. */
  read(): Leaks {
    const { grid, peak } = this;
    grid.meshes.forEach((mesh, axis) => {
      peak.edges[axis] = this.strips[axis].map((rows, side) =>
        Math.max(peak.edges[axis][side], squaresOf(grid, axis, rows)),
      );
      peak.walls[axis] = Math.max(peak.walls[axis], squaresOf(grid, axis, this.walls[axis]));
      peak.tails[axis] = Math.max(
        peak.tails[axis],
        isUniform(mesh) ? this.filtered(axis) : squaresOf(grid, axis, mesh.tails),
      );
    });
    return peak;
  }

  private filtered(axis: number): number {
    const { psi, spare, engine } = this.grid;
    spare.set(psi);
    this.filters[axis]?.();
    return engine.overlap(spare, spare).re;
  }
}
