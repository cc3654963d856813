/** Polynomials in the momentum of a uniform mesh, and their exponentials. */
import { complex, polar } from "../../linear/complex-number";
import { BESIDE } from "../../numerics/thresholds";
import type { Job } from "./engine";
import type { Grid } from "./grid";
import type { UniformMesh } from "./mesh";

/** square p^2 + linear p, along an axis. */
export interface Multiplier {
  axis: number;
  square: number;
  linear: number;
}

/** A grid has room for few tables, and the same ones serve many operators. */
const sweeps = new WeakMap<Grid, Map<number, { table: Float64Array; job: Job; key: string }>>();

/** The job that applies A = square p^2 + linear p along an axis to `grid.spare`; or, given a time, exp(-i time A). */
export function sweepOf(grid: Grid, { axis, square, linear }: Multiplier, time?: number): Job {
  const known = sweeps.get(grid) ?? new Map();
  const [slot, key] = [3 * axis + (time === undefined ? Number(square !== 0) : 2), `${square} ${linear} ${time}`];
  let own = known.get(slot);
  if (own?.key !== key) {
    const { wavenumbers: k, weights } = grid.meshes[axis] as UniformMesh;
    // The highest wavenumber has no sign.
    const entry = (mode: number) =>
      square * k[mode] ** 2 + (k[mode] * weights[0] > (1 - BESIDE) * Math.PI ? 0 : linear * k[mode]);
    const valueAt = (mode: number) => (time === undefined ? complex(entry(mode)) : polar(1, -time * entry(mode)));
    const table = grid.multiplier(axis, valueAt, own?.table);
    own = { table, key, job: own?.job ?? grid.jobAlong(axis, table, grid.spare) };
    sweeps.set(grid, known.set(slot, own));
  }
  return own.job;
}
