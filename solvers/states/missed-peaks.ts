/** An observable may peak between the points of every mesh. Its average would then seem to have settled, at 0. */
import { isArithmetic } from "../model/formulas/operations";
import type { Formula } from "../formula";
import { rangeOf } from "../kernels/arrays";
import { observableShapes } from "../model/observables";
import type { Task } from "../problem";
import type { Solution } from "../result";
import { peakMissedBy } from "../survey/peaks";
import { valuesAt } from "./rules";
import { coarseRule, type States } from "./states";

/** Whether a formula peaks between the points of the states, which are asked for only if one could. */
export function hasMissedPeak(
  formulas: readonly Formula[],
  statesOf: () => States | undefined,
  tolerance: number,
): boolean {
  const shapes = formulas.filter((shape) =>
    shape.parts().some((part) => !isArithmetic(part) && !((part.operands[1]?.value ?? 0) > 0)),
  );
  const states = shapes.length > 0 ? statesOf() : undefined;
  if (!states?.energies.length) return false;
  const [{ problem }, { at }] = [states, coarseRule(states)];
  const { coordinates } = problem.domain;
  const position = coordinates.map((each) => valuesAt(problem, shapes[0].variable(each), at));
  const isInside = (point: number[]) =>
    position.map(rangeOf).every(([low, high], a) => low <= point[a] && point[a] <= high);
  return peakMissedBy(position, shapes, coordinates, tolerance, isInside) !== undefined;
}

/** The solution, with the error of each such average unknown. */
export function withMissedPeaks(solution: Solution, { observables, tolerance }: Task): Solution {
  for (const observable of observables) {
    const { name } = observable;
    if (!Object.hasOwn(solution.quantities, name)) continue;
    if (!hasMissedPeak(observableShapes(observable), () => solution.states?.(), tolerance)) continue;
    const own = solution.quantities[name];
    solution = {
      ...solution,
      quantities: { ...solution.quantities, [name]: { ...own, errors: own.values.map(() => Infinity) } },
      limit: `${name} has a peak that is too narrow for the mesh. Widen it.`,
    };
  }
  return solution;
}
