/** The sine and Fourier meshes need barely one point per level, where the potential is smooth across the ends. */
import { needsLegendre } from "../../catalog/methods/lagrange-mesh";
import { hasOnlyHardWalls } from "../../model/axes";
import { largestMagnitude, minimumOf } from "../../kernels/arrays";
import { findBreakpoints } from "../../model/formulas/features";
import { refine } from "../../numerics/refine";
import type { TaskOf } from "../../problem";
import { worstError, type Context } from "../../result";
import { partition } from "../../spaces/axis/partition";
import { energyHolding } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { needsStates } from "../../states/states";
import type { LineTrial } from "../line/states";
import { solveOnSingleMesh } from "./single-mesh";
import { secondsForDense } from "./joined-levels";
import { LOOSEST } from "./adaptive";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

const MOST_ROUNDS = 4;
const MOST_POINTS = 3000;

/** A ring must close smoothly; between walls the potential must be even about each. Tried on three derivatives. */
function continuesSmoothly({ operator, points }: Survey): boolean {
  const { name, from, to, kind } = operator.axis;
  let formula = operator.formulas.U;
  for (let order = 0; order <= 3; order++, formula = formula.derivative(name)) {
    const evaluator = formula.compile([name]);
    const [left, right] = [evaluator.at(from), evaluator.at(to)];
    const mismatch = kind === "periodic" ? Math.abs(left - right) : (order % 2) * (Math.abs(left) + Math.abs(right));
    if (!(mismatch <= FORMULA_ROUNDING * largestMagnitude(evaluator.sample([points])))) return false;
  }
  return true;
}

/** Undefined where such a mesh does not suit the problem, or does not meet the tolerance. */
export function solveUniformly(
  survey: Survey,
  task: TaskOf<"levels">,
  context: Context<LineTrial>,
): LineTrial | undefined {
  const { operator, U, inertia } = survey;
  const { axis, problem, formulas } = operator;
  const length = axis.to - axis.from;
  const isPlain = !needsLegendre(problem) && (axis.kind === "interval" || axis.kind === "periodic");
  if (!isPlain || length === Infinity || !hasOnlyHardWalls(axis) || task.below < Infinity || needsStates(task))
    return undefined;
  if (
    survey.poles.length > 0 ||
    !continuesSmoothly(survey) ||
    findBreakpoints([formulas.U], axis.name, survey.points).length > 0
  )
    return undefined;

  const energy = energyHolding(survey, task.count + 1);
  const edges = partition(survey, axis, { energy, tolerance: task.tolerance, phase: Infinity });
  const finest = minimumOf(edges.slice(1).map((edge, e) => edge - edges[e]));
  const waves = (length * Math.sqrt((energy - minimumOf(U)) * inertia[0])) / Math.PI;
  const first = Math.ceil(Math.max(Math.max(waves, task.count) + 8, (8 * length) / finest));
  if (first > Math.min(2 * task.count + 100, MOST_POINTS / 1.2)) return undefined;

  const mesh = axis.kind === "periodic" ? "fourier" : "sine";
  const best = refine<LineTrial>({
    tolerance: task.tolerance,
    context,
    trial(round, previous) {
      const size = previous
        ? previous.size + Math.ceil(Math.max(10, (first - task.count) / 2) * 2 ** (round - 1))
        : first;
      const points = mesh === "fourier" ? size | 1 : size;
      if (round >= MOST_ROUNDS || points > MOST_POINTS) return undefined;
      context.budget.spend(secondsForDense(points));
      return solveOnSingleMesh(survey, { mesh, points, scale: 1, centre: 0 }, task.count, []);
    },
  });
  // On a tiny energy scale the absolute tolerance is met by any mesh, so the levels must also have settled.
  const [{ values, errors = [] }] = Object.values(best.quantities);
  const isSettled = largestMagnitude(errors) <= LOOSEST * (energy - values[0]);
  return isSettled && worstError(best.quantities, task.tolerance).excess <= 1 ? best : undefined;
}
