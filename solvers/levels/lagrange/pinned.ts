/**
 * A mesh that the user has named or sized. What is left open is chosen, and the errors are measured, against the
 * levels of the adaptive mesh, so they are honest even where the named mesh converges slowly or not at all.
 */
import { meshesFor, needsLegendre, type MeshName, type MeshOptions } from "../../catalog/methods/lagrange-mesh";
import { checkedAgainst } from "../../numerics/refine";
import { growToward } from "../../numerics/grow-toward";
import { pinned } from "../../numerics/stages";
import type { TaskOf } from "../../problem";
import { worstError, type Context } from "../../result";
import { tooFewPoints, fewerStates } from "../../survey/selection";
import { boxFor, energyHolding, levelsBelow, type Box } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { joinedTrial, solveAdaptively } from "./adaptive";
import { secondsForDense, solveJoined } from "./joined-levels";
import { solveOnSingleMesh } from "./single-mesh";
import type { LineTrial } from "../line/states";
import type { Budget } from "../../numerics/budget";
import { PINNED_BOX_ACTION } from "../../numerics/thresholds";

type Task = TaskOf<"levels">;

/** Open points grow by a factor up to a limit. A small mesh may fail to gain by chance. */
const MOST_OPEN_POINTS = 1000;
const ERRATIC_POINTS = 100;
const GROWTH = 1.4;
const SCALE_STEP = Math.SQRT2;
/** The walk of an open scale ends after so many steps without gain, or so many in all. */
const [MOST_MISSES, MOST_STEPS] = [2, 30];
/** The joined mesh, whose error adds to that of a pinned one, is this many times more accurate than asked. */
const FINER_REFERENCE = 10;

/** About where the outermost node of an n-point mesh of scale 1 lies, from its centre or its wall. */
function reachOf(mesh: MeshName, n: number, isHalfLine: boolean): number {
  if (mesh === "hermite") return Math.sqrt(2 * n);
  if (mesh === "laguerre_squared") return Math.sqrt(4 * n);
  if (mesh === "sine" || mesh === "fourier") return isHalfLine ? n + 1 : (n + 1) / 2;
  return 4 * n;
}

/** On an angle, `legendre` is the classical mesh in cos(theta) wherever that can take the problem. */
export const isPiecewise = ({ operator: { axis, problem } }: Survey, mesh: MeshName | undefined): boolean =>
  mesh === "legendre" && (axis.kind !== "angle" || needsLegendre(problem));

class PinnedMesh {
  private readonly box: Box;
  private readonly top: number;
  private readonly mesh: MeshName;
  /** The best scale so far, in steps from the one that just fills the box. */
  private steps = 0;

  constructor(
    private readonly survey: Survey,
    private readonly task: Task,
    private readonly options: MeshOptions,
    private readonly count: number,
    private readonly budget: Budget,
    private readonly reference?: LineTrial,
  ) {
    this.top = reference?.functions.energies.at(-1) ?? energyHolding(survey, count);
    this.box = boxFor(survey, this.top, PINNED_BOX_ACTION);
    this.mesh = options.mesh ?? meshesFor(survey.operator.problem, survey.operator.axis)[0];
  }

  private excessOf(trial: LineTrial): number {
    const { incomplete, quantities } = this.reference ? checkedAgainst(trial, this.reference) : trial;
    return incomplete ? Infinity : worstError(quantities, this.task.tolerance).excess;
  }

  private solve(points: number, steps: number): LineTrial {
    const { survey, options, box, mesh, task, count } = this;
    if (isPiecewise(survey, mesh)) return this.solveOnOnePiece(points);
    const { axis } = survey.operator;
    const wall = [axis.from, axis.to].find(Number.isFinite);
    const centre = options.centre?.[0] ?? survey.mirror ?? (box.from + box.to) / 2;
    const extent = Math.max(box.to - (wall ?? centre), (wall ?? centre) - box.from);
    const scale = options.scale?.[0] ?? (extent / reachOf(mesh, points, wall !== undefined)) * SCALE_STEP ** steps;
    this.budget.spend(secondsForDense(points));
    return solveOnSingleMesh(survey, { mesh, points, scale, centre }, count, task.observables);
  }

