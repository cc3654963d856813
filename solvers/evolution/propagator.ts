import type { Grid } from "./grid/grid";

/** A method at work on one grid. It starts from `grid.psi`, and leaves the state there after each call. */
export interface Propagator {
  readonly grid: Grid;
  advance(from: number, dt: number, count: number): void;
}

/** Times closer than this, relative to their size, are one time. */
export const SAME_TIME = 1e-13;

/** Whether so many steps of either length end at the same time, so that the factors of one serve for the other. */
export const isSameStep = (dt: number, other: number, count: number, end: number): boolean =>
  count * Math.abs(dt - other) <= SAME_TIME * Math.abs(end);

/** The time after some steps. It stays just inside the run, so that a drive that jumps at an end is seen from within. */
export function clockOf(from: number, dt: number, count: number): (steps: number) => number {
  const latest = Math.max(Math.abs(from), Math.abs(from + count * dt));
  const inset = Math.min(1e-3, (2 * SAME_TIME * latest) / Math.abs(dt));
  return (steps) => from + dt * Math.min(Math.max(steps, inset), count - inset);
}
