/** What a fit reports: its lets with their numerical errors, and the statistics of the measurements. */
import { SIGMA } from "../catalog/spectroscopy-tasks";
import { PURE, type Problem, type TaskOf } from "../problem";
import type { Quantity, ScaledUnit, Solution } from "../result";
import { fitFigures } from "./figures";
import type { Linearised, Trial } from "./linearised";

/** The statistics need few digits: at the default tolerance, this asks for three. */
const STATISTICAL_FLOOR = 1e5;
/** A chi squared this many of its standard deviations above its mean is no accident. */
const IMPLAUSIBLE = 5;

export interface Estimate {
  trial: Trial;
  slopes: Linearised;
  /** The step that remains, and its shift by numerical errors. */
  step: number[];
  shifts: number[];
}

export function solutionOf(
  problem: Problem,
  { vary }: TaskOf<"fit">,
  { trial, slopes, step, shifts }: Estimate,
): Solution {
  const { residuals, chiSquared } = trial;
  const [sigmas, doubts, moves] = [slopes.sigmas, slopes.doubts, slopes.movesBy(step)];
  const swing = Math.max(...doubts) * Math.sqrt(chiSquared);
  const statistic = (values: number[], errors: number[], floor = 1, unit = PURE): Quantity => {
    return { unit: { ...unit, floor: STATISTICAL_FLOOR * floor } as ScaledUnit, values, errors, isSide: true };
  };
  const lets = vary.flatMap(({ name, powers }, j): [string, Quantity][] => {
    const [unit, error] = [problem.unit(powers), Math.abs(step[j]) + shifts[j]];
    const drift = error / Math.max(Math.abs(trial.values[j]), sigmas[j]);
    return [
      [name, { unit, values: [trial.values[j]], errors: [error] }],
      [name + SIGMA, statistic([sigmas[j]], [sigmas[j] * (doubts[j] + drift)], sigmas[j], unit)],
    ];
  });
  // A residual is no more exact than the tolerance makes its measurement, however small sigma is.
  const sharpest = trial.data.reduce((most, { measured, sigma }) => Math.max(most, Math.abs(measured) / sigma), 0);
  const floor = Math.max(1, (10 * sharpest) / STATISTICAL_FLOOR);
  const freedom = residuals.length - vary.length;
  const message = `chi_squared is ${Number(chiSquared.toPrecision(3))} for ${freedom} degree${freedom === 1 ? "" : "s"} of freedom, so the model misses the data by more than their standard deviations, and each NAME_sigma is too small. Another start may find a lower minimum.`;
  return {
    settings: { measurements: residuals.length },
    quantities: {
      ...Object.fromEntries(lets),
      residual: statistic(
        residuals,
        trial.errors.map((error, i) => 2 * error + moves[i] + swing),
        floor,
      ),
      chi_squared: statistic(
        [chiSquared],
        [moves.reduce((sum, move) => sum + move ** 2, trial.chiError)],
        Math.max(floor, chiSquared),
      ),
      correlation: statistic(
        slopes.correlations,
        doubts.flatMap((a, j) => doubts.map((b, k) => (j === k ? 0 : a + b))),
      ),
    },
    warnings: chiSquared > freedom + IMPLAUSIBLE * Math.sqrt(2 * freedom + 1) ? [{ code: "poor-fit", message }] : [],
    figures: () => fitFigures(trial),
  };
}
