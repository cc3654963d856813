/** What every method on one coordinate knows of its states, and the averages, `States` and figures that follow. */
import { onFineRule, withStates } from "../../figures/states";
import { rangeOf } from "../../kernels/arrays";
import type { Trial } from "../../numerics/refine";
import { PURE, type TaskOf } from "../../problem";
import { averages, type Level } from "../../states/averages";
import { recombined, type Combination } from "../../states/degenerate";
import { curveStates } from "../../states/products";
import type { Cells, States } from "../../states/states";
import type { Survey } from "../../survey/line/survey";
import { cellsOf, ruleFor } from "./quadrature";

/** The states from `first` up to `count` at any points, normalised with the operator's weight, in any signs. */
type Sampler = (points: Float64Array, count: number, first?: number) => Float64Array[];

export interface LineFunctions {
  energies: number[];
  sample: Sampler;
  /** If they are known better than by interpolation. */
  slopes?: Sampler;
}

export interface LineTrial extends Trial {
  functions: LineFunctions;
}

/** Levels within this many roundings count as equal. */
export const BLUR = 16;

export function statesOf(
  { operator }: Survey,
  { energies, sample, slopes }: LineFunctions,
  cells: () => Cells,
): States {
  const picked = (rowsAt: Sampler) => (points: Float64Array, which: readonly number[]) => {
    const [first, last] = rangeOf(which);
    const rows = which.length > 0 ? rowsAt(points, last + 1, first) : [];
    return which.map((k) => ({ re: rows[k - first] }));
  };
  return curveStates(
    { problem: operator.problem, energies, channels: 1 },
    cells,
    picked(sample),
    slopes && picked(slopes),
  );
}

export function lineResults(functions: LineFunctions, states: States, combined: readonly Combination[]) {
  const unit = states.problem.system.kind === "equation" ? PURE : undefined;
  const listed = () => recombined(states, combined, functions.energies.length);
  return { functions, ...withStates(listed, { unit, exportedOn: onFineRule }) };
}

/**
 * `levels` may go on past the listed ones, and `functions` must then sample those too. Between the `edges` the potential
 * is smooth, and beyond them the states are negligible.
 */
export function observed(
  survey: Survey,
  task: TaskOf<"levels">,
  functions: LineFunctions,
  edges: readonly number[],
  levels: Omit<Level, "blur">[],
) {
  const { axis } = survey.operator;
  const states = statesOf(survey, functions, () => cellsOf(survey, functions, edges));
  const count = functions.energies.length;
  const mixed = task.observables.length > 0 ? levels : [];
  const all = { ...functions, energies: mixed.map(({ energy }) => energy) };
  const { combined, ...found } = averages(states, task, {
    levels: mixed.map(({ energy, rounding, parity }) => ({ energy, rounding, parity, blur: BLUR * rounding })),
    count,
    // On a ring a level is at most double.
    mayGoOn: axis.kind !== "periodic",
    rule: count > 0 && mixed.length > 0 ? ruleFor(survey, all, edges, task.observables) : undefined,
  });
  return { ...found, ...lineResults(functions, states, combined) };
}
