/** `solve spectrum`: the levels that a state contains, from its autocorrelation. */
import type { StepOptions } from "../../catalog/methods/evolution";
import { finishing } from "../../numerics/stages";
import { PURE, type Problem, type TaskOf } from "../../problem";
import { allowedError, OutOfReach, type Context, type Quantity, type Solution } from "../../result";
import type { MethodFor } from "../method";
import { modelOf } from "../model";
import { solveWith, startOf } from "../options";
import { Mesher } from "../plan";
import { rotor } from "../rotor";
import { splitting } from "../splitting/method";
import { spectrum } from "./experiment";
import { NO_LINES, resolvingUnit } from "./lines";
import { doubletsOf, TOO_CLOSE, withBlends } from "./doublets";
import { scopeOf } from "./scope";

type Task = TaskOf<"spectrum"> & { options: StepOptions };

/** In one coordinate, levels are found so quickly that a signal gets only this many nominal seconds. Empirical. */
const SECONDS_ON_A_LINE = 1.5;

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
  if (!context.estimate) return solution;
  const doublets = await doubletsOf(problem, solution, tolerance, context);
  if (mayYield && doublets.some(({ length }) => length > 0)) throw new OutOfReach("too-long", TOO_CLOSE);
  return withBlends(solution, doublets);
}

export const spectrumBySplitting = spectrumBy.bind(undefined, splitting);
export const spectrumOfRotor = spectrumBy.bind(undefined, rotor);
