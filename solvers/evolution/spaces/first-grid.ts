/** The first Fourier grid of a problem, if one would converge fast. */
import { TIME, type Formula } from "../../formula";
import { largestMagnitude, linspace, stacked, tabulate } from "../../kernels/arrays";
import { mayBreak } from "../../model/formulas/products";
import { observableTerms } from "../../model/observables";
import { termsOf } from "../../model/operator";
import { formulasOfStates } from "../../model/states";
import { coefficientParts } from "../../model/terms";
import { BESIDE } from "../../numerics/thresholds";
import type { TaskOf } from "../../problem";
import { OutOfReach } from "../../result";
import type { Model } from "../model";
import type { Plan } from "../plan";
import { narrowFeatures } from "../start/narrow-features";
import { boxOn, FourierSpace, type Gridded } from "./fourier";

/** A value and its slope are continuous if their steps are below this share of their sizes nearby. */
const CONTINUOUS = 1e-5;
/** A grid may be this many times finer than the start needs, to see a feature of the potential. Empirical. */
const NARROW = 2;
/** The points along each axis at which the potential is compared with that at a wall. */
const STATIONS = 9;

/** Whether a formula and some of its derivatives agree on the two sides of a cut, which on a ring may be its seam. */
function isContinuous(
  formula: Formula,
  { names }: Model,
  axis: number,
  sides: number[],
  length: number,
  orders: number,
) {
  const around = tabulate(7, (k) => sides[1] + 0.137 * k * length);
  for (let order = 0, part = formula; order <= orders; order++, part = part.derivative(names[axis])) {
    const evaluator = part.compile([...names, TIME]);
    const at = (points: Float64Array) =>
      evaluator.grid([...names.map((_, k) => (k === axis ? points : 0.31 + k / 7)), 0.43]);
    const [before, after] = at(Float64Array.of(sides[0] - BESIDE * length, sides[1] + BESIDE * length));
    if (!(Math.abs(before - after) < Infinity && Math.abs(before - after) <= CONTINUOUS * largestMagnitude(at(around))))
      return false;
  }
  return true;
}

/** On a line, `kinked` may have a jump in its second derivative, which grid/smoothing.ts integrates; `smooth` may not. */
function suitsGrid(model: Model, kinked: Formula[], smooth: Formula[], lengths: number[]): boolean {
  const unbroken = model.axes.length > 1 ? [...kinked, ...smooth] : smooth;
  if (unbroken.some((formula) => mayBreak(formula, model.names))) return false;
  if (kinked.some((formula) => formula.parts().some(({ table }) => table))) return false;
  return model.axes.every(({ kind, name, from, to }, axis) => {
    const holds = (formulas: Formula[], sides: number[], orders: number) =>
      formulas.every((each) => !each.dependsOn(name) || isContinuous(each, model, axis, sides, lengths[axis], orders));
    const isPeriodic = kind !== "periodic" || holds([...kinked, ...smooth], [to, from], 2);
    return isPeriodic && model.cuts[axis].every((x) => holds(kinked, [x, x], 1));
  });
}

export const isKinked = ({ problem, names }: Model): boolean =>
  coefficientParts(termsOf(problem)).some((formula) => mayBreak(formula, names));

/** For each end, whether every channel's potential there is above all the energy that the plan holds. */
function shieldedEnds({ axes, masses, diagonalOn }: Model, plan: Plan): boolean[][] {
  const valuesOn = (points: Float64Array[]) => stacked(diagonalOn(points));
  const stations = plan.map(({ from, to }) => linspace(from, to, STATIONS + 2).slice(1, -1));
  const kinetic = plan.reduce((sum, { spacing }, axis) => sum + (Math.PI / spacing) ** 2 / (2 * masses[axis]), 0);
  return axes.map(({ kind, from, to }, axis) =>
    [from + plan[axis].spacing, to - plan[axis].spacing].map((x) => {
      if (kind === "periodic" || !Number.isFinite(x)) return false;
      return Math.min(...valuesOn(stations.with(axis, Float64Array.of(x)))) > Math.max(...valuesOn(stations)) + kinetic;
    }),
  );
}

/** Throws `OutOfReach` unless the problem is smooth enough, and has no feature far narrower than its start. */
export function firstGrid(given: Omit<Gridded, "isShielded">, task: TaskOf<"evolution" | "spectrum">, plan: Plan) {
  const { model } = given;
  const observed = coefficientParts(task.observables.flatMap((each) => observableTerms(each, 1)));
  const lengths = plan.map(({ from, to }) => to - from);
  if (!suitsGrid(model, coefficientParts(termsOf(model.problem)), [...observed, ...formulasOfStates(task)], lengths))
    throw new OutOfReach("not-smooth", "chebyshev needs formulas without a jump or kink, on a ring too. Use pade.");
  const features = narrowFeatures(model, plan, task.observables);
  const boxes = plan.map(({ from, to, spacing }, axis) => {
    const finest = Math.min(spacing, ...features.map(({ widths }) => widths[axis]));
    if (NARROW * finest < spacing)
      throw new OutOfReach(
        "not-smooth",
        "A formula has a feature too narrow for the even grid of chebyshev. Use pade.",
      );
    return boxOn(model.axes[axis], from, to, finest);
  });
  return new FourierSpace({ ...given, isShielded: shieldedEnds(model, plan) }, boxes);
}
