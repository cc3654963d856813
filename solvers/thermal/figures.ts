/** Each quantity against temperature, and the probability density of the coordinates. */
import { linspace, maximumOf, minimumOf, outerProduct, rangeOf, sortedUnique, stacked, total } from "../kernels/arrays";
import { interpolated } from "../numerics/roots";
import { axesOf, inUnit, type Problem, type TaskOf, type Unit } from "../problem";
import type { Figures, Quantity } from "../result";
import type { CurvesPlot, Plot, Series } from "../plot";
import { flatCanvas } from "../figures/canvas";
import { coordinateAxis, sheetsPlot } from "../figures/maps";
import { steadyRange } from "../figures/ranges";
import { seriesThrough, styleFor } from "../figures/series";
import { hasMeasure } from "../model/axes";

/** The density of some of the coordinates, on the product of their points: a layer for each temperature, the coldest first. */
export interface Density {
  coordinates: string[];
  points: Float64Array[];
  layers: Float64Array[];
  /** Where the density is per d(coordinates) times a weight: rho for a polar axis, sin(theta) for an angle. */
  isWeighted?: boolean;
  outline?: { x: Float64Array; y: Float64Array };
}

const MOST_LAYERS = 8;
const MAP_POINTS = 96;
const CURVE_POINTS = 160;
/** Values that span more than this factor go on a logarithmic axis. */
const WIDE_SPAN = 300;

const isWide = (values: number[]) => minimumOf(values) > 0 && maximumOf(values) > WIDE_SPAN * minimumOf(values);

type Quantities = Record<string, Quantity>;

/** The listed values, on a smooth curve if there is one. */
function againstTemperature(name: string, listed: Quantities, smooth: Quantities | undefined): CurvesPlot {
  const [{ unit, values }, { temperature }, label] = [listed[name], listed, name.replaceAll("_", " ")];
  const seriesOf = (quantities: Quantities, style: Series["style"]): Series => {
    const heights = quantities[name].values.map((value) => (value === Number.MAX_VALUE ? NaN : value));
    return seriesThrough(label, quantities.temperature.values, heights, style);
  };
  return {
    kind: "curves",
    title: `${label} against temperature`,
    x: { label: "temperature", unit: temperature.unit, log: isWide(temperature.values) },
    y: { label, unit, log: name === "partition" && isWide(values), range: steadyRange([listed[name]]) },
    series: smooth
      ? [seriesOf(smooth, "line"), seriesOf(listed, "markers")]
      : [seriesOf(listed, styleFor(values.length))],
  };
}

/** From the coldest to the hottest, closer together where it is cold. */
function temperaturesBetween(listed: number[]): number[] {
  const [low, high] = rangeOf(listed);
  const geometric = linspace(Math.log(low), Math.log(high), CURVE_POINTS / 2).map(Math.exp);
  return [...sortedUnique([...linspace(low, high, CURVE_POINTS / 2), ...geometric.subarray(1, -1)])];
}

/** The joint density of two independent coordinates. */
function productOf(pair: Density[]): Density {
  const points = pair.map(({ points: [x] }) => linspace(x[0], x[x.length - 1], MAP_POINTS));
  const layers = pair[0].layers.slice(0, pair[1].layers.length).map((_, t) => {
    const [a, b] = pair.map((each, k) => points[k].map((x) => interpolated(each.points[0], each.layers[t], x)));
    return outerProduct([a, b]);
  });
  const isWeighted = pair.some((each) => each.isWeighted);
  return { coordinates: pair.flatMap(({ coordinates }) => coordinates), points, layers, isWeighted };
}

function densityUnit(problem: Problem, { coordinates, isWeighted }: Density): Unit {
  const kinds = coordinates.map((name) => axesOf(problem).find((axis) => axis.name === name)?.kind);
  const powers = kinds.map((kind) => (kind === "angle" ? 0 : kind === "polar" && isWeighted ? 2 : 1));
  return problem.unit({ length: -total(powers) });
}

/** The measure of a polar axis or an angle leaves out the turn about it, but a picture is per unit of true volume. */
function densityPlot(problem: Problem, density: Density, names: string[]): Plot {
  const { coordinates, points, outline, isWeighted } = density;
  const turns = axesOf(problem).filter((axis) => isWeighted && hasMeasure(axis) && coordinates.includes(axis.name));
  const layers = density.layers.map((layer) => layer.map((value) => value / (2 * Math.PI) ** turns.length));
  const head = {
    title: `Density of ${coordinates.join(", ")}`,
    value: { label: "density", unit: densityUnit(problem, density) },
  };
  const sheets = layers.map((re, t) => ({ name: names[t], re }));
  return sheetsPlot(problem, { ...flatCanvas(points), outline }, head, sheets, coordinates);
}

/** The coldest, the hottest, and a few evenly spread between. */
function shownOf(temperatures: number[]): number[] {
  const sorted = [...new Set(temperatures)].sort((a, b) => a - b);
  return Array.from(
    linspace(0, sorted.length - 1, Math.min(sorted.length, MOST_LAYERS)),
    (at) => sorted[Math.round(at)],
  );
}

export function thermalFigures(
  problem: Problem,
  task: TaskOf<"thermal">,
  quantities: Quantities,
  densitiesAt: (temperatures: number[]) => Density[],
  quantitiesAt?: (temperatures: number[]) => Quantities,
): Figures {
  const { temperature } = quantities;
  const shown = shownOf(temperature.values);
  const names = shown.map((kT) => `${temperature.unit.name === "K" ? "T" : "kT"} = ${inUnit(kT, temperature.unit, 4)}`);
  let densities = densitiesAt(shown);
  if (problem.domain.coordinates.length === 2 && densities.length === 2) densities = [productOf(densities)];

  const arrays: Figures["arrays"] = {
    density_temperatures: { unit: temperature.unit, shape: [shown.length], values: Float64Array.from(shown) },
  };
  for (const density of densities) {
    const { coordinates, points, layers } = density;
    coordinates.forEach((name, k) => {
      arrays[name] = { unit: coordinateAxis(problem, name).unit, shape: [points[k].length], values: points[k] };
    });
    arrays[densities.length === 1 ? "density" : `density_${coordinates.join("_")}`] = {
      unit: densityUnit(problem, density),
      shape: [layers.length, ...points.map(({ length }) => length)],
      values: stacked(layers),
    };
  }
  const order = [...task.observables.map(({ name }) => name), "energy", "heat_capacity", "free_energy", "partition"];
  const isSparse = shown.length > 1 && temperature.values.length < CURVE_POINTS;
  const smooth = isSparse ? quantitiesAt?.(temperaturesBetween(temperature.values)) : undefined;
  const curves = order.map((name) => againstTemperature(name, quantities, smooth));
  const pictures = densities.map((density) => densityPlot(problem, density, names));
  return { plots: shown.length > 1 ? [...curves, ...pictures] : [...pictures, ...curves], arrays };
}
