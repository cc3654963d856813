/** The exported arrays of states and fields: each coordinate by its name, `weights_NAME`, `potential` and `states`. */
import { stacked } from "../kernels/arrays";
import { anyFormula, axesOf, coordinateUnit, levelUnit, type Problem, type Unit } from "../problem";
import type { Figures, SampledArray } from "../result";
import { valuesAt } from "../states/rules";
import { countOf, eachWave, indicesIn, type AxisRule, type Canvas, type States, type Wave } from "../states/states";
import { potentialOf, surfaceAt } from "./potential";

/** The points of an export, which on a product domain may have weights. */
export type Support = Pick<Canvas, "at" | "shape"> & { axes?: AxisRule[] };

const MOST_VALUES = 2e7;
/** A curved grid is as fine for a few states as for many, so fewer values are worth keeping. */
const MOST_ON_REGION = 2e6;

export function coordinateArrays(problem: Problem, { at, shape, axes }: Support): Figures["arrays"] {
  const arrays: Figures["arrays"] = {};
  problem.domain.coordinates.forEach((name, a) => {
    const [values, unit] = [at.coordinates[a], coordinateUnit(problem, a)];
    arrays[name] = { unit, shape: at.isGrid ? [values.length] : shape, values };
    if (!axes) return;
    const measure = axesOf(problem)[a].kind === "polar" ? problem.unit({ length: 2 }) : unit;
    arrays[`weights_${name}`] = { unit: measure, shape: [values.length], values: axes[a].weights };
  });
  return arrays;
}

/** Waves of one shape, one after another. */
export function waveArray(unit: Unit, waves: readonly Wave[], shape: number[]): SampledArray {
  const imag = waves.some(({ im }) => im) ? stacked(waves.map(({ re, im }) => im ?? re.map(() => 0))) : undefined;
  return { unit, shape: [waves.length, ...shape], values: stacked(waves.map(({ re }) => re)), imag };
}

export interface Exporting {
  /** Whether `potential` is the matrix as written, and not its lowest eigenvalue with the centrifugal terms. */
  hasPlainPotential?: boolean;
  /** Whether the states on one polar axis are multiplied by sqrt(rho). */
  isReduced?: boolean;
}

export function stateArrays(states: States, support: Support, unit: Unit, options: Exporting): Figures["arrays"] {
  const { problem, channels } = states;
  const { at, shape } = support;
  const most = problem.domain.kind === "region" ? MOST_ON_REGION : MOST_VALUES;
  const waves = [...eachWave(states, at, indicesIn(states, Math.floor(most / (channels * countOf(at)))))];
  const exported = waveArray(unit, waves, channels > 1 ? [channels, ...shape] : shape);
  const arrays = coordinateArrays(problem, support);
  if (options.isReduced && axesOf(problem)[0].kind === "polar") {
    const [name] = problem.domain.coordinates;
    const rho = valuesAt(problem, anyFormula(problem).variable(name), at);
    for (const part of [exported.values, exported.imag])
      part?.forEach((value, i) => (part[i] = value * Math.sqrt(rho[i % rho.length])));
    const weights = arrays[`weights_${name}`];
    arrays[`weights_${name}`] = { ...arrays[name], values: weights.values.map((weight, i) => weight / rho[i]) };
  }
  const matrix = options.hasPlainPotential
    ? potentialOf(problem).flatMap((row) => row.map((entry) => valuesAt(problem, entry, at)))
    : [surfaceAt(problem, at)];
  const potential = {
    unit: levelUnit(problem),
    shape: matrix.length > 1 ? [channels, channels, ...shape] : shape,
    values: stacked(matrix),
  };
  return { ...arrays, potential, states: exported };
}
