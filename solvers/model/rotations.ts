/** Whether a problem on three straight coordinates is the same after any turn about a point, or about an axis. */
import type { Formula } from "../formula";
import { tabulate } from "../kernels/arrays";
import type { Problem } from "../problem";
import { isJump, marginOf } from "./formulas/operations";
import { findCentres, partsOf } from "./formulas/structure";
import { diffusionOf, writtenTerms } from "./operator";
import { coefficientsIn } from "./plane";
import { orderOf } from "./terms";
import { SAME_PLACE } from "../numerics/thresholds";

export interface Rotations {
  centre: number[];
  /** The coordinates that turn into one another: all three, or the two across the axis. */
  turned: number[];
}

/** From a nucleus to a micrometre, in bohr. */
const RADII = tabulate(72, (k) => 1.13 * 2 ** (k / 2 - 19));
/** Pairs of angles that no symmetry of a crystal relates. */
const TURNS = [
  [0.4, 1.1],
  [2.3, 0.5],
  [4.4, 2.6],
];
const MOST_CENTRES = 4;
/** A formula is round if turning changes it by less than this share. */
const ROUND = 1e-9;

function isUnchanged(formula: Formula, names: readonly string[], { centre, turned }: Rotations): boolean {
  const others = formula.variables.filter((name) => !names.includes(name));
  const evaluator = formula.compile([...names, ...others]);
  const sampled = (azimuth: number, polar: number) => {
    const direction = [Math.sin(polar) * Math.cos(azimuth), Math.sin(polar) * Math.sin(azimuth), Math.cos(polar)];
    const along = (axis: number) => direction.at(turned.indexOf(axis)) as number;
    return evaluator.sample([
      ...centre.map((at, axis) => RADII.map((r) => at + r * along(axis))),
      ...others.map(() => 0.73),
    ]);
  };
  return TURNS.every(([azimuth, polar]) => {
    const [before, after] = [sampled(0, turned.length === 3 ? 0 : polar), sampled(azimuth, polar)];
    // Near a centre far from the origin, the points themselves are rounded.
    const slack = (k: number) => ROUND + (SAME_PLACE * Math.max(...centre.map(Math.abs))) / RADII[k];
    return before.every(
      (value, k) =>
        value === after[k] || !(Math.abs(value - after[k]) > slack(k) * Math.min(Math.abs(value), Math.abs(after[k]))),
    );
  });
}

/** The largest such symmetry of the coefficients, if one of them jumps along a curved surface. The domain is not looked at. */
export function rotationsOfJump(problem: Problem): Rotations | undefined {
  const names = problem.domain.coordinates;
  if (names.length !== 3) return undefined;
  const coefficients = coefficientsIn(problem);
  const steps = partsOf(coefficients).filter(isJump);
  if (!steps.some((part) => names.filter((name) => part.dependsOn(name)).length > 1)) return undefined;
  const diffusion = diffusionOf(problem);
  const isPlain = writtenTerms(problem).every(
    (term) => orderOf(term) === 0 || (term.left === term.right && term.row === term.column),
  );
  if (!isPlain || diffusion.some((row, axis) => row[axis] !== diffusion[0][0])) return undefined;
  const { system } = problem;
  const given = system.kind === "equation" && system.boundary.kind === "dirichlet" ? [system.boundary.value] : [];
  const formulas = [...coefficients, ...given, ...steps.map((part) => marginOf(part) as Formula)];
  const centres = [[0, 0, 0], ...findCentres(coefficients, names, [0, 0, 0]).centres.slice(0, MOST_CENTRES)];
  return [
    [0, 1, 2],
    [0, 1],
    [0, 2],
    [1, 2],
  ]
    .flatMap((turned) => centres.map((centre) => ({ centre, turned })))
    .find((rotations) => formulas.every((formula) => isUnchanged(formula, names, rotations)));
}
