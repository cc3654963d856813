/** The values and slopes of a space's functions: on its own rule, or at any points. */
import { stacked } from "../../kernels/arrays";
import { dense, product, transpose } from "../../linear/dense";
import { inFours, LANES, quartetOf } from "../../linear/quartets";
import { BY_S, VALUE } from "./forms";
import { locator, type Site } from "./locate";
import { tablesAt, type Cell, type Grid, type PatchSpace } from "./space";
import { Transforms } from "./transforms";
import { BESIDE } from "../../numerics/thresholds";

/** Points that have been located, with their indices, cell by cell. Those outside the mesh are in no cell. */
export interface Sites {
  count: number;
  byCell: Map<Cell, (Site & { index: number })[]>;
}

/** Points whose shapes are tabulated at a time. */
const BATCH = 500;

export function sitesOf(space: PatchSpace, x: Float64Array, y: Float64Array, isGrid: boolean): Sites {
  const [locate, count] = [locator(space), isGrid ? x.length * y.length : x.length];
  const byCell: Sites["byCell"] = new Map();
  for (let index = 0; index < count; index++) {
    const site = isGrid ? locate(x[Math.floor(index / y.length)], y[index % y.length]) : locate(x[index], y[index]);
    if (site && !byCell.get(site.cell)?.push({ ...site, index })) byCell.set(site.cell, [{ ...site, index }]);
  }
  return { count, byCell };
}

export const gridAt = (space: PatchSpace, { cell, s, t }: Site): Grid =>
  space.gridOn(cell, ...tablesAt(cell, Float64Array.of(s), Float64Array.of(t)));

/** A row for each site: the products of shapes there, or their derivatives along a coordinate. */
function shapesAt(space: PatchSpace, cell: Cell, sites: Site[], along: number | undefined): Float64Array {
  const [n, { starts, offsets, width }] = [cell.degree + 1, cell.shapes];
  // The map is singular at the apex of a tip, so slopes are taken just beside it.
  const inside = along === undefined ? sites : sites.map((site) => ({ ...site, s: Math.max(site.s, BESIDE - 1) }));
  const [s, t] = tablesAt(
    cell,
    Float64Array.from(inside, (site) => site.s),
    Float64Array.from(inside, (site) => site.t),
  );
  const rows = new Float64Array(sites.length * starts[n]);
  inside.forEach((site, q) => {
    const [bySlopeInS, bySlopeInT] =
      along === undefined ? [0, 0] : gridAt(space, site).inverse[along].map(([each]) => each);
    for (let j = 0, at = q * starts[n]; j < n; j++) {
      const withValue = along === undefined ? t.values[q * n + j] : bySlopeInT * t.slopes[q * n + j];
      const withSlope = bySlopeInS * t.values[q * n + j];
      for (let i = q * width + offsets[j], end = i + starts[j + 1] - starts[j]; i < end; i++)
        rows[at++] = withValue * s.values[i] + withSlope * s.slopes[i];
    }
  });
  return rows;
}

/** For each vector, one component after another. They are zero outside the mesh. */
export function sampleAt(
  space: PatchSpace,
  sites: Sites,
  vectors: readonly Float64Array[],
  along?: number,
): Float64Array[] {
  const { components } = space.plane;
  const samples = vectors.map(() => new Float64Array(components * sites.count));
  for (const [cell, all] of sites.byCell) {
    const { functions, signs } = cell;
    const local = new Float64Array(vectors.length * components * functions.length);
    vectors.forEach((vector, k) => {
      for (let c = 0, at = k * components * functions.length; c < components; c++) {
        for (let i = 0; i < functions.length; i++, at++) {
          const unknown = functions[i] * components + c;
          if (unknown >= 0 && unknown < vector.length) local[at] = signs[i] * vector[unknown];
        }
      }
    });
    for (let first = 0; first < all.length; first += BATCH) {
      const own = all.slice(first, first + BATCH);
      const shapes = dense(shapesAt(space, cell, own, along), own.length);
      const { values } = product(dense(local, vectors.length * components, functions.length), transpose(shapes));
      samples.forEach((out, k) => {
        for (let c = 0, at = k * components * own.length; c < components; c++)
          for (const { index } of own) out[c * sites.count + index] = values[at++];
      });
    }
  }
  return samples;
}

/** The points and weights of all the cells' rules. */
export function ruleOf({ grids }: PatchSpace): { x: Float64Array; y: Float64Array; weights: Float64Array } {
  const [x, y, weights] = (["x", "y", "weights"] as const).map((key) => stacked(grids.map((grid) => grid[key])));
  return { x, y, weights };
}

/** Values on the whole rule, cut into those of each cell. */
export function byCell({ grids }: PatchSpace, values: Float64Array): Float64Array[] {
  let at = 0;
  return grids.map(({ weights }) => values.subarray(at, (at += weights.length)));
}

/** As `sampleAt`, on that rule. */
export function sampleOnRule(
  { plane, grids }: Pick<PatchSpace, "plane" | "grids">,
  vectors: readonly Float64Array[],
  along?: number,
): Float64Array[] {
  const [transforms, count] = [new Transforms(plane.components), grids.reduce((sum, { x }) => sum + x.length, 0)];
  return inFours(vectors).flatMap((four) => {
    const [x, samples] = [quartetOf(four), four.map(() => new Float64Array(plane.components * count))];
    let start = 0;
    for (let c = 0; c < plane.components; c++) {
      for (const grid of grids) {
        const { length } = grid.x;
        (along === undefined ? [undefined] : grid.inverse[along]).forEach((factors, k) => {
          const field = transforms.evaluate(grid, x, c, factors ? BY_S + k : VALUE);
          samples.forEach((out, lane) => {
            for (let q = 0; q < length; q++) out[start + q] += field[LANES * q + lane] * (factors ? factors[q] : 1);
          });
        });
        start += length;
      }
    }
    return samples;
  });
}
