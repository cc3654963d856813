/** The solvers of `solve evolution` whose grids converge faster than any power. */
import type { StepOptions } from "../catalog/methods/evolution";
import type { Problem, TaskOf } from "../problem";
import type { Context, Solution } from "../result";
import { evolution } from "./evolution";
import type { MethodFor } from "./method";
import { modelOf } from "./model";
import { solveWith, startOf } from "./options";
import { Mesher } from "./plan";
import { rotor } from "./rotor";
import { splitting } from "./splitting/method";
import { evolveRoughly, suitsRoughStart } from "./splitting/rough";
import { isRough, roughnessOf } from "./start/jumps";

type Task = TaskOf<"evolution"> & { options: StepOptions };

async function evolveBy(methodFor: MethodFor, problem: Problem, task: Task, context: Context): Promise<Solution> {
  const model = modelOf(problem, task.initial);
  const mesher = new Mesher(model, task.observables);
  const start = await startOf(model, task, context);
  const isOpen = task.options.step === undefined && task.options.points === undefined;
  const roughness = isOpen && suitsRoughStart(model, task) ? roughnessOf(model, task, start) : undefined;
  if (isRough(roughness)) return evolveRoughly({ model, task, start, context }, methodFor(mesher, task), roughness);
  return solveWith(task, context, start.plan, (own, wantsFigures) =>
    evolution({ model, task: own, start, context: { ...context, wantsFigures } }, methodFor(mesher, own)),
  );
}

export const evolveBySplitting = evolveBy.bind(undefined, splitting);
export const evolveRotor = evolveBy.bind(undefined, rotor);
