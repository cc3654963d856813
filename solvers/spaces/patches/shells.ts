/**
 * Where the error lies. The shell k of a cell holds its shapes of degree k, and the energy of
 * a solution in the last shells, with its rate of decay, tells that in the shells left out (Mavriplis, Comput. Methods
 * Appl. Mech. Eng. 116, 1994).
 */
import { UNKNOWN, type Formula } from "../../formula";
import { total } from "../../kernels/arrays";
import { orderOf } from "../../model/terms";
import { remembered } from "../../remembered";
import { BY_S, BY_T, VALUE, type Form } from "./forms";
import { gaussTable, pointsFor, shapesOf, type Shapes } from "./shapes";
import { cornersOf, gaussTables, type Cell, type Grid, type PatchSpace } from "./space";
import { SUM_ROUNDING } from "../../numerics/thresholds";

/** For each cell, a number for each shell from 0 to its degree. */
export type Shells = Float64Array[];

/** The mean over a cell of the diagonal integrands of one kind, in size, where the inner shapes are large. */
function meanOf([{ grid, integrands }]: Form[number], kind: number, components: number): number {
  const [s, t] = [grid.s.points, grid.t.points];
  let sum = 0;
  for (const { row, column, left, right, values } of integrands) {
    if (row !== column || left !== kind || right !== kind) continue;
    for (let i = 0, q = 0; i < s.length; i++)
      for (let j = 0; j < t.length; j++) sum += Math.abs(values[q++]) * (1 - s[i] * s[i]) * (1 - t[j] * t[j]);
  }
  return (sum * 9) / 16 / components;
}

/** The points by which a rule is checked, and the fall of its error over two degrees. Empirical. */
const [MORE_POINTS, RULE_RATIO] = [3, 0.03];

export const finerGrid = (space: PatchSpace, { cell }: Grid): Grid =>
  space.gridOn(cell, ...gaussTables(cell, pointsFor(cell.degree) + MORE_POINTS));

/** The grid with its weights times the square of a function that is 0 at the held corners, and 1 at the others. */
function fadingToWalls({ size, plane }: PatchSpace, grid: Grid): Grid {
  const { shapes, functions } = grid.cell;
  const [a, b, c, d] = cornersOf(shapes).map((corner) => Number(functions[corner] * plane.components < size));
  if (a && b && c && d) return grid;
  const between = (low: number, high: number, at: number) => (low * (1 - at) + high * (1 + at)) / 2;
  const [s, t] = [grid.s.points, grid.t.points];
  const weights = grid.weights.map((weight, q) => {
    const across = t[q % t.length];
    return weight * between(between(a, b, across), between(c, d, across), s[Math.floor(q / t.length)]) ** 2;
  });
  return { ...grid, weights };
}

/**
 * For each cell, the error of its rule in the integrals of some formulas. No shell shows that of a narrow peak.
 * `isZeroOnWalls` says that they multiply the square of such a solution, so that a pole along a wall does no harm.
 */
export function missedByRule(space: PatchSpace, formulas: readonly Formula[], isZeroOnWalls = false): number[] {
  const { plane } = space;
  const fixed = formulas.filter(({ variables }) => variables.some((name) => name !== UNKNOWN));
  const sumOf = (formula: Formula, grid: Grid) => total(plane.weighted(formula, grid));
  return space.grids.map((grid) => {
    const varying = fixed.filter((formula) => plane.smoothIn[grid.zone](formula).value === undefined);
    if (varying.length === 0) return 0;
    const finer = finerGrid(space, grid);
    return varying.reduce((missed, formula) => {
      const [own, better] = [grid, finer].map((each) =>
        sumOf(formula, isZeroOnWalls ? fadingToWalls(space, each) : each),
      );
      return missed + (Math.max(Math.abs(own - better) - SUM_ROUNDING * Math.abs(better), 0) || 0);
    }, 0);
  });
}

/** Adds the shells whose forecast is that error. */
export function addMissed(shells: Float64Array, error: number): void {
  shells[shells.length - 1] += error / RULE_RATIO;
  shells[shells.length - 3] += error / RULE_RATIO ** 2;
}

/** The mean, over the corners of a cell, of the square of a function. */
export function squareAtCorners({ shapes, functions }: Cell, vector: Float64Array, components: number): number {
  let sum = 0;
  for (const corner of cornersOf(shapes))
    for (let c = 0; c < components; c++) sum += (vector[functions[corner] * components + c] ?? 0) ** 2;
  return sum / 4;
}

/** A shape's shell, and the integrals of its square and of those of its slopes, with a triangle's own weights. */
interface Norms {
  index: number;
  shell: number;
  plain: number;
  inS: number;
  inT: number;
}

