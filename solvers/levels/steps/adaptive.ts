/** Levels on steps that lay themselves out. Halving every step gives the errors. */
import { refine } from "../../numerics/refine";
import { levelName, PURE, type TaskOf } from "../../problem";
import { OutOfReach, type Context, type Figures } from "../../result";
import { extrapolationWarnings } from "../line/extrapolation";
import { observed, type LineFunctions, type LineTrial } from "../line/states";
import { jumpErrors } from "../line/jumps";
import { listedAmong } from "../../survey/selection";
import type { Survey } from "../../survey/line/survey";
import { DEGREE } from "./fit";
import { halved } from "./layout";
import { ladderOn, planSteps, type Plan } from "./plan";
import { carriedToEnds, edgesOf, lowestLevels, secondsFor, type Ladder, type Level } from "./spectrum";
import { nodesOf, StepStates } from "./states";
import type { States } from "../../states/states";

type Task = TaskOf<"levels">;

/** The share of the budget that the first round may take, since the second takes twice as much. */
const FIRST_SHARE = 0.25;
const MOST_HALVINGS = 5;
const MOST_STATES_WITH_NODES = 100;
/** A level within this many roundings of `below` may lie on either side of it. */
const AT_LIMIT = 1e3;

/** Adds the positions of the nodes, a row for each state, padded with NaN. */
function withNodes(figures: Figures, { operator }: Survey, states: States): Figures {
  if (!("states" in figures.arrays)) return figures;
  const { shape, values } = figures.arrays.states;
  const points = figures.arrays[operator.axis.name].values;
  const rows = Array.from({ length: Math.min(shape[0], MOST_STATES_WITH_NODES) }, (_, n) =>
    nodesOf(states, n, points, values.subarray(n * shape[1], (n + 1) * shape[1])),
  );
  const width = Math.max(1, ...rows.map(({ length }) => length));
  const positions = new Float64Array(rows.length * width).fill(NaN);
  rows.forEach((row, n) => positions.set(row, n * width));
  const node_positions = { unit: operator.lengthUnit, shape: [rows.length, width], values: positions };
  return { ...figures, arrays: { ...figures.arrays, node_positions } };
}

/** The first `count` levels as a round of refinement. Those beyond only show how much the averages may mix. */
export function stepTrial(ladder: Ladder, task: Task, found: readonly Level[], count: number): LineTrial {
  const { survey, origin } = ladder.fitter;
  const { problem, unit, lengthUnit } = survey.operator;
  const levels = found.slice(0, count);
  const energies = levels.map(({ energy }) => energy + origin);
  const solutions = new StepStates(ladder, found);
  const functions: LineFunctions = { energies, ...solutions.samplers() };
  const edges = edgesOf(ladder);
  const ofJumps = jumpErrors(survey, edges, functions);
  const errors = levels.map(({ rounding }, n) => rounding + ofJumps[n] + Number.EPSILON * Math.abs(origin));
  // The seam of a ring is no special place, so parity about it does not settle a double level.
  const isRing = survey.operator.axis.kind === "periodic";
  const mixing = found.map(({ energy, rounding, sector }) => ({
    energy: energy + origin,
    rounding,
    parity: isRing ? 0 : sector.parity,
  }));
  const { quantities, ...rest } = observed(survey, task, functions, carriedToEnds(ladder, edges), mixing);
  const box = [edges[0], edges[edges.length - 1]].map((edge) => edge / lengthUnit.size);
  return {
    size: edges.length - 1,
    settings: { order: 2 * DEGREE + 2, steps: edges.length - 1, box },
    quantities: {
      [levelName(problem)]: { unit, values: energies, errors },
      nodes: { unit: PURE, values: levels.map(({ nodes }) => nodes) },
      ...quantities,
    },
    ...rest,
    figures: () => withNodes(rest.figures(), survey, rest.states()),
  };
}

/** `dress` lets another method carry the solution across the same steps in its own way. */
export function solveOnPlan(
  plan: Plan,
  task: Task,
  context: Context<LineTrial>,
  dress: (ladder: Ladder, round: number) => Ladder = (ladder) => ladder,
): LineTrial {
  const { fitter } = plan.ladder;
  if (secondsFor(plan.ladder.steps.length, plan.count) > FIRST_SHARE * context.budget.seconds) {
    const message = `${plan.count} levels on ${plan.ladder.steps.length} steps would take too long. Ask for fewer.`;
    throw new OutOfReach("too-large", message);
  }
  const sought = plan.count + Number(task.observables.length > 0 && plan.count === task.count);
  let ladder = dress(plan.ladder, 0);
  let levels = lowestLevels(ladder, { ...plan, count: sought, isDraft: task.observables.length === 0 }, context);
  const found = levels.slice(0, plan.count).map(({ energy, rounding }) => ({
    energy: energy + fitter.origin,
    margin: AT_LIMIT * (rounding + Number.EPSILON * Math.abs(task.below)),
  }));
  const { count, warnings } = listedAmong(task, found, fitter.survey.threshold, fitter.survey.operator.unit);
  const missing = plan.lost ? [plan.lost] : warnings;
  const trial = (round: number) => {
    if (round > 0) {
      if (round > MOST_HALVINGS || (round > 1 && !context.budget.allows(secondsFor(2 * ladder.steps.length, count))))
        return undefined;
      const pieces = ladder.steps.map(({ piece }) => piece);
      ladder = dress(ladderOn(ladder, halved(fitter, pieces, plan.ceiling)), round);
      levels = lowestLevels(ladder, { ...plan, count: sought, previous: levels }, context);
    }
    return stepTrial(ladder, task, levels, count);
  };
  return refine<LineTrial>({
    tolerance: task.tolerance,
    context,
    trial,
    finish: (best) => ({
      ...best,
      warnings: [...missing, ...(best.warnings ?? []), ...extrapolationWarnings(fitter.survey, task, best.functions)],
      ...(plan.lost && { incomplete: true, limit: "A state is missing from the list." }),
    }),
  });
}

export const solveAdaptively = (survey: Survey, task: Task, context: Context<LineTrial>): LineTrial =>
  solveOnPlan(planSteps(survey, task), task, context);
