/**
 * Least squares by Levenberg and Marquardt: (J^T J + damping) step = -J^T r, with the columns of J of length 1. The
 * error of a let is the undamped step that remains, plus what the numerical errors of r and J may shift it by.
 */
import { remainingError } from "../numerics/refine";
import type { Problem, TaskOf } from "../problem";
import { allowedError, SolveError, type Context, type Round, type Solution } from "../result";
import { updatedCurvature } from "./curvature";
import type { Linearised, Trial } from "./linearised";
import { Trials } from "./slopes";
import { solutionOf, type Estimate } from "./statistics";

type Task = TaskOf<"fit">;

const MOST_STEPS = 100;
const DAMPING = { first: 1e-4, afterFailure: 1e-6, most: 1e8 };
/** No step changes a let by more than this many times its size, since the solves there may be slow. */
const LONGEST_STEP = 2;
/** After a step below this share of every let, the minimum is near, and slopes are taken from both sides. */
const NEAR = 1e-3;
/** After a step below this share, the slopes of the step before still hold. */
const UNMOVED = 1e-7;
/** A step that leaves more than this share of chi squared shows residuals that will stay large. */
const LARGE_RESIDUALS = 0.8;
/** How much more tightly the blocks are solved each time that their errors limit the fit, and at most. */
const [TIGHTENING, TIGHTEST] = [1e-3, 1e-6];
/** A let is undetermined if the errors of the slopes leave this share of its standard deviation in doubt. */
const UNDETERMINED = 0.3;

function requireDetermined({ vary }: Task, trials: Trials, { slopes, trial }: Estimate): void {
  const doubts = slopes.doubts;
  const open = vary.filter((_, j) => !(doubts[j] < UNDETERMINED)).map(({ name }) => name);
  if (open.length < 2) return;
  const message = `The measurements fix only a combination of ${open.join(" and ")}, near ${trials.place(trial.values)}. Vary fewer lets, or match something that tells them apart.`;
  throw new SolveError("undetermined", message);
}

/** Damps the step until it lowers chi squared. Undefined if none does. */
async function descend({ vary }: Task, trials: Trials, { trial, slopes }: Estimate, first: number, S?: number[][]) {
  const scales = trials.scalesAt(trial.values);
  for (let damping = first; damping <= DAMPING.most; damping = Math.max(10 * damping, DAMPING.afterFailure)) {
    const step = slopes.step(trial.residuals, damping, S);
    const shares = step.map((each, j) => Math.abs(each) / scales[j]);
    // A let that starts at 0 has no size to go by.
    const cut = Math.max(1, ...shares.map((share, j) => (vary[j].value === 0 ? 0 : share / LONGEST_STEP)));
    const next = await trials.at(trial.values.map((value, j) => value + step[j] / cut));
    if (next && next.chiSquared < trial.chiSquared + (damping === first ? trial.chiError + next.chiError : 0))
      return { next, damping, share: Math.max(...shares) / cut };
  }
  return undefined;
}

/** The undamped step, enlarged where the steps shrink slowly. */
function remainingStep(trial: Trial, slopes: Linearised, S?: number[][], earlier?: number[]): number[] {
  const [plain, bent] = [undefined, S].map((each) => slopes.step(trial.residuals, 0, each));
  return plain.map((own, j) => {
    const size = Math.max(Math.abs(own), Math.abs(bent[j]));
    return Math.sign(own) * remainingError(size, Math.abs(size / (earlier?.[j] || Infinity)));
  });
}

function stallAt(trials: Trials, values: number[]): string {
  const cause = trials.fault
    ? `A better fit lies where the file cannot be solved. ${trials.fault}`
    : "No step lowers chi_squared: something that is matched may jump there, or have an extremum.";
  return `The fit stalls at ${trials.place(values)}. ${cause}`;
}

