import type { Quantity } from "../../result";
import type { CurvesPlot } from "../../plot";
import { steadyRange } from "../../figures/ranges";
import { styleFor } from "../../figures/series";
import { powerPlot } from "./power";

/** More points than this in a curve are thinned. */
const MOST_POINTS = 4000;

/** The quantities against time: the observables each on their own, then the probabilities together, then the energy; and the power spectra. */
export function seriesPlots(quantities: Record<string, Quantity>, tolerance: number): CurvesPlot[] {
  const { time, ...rest } = quantities;
  if (!time || time.values.length < 2) return [];
  const stride = Math.ceil(time.values.length / MOST_POINTS);
  const thinned = (values: number[]) => Float64Array.from(values.filter((_, index) => index % stride === 0));
  const plot = (title: string, label: string, names: string[]): CurvesPlot => ({
    kind: "curves",
    title,
    x: { label: "time", unit: time.unit },
    y: {
      label,
      unit: rest[names[0]].unit,
      range: steadyRange(
        names.map((name) => rest[name]),
        tolerance,
      ),
    },
    series: names.map((name) => ({
      name,
      x: thinned(time.values),
      y: thinned(rest[name].values),
      style: styleFor(time.values.length),
    })),
  });
  const names = Object.keys(rest);
  const isProbability = (name: string) => /^(norm|survival|population_\d+)$/.test(name);
  const observed = names.filter((name) => name !== "energy" && !isProbability(name));
  return [
    ...observed.map((name) => plot(name, name, [name])),
    plot("Probabilities", "probability", names.filter(isProbability)),
    plot("Energy", "energy", ["energy"]),
    ...observed.flatMap((name) => powerPlot(name, rest[name], time) ?? []),
  ];
}
