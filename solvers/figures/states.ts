/** The plots and exported arrays of states, whatever method found them. */
import { SAME_VALUE } from "../numerics/thresholds";
import { largestMagnitude, linspace, rangeOf, sortedUnique } from "../kernels/arrays";
import { waveOf, type CurvesPlot, type Plot } from "../plot";
import { amplitudeUnit, axesOf, inUnit, levelUnit, type Unit } from "../problem";
import type { Figures, Solution } from "../result";
import { phased } from "../states/phase";
import { coarseRule, gridOf, indicesIn, lazy, type AxisRule, type Canvas, type States } from "../states/states";
import { stateArrays, type Exporting, type Support } from "./arrays";
import { canvasFor, type Span } from "./canvas";
import { channelName, channelOf, potentialPlot, raised, seriesOf } from "./curves";
import { contoursOf, mapPlot } from "./maps";
import { previewOf } from "./preview";
import { gaussRule, subdivided } from "../states/rules";

/** All optional. What a method sets of the arrays is what its page in the manual promises. */
export interface Presentation extends Exporting {
  /** Of the first plot, and the word for each state. */
  title?: string;
  noun?: string;
  /** Of the states; by default that of a normalised one. */
  unit?: Unit;
  /** The row of the table that each state belongs to, if they are not the first ones. */
  rows?: readonly number[];
  /** What to frame, for states that do not decay, and an energy to include. */
  spans?: readonly Span[];
  top?: number;
  /** Where to export the states of a product domain; by default on their own rule. */
  exportedOn?(states: States): AxisRule[];
}

/** By the number of coordinates. More cannot be told apart, or take too long to send. */
const MOST_DRAWN = [0, 24, 40, 12];
const MOST_OVERLAID = 8;

function plotsOf(states: States, unit: Unit, { title, noun = "state", rows, spans, top }: Presentation): Plot[] {
  const { problem, channels } = states;
  const { length: dimensions } = problem.domain.coordinates;
  const which = indicesIn(states, Math.ceil(MOST_DRAWN[dimensions] / (dimensions > 1 ? channels : 1)));
  const canvas = canvasFor(states, which, spans);
  const [waves, energies] = [states.sample(canvas.at, { which }), states.energies.slice(0, which.length)];
  const [wave, ascending] = [waveOf(problem), energies.toSorted((a, b) => a - b)];
  const levelOf = (k: number) => rows?.[k] ?? k;
  const parts = waves.flatMap((each, k) =>
    Array.from({ length: channels }, (_, channel) => ({
      ...channelOf(each, channel, channels),
      name: channelName(`${noun} ${levelOf(k)}`, channel, channels),
      level: levelOf(k),
      energy: Math.abs(energies[k]) < SAME_VALUE * largestMagnitude(energies) ? 0 : energies[k],
    })),
  );
  const [letter, plural] = wave ? ["ψ", "Wave functions"] : ["u", "Modes"];
  if (dimensions > 1) {
    const sheets = parts.map(({ energy, name, ...rest }) => ({
      ...rest,
      name: `${name}: ${inUnit(energy, levelUnit(problem))}`,
    }));
    const head = { title: title ?? (wave ? "States" : plural), value: { label: letter, unit }, wave };
    return [mapPlot(problem, canvas, { ...head, contours: contoursOf(problem, canvas, ascending) }, sheets)];
  }
  const [[x], [axis]] = [canvas.pixels, axesOf(problem)];
  const { plot, spacing } = potentialPlot(problem, x, ascending, top);
  const curves = waves.map((each, k) => raised(`${noun} ${levelOf(k)}`, levelOf(k), x, each, energies[k], spacing));
  const functions: CurvesPlot = {
    ...plot,
    title: plural,
    wave,
    y: { label: axis.kind === "radial" ? `${axis.name} ${letter}` : letter, unit },
    series: parts.slice(0, channels * Math.max(1, Math.floor(MOST_OVERLAID / channels))).map((part, k) => ({
      ...seriesOf(part.name, part.level, x, part),
      style: (k % channels) % 2 ? "dashed" : "line",
    })),
  };
  const series = [...plot.series, ...curves];
  return [{ ...plot, title: title ?? plot.title, wave: channels > 1 ? undefined : wave, series }, functions];
}

/** Enough for a plain sum or a plot of the exported arrays. */
const FEWEST_EXPORTED = 2000;

/** For `exportedOn`: the states' own rule on one coordinate, made fine. */
export function onFineRule(states: States): AxisRule[] {
  const { cells = [] } = states.rule();
  return axesOf(states.problem).map((axis, a) => gaussRule(axis, subdivided(cells[a], FEWEST_EXPORTED)));
}

/** The cells across the picture, the cells on each side of it, and their order. */
const [FRAMED_CELLS, OUTER_CELLS, CELL_ORDER] = [24, 2, 6];

/** A product rule for states that have none of their own. It is fine within their picture, and reaches as far as they do. */
function aroundPicture(states: States, { pixels }: Canvas): AxisRule[] {
  return axesOf(states.problem).map((axis, a) => {
    const reach = rangeOf(states.rule().at.coordinates[a]);
    const [from, to] = [axis.from, axis.to].map((end, side) => (Number.isFinite(end) ? end : reach[side]));
    const [low, high] = rangeOf(pixels[a]).map((x) => Math.max(from, Math.min(x, to)));
    const edges = sortedUnique([
      ...linspace(from, low, OUTER_CELLS + 1).subarray(0, -1),
      ...linspace(low, high, FRAMED_CELLS + 1),
      ...linspace(high, to, OUTER_CELLS + 1).subarray(1),
    ]);
    return gaussRule(axis, { edges, order: CELL_ORDER });
  });
}

function supportOf(states: States, { exportedOn }: Presentation): Support {
  const { domain } = states.problem;
  const canvas = states.canvas?.();
  if (canvas && (domain.kind === "region" || domain.edges)) return canvas;
  const axes = exportedOn?.(states) ?? coarseRule(states).axes ?? (canvas && aroundPicture(states, canvas));
  const at = axes ? gridOf(axes.map(({ points }) => points)) : coarseRule(states).at;
  return { at, axes, shape: at.coordinates.slice(0, at.isGrid ? undefined : 1).map(({ length }) => length) };
}

export function stateFigures(states: States, presentation: Presentation = {}): Figures {
  const { problem, energies } = states;
  if (energies.length === 0) return { plots: previewOf(problem), arrays: {} };
  const unit = presentation.unit ?? amplitudeUnit(problem);
  const exportedUnit = presentation.unit ?? (presentation.isReduced ? problem.unit({ length: -0.5 }) : unit);
  return {
    plots: plotsOf(states, unit, presentation),
    arrays: stateArrays(states, supportOf(states, presentation), exportedUnit, presentation),
  };
}

/** The `states` and `figures` of a solution, from states in any phases. Nothing is made until it is asked for. */
export function withStates(make: () => States, presentation?: Presentation) {
  const states = lazy(() => phased(make()));
  return { states, figures: () => stateFigures(states(), presentation) } satisfies Partial<Solution>;
}
