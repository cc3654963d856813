/**
 * What the cells' rules miss of an observable. The states ask for no finer cell at a peak of it, so the cell may stay
 * as it is from round to round, and the average would seem to have settled.
 */
import { TIME, type Formula } from "../../formula";
import { total } from "../../kernels/arrays";
import { observableShapes } from "../../model/observables";
import type { Observable } from "../../problem";
import { errorOf } from "./adapt";
import { sampleOnRule } from "./sampler";
import { addMissed, finerGrid, type Shells } from "./shells";
import type { Grid, PatchSpace } from "./space";
import { SUM_ROUNDING } from "../../numerics/thresholds";

/** The finer rule has an error too. */
const SAFETY = 2;

/** For each observable and each cell, the worst error among the states, as a share of the observable's size. */
export function missedShares(
  space: PatchSpace,
  vectors: readonly Float64Array[],
  observables: readonly Observable[],
): number[][] {
  const { plane } = space;
  const shapes = observables.map((each) =>
    observableShapes(each).filter((shape) => shape.value === undefined && !shape.dependsOn(TIME)),
  );
  if (shapes.every(({ length }) => length === 0)) return shapes.map(() => []);

  const integralsOn = (grid: Grid, all: Formula[]) => {
    const waves = sampleOnRule({ plane, grids: [grid] }, vectors);
    const weights = plane.weighted(plane.weight, grid);
    return all.map((shape) => {
      const values = plane.sample(shape, grid).map((value, q) => value * weights[q]);
      return waves.map((wave) => {
        let [sum, size] = [0, 0];
        for (let i = 0; i < wave.length; i++) {
          const term = values[i % values.length] * wave[i] ** 2;
          sum += term;
          size += Math.abs(term);
        }
        return { sum, size };
      });
    });
  };
  const all = shapes.flat();
  const cells = space.grids.map((grid) => ({
    own: integralsOn(grid, all),
    finer: integralsOn(finerGrid(space, grid), all),
  }));
  const sharesOf = (shape: Formula) => {
    const s = all.indexOf(shape);
    const largest = Math.max(...vectors.map((_, k) => total(cells.map(({ finer }) => finer[s][k].size))));
    return cells.map(({ own, finer }) => {
      const misses = finer[s].map(({ sum, size }, k) => Math.abs(sum - own[s][k].sum) - SUM_ROUNDING * size);
      return (SAFETY * Math.max(0, ...misses)) / largest || 0;
    });
  };
  return shapes.map((own) => {
    const shares = own.map(sharesOf);
    return cells.map((_, cell) => total(shares.map((each) => each[cell])));
  });
}

/** Adds those shares to the shells of the states. None weighs more than these, whose cells must still be refined. */
export function addShares(space: PatchSpace, shells: Shells, missed: number[][], allowed: number): void {
  const excess = errorOf(space, shells);
  for (const shares of missed.filter((each) => total(each) > 0)) {
    const importance = Math.min(1 / allowed, excess / total(shares));
    shares.forEach((share, cell) => addMissed(shells[cell], importance * share));
  }
}
