/** A system of a few levels: its matrix is diagonalised, and only rounding is left. */
import { waveArray } from "../figures/arrays";
import { tablePlot } from "../figures/maps";
import { stacked } from "../kernels/arrays";
import type { CurvesPlot } from "../plot";
import { PURE, type Problem } from "../problem";
import { type Figures, type Solver } from "../result";
import { averages } from "../states/averages";
import { recombined } from "../states/degenerate";
import { discreteStates } from "../states/discrete";
import { densityOf, lazy, type States } from "../states/states";
import { listedAmong } from "../survey/selection";
import { FLOOR_LIMITS } from "../numerics/refine";

function figuresOf(problem: Problem, states: States): Figures {
  const { energies, channels } = states;
  if (energies.length === 0) return { plots: [], arrays: {} };
  const waves = states.sample(states.rule().at);
  const ladder: CurvesPlot = {
    kind: "curves",
    title: "Levels",
    x: { label: "state", unit: PURE },
    y: { label: "energy", unit: problem.unit({ energy: 1 }) },
    series: energies.map((energy, k) => ({
      name: `state ${k}`,
      x: Float64Array.of(k - 0.4, k + 0.4),
      y: Float64Array.of(energy, energy),
    })),
  };
  const weights = { name: "weights", values: Float32Array.from(stacked(waves.map((wave) => densityOf(wave, 1)))) };
  const counts = { state: energies.length, channel: channels };
  const components = tablePlot("Components", counts, { label: "|ψ|²", unit: PURE }, weights);
  return { plots: [ladder, components], arrays: { states: waveArray(PURE, waves, [channels]) } };
}

export const diagonalise: Solver<"levels"> = (problem, task) => {
  const { states: all, levels } = discreteStates(problem);
  const unit = problem.unit({ energy: 1 });
  const blurred = levels.map(({ energy, blur }) => ({ energy, margin: blur }));
  const { count, warnings: missing } = listedAmong(task, blurred, Infinity, unit);
  const { quantities, combined, warnings, limit } = averages(all, task, { levels, count });
  const states = lazy(() => recombined(all, combined, count));
  const listed = levels.slice(0, count);
  return {
    settings: { size: levels.length },
    quantities: {
      energy: { unit, values: listed.map(({ energy }) => energy), errors: listed.map(({ rounding }) => rounding) },
      ...quantities,
    },
    warnings: [...warnings, ...(count < levels.length ? missing : [])],
    limit: limit ?? FLOOR_LIMITS[0],
    states,
    figures: () => figuresOf(problem, states()),
  };
};
