/** The nodes of the states that are trapped behind barriers, which number them in line with the bound ones. */
import { hasNodes } from "../../catalog/scattering-tasks";
import { wrapped } from "../../numerics/argument-principle";
import { element } from "../../numerics/element";
import { PURE } from "../../problem";
import { unlessOutOfReach, type Solution } from "../../result";
import type { Channels, Edge } from "../channels/channels";
import type { Pole } from "../channels/window";
import type { PoleSolver } from "./pole-solver";

const NOT_TRAPPED = -1;
const ORDER = 7;

/** Points at the inner and outer sides of the last barrier before an edge, which may be a delta function. */
function lastBarrier({ probes, floor, junctions }: Channels, { side, at, tail }: Edge, energy: number) {
  if (!tail || tail.thresholds[0] > energy) return { inner: at, outer: at };
  const inward = side > 0 ? [...probes.keys()].reverse() : [...probes.keys()];
  const first = inward.findIndex((i) => floor[i] > energy);
  const past = inward.findIndex((i, rank) => rank > first && floor[i] <= energy);
  const barriers = [...junctions]
    .filter(([, { strength }]) => strength[0] !== 0)
    .map(([x]) => ({ inner: x, outer: x }));
  if (first >= 0 && past >= 0) barriers.push({ inner: probes[inward[past - 1]], outer: probes[inward[first]] });
  return barriers.sort((a, b) => side * (b.outer - a.outer)).at(0);
}

/** Inside its barriers the state is nearly real, and its argument turns by pi at each node. */
function nodesOf(solver: PoleSolver, pole: Pole): number {
  const { channels } = solver.router;
  const [left, right] = channels.edges.map((edge) => lastBarrier(channels, edge, pole.energy.re));
  if (!left || !right || !(left.inner < right.inner)) return NOT_TRAPPED;
  const route = solver.router.plan(pole.sheet, [pole.energy], { clearsBarriers: true });
  const samples = ((route && solver.stateOn(route, pole.energy, ORDER))?.stretches ?? []).flatMap(
    ({ from, to, values }) =>
      Array.from(element(ORDER).placed(from, to), (x, j) => {
        const [re, im] = values[j];
        return { x, size: Math.hypot(re, im), angle: Math.atan2(im, re) };
      }),
  );
  const between = (from: number, to: number) => samples.filter(({ x, size }) => x > from && x < to && size > 0);
  const held = between(left.outer, right.outer);
  // A pole that belongs to the region outside is largest on its way out.
  const peak = held.reduce((a, b) => (b.size > a.size ? b : a), held[0]);
  if (peak === held[held.length - 1] || (peak === held[0] && channels.edges[0].tail)) return NOT_TRAPPED;
  const angles = between(left.inner, right.inner).map(({ angle }) => angle);
  const turn = angles.slice(1).reduce((sum, angle, i) => sum + Math.abs(wrapped(angle - angles[i])), 0);
  return Math.round(turn / Math.PI);
}

/** Adds `nodes`, for one real channel. */
export function withNodes<T extends Solution & { poles: readonly Pole[] }>(solver: PoleSolver, solution: T): T {
  if (!hasNodes(solver.router.channels.problem)) return solution;
  const values = solution.poles
    .filter(({ sheet }) => !sheet.isVirtual)
    // A barrier can be too thick to cross.
    .map((pole) => unlessOutOfReach(() => nodesOf(solver, pole)) ?? NOT_TRAPPED);
  const { energy, width, ...rest } = solution.quantities;
  return { ...solution, quantities: { energy, width, nodes: { unit: PURE, values }, ...rest } };
}
