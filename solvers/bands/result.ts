/** What every method for bands shares: the momenta, the table and the plot. */
import { ringsOf, waveNumberUnit } from "../catalog/bands-task";
import { seriesThrough, styleFor } from "../figures/series";
import { maximumOf, tabulate } from "../kernels/arrays";
import type { CurvesPlot, PlotAxis } from "../plot";
import { inUnit, PURE, type Problem, type TaskOf } from "../problem";
import type { Quantity, Solution } from "../result";
import { cornersOf, distance, pathThrough } from "./zone";

type Task = TaskOf<"bands">;

/** A momentum within this share of the path's length from a corner takes its name. */
const AT_CORNER = 1e-5;

export const momentaOf = (problem: Problem, task: Task): number[][] => task.momenta ?? pathThrough(cornersOf(problem));

/** The stretches of energy between two bands that none of the momenta reaches. */
function gapsOf({ values, errors = [], unit }: Quantity, count: number): PlotAxis["shaded"] {
  const edge = (band: number, side: number) =>
    side * maximumOf(values.map((value, i) => (i % count === band ? side * value + errors[i] : -Infinity)));
  return Array.from({ length: count - 1 }, (_, band) => ({ from: edge(band, 1), to: edge(band + 1, -1) }))
    .filter(({ from, to }) => to > from)
    .map((gap) => ({ ...gap, label: `gap ${inUnit(gap.to - gap.from, unit, 3)}` }));
}

function bandPlot(problem: Problem, task: Task, momenta: number[][], energy: Quantity): CurvesPlot {
  const { count } = task;
  const x = tabulate(momenta.length, (n) => momenta[n][0]);
  const isPath = momenta[0].length > 1;
  for (let n = 0; isPath && n < x.length; n++) x[n] = n && x[n - 1] + distance(momenta[n - 1], momenta[n]);
  const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
  const [corners, length] = [cornersOf(problem), x[order[x.length - 1]] - x[order[0]]];
  const ticks = order.flatMap((n) => {
    const corner = corners.find(({ k }) => distance(k, momenta[n]) <= AT_CORNER * length);
    return corner ? [{ at: x[n], label: corner.label }] : [];
  });
  // A few momenta say too little about the gaps to show them.
  const style = styleFor(momenta.length);
  const unit = waveNumberUnit(problem, ringsOf(problem)[0]);
  const isLabelled = ticks.length > 1 && (isPath || !task.momenta);
  return {
    kind: "curves",
    title: "Bands",
    x: { label: isPath ? "path" : "k", unit, ...(isLabelled && { ticks }) },
    y: { label: "energy", unit: energy.unit, shaded: style === "line" ? gapsOf(energy, count) : undefined },
    series: Array.from({ length: count }, (_, band) => {
      const values = energy.values.filter((_, i) => i % count === band);
      return seriesThrough(`band ${band}`, x, values, style);
    }),
  };
}

/** Completes a solution whose `energy` holds every band of the first momentum, then of the next. It may end early. */
export function withMomenta(problem: Problem, task: Task, all: number[][], solution: Solution): Solution {
  const { energy } = solution.quantities;
  const momenta = all.slice(0, energy.values.length / task.count);
  const components = ringsOf(problem).map((axis, j): [string, Quantity] => [
    `k_${problem.domain.coordinates[axis]}`,
    {
      unit: waveNumberUnit(problem, axis),
      values: energy.values.map((_, i) => momenta[Math.floor(i / task.count)][j]),
    },
  ]);
  const band = { unit: PURE, values: energy.values.map((_, i) => i % task.count) };
  const arrays = () => ({
    momenta: {
      unit: components[0][1].unit,
      shape: [momenta.length, components.length],
      values: Float64Array.from(momenta.flat()),
    },
    bands: { unit: energy.unit, shape: [momenta.length, task.count], values: Float64Array.from(energy.values) },
  });
  return {
    ...solution,
    quantities: { ...Object.fromEntries(components), band, energy },
    figures: () => ({ plots: [bandPlot(problem, task, momenta, energy)], arrays: arrays() }),
  };
}
