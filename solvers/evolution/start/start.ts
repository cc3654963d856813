import { channelOf } from "../../figures/curves";
import { largestMagnitude, normOf, outerProduct, total } from "../../kernels/arrays";
import type { InitialState, Observable } from "../../problem";
import { SolveError, type Warning } from "../../result";
import type { AxisRule, Wave } from "../../states/states";
import type { Grid } from "../grid/grid";
import { spread, tensorOf } from "../grid/layout";
import { covering, type Plan } from "../plan";

/** The state at t = 0, apart from any grid. */
export interface Start {
  /** A first guess at a grid that holds it. */
  plan: Plan;
  /** The same, if so much of the probability may be left out. */
  planLeaving(negligible: number): Plan;
  /** The norm of its own error. */
  error: number;
  warnings: Warning[];
  /** psi in each channel on a product of points, not yet normalised. */
  sample(points: Float64Array[]): Wave[];
  /** The states whose probabilities are observed, by the observable's name. The plans hold them too. */
  probes?: Map<string, Start>;
}

export const channelsOf = (wave: Wave, channels: number): Wave[] =>
  Array.from({ length: channels }, (_, channel) => channelOf(wave, channel, channels));

/** Finds the initial state and its probes, and gives it the errors and warnings of all. */
export async function withProbes<T extends Start>(
  task: { initial: InitialState; observables: Observable[] },
  find: (state: InitialState) => T | Promise<T>,
): Promise<Omit<T, "probes"> & { probes: Map<string, T> }> {
  const [start, probes] = [await find(task.initial), new Map<string, T>()];
  for (const { name, probability } of task.observables) if (probability) probes.set(name, await find(probability));
  const all = [start, ...probes.values()];
  return {
    ...start,
    probes,
    plan: covering(all.map(({ plan }) => plan)),
    planLeaving: (negligible) => covering(all.map((each) => each.planLeaving(negligible))),
    error: total(all.map(({ error }) => error)),
    warnings: [...new Map(all.flatMap(({ warnings }) => warnings).map((each) => [each.message, each])).values()],
  };
}

/** In place, and without overflow. Returns the factor that it took. `where` ends the message for a state that is zero. */
export function normalise(
  psi: Float64Array,
  where = "at every point of the grid. Use more points, or leave them out",
): number {
  const largest = largestMagnitude(psi);
  if (largest === 0) throw new SolveError("bad-initial", `initial is zero ${where}.`);
  for (let i = 0; i < psi.length; i++) psi[i] /= largest;
  const norm = normOf(psi);
  for (let i = 0; i < psi.length; i++) psi[i] /= norm;
  return 1 / norm / largest;
}

/** The tensor of sqrt(weight) psi on a product of meshes, not yet normalised. */
export function sampledOn(state: Start, meshes: AxisRule[]): Float64Array {
  const tensor = tensorOf(state.sample(meshes.map(({ points }) => points)));
  const roots = outerProduct(meshes.map(({ weights }) => weights.map(Math.sqrt)));
  for (let i = 0; i < tensor.length; i++) tensor[i] *= roots[(i >> 1) % roots.length];
  return tensor;
}

/** A state on the cells of a grid, normalised. */
export function amplitudesOf(state: Start, grid: Grid): Float64Array {
  const psi = spread(sampledOn(state, grid.meshes), grid.places, grid.psi.length / 2);
  normalise(psi);
  return psi;
}

export function load(start: Start, grid: Grid): void {
  grid.start.set(amplitudesOf(start, grid));
  grid.psi.set(grid.start);
}
