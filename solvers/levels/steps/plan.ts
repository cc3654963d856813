/** Lays out steps for the levels that a task wants, and counts those levels exactly. */
import { LIMITS } from "../../catalog/limits";
import { inUnit, type TaskOf } from "../../problem";
import { OutOfReach, SolveError, type Warning } from "../../result";
import { energyHolding, lowestGuess, levelsBelow, wellOf } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { needsStates } from "../../states/states";
import { Fitter } from "./fit";
import { layOut } from "./layout";
import { rangeFor, type Range } from "./range";
import { countBelow, type Ladder } from "./spectrum";
import { Step, type Piece } from "./step";
import { BESIDE, FORMULA_ROUNDING, NEGLIGIBLE_ACTION } from "../../numerics/thresholds";

type Task = Pick<TaskOf<"levels">, "count" | "below" | "tolerance" | "observables" | "angle">;

export interface Plan {
  ladder: Ladder;
  range: Range;
  /** How many levels to find, all below the ceiling. Both energies are measured from the fitter's origin. */
  count: number;
  ceiling: number;
  floor: number;
  /** Set if there is one more state, too weakly bound to be computed. */
  lost?: Warning;
}

/** The reach of the range toward a threshold, in well sizes: at first, its growth, and at most. */
const [FIRST_FAR, FAR_GROWTH, FARTHEST] = [1e5, 1e19, 1e100];
/** A state counts as bound if it stays so with the potential raised by this many times its doubt. Empirical. */
const BIAS = 30;
const MOST_RAISES = 40;
/** What the ends of the range may cost a level: no more than its rounding. */
const CUTS_FOR_LEVELS = { action: NEGLIGIBLE_ACTION, precision: 1e-16 };
/** An observable may be large just where the states are small, so their amplitudes must be as good. */
const CUTS_FOR_STATES = { action: 36, precision: 1e-30 };

/** A fit is a hundredth of the tolerance, within what rounding allows. A shallow well needs its own few digits. */
const precisionFor = (tolerance: number, strength: number) =>
  Math.max(FORMULA_ROUNDING, Math.min(1e-2 * tolerance, 1e-10)) * Math.min(1, 10 * strength);

export const ladderOn = (base: Omit<Ladder, "steps">, pieces: readonly Piece[]): Ladder => ({
  ...base,
  steps: pieces.map((piece) => new Step(piece)),
});

class Planner {
  /** A guess of an energy below the lowest level. */
  private readonly floor: number;

  constructor(
    private readonly survey: Survey,
    private readonly task: Task,
    private readonly cuts: readonly number[],
  ) {
    this.floor = lowestGuess(survey);
  }

  private layOut(energy: number, far: number) {
    const { survey, task } = this;
    const fitter = new Fitter(survey, energy >= survey.threshold ? survey.threshold : 0);
    const isAveraged = needsStates(task);
    const cuts = isAveraged ? CUTS_FOR_STATES : CUTS_FOR_LEVELS;
    const range = rangeFor(survey, { energy, origin: fitter.origin, far, isAveraged, ...cuts });
    const well = energy >= survey.threshold ? wellOf(survey) : undefined;
    const { from, to } = well ?? range;
    const size = (to - from) * fitter.rateAt(from + (to - from) / 2);
    const pieces = layOut(fitter, range, {
      ceiling: energy - fitter.origin,
      precision: precisionFor(task.tolerance, well?.strength || 1),
      length: Math.min(size, 1 / Math.sqrt(Math.max(0, energy - this.floor))),
      action: NEGLIGIBLE_ACTION,
      cuts: [...range.cuts, ...this.cuts],
      weightAt: range.weightAt,
    });
    const ladder = ladderOn({ fitter, ends: range.ends, mirror: survey.mirror }, pieces);
    return { ladder, range, ceiling: energy - fitter.origin, floor: this.floor - fitter.origin };
  }

  /** The nodes of the solution at the threshold count the bound states; the range grows until it holds them all. */
  private upToThreshold(): Plan {
    const { survey, task } = this;
    for (let far = FIRST_FAR; ; far *= FAR_GROWTH) {
      const plan = this.layOut(survey.threshold, far);
      const { ladder, range } = plan;
      const [left, right] = range.open;
      const bound = countBelow({ ...ladder, ends: [left ?? range.ends[0], right ?? range.ends[1]] }, 0, BIAS);
      const ceiling = -((NEGLIGIBLE_ACTION / range.reach) ** 2);
      const count = Math.min(task.count, countBelow(ladder, ceiling, BIAS));
      if (count >= Math.min(task.count, bound)) return { ...plan, ceiling, count };
      if (far * FAR_GROWTH <= 10 * FARTHEST) continue;
      const binding = inUnit(-ceiling, survey.operator.unit, 1);
      const message = `There is one more state, bound by less than ${binding}. That is too weakly to compute, and it is left out.`;
      return { ...plan, ceiling, count, lost: { code: "weakly-bound", message } };
    }
  }

  plan(): Plan {
    const { survey, task } = this;
    const { threshold } = survey;
    const expected = Math.min(task.count, task.below < threshold ? levelsBelow(survey, task.below) : Infinity);
    if (expected > 2 * LIMITS.levelCount && expected < Infinity) throw tooMany();
    for (let raises = 0, held = task.count + 1; raises < MOST_RAISES; raises++, held = 1.5 * held + 2) {
      const energy = Math.min(task.below, held < Infinity ? energyHolding(survey, held) : threshold);
      if (energy >= threshold) return this.upToThreshold();
      const plan = this.layOut(energy, FIRST_FAR);
      // A little above `below`, to notice a level that lies on it.
      if (energy === task.below)
        plan.ceiling += BESIDE * Math.max(Math.abs(plan.ceiling - plan.floor) / held, Math.abs(plan.ceiling));
      const count = countBelow(plan.ladder, plan.ceiling);
      if (count >= task.count || energy === task.below) return { ...plan, count: Math.min(count, task.count) };
    }
    throw new OutOfReach("no-range", "No range was found that holds these levels. Try method = lagrange_mesh.");
  }
}

const tooMany = () =>
  new SolveError("too-large", `There are more than ${LIMITS.levelCount} such levels. Give a count, or a lower below.`);

/** `cuts` are places where a step must end. */
export function planSteps(survey: Survey, task: Task, cuts: readonly number[] = []): Plan {
  const plan = new Planner(survey, task, cuts).plan();
  if (plan.count > LIMITS.levelCount) throw tooMany();
  return plan;
}
