/** The form in which every thermal method gives its results, and the way from it to a solution. */
import { maximumOf, minimumOf } from "../kernels/arrays";
import { PURE, inUnit, type Problem, type TaskOf } from "../problem";
import { worstError, type Quantity, type Round, type Settings, type Solution, type Warning } from "../result";
import { thermalFigures, type Density } from "./figures";

export type ThermalTask = TaskOf<"thermal">;

/** Places in a row. The observables follow, in the order of the task. */
export const [LOG_Z, ENERGY, HEAT_CAPACITY, OBSERVED] = [0, 1, 2, 3];

/** The results at one temperature. Z itself soon leaves the range of a double, so its logarithm is carried. */
export interface Row {
  values: number[];
  errors: number[];
}

export interface Averages {
  rows: Row[];
  /** The temperatures of the rows, in a round that has only some of those of the task. */
  at?: number[];
  settings: Settings;
  rounds?: Round[];
  limit?: string;
  incomplete?: boolean;
  warnings?: Warning[];
  /** For smooth curves, from a method to which more temperatures within the range of the task cost little. */
  rowsAt?(temperatures: number[]): Row[];
  /** At the given temperatures, which are among those of the task. */
  densities(temperatures: number[]): Density[];
}

export type Integral = Omit<Averages, "densities">;

const LARGEST_LOG = Math.log(Number.MAX_VALUE) - 1;
const SMALLEST_LOG = Math.log(1e-307);

export const atTemperatures = <T extends ThermalTask>(task: T, values: number[]): T => ({
  ...task,
  temperatures: { ...task.temperatures, values },
});

export const hottestOf = ({ temperatures }: ThermalTask): number => maximumOf(temperatures.values);
export const coldestOf = ({ temperatures }: ThermalTask): number => minimumOf(temperatures.values);

/** A partition function that overflows is held at the largest double, with no error, so that nothing refines it. */
export function quantitiesOf(problem: Problem, task: ThermalTask, rows: Row[]): Record<string, Quantity> {
  const energyUnit = problem.unit({ energy: 1 });
  const kT = task.temperatures.values;
  const column = (index: number) => ({
    values: rows.map(({ values }) => values[index]),
    errors: rows.map(({ errors }) => errors[index]),
  });
  const logZ = column(LOG_Z);
  const partitionError = (error: number, t: number) =>
    logZ.values[t] > LARGEST_LOG ? 0 : Math.exp(logZ.values[t] + error) * -Math.expm1(-error) + Number.MIN_VALUE;
  return {
    temperature: { unit: task.temperatures.unit, values: kT },
    partition: {
      unit: PURE,
      values: logZ.values.map((value) => (value > LARGEST_LOG ? Number.MAX_VALUE : Math.exp(value))),
      errors: logZ.errors.map(partitionError),
    },
    energy: { unit: energyUnit, ...column(ENERGY) },
    heat_capacity: { unit: energyUnit.name ? { name: "kB", size: 1 } : PURE, ...column(HEAT_CAPACITY) },
    free_energy: {
      unit: energyUnit,
      values: logZ.values.map((value, t) => -kT[t] * value),
      errors: logZ.errors.map((error, t) => kT[t] * error),
    },
    ...Object.fromEntries(task.observables.map(({ name, unit }, k) => [name, { unit, ...column(OBSERVED + k) }])),
  };
}

/** Gives the rows the errors that a refinement has given to their quantities. */
export function withErrorsInRows<T extends Integral & Pick<Solution, "quantities">>(task: ThermalTask, judged: T): T {
  const names = ["free_energy", "energy", "heat_capacity", ...task.observables.map(({ name }) => name)];
  const errorOf = (index: number, t: number) =>
    (judged.quantities[names[index]].errors?.[t] ?? Infinity) / (index === LOG_Z ? task.temperatures.values[t] : 1);
  const rows = judged.rows.map(({ values }, t) => ({ values, errors: values.map((_, index) => errorOf(index, t)) }));
  return { ...judged, rows };
}

/** The largest error over the allowed one. */
export const excessOf = (problem: Problem, task: ThermalTask, rows: Row[]): number =>
  worstError(quantitiesOf(problem, task, rows), task.tolerance).excess;

export function solutionOf(problem: Problem, whole: ThermalTask, averages: Averages): Solution {
  const { rows, rowsAt, at, densities, warnings = [], ...rest } = averages;
  const task = at ? atTemperatures(whole, at) : whole;
  const quantities = quantitiesOf(problem, task, rows);
  const between = rowsAt && ((kT: number[]) => quantitiesOf(problem, atTemperatures(task, kT), rowsAt(kT)));
  const solution = {
    ...rest,
    quantities,
    figures: () => thermalFigures(problem, task, quantities, densities, between),
  };
  const logZ = rows.map(({ values }) => values[LOG_Z]);
  const outOfRange = (t: number, fate: string) =>
    `The partition function is about 10^${Math.round(logZ[t] / Math.LN10)} at temperature ` +
    `${inUnit(task.temperatures.values[t], task.temperatures.unit)}, ${fate}. The other quantities are unaffected. ` +
    "Use free_energy, or add a constant to the potential to bring the lowest level near 0.";
  const [overflow, underflow] = [logZ.findIndex((x) => x > LARGEST_LOG), logZ.findIndex((x) => x < SMALLEST_LOG)];
  const small = underflow < 0 ? [] : [{ code: "underflow", message: outOfRange(underflow, "and reads as 0") }];
  if (overflow < 0) return { ...solution, warnings: [...warnings, ...small] };
  const { partition } = quantities;
  partition.errors = partition.errors?.map((error, t) => (logZ[t] > LARGEST_LOG ? Infinity : error));
  return { ...solution, warnings: [...warnings, ...small], limit: outOfRange(overflow, "too large for a double") };
}
