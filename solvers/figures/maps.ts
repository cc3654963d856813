/** Values on two or three coordinates, drawn on the true shape. */
import { rangeOf, tabulate } from "../kernels/arrays";
import type { Layer, Lines, MapPlot, Plot, PlotAxis } from "../plot";
import { coordinateUnit, PURE, type Problem } from "../problem";
import type { Canvas, Wave } from "../states/states";
import { floorUnder, surfaceAt } from "./potential";

/** Along one straight line, which may reach far beyond the picture. */
const MOST_STEPS = 100_000;

export interface Sheet extends Wave {
  name: string;
  level?: number;
}

export const coordinateAxis = (problem: Problem, label: string): PlotAxis => ({
  label,
  unit: coordinateUnit(problem, problem.domain.coordinates.indexOf(label)),
});

export function mapPlot(
  problem: Problem,
  { pixels, paint, outline, interfaces, mesh }: Omit<Canvas, "at" | "shape">,
  head: Pick<MapPlot, "title" | "value"> & Partial<MapPlot>,
  sheets: Sheet[],
  coordinates = problem.domain.coordinates,
): MapPlot {
  return {
    kind: "map",
    axes: coordinates.map((label, a) => ({ ...coordinateAxis(problem, label), points: pixels[a] })),
    layers: sheets.map(({ re, im, ...rest }) => ({ ...rest, values: paint(re), ...(im && { imag: paint(im) }) })),
    outline,
    interfaces,
    mesh,
    ...head,
  };
}

/** Real values as a map, or on one coordinate as curves. */
export function sheetsPlot(...given: Parameters<typeof mapPlot>): Plot {
  const [problem, { pixels }, { title, value }, sheets, [label] = problem.domain.coordinates] = given;
  if (pixels.length > 1) return mapPlot(...given);
  const series = sheets.map(({ name, re }) => ({ name, x: pixels[0], y: re }));
  return { kind: "curves", title, x: coordinateAxis(problem, label), y: value, series };
}

/** A matrix, cell by cell. `counts` names its rows and its columns. */
export function tablePlot(title: string, counts: Record<string, number>, value: PlotAxis, layer: Layer): MapPlot {
  const axes = Object.entries(counts).map(([label, n]) => ({ label, unit: PURE, points: tabulate(n, (k) => k) }));
  return { kind: "map", title, axes, value, layers: [layer], isDiscrete: true };
}

/** The potential near ascending levels, on a scale of its own. Walls and poles would take all the contours. */
export function contoursOf(problem: Problem, canvas: Canvas, energies: readonly number[]): Float32Array | undefined {
  const potential = surfaceAt(problem, canvas.at);
  if (problem.system.kind === "equation" || potential.every((value) => value === potential[0])) return undefined;
  const floor = floorUnder(energies, rangeOf(potential)[0], potential);
  const height = energies[energies.length - 1] - floor;
  const contours = canvas.paint(
    potential.map((value) => (value < floor + 2 * height ? Math.max(0, value - floor) / height : 2)),
  );
  return canvas.interfaces ? blankedAlong(canvas.interfaces, canvas.pixels, contours) : contours;
}

/** Interfaces are drawn exactly, so no contour should trace a jump from pixel to pixel beside them. */
function blankedAlong({ x, y }: Lines, pixels: Canvas["pixels"], values: Float32Array): Float32Array {
  const [columns, rows] = [x, y].map((along, a) =>
    along.map((at) => (at - pixels[a][0]) / (pixels[a][1] - pixels[a][0])),
  );
  const [width, height] = pixels.map(({ length }) => length);
  for (let k = 1; k < x.length; k++) {
    const [across, up] = [columns[k] - columns[k - 1], rows[k] - rows[k - 1]];
    const steps = Math.min(Math.ceil(2 * Math.hypot(across, up)), MOST_STEPS);
    for (let step = 0; step <= steps; step++) {
      const [i, j] = [columns[k - 1] + (across * step) / steps, rows[k - 1] + (up * step) / steps].map(Math.floor);
      for (const [column, row] of [
        [i, j],
        [i + 1, j],
        [i, j + 1],
        [i + 1, j + 1],
      ])
        if (column >= 0 && column < width && row >= 0 && row < height) values[column * height + row] = NaN;
    }
  }
  return values;
}
