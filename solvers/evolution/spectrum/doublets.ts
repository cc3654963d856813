/** Two levels that are too close for a signal, as those of a deep double well, pass for one line. `levels` shows them. */
import { Budget } from "../../numerics/budget";
import { withErrors } from "../../numerics/refine";
import { levelsTask, type Problem } from "../../problem";
import { allowedError, SolveError, type Context, type Solution } from "../../result";
import { attempt } from "../../solve";
import { ONE_LINE } from "./lines";

/** Levels this close, in radians over the run, may pass for one line. It is a hundred times what is usually resolved. */
const BLENDED = 1e-3;
/** Tunnelling splits the lowest levels least, so in several coordinates only so many are sought, for so many nominal seconds. */
const LOWEST = { count: 12, seconds: 1 };

export const TOO_CLOSE = "Two levels are too close for the signal. method = projection tells them apart.";

interface Level {
  energy: number;
  error: number;
}

/** For each line, the levels beside it if the tolerance tells them apart, and otherwise none. */
export async function doubletsOf(problem: Problem, solution: Solution, tolerance: number, context: Context) {
  const { values: lines, unit } = solution.quantities.energy;
  if (lines.length === 0) return [];
  const reach = BLENDED / Number(solution.settings.duration) / problem.unit({ time: 1 }).size;
  const isLine = problem.domain.coordinates.length === 1;
  const task = levelsTask({
    below: lines[lines.length - 1] + reach,
    tolerance,
    ...(!isLine && { count: LOWEST.count }),
  });
  const budget = new Budget(isLine ? context.budget.seconds : LOWEST.seconds);
  try {
    const found = await attempt(problem, task, { ...context, budget });
    const { values, errors = [] } = found.solution.quantities.energy;
    const levels = values.map((energy, k): Level => ({ energy, error: errors[k] ?? 0 }));
    return lines.map((line) => {
      const near = levels.filter(({ energy }) => Math.abs(energy - line) < reach);
      const gap = near.length > 1 ? near[near.length - 1].energy - near[0].energy : 0;
      return gap > ONE_LINE * allowedError(line, unit, tolerance) ? near : [];
    });
  } catch (error) {
    if (error instanceof SolveError) return [];
    throw error;
  } finally {
    context.budget.spent += budget.spent;
  }
}

/** A line that lies on none of the levels beside it is their blend, and its error must reach them all. */
export function withBlends(solution: Solution, doublets: Level[][]): Solution {
  const { values, errors = [] } = solution.quantities.energy;
  const spreads = doublets.map((near, k) => {
    const misses = near.map(({ energy }) => Math.abs(energy - values[k]));
    return near.some(({ error }, j) => misses[j] <= error + errors[k]) ? 0 : Math.max(0, ...misses);
  });
  if (!spreads.some(Boolean)) return solution;
  const errorOf = (name: string, k: number) =>
    (solution.quantities[name].errors?.[k] ?? 0) + (name === "energy" ? spreads[k] : 0);
  return { ...withErrors(solution, errorOf), limit: TOO_CLOSE };
}