  private solveOnOnePiece(points: number): LineTrial {
    const { survey, task, count, top } = this;
    const { from, to, kind } = survey.operator.axis;
    const edges = [Number.isFinite(from) ? from : this.box.from, Number.isFinite(to) ? to : this.box.to];
    const held = kind === "periodic" ? 1 : survey.ends.filter((end) => end.kind === "wall").length;
    const guess = { ceiling: top, span: Math.abs(energyHolding(survey, count + 1) - energyHolding(survey, 0.25)) };
    const solved = solveJoined(survey, edges, Math.max(2, points + held - 1), count + 1, guess, this.budget);
    const levels = solved.levels.map((level) => ({ ...level, singular: 0, wallShift: 0 }));
    return joinedTrial(survey, task, { ...solved, levels }, count);
  }

  /** The best trial of this size, walking the scale downhill if it is open. */
  ofSize(points: number): LineTrial {
    const { axis } = this.survey.operator;
    let best = this.solve(points, this.steps);
    if (this.options.scale || this.mesh === "legendre" || Number.isFinite(axis.to - axis.from)) return best;
    const start = this.steps;
    for (const direction of [-1, 1]) {
      for (
        let steps = start + direction, misses = 0;
        misses < MOST_MISSES && Math.abs(steps) < MOST_STEPS;
        steps += direction
      ) {
        const trial = this.solve(points, steps);
        if (this.excessOf(trial) < this.excessOf(best)) [best, this.steps, misses] = [trial, steps, 0];
        else misses++;
      }
    }
    return best;
  }

  grow(reference: LineTrial, context: Context<LineTrial>): LineTrial {
    const isRing = this.survey.operator.axis.kind === "periodic";
    return growToward(reference, this.task, context, {
      first: 2 * this.count + 10,
      most: MOST_OPEN_POINTS,
      erraticUpTo: ERRATIC_POINTS,
      next: (size) => Math.ceil(size * GROWTH),
      solve: (size) => ({ ...this.ofSize(isRing ? size | 1 : size), warnings: reference.warnings }),
      limit: `The ${this.mesh} mesh converges too slowly here. Leave the options out.`,
    });
  }
}

export function solvePinned(survey: Survey, task: Task, options: MeshOptions, context: Context<LineTrial>): LineTrial {
  const { axis, unit } = survey.operator;
  const { budget } = context;
  const points = options.points?.[0];
  const cutoff = Math.min(task.below, survey.threshold);
  const isComplete = points !== undefined && (options.scale !== undefined || Number.isFinite(axis.to - axis.from));
  if (isComplete && !context.estimate) {
    const most = Math.min(
      task.count,
      points,
      cutoff < Infinity ? 2 * Math.ceil(levelsBelow(survey, cutoff)) + 10 : Infinity,
    );
    const solveFor = (count: number) =>
      budget.waiving(() => new PinnedMesh(survey, task, options, count, budget).ofSize(points));
    const trial = solveFor(most);
    const count = trial.functions.energies.filter((energy) => energy < cutoff).length;
    const warnings = fewerStates(task, count, survey.threshold, unit, points);
    return { ...(count < most ? solveFor(count) : trial), warnings };
  }
  const reference = solveAdaptively(survey, { ...task, tolerance: task.tolerance / FINER_REFERENCE }, context);
  const count = reference.functions.energies.length;
  if (count === 0) return reference;
  const mesh = new PinnedMesh(survey, task, options, count, budget, reference);
  if (points === undefined) return mesh.grow(reference, context);
  return {
    ...pinned(context, () => mesh.ofSize(points), reference),
    warnings: [...(reference.warnings ?? []), ...tooFewPoints(points, count)],
  };
}
