import { linspace } from "../../kernels/arrays";
import { levelUnit, PURE, type Unit, type Window } from "../../problem";
import type { Figures, SampledArray } from "../../result";
import type { CurvesPlot } from "../../plot";
import type { Grid } from "../grid/grid";
import { waveIn } from "../grid/layout";
import type { Model } from "../model";
import { highestInGroups, powerOfTwoBelow, windowedSpectrum, type Peak, type Signal } from "../spectrum/line-shape";
import { stateFigures } from "../../figures/states";
import { phased } from "../../states/phase";
import { tensorStates } from "../../states/products";
import { cellsAround, productRule } from "../../states/rules";
import { lazy, type States } from "../../states/states";
import { withAliases } from "./film";

const [CURVE_POINTS, LARGEST_TRANSFORM] = [1500, 2 ** 19];

/** The windowed spectrum, scaled so that a lone line peaks at its weight. */
export function spectrumPlot(
  signal: Signal,
  [low, high]: Window,
  lines: Peak[],
  weakest: number,
  unit: Unit,
): CurvesPlot {
  const turn = (2 * Math.PI) / signal.step;
  const size =
    2 *
    powerOfTwoBelow(Math.max(4 * signal.re.length, Math.min(LARGEST_TRANSFORM, (CURVE_POINTS * turn) / (high - low))));
  const [S, first] = [windowedSpectrum(signal, size, 2), Math.floor((low * size) / turn)];
  const count = Math.ceil((high * size) / turn) - first + 1;
  const group = Math.ceil(count / (4 * CURVE_POINTS));
  const highest = highestInGroups(S, first, Math.ceil(count / group), group);
  const floor = Math.min(...lines.map(({ weight }) => weight), 1e3 * weakest, 0.1) / 30;
  const x = highest.map((_, k) => ((first + k * group) * turn) / size);
  return {
    kind: "curves",
    title: "Spectrum",
    x: { label: "energy", unit },
    y: { label: "weight", unit: PURE, log: true },
    series: [
      { name: "spectrum", x, y: highest.map((value) => Math.max(floor, value)) },
      {
        name: "lines",
        x: Float64Array.from(lines, ({ energy }) => energy),
        y: Float64Array.from(lines, ({ weight }) => weight),
        style: "markers",
      },
    ],
  };
}

/** The states of some lines. `rows` are their places in the table, if they are not the first. */
function lineFigures(states: States, rows?: number[]): Figures {
  const { problem, energies } = states;
  const { plots, arrays } = stateFigures(states, { title: "Eigenfunctions", noun: "line", rows });
  const state_energies = { unit: levelUnit(problem), shape: [energies.length], values: Float64Array.from(energies) };
  return { plots, arrays: { ...withAliases(problem, arrays), state_energies } };
}

/** Lines that no signal has given, as stems, and their states. */
export function stemFigures(states: States, weights: number[]): Figures {
  const { problem, energies } = states;
  const stems: CurvesPlot = {
    kind: "curves",
    title: "Spectrum",
    x: { label: "energy", unit: levelUnit(problem) },
    y: { label: "weight", unit: PURE },
    series: [{ name: "lines", x: Float64Array.from(energies), y: Float64Array.from(weights), style: "stems" }],
  };
  if (energies.length === 0 || problem.domain.coordinates.length === 0) return { plots: [stems], arrays: {} };
  const { plots, arrays } = lineFigures(states);
  return { plots: [stems, ...plots], arrays };
}

export function signalArrays({ problem }: Model, { re, im, step }: Signal): Record<string, SampledArray> {
  const shape = [re.length];
  return {
    signal_times: { unit: problem.unit({ time: 1 }), shape, values: linspace(0, (re.length - 1) * step, re.length) },
    autocorrelation: { unit: PURE, shape, values: Float64Array.from(re), imag: Float64Array.from(im) },
  };
}

export function eigenfunctionFigures(
  model: Model,
  grid: Grid,
  vectors: Float64Array[],
  energies: number[],
  rows: number[],
): Figures {
  const { problem, channels, axes } = model;
  const functions = grid.meshes.map((mesh, a) => ({
    cells: cellsAround({ ...axes[a], from: mesh.from, to: mesh.to }, mesh.points),
    functionsAt: (points: Float64Array) => mesh.interpolation(points),
  }));
  const amplitudesOf = (k: number) => waveIn(grid.tensorOf(vectors[k]));
  const nodes = lazy(() => productRule(grid.meshes));
  return lineFigures(phased(tensorStates({ problem, energies, channels, nodes }, functions, amplitudesOf)), rows);
}
