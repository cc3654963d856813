/** Transmission and reflection against energy, and the potential that causes them. */
import type { CurvesPlot } from "../../plot";
import { PURE } from "../../problem";
import type { Figures, Quantity } from "../../result";
import { gridAround, plotterOf } from "../figures/energy-curves";
import { linspace, sortedUnique } from "../../kernels/arrays";
import type { Survey } from "../../survey/line/survey";
import type { Barrier } from "./transmission";
import { BESIDE } from "../../numerics/thresholds";
import { hasLength } from "./asymptotes";

const CURVE_POINTS = 300;
/** A transmission below this is also shown on a logarithmic scale. */
const TUNNELLING = 1e-3;

/** `affordable` is the number of energies that a curve may cost. */
export function transmissionPlots(
  threshold: number,
  quantities: Record<string, Quantity>,
  solveAt: (energies: number[]) => Record<string, Quantity>,
  affordable = Infinity,
): CurvesPlot[] {
  const { values: energies, unit } = quantities.energy;
  const points = Math.floor(Math.min(CURVE_POINTS, affordable));
  const grid = points > energies.length + 1 ? gridAround(threshold, energies, points) : undefined;
  const listed = { energies, quantities };
  const solved = grid && solveAt(grid);
  const dense = solved ? { energies: solved.energy.values, quantities: solved } : listed;
  const plot = plotterOf({ label: "energy", unit }, listed, dense);
  const byChannel = Object.keys(quantities).filter((name) => name.includes("_"));
  const names = (byChannel.length > 0 ? byChannel : ["transmission", "reflection"]).map((name): [string] => [name]);
  const tunnels = dense.quantities.transmission.values.some((value) => value > 0 && value < TUNNELLING);
  return [
    ...plot("Transmission", { label: "probability", unit: PURE, range: [-0.03, 1.03] }, names),
    ...plot("Tunnelling", { label: "transmission", unit: PURE, log: true }, tunnels ? [["transmission"]] : []),
  ];
}

/** Framed on where it differs from its limits, and sharp at the edges of the steps. */
export function potentialFigures({ operator, points, U, ends }: Survey, { box, layout, ceiling }: Barrier): Figures {
  const away = (value: number, side: number) =>
    Math.min(Math.abs(value - ends[side].limit), 10 * (ceiling - ends[side].limit));
  const most = U.reduce((largest, value) => Math.max(largest, away(value, 0)), 0);
  const from = Math.max(box.from, points[U.findIndex((value) => away(value, 0) > 0.01 * most) - 1] ?? box.from);
  const to = Math.min(box.to, points[U.findLastIndex((value) => away(value, 1) > 0.01 * most) + 1] ?? box.to);
  const margin = 0.25 * (to - from > 1e-3 * (box.to - box.from) || hasLength(from, to) ? to - from : box.to - box.from);
  const edges = layout.flatMap((piece) => [
    ...linspace(piece.from, piece.to - BESIDE * (piece.to - piece.from), layout.length > 500 ? 2 : 8),
  ]);
  const x = sortedUnique([
    ...linspace(from - margin, to + margin, 400),
    ...edges.filter((at) => at > from - margin && at < to + margin),
  ]);
  const lowest = Math.min(ends[0].limit, ends[1].limit);
  const [values, { name }, { unit, lengthUnit }] = [operator.U.sample([x]), operator.axis, operator];
  const y = values.map((value) => Math.min(value, lowest + 2 * Math.max(most, ceiling - lowest)));
  const axes = { x: { label: name, unit: lengthUnit }, y: { label: "energy", unit } };
  return {
    plots: [{ kind: "curves", title: "Potential", ...axes, series: [{ name: "potential", x, y }] }],
    arrays: {
      [name]: { unit: lengthUnit, shape: [x.length], values: x },
      potential: { unit, shape: [x.length], values },
    },
  };
}
