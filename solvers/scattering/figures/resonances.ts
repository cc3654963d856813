/** Poles in the complex plane with their trajectories, and the resonance wave functions. */
import { largestMagnitude } from "../../kernels/arrays";
import { complex, distance, over } from "../../linear/complex-number";
import { PURE } from "../../problem";
import { unlessOutOfReach, type Figures } from "../../result";
import type { CurvesPlot, Series } from "../../plot";
import { isOpenEnd, type OpenEnd } from "../channels/route";
import { waveNumberOn } from "../channels/sheet";
import { stepsAlong } from "../channels/track";
import type { Pole } from "../channels/window";
import type { PoleSolver } from "../jost/pole-solver";
import { carriedOn, type Stretch } from "../jost/state";
import { statesAlong } from "../jost/curves";
import { GAP, inPlane, polesPlot } from "../../figures/poles";
import { onFineRule, stateFigures } from "../../figures/states";
import { blend } from "../../linear/complex-vectors";
import { outermost } from "../channels/tail";
import { SAME_VALUE } from "../../numerics/thresholds";

const [ORDER, SPAN] = [7, 1.5];
const [MOST_EXPORTED, MOST_TRAJECTORIES] = [40, 8];

function trajectoriesPlot(solver: PoleSolver, poles: readonly Pole[], extra: Series[]): CurvesPlot {
  const { low, high, maxWidth, thresholds, unit } = solver.window;
  const energiesOf = (isVirtual: boolean) =>
    poles.filter(({ sheet }) => !!sheet.isVirtual === isVirtual).map(({ energy }) => energy);
  const paths = (sign: 1 | -1) =>
    poles.slice(0, MOST_TRAJECTORIES).flatMap((pole) => [...solver.trajectory(pole, sign), GAP]);
  const deepest = Math.max(0, ...poles.map(({ energy }) => -energy.im));
  const depth = Math.min(0.55 * maxWidth, deepest > 0 ? 1.6 * deepest : Infinity);
  const series = [
    inPlane("resonances", energiesOf(false), "markers"),
    inPlane("virtual states", energiesOf(true), "markers"),
    inPlane("potential up to 20% stronger", paths(1), "line"),
    inPlane("up to 20% weaker", paths(-1), "dashed"),
    ...extra,
  ];
  const height = Math.max(0, ...poles.map(({ energy }) => 1.2 * energy.im));
  return polesPlot(unit, [low, high], { depth, height, thresholds }, series);
}

/** Past the potential and a wavelength or two on, but not so far that the growth of a broad state hides the rest. */
function plotEnd(solver: PoleSolver, { sheet, energy }: Pole, { tail, at }: OpenEnd): number {
  const { channels, track } = solver.router;
  const { side, thresholds } = tail;
  const lowest = Math.min(...thresholds);
  if (!Number.isFinite(lowest)) return at + 3 * side * track.unit;
  const k = waveNumberOn(sheet, lowest, energy, channels.inertia);
  const extrema = channels.extrema.filter((x) => side * (x - at) > 0 && side * (x - at) < 10 * track.unit);
  return (
    outermost(side, [at, ...extrema]) + side * Math.min(10 / Math.abs(k.re), Math.max(2 / Math.abs(k.im), track.unit))
  );
}

/** Scaled so that its largest value inside the potential is 1. */
function curveOf(solver: PoleSolver, pole: Pole, rank: number): Stretch[] | undefined {
  const plan = (clearsBarriers: boolean) => solver.router.plan(pole.sheet, [pole.energy], { clearsBarriers });
  const route = plan(true) ?? plan(false);
  const state = route && solver.stateOn(route, pole.energy, ORDER, SPAN, rank);
  if (!route || !state) return undefined;
  const [left, right] = route.ends.map((end, side) => {
    if (!isOpenEnd(end)) return [];
    const leg = { track: solver.router.track, from: end.at, to: plotEnd(solver, pole, end) };
    return carriedOn(state.exits[side], stepsAlong([leg], state.waves), state.waves, ORDER);
  });
  const all = [...left.reverse(), ...state.stretches, ...right];
  const peak = all.flatMap(({ values }) => values).reduce((a, b) => (Math.hypot(...b) > Math.hypot(...a) ? b : a));
  const at = 2 * (peak.findIndex((part) => Math.abs(part) === largestMagnitude(peak)) >> 1);
  const factor = over(complex(1), complex(peak[at], peak[at + 1]));
  for (const u of all.flatMap(({ values }) => values)) blend(u, factor, complex(0), u);
  return all;
}

/** `rows` are the places of the poles in the table. */
function waveFigures(solver: PoleSolver, poles: readonly Pole[], rows: number[]): Figures {
  const { channels, low, high } = solver.window;
  const curves: Stretch[][] = [];
  for (const [index, pole] of poles.slice(0, MOST_EXPORTED).entries()) {
    const rank = poles
      .slice(0, index)
      .filter(({ energy }) => distance(energy, pole.energy) < SAME_VALUE * (high - low)).length;
    const curve = curveOf(solver, pole, rank);
    if (!curve) break;
    curves.push(curve);
  }
  if (curves.length === 0) return { plots: [], arrays: {} };
  const energies = curves.map((_, k) => poles[k].energy.re);
  const ends = curves.flatMap((curve) => [curve[0].from, curve[curve.length - 1].to]);
  return stateFigures(
    statesAlong(channels, energies, () => curves, true),
    {
      title: "Resonances",
      noun: poles[0].sheet.isVirtual ? "virtual state" : "resonance",
      unit: PURE,
      rows,
      spans: [[Math.min(...ends), Math.max(...ends)]],
      top: high,
      exportedOn: onFineRule,
      isReduced: true,
    },
  );
}

export function resonanceFigures(solver: PoleSolver, poles: readonly Pole[], extra: Series[] = []): Figures {
  const plot = trajectoriesPlot(solver, poles, extra);
  const resonances = poles.filter(({ sheet }) => !sheet.isVirtual);
  const drawn = resonances.length > 0 ? resonances : poles;
  const rows = drawn.map((pole) => poles.indexOf(pole));
  // A barrier can be too thick to cross, and yet no obstacle to finding the poles.
  const { plots = [], arrays = {} } = unlessOutOfReach(() => waveFigures(solver, drawn, rows)) ?? {};
  return { plots: [plot, ...plots], arrays };
}
