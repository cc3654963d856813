/** `solve spectrum`: the levels that a state contains, from its autocorrelation. */
import type { StepOptions } from "../../catalog/methods/evolution";
import { finishing } from "../../numerics/stages";
import { levelsTask, PURE, type Problem, type TaskOf } from "../../problem";
import { allowedError, OutOfReach, SolveError, type Context, type Quantity, type Solution } from "../../result";
import { attempt } from "../../solve";
import type { MethodFor } from "../method";
import { modelOf } from "../model";
import { solveWith, startOf } from "../options";
import { Mesher } from "../plan";
import { rotor } from "../rotor";
import { splitting } from "../splitting/method";
import { spectrum } from "./experiment";
import { NO_LINES, ONE_LINE, resolvingUnit } from "./lines";
import { scopeOf } from "./scope";

type Task = TaskOf<"spectrum"> & { options: StepOptions };

/** In one coordinate, levels are found so quickly that a signal gets only this many nominal seconds. Empirical. */
const SECONDS_ON_A_LINE = 1.5;

/** Levels this close, in radians over the run, may pass for one line. It is a hundred times what is usually resolved. */
const BLENDED = 1e-3;

/** Whether a line may stand for two levels that the tolerance tells apart, as those of a deep double well. */
async function hidesDoublet(problem: Problem, { quantities, settings }: Solution, tolerance: number, context: Context) {
  const { values: lines, unit } = quantities.energy;
  if (lines.length === 0) return false;
  const reach = BLENDED / Number(settings.duration) / problem.unit({ time: 1 }).size;
  const task = levelsTask({ below: lines[lines.length - 1] + reach, tolerance });
  try {
    const { values: levels } = (await attempt(problem, task, context)).solution.quantities.energy;
    return lines.some((line) => {
      const near = levels.filter((level) => Math.abs(level - line) < reach);
      return Math.max(...near) - Math.min(...near) > ONE_LINE * allowedError(line, unit, tolerance);
    });
  } catch (error) {
    if (error instanceof SolveError) return false;
    throw error;
  }
}

async function spectrumBy(methodFor: MethodFor, problem: Problem, task: Task, context: Context): Promise<Solution> {
  const { tolerance, window, min_weight } = task;
  const unit = problem.unit({ energy: 1 });
  const model = modelOf(problem, task.initial);
  const mesher = new Mesher(model);
  const start = await startOf(model, task, context);
  const { scope, warnings } = await scopeOf(mesher, start, task, context);
  const isListed = (energy: number, weight: number) =>
    weight >= min_weight &&
    Math.max(window[0] - energy, energy - window[1]) <=
      allowedError(energy, resolvingUnit(unit, window, tolerance), tolerance);
  const finish = (solution: Solution): Solution => {
    const { energy, weight } = solution.quantities;
    const keep = (_: number, k: number) => isListed(energy.values[k], weight.values[k]);
    const listed = ({ values, errors = [] }: Quantity) => ({
      values: values.filter(keep),
      errors: errors.filter(keep),
    });
    return {
      ...solution,
      quantities: { energy: { ...listed(energy), unit }, weight: { ...listed(weight), unit: PURE } },
      warnings: [...start.warnings, ...warnings, ...(energy.values.some(keep) ? [] : [NO_LINES])],
    };
  };
  if (!scope)
    return finish({ settings: {}, quantities: { energy: { unit, values: [] }, weight: { unit: PURE, values: [] } } });
  const mayYield = task.method === undefined && model.axes.length === 1;
  const mostWork = mayYield ? context.budget.spent + SECONDS_ON_A_LINE : Infinity;
  const experimentFor = (own: Task) =>
    spectrum({ task: own, start, scope, context, isListed, mostWork }, methodFor(mesher, own));
  const solution = finishing(context, (inner: Context) => solveWith(task, inner, scope.plan, experimentFor), finish);
  if (mayYield && context.estimate && (await hidesDoublet(problem, solution, tolerance, context)))
    throw new OutOfReach("too-long", "Two levels are too close for the signal. projection tells them apart.");
  return solution;
}

export const spectrumBySplitting = spectrumBy.bind(undefined, splitting);
export const spectrumOfRotor = spectrumBy.bind(undefined, rotor);
