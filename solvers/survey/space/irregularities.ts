/** Where the potential or an observable is not smooth. A mesh must be cut or graded there, or converge slowly. */
import { FORMULA_ROUNDING } from "../../numerics/thresholds";
import type { Formula } from "../../formula";
import { moved, sortedUnique, type Point } from "../../kernels/arrays";
import { findBreakpoints, findFeatures } from "../../model/formulas/features";
import { branchesOf, isArithmetic } from "../../model/formulas/operations";
import { sliceOf } from "../../model/formulas/products";
import type { Survey } from "./survey";
import { dimensionsAcross, SAME_POWER } from "./poles";
import { findCentres, partsInOneVariable, partsOf } from "../../model/formulas/structure";

/** A point, or a line along the other axes, such as the tip of 1/r or of exp(-r). */
export interface Singularity {
  position: Point;
  axes: number[];
  /** A mesh that leaves a box of size h unresolved around it has an error of order h^order. */
  order: number;
  /** The length over which the states near it vary. */
  widths: Point;
}

export interface Irregularities {
  /** For each axis, the positions of jumps and kinks across it. */
  breaks: number[][];
  singularities: Singularity[];
  /** The conditions of the jumps that follow curves. */
  jumps: Formula[];
  /** The conditions of all jumps and kinks along curves. */
  curves: Formula[];
  /** Whether the states may reach one, so that convergence is algebraic and erratic. */
  isRough: boolean;
  isPolynomial: boolean;
}

const MOST_SINGULARITIES = 12;
/** A lower order would ask for a grading that no mesh can afford. */
const [LEAST_ORDER, LEAST_POLE_ORDER, LEAST_RADIAL_ORDER, LEAST_FLUX_ORDER] = [0.7, 0.45, 0.3, 0.2];
/** A flux line spoils its innermost piece as a pole does in a well of this share of the width. Empirical. */
const FLUX_WIDTH = 0.01;
/** A flux within this many quanta of a whole number is one. */
const LEAST_FLUX = 1e-5;
/** An operand vanishes on a line if it is below this share of its value a width away. A root halves its digits. */
const ON_LINE = 1e-7;
/** The strength of a singularity is read at this share of a width from it, and its power on both sides of that. */
const [CLOSE, AROUND_CLOSE] = [1e-6, [1e-8, 1e-4]];
/** A line that meets a curve twice within this share of the wells' region only touches it. */
const GRAZING = 1e-6;

/** The slope of a line that no symmetry singles out. */
const ASLANT = 0.37;

const isWholePower = ({ operation, operands }: Formula) =>
  operation === "pow" && Number.isInteger(operands[1].value) && (operands[1].value ?? 0) >= 0;

/** The operand at whose zeros a part is not analytic. */
function criticalOperand(part: Formula): Formula | undefined {
  const [a, b] = part.operands;
  if (part.operation === "div") return b;
  if (part.operation === "atan2") return a.times(a).plus(b.times(b));
  return part.operation === "sqrt" || part.operation === "log" || (part.operation === "pow" && !isWholePower(part))
    ? a
    : undefined;
}

/** The conditions that change across an oblique line of singularities, as in 1 / (x - y)^2. */
function singularLines({ surface: { names }, wells }: Survey, operand: Formula): Formula[] {
  if (operand.variables.length < 2) return [];
  const { forms, centres } = findCentres([operand.apply("exp")], names, wells[0].position);
  if (forms.length !== 1) return [];
  const [{ normal, offset }] = forms;
  const evaluator = operand.compile(names);
  const across = normal.indexOf(1);
  const beside = moved(centres[0], across, centres[0][across] + wells[0].widths[across]);
  if (!(Math.abs(evaluator.at(...centres[0])) < ON_LINE * Math.abs(evaluator.at(...beside)))) return [];
  return [
    names
      .reduce((sum, name, axis) => sum.plus(operand.variable(name).times(normal[axis])), operand.constant(offset))
      .apply("less", 0),
  ];
}

