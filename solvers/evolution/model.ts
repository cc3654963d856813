/** The Hamiltonian of an evolution or spectrum, as the propagators see it. */
import { TIME, type ComplexFormula, type Formula } from "../formula";
import { findBreakpoints, findFeatures } from "../model/formulas/features";
import { coulombOf, potentialMatrix, typicalMasses, writtenTerms } from "../model/operator";
import { formulasOfState } from "../model/states";
import { axesOf, axisUnit, inUnit, type Axis, type InitialState, type Problem } from "../problem";
import { SolveError } from "../result";
import { splitOff } from "../model/formulas/products";
import { partsInOneVariable } from "../model/formulas/structure";
import type { Grid } from "./grid/grid";

export interface Model {
  problem: Problem;
  axes: Axis[];
  names: string[];
  /** Where a mass varies, it is taken at one point. Only `supports` keeps such a problem from the grids. */
  masses: number[];
  channels: number;
  /** The matrix over the channels, row after row, with the Coulomb term. */
  potential: ComplexFormula[];
  /** The real potential of each channel. */
  diagonal: Formula[];
  /** Its values on a product of points. */
  diagonalOn(points: Float64Array[], time?: number): Float64Array[];
  /** For each axis: the static real potential of that coordinate alone, which its H0 may take over. */
  own: Formula[];
  /** For each axis: where `own` or the initial state has a jump or kink. */
  cuts: number[][];
  /** The potential less the `own` of the axes that take it. */
  remainder(taken: boolean[]): ComplexFormula[];
  /** "x = 1.5 angstrom, y = 0 angstrom", for messages. The point may start at a later axis. */
  place(point: number[], first?: number): string;
}

/** The jumps and kinks that lie at a fixed value of a coordinate. */
export function cutsOf(formulas: readonly Formula[], axis: Axis): number[] {
  const parts = partsInOneVariable(formulas, axis.name);
  return parts.length === 0 ? [] : findBreakpoints(parts, axis.name, findFeatures(parts, axis.name, axis).probes);
}

export function modelOf(problem: Problem, initial: InitialState): Model {
  const matrix = potentialMatrix(problem, writtenTerms(problem));
  const axes = axesOf(problem);
  const names = axes.map(({ name }) => name);
  const channels = matrix.length;
  const bare = matrix.flat();
  const zero = bare[0].re.constant(0);
  const coulomb = zero.constant(coulombOf(problem)).over(zero.variable(names[0]));
  const onDiagonal = (change: (re: Formula) => Formula) =>
    bare.map(({ re, im }, entry) => ({ re: entry % (channels + 1) === 0 ? change(re) : re, im }));
  // Channels share one H0, which takes the mean of what they have.
  const shared = names.map((name) => {
    const parts = matrix.map((row, index) => splitOff(row[index].re, name).own);
    return parts.every((part) => part === parts[0]) ? parts[0] : parts.reduce((a, b) => a.plus(b)).over(channels);
  });
  const own = shared.map((part, index) => (index === 0 ? part.plus(coulomb) : part));
  const potential = onDiagonal((re) => re.plus(coulomb));
  const diagonal = matrix.map((_, channel) => potential[channel * (channels + 1)].re);
  const start = formulasOfState(initial);
  return {
    problem,
    axes,
    names,
    masses: typicalMasses(problem),
    channels,
    potential,
    diagonal,
    diagonalOn: (points, time = 0) => diagonal.map((V) => V.compile([...names, TIME]).grid([...points, time])),
    own,
    cuts: axes.map((axis, index) => cutsOf([own[index], ...start], axis)),
    remainder: (taken) =>
      onDiagonal((re) =>
        names
          .reduce((left, name, index) => {
            if (!taken[index]) return left;
            const { own: part, rest } = splitOff(left, name);
            return part === shared[index] ? rest : rest.plus(part).minus(shared[index]);
          }, re)
          .plus(taken[0] ? 0 : coulomb),
      ),
    place: (point, first = 0) =>
      point.map((x, i) => `${names[first + i]} = ${inUnit(x, axisUnit(problem, axes[first + i]))}`).join(", "),
  };
}

/** "t = 2 fs", for messages. */
export const timeIn = ({ unit }: Problem, time: number, digits?: number): string =>
  `t = ${inUnit(time, unit({ time: 1 }), digits)}`;

/** `subject` starts the sentence: "The potential". */
export function notFinite(subject: string, value: number, place: string): SolveError {
  const message = Number.isNaN(value)
    ? `${subject} is not a number (NaN) at ${place}. Look for 0 / 0, or a root or logarithm of a negative value, or narrow the domain.`
    : `${subject} is infinite at ${place}. End the domain there, or soften it.`;
  return new SolveError("not-a-number", message);
}

/** Gives back values on the cells of a grid, if all are finite. */
export function finiteOn(model: Model, grid: Grid, values: Float64Array, subject = "The potential"): Float64Array {
  for (let cell = 0; cell < values.length; cell++)
    if (!Number.isFinite(values[cell])) throw notFinite(subject, values[cell], model.place(grid.pointAt(cell)));
  return values;
}
