/** A costly solve is preceded by cheap ones at loose tolerances, so that there are values to show, and to fall back on. */
import { OutOfWork } from "../numerics/budget";
import { SolveError, worstError, type Context } from "../result";
import { negligibleAt } from "./accuracy";
import { Convergence, type Experiment, type Run } from "./converge";
import type { Plan } from "./plan";

/** The tolerances of the sketches, and the probability that each may leave out. Empirical. */
const ACCURACIES = [
  { tolerance: 0.1, negligible: 3e-3 },
  { tolerance: 0.03, negligible: 3e-4 },
  { tolerance: 1e-3, negligible: 1e-5 },
];
/** The nominal seconds of each sketch. One that could not afford its accuracy is taken up by the next. */
const SECONDS = [0.5, 4, 15];
/** A sketch is due once one run of the solve itself, which takes about eight, costs this share of it. */
const WORTHWHILE = 0.5;

export function converged(experiment: Experiment, start: Plan, tolerance: number, context: Context<Run>): Run {
  const [due, open] = [[...SECONDS], ACCURACIES.filter(({ negligible }) => negligible > 2 * negligibleAt(tolerance))];
  let unfinished: Plan | undefined;
  let held: Run | undefined;
  const excessOf = (run: Run) => worstError(run.quantities, tolerance).excess;
  const better = (run: Run): Run =>
    !held || (!run.incomplete && excessOf(run) <= excessOf(held)) ? run : { ...held, limit: run.limit };
  let latest: (() => Run) | undefined;
  const inner: Context<Run> = { ...context, publish: (round) => context.publish((latest = () => better(round()))) };
  const sketchBefore = (runSeconds: number) => {
    for (; experiment.firstPlan && open.length > 0 && runSeconds > WORTHWHILE * due[0]; due.shift()) {
      const [[{ tolerance: loose, negligible }], [seconds]] = [open, due];
      const plan = unfinished ?? experiment.firstPlan(negligible);
      const sketch = new Convergence(experiment, loose, inner, { negligible, seconds });
      if (sketch.costOf(plan) > seconds) continue;
      try {
        const run = sketch.solve(plan);
        held = better(run);
        inner.publish(() => run);
        unfinished = sketch.isStuck ? run.plan : undefined;
        if (!unfinished) open.shift();
      } catch (error) {
        if (!(error instanceof SolveError) || error instanceof OutOfWork) throw error;
      }
    }
    // One run alone would have no errors.
    if (held && !context.budget.allows(2 * runSeconds)) throw new OutOfWork();
  };
  try {
    return better(new Convergence(experiment, tolerance, inner).solve(start, sketchBefore));
  } catch (error) {
    if (!(error instanceof OutOfWork && latest)) throw error;
    return { ...latest(), limit: error.message };
  }
}
