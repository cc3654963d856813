/** Two things in a potential that only complex coordinates deal with well. */
import { axesOf, type Problem } from "../problem";
import { somewhereOn } from "./axes";
import { findCentres } from "./formulas/structure";
import { BESIDE } from "../numerics/thresholds";
import { scalarPotential } from "./operator";

/** In bohr: beyond every feature. */
const FAR = 1e20;
/** A potential falls linearly if twice the distance doubles it to this much. */
const LINEAR = 1e-3;

/** For each point that the potential's formula names, and at which it is -inf: the power of 1 / distance that it falls with. */
export function powersAtCentres(problem: Problem): number[] {
  const [formula, names] = [scalarPotential(problem), problem.domain.coordinates];
  const [potential, origin] = [formula.compile(names), names.map(() => 0)];
  const beside = ([x, ...rest]: number[], steps: number) =>
    potential.at(x + steps * BESIDE * (Math.abs(x) || 1), ...rest);
  return [origin, ...findCentres([formula], names, origin).centres]
    .filter((centre) => potential.at(...centre) === -Infinity)
    .map((centre) => Math.log2(beside(centre, 1) / beside(centre, 2)));
}

/** Whether the potential falls linearly toward some open end. */
export function hasStaticField(problem: Problem): boolean {
  const [axes, potential] = [axesOf(problem), scalarPotential(problem).compile(problem.domain.coordinates)];
  const inside = axes.map(somewhereOn);
  return axes.some(({ from, to }, a) =>
    [from, to].some((end) => {
      const [near, far] = [FAR, 2 * FAR].map((x) => potential.at(...inside.with(a, Math.sign(end) * x)));
      return !Number.isFinite(end) && near < 0 && Math.abs(far / near - 2) < LINEAR;
    }),
  );
}
