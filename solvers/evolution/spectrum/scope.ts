/**
 * What a spectrum needs of its grid. Only the levels in the window must be right, so the grid holds them and the
 * initial state; the rest of the state may reflect or wrap round, which only gives other lines outside the window.
 */
import { attempt } from "../../solve";
import { surveyOf, type Survey } from "../../survey/space/survey";
import { Surface } from "../../model/surface";
import { linspace, maximumOf, total } from "../../kernels/arrays";
import { inUnit, levelsTask, type TaskOf, type Window } from "../../problem";
import { SolveError, type Context, type Warning } from "../../result";
import { NEGLIGIBLE } from "../accuracy";
import type { Model } from "../model";
import { covering, within, type Mesher, type Plan } from "../plan";
import { planBelow } from "../start/eigenstate";
import type { Start } from "../start/start";

export interface Scope {
  plan: Plan;
  /** The part of the window that is searched. */
  window: Window;
  /** How far above the window the grid still holds the levels. */
  headroom: number;
  /** Roughly the lowest level, and the highest potential under the initial state. */
  lowest: number;
  highestPotential: number;
}

/** In several coordinates or channels, the share of the well's depth that is searched below a continuum. */
const SEARCHED = 0.95;
/** The grid holds the levels this share of the way from the end of the window to the continuum. */
const HEADROOM = 0.01;
/** The start counts as present above this share of its peak. Empirical. */
const PRESENT = 1e-6;

/** Where the search must end, and the energy whose states the box must hold. Undefined if nothing is bound. */
async function belowContinuum(model: Model, survey: Survey, task: TaskOf<"spectrum">, context: Context) {
  const [{ threshold }, high, { level }] = [survey, task.window[1], survey.wells[0]];
  if (threshold === Infinity) return { end: high, held: high };
  if (model.axes.length > 1 || model.channels > 1) {
    // Along a valley the continuum starts above the potential's limit, by an amount that is not known here.
    const isValley = level >= threshold && model.axes.length > 1;
    const end = isValley ? high : Math.min(high, threshold - (1 - SEARCHED) * Math.abs(threshold - level));
    return { end, held: end, isPartial: end < high };
  }
  const below = Math.min(high + HEADROOM * Math.abs(threshold - high), threshold);
  const levels = levelsTask({ below, tolerance: 1e-6, method: "lagrange_mesh" });
  try {
    const top = (await attempt(model.problem, levels, context)).solution.quantities.energy.values.at(-1);
    return top === undefined ? undefined : { end: Math.min(high, top + (threshold - top) / 2), held: top };
  } catch (error) {
    if (!(error instanceof SolveError) || error.code !== "infinitely-many") throw error;
    const limit = inUnit(threshold, model.problem.unit({ energy: 1 }));
    throw new SolveError(error.code, `Infinitely many lines crowd toward ${limit}. End the window below that.`);
  }
}

function highestUnder(start: Start, { surface, wells }: Survey): number {
  const points = start.plan.map(({ from, to }) => linspace(from, to, 35).slice(1, -1));
  const sampled = start.sample(points);
  const sizes = sampled[0].re.map((_, i) =>
    sampled.reduce((sum, { re, im }) => sum + Math.hypot(re[i], im?.[i] ?? 0), 0),
  );
  const least = PRESENT * maximumOf(sizes);
  const diagonals = surface.evaluators.filter((_, entry) => entry % (surface.channels + 1) === 0);
  return [surface.grid(points), ...diagonals.map((each) => each.grid(points))].reduce(
    (most, values) =>
      values.reduce((top, value, i) => (sizes[i] > least && value > top && value < Infinity ? value : top), most),
    wells[0].level,
  );
}

/** For a window that reaches the continuum, or whose search stops short at `end`. */
export function continuumWarnings(
  { problem }: Model,
  { threshold }: Survey,
  [, high]: Window,
  end?: number,
): Warning[] {
  const unit = problem.unit({ energy: 1 });
  const searched = end === undefined ? "" : `, and the search ends at ${inUnit(end, unit)}`;
  const message = `Only bound states give lines. The potential levels off at ${inUnit(threshold, unit)}${searched}.`;
  return high > threshold || searched ? [{ code: "continuum", message }] : [];
}

/** There is no scope if no level can lie in the window. */
export async function scopeOf(
  mesher: Mesher,
  start: Start,
  task: TaskOf<"spectrum">,
  context: Context,
): Promise<{ scope?: Scope; warnings: Warning[] }> {
  const { model } = mesher;
  const survey = surveyOf(Surface.of(model.problem));
  if (survey.fault) throw survey.fault;
  const [low, high] = task.window;
  const reach = await belowContinuum(model, survey, task, context);
  const warnings = continuumWarnings(model, survey, task.window, reach?.isPartial ? reach.end : undefined);
  if (!reach || reach.end < low) return { warnings };

  const [lowest, highestPotential] = [survey.wells[0].level, highestUnder(start, survey)];
  const content = highestPotential + total(mesher.kineticLimits(start.plan));
  const negligible = Math.min(task.tolerance, NEGLIGIBLE.most) / NEGLIGIBLE.below;
  const below = planBelow(survey, Math.max(lowest, Math.min(reach.held, content)), negligible);
  const plan = covering([below, start.plan]).map((span, axis) => within(model.axes[axis], span));
  const headroom = reach.end < high ? 0 : HEADROOM * Math.abs(survey.threshold - high);
  return { scope: { plan, window: [low, reach.end], headroom, lowest, highestPotential }, warnings };
}
