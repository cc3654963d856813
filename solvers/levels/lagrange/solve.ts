/** `lagrange_mesh` on one coordinate. */
import type { MeshOptions } from "../../catalog/methods/lagrange-mesh";
import type { Problem, TaskOf } from "../../problem";
import type { Context } from "../../result";
import { lineOperator } from "../line/operator";
import { requireFinitelyMany } from "../line/selection";
import { surveyOf } from "../line/survey";
import { solveAdaptively } from "./adaptive";
import { solvePinned } from "./pinned";
import type { MeshTrial } from "./single-mesh";
import { solveUniformly } from "./uniform";

/** The result's `states` can be evaluated anywhere. */
export function solveOnMesh(
  problem: Problem,
  task: TaskOf<"levels"> & { options: MeshOptions },
  context: Context,
): MeshTrial {
  const survey = surveyOf(lineOperator(problem));
  const { axis, unit } = survey.operator;
  requireFinitelyMany(task, survey, unit);
  const { options } = task;
  if (Object.keys(options).length === 0)
    return solveUniformly(survey, task, context) ?? solveAdaptively(survey, task, context);
  const { mesh = problem.system.kind === "equation" ? "legendre" : undefined, points } = options;
  if (mesh === "legendre" && !points && (axis.kind !== "angle" || problem.system.kind === "equation")) {
    return solveAdaptively(survey, task, context);
  }
  return solvePinned(survey, task, options, context);
}