export async function solveFit(problem: Problem, task: Task, context: Context): Promise<Solution> {
  const { vary, tolerance } = task;
  const trials = new Trials(problem, task, context);
  let trial = await trials.at(vary.map(({ value }) => value));
  if (!trial)
    throw new SolveError(
      "fit-failed",
      `The fit cannot start. ${trials.fault} Start from values at which all that is matched exists.`,
    );
  const rounds: Round[] = [];
  let [damping, share] = [DAMPING.first, Infinity];
  let before: (Estimate & { isFine: boolean }) | undefined;
  let curvature: number[][] | undefined;
  for (;;) {
    context.progress(`step ${rounds.length + 1}, chi_squared ${trial.chiSquared.toPrecision(3)}`);
    const isFine = share < NEAR;
    const slopes: Linearised =
      before?.isFine && share < UNMOVED ? before.slopes : await trials.linearised(trial, isFine);
    if (before) curvature = updatedCurvature(curvature, before, { trial, slopes });
    const S = trial.chiSquared > LARGE_RESIDUALS * (before?.trial.chiSquared ?? 0) ? curvature : undefined;
    const step = remainingStep(trial, slopes, S, before?.step);
    const estimate: Estimate = { trial, slopes, step, shifts: slopes.shifts(trial) };
    before = { ...estimate, isFine };
    if (isFine) requireDetermined(task, trials, estimate);

    const values: number[] = trial.values;
    const scales = trials.scalesAt(values);
    const allowed = vary.map(({ powers }, j) =>
      Math.min(tolerance * scales[j], allowedError(values[j], problem.unit(powers), tolerance)),
    );
    const excess = Math.max(...step.map((each, j) => (Math.abs(each) + estimate.shifts[j]) / allowed[j]));
    rounds.push({ size: trials.count, excess });
    // The slopes do not hold over a step longer than the let itself.
    const reach = step.map((each, j) => each * Math.max(1, Math.abs(each) / scales[j]));
    const own = solutionOf(problem, task, { ...estimate, step: reach });
    const settings = { ...own.settings, steps: rounds.length, solves: trials.count };
    const solution = { ...own, settings, rounds: [...rounds] };
    const unfinished = (limit: string): Solution => ({ ...solution, warnings: [], incomplete: true, limit });
    if (isFine && excess <= 1) {
      // The step that remains is within the errors, and costs no solve.
      const last = slopes.step(trial.residuals, 0, S);
      const end = { ...trial, values: values.map((value, j) => value + last[j]) };
      return { ...solution, quantities: solutionOf(problem, task, { ...estimate, trial: end }).quantities };
    }
    context.publish(() => unfinished("The fit has not reached its minimum."));
    if (rounds.length >= MOST_STEPS)
      return unfinished(
        `The fit is still moving after ${MOST_STEPS} steps, at ${trials.place(values)}. Start nearer, or vary fewer lets.`,
      );

    const isFar = step.some((each, j) => Math.abs(each) > NEAR * scales[j]);
    trials.fault = undefined;
    if (isFine && step.every((each, j) => Math.abs(each) <= Math.max(estimate.shifts[j], allowed[j] / 2))) {
      const tighter: Trial | undefined =
        (trials.tightening *= TIGHTENING) >= TIGHTEST / 2 ? await trials.at(values) : undefined;
      if (!tighter && isFar) return unfinished(stallAt(trials, values));
      if (!tighter) return { ...solution, limit: "The numerical errors of the matched quantities limit it." };
      [trial, before] = [tighter, undefined];
      continue;
    }
    const moved = await descend(task, trials, estimate, damping, S);
    if (!moved && !isFine) [damping, share] = [DAMPING.first, NEAR / 2];
    else if (!moved || (moved.share < UNMOVED && (trials.fault || (isFar && share < UNMOVED))))
      return unfinished(stallAt(trials, values));
    else [trial, damping, share] = [moved.next, moved.damping / 100, moved.share];
  }
}