/** Of all shapes but those of the vertices. */
const normsOf = remembered((shapes: Shapes): Norms[] => {
  const { degree, isTriangle, starts, offsets, width } = shapes;
  const [s, t, norms] = [gaussTable(shapes), gaussTable(shapesOf(degree)), [] as Norms[]];
  const integral = (values: Float64Array, step: number, at: number, weight: (r: number) => number = () => 1) =>
    s.weights.reduce((sum, each, q) => sum + each * weight((1 + s.points[q]) / 2) * values[q * step + at] ** 2, 0);
  const [growing, falling] = isTriangle ? [(r: number) => 2 * r, (r: number) => 1 / (3 * r)] : [];
  for (let j = 0; j <= degree; j++) {
    const [across, steepness] = [t.values, t.slopes].map((values) => integral(values, degree + 1, j));
    for (let i = j < 2 ? 2 : 0; i < starts[j + 1] - starts[j]; i++) {
      norms.push({
        index: starts[j] + i,
        shell: isTriangle && j >= 2 ? i + j - 1 : Math.max(i, j),
        plain: across * integral(s.values, width, offsets[j] + i, growing),
        inS: across * integral(s.slopes, width, offsets[j] + i, growing),
        inT: steepness * integral(s.values, width, offsets[j] + i, falling),
      });
    }
  }
  return norms;
});

/** Gives the shells of any vector in the energy of a form. The vector may end after its free unknowns. */
export function shellMeter(space: PatchSpace, form: Form): (vector: Float64Array) => Shells {
  const [{ cells, plane }, { components }] = [space, space.plane];
  const potentials = plane.terms.filter((term) => orderOf(term) === 0).map(({ coefficient }) => coefficient.re);
  // At a pole the integral may diverge, and there it is layers that help.
  const isAtPole = ({ facet, inner }: Cell) =>
    inner === 0 && plane.mesh.vertices[facet.nodes[0]]?.marks.includes("pole");
  const isZeroOnWalls = space.rims.every(
    ({ edge }) => edge.kind !== "boundary" || edge.condition.kind !== "dirichlet" || edge.condition.value.value === 0,
  );
  const missed = missedByRule(space, potentials, isZeroOnWalls).map((error, index) =>
    isAtPole(cells[index]) ? 0 : error,
  );
  const means = form.map((pieces) => [VALUE, BY_S, BY_T].map((kind) => meanOf(pieces, kind, components)));
  return (vector) =>
    cells.map(({ degree, shapes, functions }, index) => {
      const [[plain, inS, inT], shells] = [means[index], new Float64Array(degree + 1)];
      const at = (k: number, component: number) => {
        const unknown = functions[k] * components + component;
        return unknown >= 0 && unknown < vector.length ? vector[unknown] : 0;
      };
      for (let c = 0; c < components; c++) {
        for (const own of normsOf(shapes))
          shells[own.shell] += at(own.index, c) ** 2 * (plain * own.plain + inS * own.inS + inT * own.inT);
        const [a, b, d, e] = cornersOf(shapes).map((corner) => at(corner, c));
        shells[1] += (inS * ((d - a) ** 2 + (e - b) ** 2) + inT * ((b - a) ** 2 + (e - d) ** 2)) / 2;
        shells[0] += (plain * (a + b + d + e) ** 2) / 4;
      }
      if (missed[index] > 0) addMissed(shells, missed[index] * squareAtCorners(cells[index], vector, components));
      return shells;
    });
}

export const noShells = ({ cells }: PatchSpace): Shells => cells.map(({ degree }) => new Float64Array(degree + 1));

/** Raises each shell to at least `factor` times that of another solution. */
export function includeShells(all: Shells, factor: number, shells: Shells): void {
  all.forEach((own, cell) => {
    for (let k = 0; k < own.length; k++) own[k] = Math.max(own[k], factor * shells[cell][k]);
  });
}

export function addShells(all: Shells, factor: number, shells: Shells): void {
  all.forEach((own, cell) => {
    for (let k = 0; k < own.length; k++) own[k] += factor * shells[cell][k];
  });
}

export const scaledShells = (shells: Shells, factor: number): Shells =>
  shells.map((own) => own.map((each) => factor * each));

export const totalOf = (shells: Shells): number => total(shells.map(total));

/** The last two shells, since parity may empty either, and their ratio to the two before. */
export function tailOf(shells: Float64Array): { tail: number; ratio: number } {
  const sumTo = (k: number) => (shells[k] ?? 0) + (shells[k - 1] ?? 0);
  const [tail, before] = [sumTo(shells.length - 1), sumTo(shells.length - 3)];
  return { tail, ratio: tail < before ? tail / before : 1 };
}
