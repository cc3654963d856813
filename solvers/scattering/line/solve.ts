/** `steps` for scattering on a line. */
import type { StepOptions } from "../../catalog/methods/line";
import { secondsFor } from "../../levels/steps/spectrum";
import { degreeOf, dividedToward, piecesBetween } from "../../levels/steps/even-steps";
import { halved } from "../../levels/steps/layout";
import { linspace } from "../../kernels/arrays";
import { refine, type Trial } from "../../numerics/refine";
import { finishing, pinned } from "../../numerics/stages";
import type { Problem, TaskOf } from "../../problem";
import { SolveError, type Context, type Solution } from "../../result";
import { publishFew } from "../few-energies";
import { openEnergies } from "../open-energies";
import { surveyOpenLine } from "./asymptotes";
import { potentialFigures, transmissionPlots } from "./figures";
import { Barrier } from "./transmission";

type Task = TaskOf<"scattering"> & { options: StepOptions };

const MOST_HALVINGS = 4;
const PLOT_TOLERANCE = 1e-4;

const belowThreshold = (energy: string, threshold: string) =>
  `The energy ${energy} is at or below the threshold ${threshold}, the potential's lower limit, so no wave comes in. Use higher energies.`;

function adaptive(barrier: Barrier, { tolerance, energies }: Task, context: Context<Trial>): Trial {
  let pieces = barrier.layout;
  if (secondsFor(pieces.length, energies.length) > context.budget.seconds / 2) {
    throw new SolveError(
      "too-large",
      `${energies.length} energies on ${pieces.length} steps would take too long. Ask for fewer.`,
    );
  }
  return refine({
    tolerance,
    context,
    trial(round) {
      const isAffordable = context.budget.allows(secondsFor(2 * pieces.length, energies.length));
      if (round > MOST_HALVINGS || (round > 1 && !isAffordable)) return undefined;
      if (round > 0) pieces = halved(barrier.fitter, pieces, barrier.ceiling);
      return barrier.on(pieces, context);
    },
  });
}

function solveWith(barrier: Barrier, task: Task, context: Context<Trial>): Trial {
  const { order, steps } = task.options;
  if ((order ?? steps) === undefined) return adaptive(barrier, task, context);
  const { fitter, box, ceiling } = barrier;
  const degree = degreeOf(order);
  const reference = (inner: Context<Trial>) => adaptive(barrier, { ...task, tolerance: task.tolerance / 10 }, inner);
  if (steps !== undefined) {
    const onEqualSteps = () => {
      const trial = barrier.on(piecesBetween(fitter, linspace(box.from, box.to, steps + 1), degree, ceiling), context);
      return { ...trial, settings: { ...trial.settings, steps } };
    };
    return pinned(context, onEqualSteps, reference);
  }
  const demand = { order, energies: task.energies.length, tolerance: task.tolerance };
  return dividedToward(reference(context), barrier, demand, context, (pieces) => barrier.on(pieces, context));
}

export function scatterBySteps(problem: Problem, asked: Task, context: Context): Solution {
  const survey = surveyOpenLine(problem);
  const { energies, warnings } = openEnergies(asked.energies, survey.threshold, survey.operator.unit, belowThreshold);
  const task = { ...asked, energies };
  const barrier = new Barrier(survey, task.energies, task.tolerance);
  const seconds = secondsFor(barrier.layout.length, energies.length);
  publishFew(energies, seconds, context, (few, inner) => scatterBySteps(problem, { ...task, energies: few }, inner));
  const curvesAt = (grid: number[]) => {
    const rough = new Barrier(survey, grid, PLOT_TOLERANCE);
    return rough.on(rough.layout, context).quantities;
  };
  return finishing<Trial, Solution>(
    context,
    (inner) => solveWith(barrier, task, inner),
    (solution) => ({
      ...solution,
      warnings: [...warnings, ...(solution.warnings ?? [])],
      settings: { order: 2 * degreeOf(task.options.order) + 2, ...solution.settings },
      figures() {
        const { plots, arrays } = potentialFigures(survey, barrier);
        return { plots: [...transmissionPlots(survey.threshold, solution.quantities, curvesAt), ...plots], arrays };
      },
    }),
  );
}
