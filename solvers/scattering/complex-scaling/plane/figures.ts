/** The poles beside the turned continuum, and their states as far as the paths are real. */
import { inPlane, polesPlot } from "../../../figures/poles";
import { stateFigures } from "../../../figures/states";
import { maximumOf } from "../../../kernels/arrays";
import { PURE } from "../../../problem";
import type { Figures } from "../../../result";
import { denseOf } from "../../../spaces/axis/lobatto";
import { tensorStates, type AxisFunctions } from "../../../states/products";
import { densityOf, superposed } from "../../../states/states";
import type { PathMesh } from "./path";
import type { Scene } from "./scene";
import type { PlanePole, Spectrum } from "./spectrum";

const MOST_EXPORTED = 40;

function realFunctions(line: PathMesh): AxisFunctions {
  const pieces = line.mesh.pieces.filter((piece) => !line.isTurned(piece));
  const edges = [pieces[0].from, ...pieces.map(({ to }) => to)];
  const rowAt = (x: number) =>
    x < edges[0] || x > edges[pieces.length] ? { indices: [], coefficients: [] } : line.mesh.rowAt(x);
  return {
    cells: { edges, order: 1 + Math.max(...pieces.map(({ degree }) => degree)) },
    functionsAt: (points) => denseOf(Array.from(points, rowAt), line.size),
  };
}

export function planeFigures(
  { problem, window }: Scene,
  { operator, continuum }: Spectrum,
  poles: PlanePole[],
  maxWidth: number,
): Figures {
  const energies = poles.map(({ energy }) => energy);
  const series = [inPlane("resonances", energies, "markers"), inPlane("turned continuum", continuum, "markers")];
  const plot = polesPlot(problem.unit({ energy: 1 }), window, { depth: 0.55 * maxWidth, thresholds: [] }, series);
  if (poles.length === 0) return { plots: [plot], arrays: {} };
  const axes = operator.lines.map(realFunctions);
  const spans = axes.map(({ cells: { edges } }) => [edges[0], edges[edges.length - 1]] as const);
  const [x, y] = operator.lines.map(({ mesh }, a) =>
    Array.from(mesh.positions(), (t) => t >= spans[a][0] && t <= spans[a][1]),
  );
  // The largest value is 1, as in one coordinate.
  const waves = poles.slice(0, MOST_EXPORTED).map(({ vector }) => {
    const wave = operator.valuesOf(vector);
    const density = densityOf(wave, 1).map((value, cell) =>
      x[Math.floor(cell / y.length)] && y[cell % y.length] ? value : 0,
    );
    const peak = density.indexOf(maximumOf(density));
    return superposed([wave], { re: [wave.re[peak] / density[peak]], im: [-wave.im[peak] / density[peak]] });
  });
  const header = { problem, energies: waves.map((_, k) => energies[k].re), channels: 1 };
  const presentation = { title: "Resonances", noun: "resonance", unit: PURE, spans };
  const { plots, arrays } = stateFigures(
    tensorStates(header, axes, (k) => waves[k]),
    presentation,
  );
  return { plots: [plot, ...plots], arrays };
}
