/** Two things in a potential that only complex coordinates deal with well. */
import { axesOf, type Problem } from "../problem";
import { somewhereOn } from "./axes";
import { findCentres } from "./formulas/structure";
import { scalarPotential } from "./operator";

/** In bohr: beyond every feature. */
const FAR = 1e20;
/** A potential falls linearly if twice the distance doubles it to this much. */
const LINEAR = 1e-3;

/** Whether the potential falls to -inf at one of the points that its formula names. */
export function hasCoulombCentre(problem: Problem): boolean {
  const [potential, names] = [scalarPotential(problem), problem.domain.coordinates];
  const origin = names.map(() => 0);
  const { centres } = findCentres([potential], names, origin);
  return [origin, ...centres].some((centre) => potential.compile(names).at(...centre) === -Infinity);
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
