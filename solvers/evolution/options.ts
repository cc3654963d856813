/** Obeys pinned options, and refines the open ones. */
import type { StepOptions } from "../catalog/methods/evolution";
import { checkedAgainst, unchecked } from "../numerics/refine";
import { muted, pinned, through } from "../numerics/stages";
import { isInfinite, type TaskOf } from "../problem";
import { worstError, type Context, type Solution } from "../result";
import { negligibleAt } from "./accuracy";
import { Convergence, type Experiment, type Run } from "./converge";
import type { Model } from "./model";
import type { Plan } from "./plan";
import { converged } from "./sketches";
import { eigenstateStart } from "./start/eigenstate";
import { statesStart } from "./start/from-states";
import { packetStart } from "./start/packet";
import { withProbes, type Start } from "./start/start";

/** A pinned discretisation is first compared with a solution of this tolerance, which is often enough. */
const LOOSE = 1e-4;
/** It is enough if its errors are within this share of the tolerance, or this many times below those that it reveals. */
const [WITHIN, CLEARLY] = [0.5, 10];

/** The whole domain where it is finite, and otherwise the box of another plan. */
export function pinnedPlan({ axes }: Model, points: number[], boxes?: Plan): Plan {
  return axes.map((axis, index) => {
    const box = isInfinite(axis) && boxes ? boxes[index] : axis;
    const [from, to] = (["from", "to"] as const).map((end) => (Number.isFinite(axis[end]) ? axis[end] : box[end]));
    return { from, to, spacing: (to - from) / points[index], points: points[index] };
  });
}

/** Whether the user has chosen the grid and asks for no estimate, so that nothing need be searched for. */
export const isSettled = (model: Model, { points }: StepOptions, context: Context): boolean =>
  points !== undefined && !context.estimate && !model.axes.some(isInfinite);

export function startOf(
  model: Model,
  task: Pick<TaskOf<"evolution">, "initial" | "tolerance" | "observables"> & { options: StepOptions },
  context: Context,
): Promise<Start> {
  const { tolerance, options } = task;
  const plan = options.points && isSettled(model, options, context) ? pinnedPlan(model, options.points) : undefined;
  return withProbes(task, (state): Start | Promise<Start> => {
    if (state.kind === "eigenstate") return eigenstateStart(model, state.index, tolerance, context);
    if (state.kind === "states") return statesStart(model.problem, state.parts, tolerance, context);
    return packetStart(model, state.components, negligibleAt(tolerance), plan);
  });
}

/** A converged solution that is clearly better than a pinned one. */
function finerThan(own: Solution, solveTo: (tolerance: number) => Solution, tolerance: number): Solution {
  const excessOf = ({ quantities }: Solution) => worstError(quantities, tolerance).excess;
  const rough = solveTo(Math.max(LOOSE, tolerance));
  const bias = excessOf(checkedAgainst(own, rough));
  const isEnough =
    tolerance >= LOOSE ||
    (bias < Infinity && excessOf(rough) <= Math.max(WITHIN, bias / CLEARLY)) ||
    excessOf(rough) * tolerance > LOOSE;
  return isEnough ? rough : solveTo(tolerance);
}

/** `experimentFor` is also asked for the best way to a true answer: the task at some tolerance, with no options. */
export function solveWith<Task extends { options: StepOptions; tolerance: number }>(
  task: Task,
  context: Context,
  plan: Plan,
  experimentFor: (task: Task, wantsFigures: boolean) => Experiment,
): Solution {
  const [{ tolerance }, { step, points }] = [task, task.options];
  const experiment = experimentFor(task, context.wantsFigures);
  const reference = (loose: number) => experimentFor({ ...task, tolerance: loose, options: {} }, false);
  const { model } = experiment.method.mesher;
  if (step === undefined && points === undefined) return converged(experiment, plan, tolerance, context);
  const solveTo = (loose: number, inner: Context<Run>) => converged(reference(loose), plan, loose, inner);
  const automatic = !points || model.axes.some(isInfinite) ? solveTo(tolerance, context) : undefined;
  const chosen = points ? pinnedPlan(model, points, automatic?.plan ?? plan) : (automatic?.plan ?? plan);
  // Halving the steps shows nothing of the error of a pinned grid.
  const own: Context<Run> = automatic ? muted(context) : through(context, unchecked);
  const seconds = context.budget.left / (automatic ? 1 : 2);
  const refined = step === undefined && new Convergence(experiment, tolerance, own, { seconds }).onPinnedGrid(chosen);
  const solve = () => ({
    ...(refined || experiment.run(chosen, { step: step as number, parts: 1, isPinned: true }, undefined, own.publish)),
    ...(context.estimate && { limit: undefined }),
  });
  return pinned(
    context,
    solve,
    automatic ?? ((inner, run) => finerThan(run, (loose) => solveTo(loose, inner), tolerance)),
  );
}
