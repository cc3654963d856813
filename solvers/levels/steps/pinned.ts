/** Steps whose order or number the user has set. Their errors are measured against the adaptive steps. */
import type { StepOptions } from "../../catalog/methods/line";
import { linspace, sortedUnique } from "../../kernels/arrays";
import { pinned } from "../../numerics/stages";
import type { TaskOf } from "../../problem";
import type { Context } from "../../result";
import type { LineTrial } from "../line/states";
import { boxFor, energyHolding } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { solveOnPlan, stepTrial } from "./adaptive";
import { degreeOf, dividedToward, piecesBetween } from "./even-steps";
import { ladderOn, planSteps, type Plan } from "./plan";
import { conditionAt, singularityOf } from "./range";
import { HARD_WALL } from "./shooting";
import { countBelow, lowestLevels, type Ladder } from "./spectrum";
import { PINNED_BOX_ACTION } from "../../numerics/thresholds";

type Task = TaskOf<"levels"> & { options: StepOptions };

/** Equal steps across the domain. Above order 2, the first beside a singular end is graded toward it. */
function equalSteps({ ladder: { fitter }, range, ceiling }: Plan, top: number, count: number, degree: number): Ladder {
  const { survey } = fitter;
  const { axis } = survey.operator;
  const box = boxFor(survey, top, PINNED_BOX_ACTION);
  const [left, right] = [0, 1].map((side) => {
    const [end, open, cut] = side ? [axis.to, box.to, range.to] : [axis.from, box.from, range.from];
    const singularity = singularityOf(survey, side);
    if (!Number.isFinite(end))
      return singularity ? { at: cut, start: range.ends[side] } : { at: open, start: HARD_WALL };
    const isGraded = degree > 0 && singularity;
    return isGraded ? { at: cut, start: range.ends[side], end } : { at: end, start: conditionAt(survey, side, end) };
  });
  const edges = [...linspace(left.at, right.at, count + 1)];
  const width = (right.at - left.at) / count;
  for (const { at, end } of [left, right]) {
    if (end === undefined) continue;
    for (let d = 2 * (at - end); d !== 0 && Math.abs(d) < width; d *= 2) edges.push(end + d);
  }
  return ladderOn(
    { fitter, ends: [left.start, right.start] },
    piecesBetween(fitter, sortedUnique(edges), degree, ceiling),
  );
}

export function solvePinned(whole: Survey, task: Task, context: Context<LineTrial>): LineTrial {
  const { order, steps } = task.options;
  // Equal steps need not have an edge in the middle.
  const survey = steps === undefined ? whole : { ...whole, mirror: undefined };
  const degree = degreeOf(order);
  const finer = { ...task, tolerance: task.tolerance / 10 };
  const plan = planSteps(survey, finer);
  const { fitter } = plan.ladder;
  const reference = solveOnPlan(plan, finer, context);
  const { energies } = reference.functions;
  const count = energies.length;
  if (count === 0) return reference;

  const solveOn = (ladder: Ladder): LineTrial => {
    let { ceiling } = plan;
    let rise = energyHolding(survey, count + 1) - energyHolding(survey, 0.25) || Math.abs(energies[0] - fitter.origin);
    for (; countBelow(ladder, ceiling) < count && rise > 0 && rise < 1e200; rise *= 4) ceiling += rise;
    const trial = stepTrial(ladder, task, lowestLevels(ladder, { ...plan, count, ceiling }, context), count);
    const settings = { ...trial.settings, order: 2 * degree + 2, ...(steps && { steps }) };
    return { ...trial, settings, warnings: reference.warnings };
  };
  if (steps !== undefined)
    return pinned(context, () => solveOn(equalSteps(plan, energies[count - 1], steps, degree)), reference);

  const course = { fitter, layout: plan.ladder.steps.map(({ piece }) => piece), ceiling: plan.ceiling };
  const demand = { order, energies: count, tolerance: task.tolerance };
  return dividedToward(reference, course, demand, context, (pieces) => solveOn(ladderOn(plan.ladder, pieces)));
}
