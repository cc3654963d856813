/** Turns a scheme into a solver of levels and fields. */
import type { Problem } from "../problem";
import type { Context, Solution } from "../result";
import { solveField } from "./field";
import { solveLevels } from "./levels";
import type { EllipticTask, Scheme } from "./schemes/scheme";

export const solverOf =
  <Pinned>(schemeOf: (problem: Problem, task: EllipticTask<Pinned>) => Scheme) =>
  (problem: Problem, task: EllipticTask<Pinned>, context: Context): Solution => {
    const scheme = schemeOf(problem, task);
    const solution = task.name === "levels" ? solveLevels(scheme, task, context) : solveField(scheme, task, context);
    return { ...solution, warnings: [...(scheme.warning ? [scheme.warning] : []), ...(solution.warnings ?? [])] };
  };
