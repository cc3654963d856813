/** Quantities against energy. A few energies are marked on curves that are drawn through more. */
import { seriesThrough } from "../../figures/series";
import { linspace, rangeOf, sortedUnique } from "../../kernels/arrays";
import type { CurvesPlot, PlotAxis, Series } from "../../plot";
import type { Quantity } from "../../result";

export interface ByEnergy {
  energies: readonly number[];
  quantities: Record<string, Quantity>;
}

/** More markers would hide their curve. */
const MOST_MARKED = 50;

/** The energies with more between them, or on both sides of a single one. `natural` is the span if that is the threshold. */
export function gridAround(threshold: number, energies: readonly number[], points: number, isLog = false, natural = 0) {
  const [low, high] = rangeOf(energies.map((energy) => Math.max(0, energy - threshold)));
  const grid = isLog
    ? linspace(Math.log(low), Math.log(high), points).map(Math.exp)
    : low === high
      ? linspace(low / 20, 2 * low || natural, points)
      : linspace(low, high, points);
  return [...sortedUnique([...grid.map((each) => threshold + each), ...energies])];
}

/** Gives a plot of those of some quantities that there are, or none. Each is named, or is its own name. */
export const plotterOf =
  (x: PlotAxis, listed: ByEnergy, dense: ByEnergy) =>
  (title: string, y: PlotAxis, names: [quantity: string, name?: string][]): CurvesPlot[] => {
    const isMarked = dense !== listed && listed.energies.length <= MOST_MARKED;
    const series = names
      .filter(([quantity]) => quantity in listed.quantities)
      .flatMap(([quantity, name = quantity]): Series[] => [
        seriesThrough(name, dense.energies, dense.quantities[quantity].values),
        ...(isMarked ? [seriesThrough(name, listed.energies, listed.quantities[quantity].values, "markers")] : []),
      ])
      .map((each) => (y.log ? { ...each, y: each.y.map((value) => value || NaN) } : each));
    return series.length > 0 ? [{ kind: "curves", title, x, y, series }] : [];
  };