const keyOf = (position: Point, axes: readonly number[], widths: Point) =>
  axes.map((axis) => `${axis} ${(position[axis] / widths[axis]).toFixed(5).replace(/^-(0\.0+)$/, "$1")}`).join();

function findSingularities(survey: Survey, operands: readonly Formula[]): Singularity[] {
  const { surface, wells } = survey;
  const { names } = surface;

  const found = new Map<string, Singularity>();
  for (const operand of operands.filter(({ variables }) => variables.length > 0)) {
    const evaluator = operand.compile(names);
    const axes = [...names.keys()].filter((axis) => operand.dependsOn(names[axis]));
    const { centres } = findCentres([operand.apply("exp")], names, wells[0].position);
    for (const position of [...centres, ...wells.map((well) => well.position)]) {
      const distance = ({ position: at, widths }: (typeof wells)[0]) =>
        Math.hypot(...axes.map((axis) => (at[axis] - position[axis]) / widths[axis]));
      const { widths } = wells.reduce((nearest, well) => (distance(well) < distance(nearest) ? well : nearest));
      const [first] = axes;
      const shifted = (axis: number, share: number) =>
        position[axis] + (position[axis] < surface.axes[axis].to ? share : -share) * widths[axis];
      const beside = (share: number) => moved(position, first, shifted(first, share));
      // A pole such as x y / r^3 vanishes along the axes.
      const aslant = (share: number) =>
        position.map((x, axis) => (axes.includes(axis) ? shifted(axis, share * ASLANT ** axes.indexOf(axis)) : x));
      const isInside = position.every((x, axis) => x === surface.inside(axis, x));
      if (!isInside || !(Math.abs(evaluator.at(...position)) < FORMULA_ROUNDING * Math.abs(evaluator.at(...beside(1)))))
        continue;
      // Powers of the distance from the origin of one radius leave the states smooth, or else show in them.
      if (axes.length === 1 && position[first] === 0 && surface.axes[first].kind !== "interval") continue;
      const [near, far] = AROUND_CLOSE.map((share) =>
        Math.abs(surface.at(aslant(share)) - surface.at(aslant(100 * share))),
      );
      const power =
        near > 0 && far > 0 ? Math.min(1, Math.log(far / near) / Math.log(AROUND_CLOSE[1] / AROUND_CLOSE[0])) : 1;
      const inPotential = surface.formulas.some((formula) => formula.parts().includes(operand));
      const dimensions = dimensionsAcross(surface, position, axes);
      // A repulsive c / r^2 makes the states go as r^s, with (s + d/2 - 1)^2 = (d/2 - 1)^2 + 2 m c.
      const strength = 2 * surface.masses[first] * surface.at(beside(CLOSE)) * (CLOSE * widths[first]) ** 2;
      const isBarrier = inPotential && Math.abs(power + 2) < SAME_POWER && strength > 0;
      const order = Math.max(
        LEAST_ORDER,
        isBarrier
          ? 2 * Math.sqrt((dimensions / 2 - 1) ** 2 + strength)
          : dimensions + (inPotential && Number.isFinite(power) ? power : -1),
      );
      const key = keyOf(position, axes, widths);
      if (!(order >= (found.get(key)?.order ?? Infinity)))
        found.set(key, { widths, axes, position, ...found.get(key), order });
    }
  }
  for (const { centre, axes, order: own, widths } of survey.poles.flatMap(({ root }) => root ?? [])) {
    const key = keyOf(centre, axes, widths);
    const order = Math.max(axes.length > 1 ? LEAST_POLE_ORDER : LEAST_RADIAL_ORDER, own);
    found.set(key, { widths, axes, position: centre, ...found.get(key), order });
  }
  return [...found.values()].slice(0, MOST_SINGULARITIES);
}

