/** Problem -> Result: chooses the method, runs it, and judges its errors against the tolerance. */
import { candidates, type Candidate } from "./catalog";
import { convertFigures, convertQuantities } from "./convert";
import { inUnit, type Problem, type Task, type TaskName } from "./problem";
import {
  allowedError,
  modulus,
  OutOfReach,
  SolveError,
  worstError,
  type Context,
  type FullResult,
  type Solution,
  type Solver,
  type Warning,
} from "./result";

export const QUIET: Context = { estimate: true, threads: 1, wantsFigures: false, progress() {}, preview() {} };

export interface Attempt {
  method: string;
  solution: Solution;
  excess: number;
  seconds: number;
}

function requireNumbers(method: string, { quantities }: Solution): void {
  for (const [name, quantity] of Object.entries(quantities)) {
    const index = quantity.values.findIndex((_, at) => !Number.isFinite(modulus(quantity, at)));
    if (index >= 0) {
      throw new SolveError("not-a-number", `${method} found no finite value for ${name}[${index}].`);
    }
  }
}

const excessOf = (solution: Solution, task: Task) =>
  solution.incomplete ? Infinity : worstError(solution.quantities, task.tolerance).excess;

/** Runs the named or best method, in atomic units. Solvers call this for a task that their own builds on. */
export async function attempt(problem: Problem, task: Task, context: Context): Promise<Attempt> {
  let best: Attempt | undefined;
  let refusal: SolveError | undefined;
  let seconds = 0;
  const run = async ({ method, variant }: Candidate) => {
    const solver = (await variant.load()) as Solver<TaskName>;
    const began = performance.now();
    try {
      const solution = await solver(problem, task, context);
      requireNumbers(method.name, solution);
      const excess = excessOf(solution, task);
      if (!best || excess < best.excess) best = { method: method.name, solution, excess, seconds };
    } catch (error) {
      if (!(error instanceof (best ? SolveError : OutOfReach))) throw error;
      refusal ??= error;
    }
    seconds += (performance.now() - began) / 1000;
  };
  for (const candidate of candidates(problem, task)) {
    if (!best || (best.excess > 1 && candidate.variant.secondOpinion)) await run(candidate);
  }
  if (!best) throw refusal ?? new SolveError("no-method", `No method fits solve ${task.name} for this problem.`);
  return { ...best, seconds };
}

function shortfall(solution: Solution, task: Task): Warning {
  const { name, index, excess } = worstError(solution.quantities, task.tolerance);
  const limit = solution.limit ?? "Try a looser tolerance, or another method.";
  if (excess <= 1) return { code: "unconverged", message: limit };
  const quantity = solution.quantities[name];
  const error = inUnit(quantity.errors?.[index] ?? NaN, quantity.unit, 2);
  const bound = inUnit(allowedError(modulus(quantity, index), quantity.unit, task.tolerance), quantity.unit, 2);
  return { code: "unconverged", message: `The error of ${name}[${index}] is ${error}, above ${bound}. ${limit}` };
}

export async function solve(problem: Problem, task: Task, context: Context = QUIET): Promise<FullResult> {
  const { method, solution, excess, seconds } = await attempt(problem, task, context);
  // Without an estimate, a refinement that is known to have failed still says so.
  const warnings = [...(solution.warnings ?? []), ...(excess > 1 ? [shortfall(solution, task)] : [])];
  let figures: FullResult["figures"];
  try {
    if (context.wantsFigures && solution.figures) figures = convertFigures(await solution.figures());
  } catch (error) {
    // The values stand, whatever becomes of their pictures.
    const reason = error instanceof Error ? error.message : String(error);
    warnings.push({ code: "no-figures", message: `The plots and arrays could not be made: ${reason}` });
  }
  return {
    task: task.name,
    label: task.label,
    parameters: {},
    method,
    settings: solution.settings,
    status: !context.estimate ? "unchecked" : excess > 1 ? "unconverged" : "converged",
    warnings,
    seconds,
    quantities: convertQuantities(solution.quantities, context.estimate),
    rounds: solution.rounds ?? [],
    figures,
  };
}
