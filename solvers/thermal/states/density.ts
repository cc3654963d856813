/** The thermal density, from the states that a `levels` solution exports. */
import { tabulate } from "../../numerics/arrays";
import type { Problem } from "../../problem";
import type { Figures } from "../../result";
import type { Density } from "../figures";
import { thermalMean, type Level, type Particles } from "./ensemble";

/** Points on each axis of a picture, by the number of coordinates. */
const MOST_POINTS = [0, 700, 128, 40];
/** The picture is cropped where every layer is below this share of its peak. */
const FAINT = 1e-5;

/** The indices to keep on each axis. */
function cropped(layers: Float64Array[], shape: number[]): number[][] {
  const ranges = shape.map((length) => [length, -1]);
  for (const layer of layers) {
    const peak = layer.reduce((most, value) => (value > most ? value : most), 0);
    layer.forEach((value, flat) => {
      for (let i = shape.length - 1; i >= 0 && value > FAINT * peak; flat = Math.floor(flat / shape[i--])) {
        ranges[i] = [Math.min(ranges[i][0], flat % shape[i]), Math.max(ranges[i][1], flat % shape[i])];
      }
    });
  }
  return ranges.map(([low, high], i) => {
    const [from, to] = [Math.max(0, low - 2), Math.min(shape[i] - 1, high + 2)];
    const stride = Math.ceil((to - from + 1) / MOST_POINTS[shape.length]);
    return Array.from({ length: Math.floor((to - from) / stride) + 1 }, (_, k) => from + k * stride);
  });
}

/** None if the method exports no states on a grid. Channels are summed. */
export function densityOfLevels(
  problem: Problem,
  figures: Figures | undefined,
  levels: Level[],
  particles: Particles,
  temperatures: number[],
): Density[] {
  const { coordinates } = problem.domain;
  const { arrays = {}, plots = [] } = figures ?? {};
  if (![...coordinates, "states"].every((name) => Object.hasOwn(arrays, name))) return [];
  const axes = coordinates.map((name) => arrays[name].values);
  const shape = axes.map(({ length }) => length);
  const size = shape.reduce((a, b) => a * b);
  const {
    values,
    shape: [count],
  } = arrays.states;
  const channels = values.length / (count * size);
  if (!Number.isInteger(channels) || count < particles.count) return [];
  const squares = Array.from({ length: count }, (_, k) =>
    tabulate(size, (at) => {
      let sum = 0;
      for (let channel = 0; channel < channels; channel++) sum += values[(k * channels + channel) * size + at] ** 2;
      return sum / particles.count;
    }),
  );
  const energies = levels.map((level) => level.values[0]);
  // A method may export only its lowest states, and those cannot show a temperature that reaches past them.
  const reach = count < levels.length ? (energies[count] - energies[particles.count - 1]) / 7 : Infinity;
  const shown = temperatures.filter((kT) => kT < reach);
  const layers = shown.map((kT) => thermalMean(energies, squares, particles, kT));
  if (layers.length === 0) return [];

  const kept = cropped(layers, shape);
  const places = kept.reduce(
    (flats, list, i) => flats.flatMap((flat) => list.map((index) => flat * shape[i] + index)),
    [0],
  );
  return [
    {
      coordinates,
      points: kept.map((list, i) => Float64Array.from(list, (index) => axes[i][index])),
      layers: layers.map((layer) => Float64Array.from(places, (flat) => layer[flat])),
      isWeighted: true,
      outline: plots.find((plot) => plot.kind === "map")?.outline,
    },
  ];
}