/** With a flux nu through the origin of polar coordinates, the states go as r^nu there. */
function fluxLines({ surface: { motion, axes, names }, wells: [{ position, widths }] }: Survey): Singularity[] {
  const radius = axes.findIndex(({ kind }) => kind === "polar");
  if (!motion || radius < 0) return [];
  const near = moved(position, radius, CLOSE * widths[radius]);
  return axes.flatMap(({ kind, from, to }, ring) => {
    const C = (a: number) => motion.valueAt(motion.diffusion[a][a], near);
    if (kind !== "periodic" || !motion.diffusion[ring][ring].dependsOn(names[radius])) return [];
    const [A, step] = [motion.valueAt(motion.drift[ring], near), (2 * Math.PI) / (to - from)];
    const nu = Math.abs(A - step * Math.round(A / step)) * near[radius] * Math.sqrt(C(ring) / C(radius));
    const order = Math.max(LEAST_FLUX_ORDER, 2 * nu);
    const inner = widths.map((width) => FLUX_WIDTH * width);
    return nu > LEAST_FLUX ? [{ position: moved(position, radius, 0), axes: [radius], order, widths: inner }] : [];
  });
}

/** Whether a condition changes only across the breaks, as max(abs(x), abs(y)) < 1 does. */
const comparesOneAxisAtATime = (branch: Formula) =>
  branch.operands.some(({ value }) => value !== undefined) &&
  branch
    .parts()
    .every(
      (part) => part === branch || part.variables.length < 2 || part.operation === "min" || part.operation === "max",
    );

export function findIrregularities(survey: Survey, observables: readonly Formula[]): Irregularities {
  const { surface, aligned, cuts } = survey;
  const formulas = [...surface.shapes, ...observables];
  const deltas = surface.motion?.terms.flatMap(({ at }) => at ?? []) ?? [];
  const parts = partsOf(formulas);
  const isPolynomial = deltas.length === 0 && parts.every((part) => isArithmetic(part) || isWholePower(part));
  const squares = parts.filter(
    (part) => part.operation.startsWith("less") && part.variables.length > 1 && comparesOneAxisAtATime(part),
  );
  const sides = squares.flatMap((square) => {
    const [bound] = square.operands.filter(({ value }) => value !== undefined);
    return surface.names.flatMap((name) => partsInOneVariable([square], name).map((part) => part.apply("less", bound)));
  });
  const blanked = new Set(squares.flatMap((square) => square.parts()));
  const curved = branchesOf(parts.filter((part) => part.variables.length > 1 && !blanked.has(part)));
  const breaks = surface.axes.map((axis, index) => {
    if (isPolynomial) return [];
    const own = partsInOneVariable([...formulas, ...sides], axis.name);
    const probes =
      observables.length + sides.length > 0 ? findFeatures(own, axis.name, axis, []).probes : aligned[index].probes;
    // A curve's extremes are cuts too: they part the region where the mesh must be fine from the rest.
    const crossings = cuts
      .filter((cut) => cut.axis === index && cut.through === cuts[index]?.through)
      .flatMap(({ through, probes }) => {
        const conditions = curved.map(({ condition }) => sliceOf(condition, surface.names, through, index));
        const found = findBreakpoints(conditions, axis.name, probes);
        return found.filter((x, k) => found.findIndex((y) => Math.abs(y - x) < GRAZING * survey.sizes[index]) === k);
      });
    const spikes = deltas.flatMap(({ variable, position }) => (variable === axis.name ? [position] : []));
    return [...sortedUnique([...findBreakpoints(own, axis.name, probes), ...crossings, ...spikes])];
  });
  const jumps = curved.filter(({ isJump }) => isJump).map(({ condition }) => condition);
  // The poles of the masses of curvilinear coordinates leave the states smooth.
  const isCurvilinear = surface.axes.some(({ kind }) => kind !== "interval" && kind !== "periodic");
  const singular = isCurvilinear ? partsOf([...surface.formulas, ...observables]) : parts;
  const operands = [...new Set(singular.flatMap((part) => criticalOperand(part) ?? []))];
  const lines = operands.map((operand) => singularLines(survey, operand));
  const points = operands.filter((_, k) => lines[k].length === 0);
  const singularities = [...findSingularities(survey, points), ...fluxLines(survey)];
  const curves = [...curved.map(({ condition }) => condition), ...lines.flat()];
  return { breaks, singularities, jumps, curves, isRough: curves.length > 0, isPolynomial };
}
