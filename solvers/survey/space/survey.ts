/**
 * A look at a potential in any number of coordinates before a mesh is laid: is it sound, where are its wells, how
 * does it end, and which reflections leave it unchanged? profile.ts turns a survey into a box for an energy.
 */
import { SAME_VALUE } from "../../numerics/thresholds";
import { moved, sortedUnique } from "../../kernels/arrays";
import { middleOf } from "../../model/axes";
import { keepsOscillating, unboundedBelow } from "../../model/faults";
import type { Features } from "../../model/formulas/features";
import { SolveError } from "../../result";
import { descend } from "./descent";
import { dressed } from "./dressing";
import { findMirror } from "./mirrors";
import { findExit, type Exit } from "./limits";
import { APART, poleAt, poleAxes, type Pole } from "./poles";
import { findCentres } from "../../model/formulas/structure";
import { type Surface } from "../../model/surface";
import { MOST_WELLS, WellFinder, type Cut, type Well } from "./wells";

export interface Survey {
  surface: Surface;
  /** The lowest first. Never empty: a potential without a minimum has the centre of its features here. */
  wells: Well[];
  /** The wells at which the potential falls to -inf. */
  poles: Pole[];
  /** One for each infinite end of an axis. */
  exits: Exit[];
  /**
   * The lowest limit of the potential at infinity; Infinity if it confines. The continuum starts here or, along a
   * valley, higher by the zero-point energy across it.
   */
  threshold: number;
  /** Why there is no lowest level, if there is none. A wave packet may still move in such a potential. */
  fault?: SolveError;
  /** For each axis, the position about which the problem is its own mirror image. */
  mirrors: (number | undefined)[];
  /** For each axis, the extent of the region that holds the wells and the landmarks. */
  sizes: number[];
  /** For each axis, the features of the parts of the potential that depend on it alone. */
  aligned: Features[];
  cuts: Cut[];
}

/** A descent that has passed this has left for infinity along that axis. */
const ESCAPED = 1e20;

function findFault(surface: Surface, poles: Pole[], wells: Well[], exits: Exit[], finder: WellFinder) {
  const direction = ({ axis, side }: Exit) => `as ${surface.names[axis]} -> ${side ? "inf" : "-inf"}`;
  const advice = "Give the domain walls, or use solve resonances.";
  const falling = exits.find(({ limit }) => limit === -Infinity);
  if (falling) return unboundedBelow(direction(falling), advice);
  const { escape } = finder;
  const scale = Math.abs(wells[0].level) + 1 / (surface.masses[0] * wells[0].widths[0] ** 2);
  // A line of poles may run to infinity, and is judged as a pole.
  if (
    escape &&
    poleAxes(surface, { ...wells[0], ...escape }).every((axis) => Math.abs(escape.position[axis]) > ESCAPED) &&
    escape.value < Math.min(...exits.map(({ limit }) => limit), wells[0].level) - APART * scale
  ) {
    const far = escape.position.map((x) => (Math.abs(x) > ESCAPED ? x * Infinity : x));
    return unboundedBelow(`toward ${surface.place(far)}`, advice);
  }
  const pole = poles.find(({ collapses }) => collapses);
  if (pole) return unboundedBelow(`at ${surface.place(pole.position)}`, "It falls too steeply there: soften it.");
  const wavy = exits.find(({ limit }) => Number.isNaN(limit));
  return wavy && keepsOscillating(direction(wavy));
}

/** Adds a well for each Robin end that attracts: the state exp(-pull * distance) clings to it. */
function withStickyEnds(surface: Surface, wells: Well[]): Well[] {
  surface.axes.forEach((line, axis) => {
    if (line.kind !== "interval") return;
    [line.left, line.right].forEach(({ value, slope }, side) => {
      const [pull, end] = side ? [-value / slope, line.to] : [value / slope, line.from];
      if (!(pull > 0 && pull < Infinity && Number.isFinite(end))) return;
      const [{ position: start, widths, level, value: bottom }] = wells;
      const spot = descend(
        surface,
        moved(start, axis, end),
        [...start.keys()].filter((other) => other !== axis),
      );
      if (!Number.isFinite(spot.value)) return;
      const zeroPoint = Number.isFinite(bottom)
        ? level - bottom - 1 / (4 * surface.masses[axis] * widths[axis] ** 2)
        : 0;
      const clinging = spot.value + Math.max(0, zeroPoint) - pull ** 2 / (2 * surface.masses[axis]);
      const width = Math.min(0.5 / pull, (line.to - line.from) / 6);
      wells = [...wells, { ...spot, widths: widths.with(axis, width), level: clinging }].sort(
        (a, b) => a.level - b.level,
      );
    });
  });
  return wells;
}

/** The region that holds the wells and the landmarks. */
function regionOf(surface: Surface, { aligned }: WellFinder, wells: Well[]) {
  const spans = aligned.map(({ landmarks }, axis) =>
    sortedUnique([
      ...landmarks,
      ...wells.flatMap(({ position, widths }) => [position[axis] - widths[axis], position[axis] + widths[axis]]),
    ]),
  );
  return {
    middle: spans.map((list, axis) => surface.inside(axis, (list[0] + list[list.length - 1]) / 2)),
    sizes: spans.map((list) => list[list.length - 1] - list[0]),
  };
}

/** Adds a well for each delta function that attracts, to which a state clings in the same way. */
function withDeltas(surface: Surface, wells: Well[]): Well[] {
  const { motion, masses, axes } = surface;
  const deltas = motion?.terms.filter(({ at }) => at) ?? [];
  if (!motion || deltas.length === 0) return wells;
  const [{ position: start, widths, level, value: bottom }] = wells;
  const clinging = deltas.flatMap(({ at, row, column, coefficient: { re, im } }) => {
    const axis = surface.names.indexOf(at?.variable ?? "");
    const position = moved(start, axis, at?.position ?? 0);
    const [real, imaginary, value] = [motion.valueAt(re, position), motion.valueAt(im, position), surface.at(position)];
    const pull = masses[axis] * (row === column ? -real : Math.hypot(real, imaginary));
    if (!(pull > 0 && Number.isFinite(value)) || row < column) return [];
    const width = Math.min(0.5 / pull, (axes[axis].to - axes[axis].from) / 6, level > bottom ? widths[axis] : Infinity);
    return [{ position, value, widths: widths.with(axis, width), level: value - pull ** 2 / (2 * masses[axis]) }];
  });
  return [...wells, ...clinging].sort((a, b) => a.level - b.level).slice(0, MOST_WELLS);
}

function searchOf(surface: Surface) {
  const { axes, shapes, names } = surface;
  const anchor = axes.map(middleOf);
  const { forms, centres: found } = findCentres(shapes, names, anchor);
  const centres = [...found.map((centre) => centre.map((x, axis) => surface.inside(axis, x))), anchor];
  const finder = new WellFinder(surface);
  return { forms, centres, finder, dips: finder.search(found.length > 0 ? centres.slice(0, -1) : centres) };
}

/**
 * Throws if the potential is NaN somewhere, or finite nowhere. The survey's own surface has the masses of its wells.
 * A section far along a valley takes the energy scale of the whole problem, beside which a faint tail's bends are nothing.
 */
export function surveyOf(given: Surface, outerScale = 0): Survey {
  const surface = dressed(given, (each) => searchOf(each).dips[0]);
  const { axes } = surface;
  const { forms, centres, finder, dips } = searchOf(surface);
  const region = regionOf(surface, finder, dips);
  const exits = axes.flatMap(({ from, to }, axis) =>
    ([0, 1] as const)
      .filter((side) => !Number.isFinite(side ? to : from))
      .map((side) => findExit(surface, { forms, wells: dips, ...region }, axis, side, outerScale)),
  );
  // Where the potential has levelled off, every point passes for a minimum.
  const isOnPlain = ({ value }: Well) =>
    exits.some(
      ({ limit }) =>
        Math.abs(value - limit) <=
          SAME_VALUE * Math.min(Math.abs(value) + Math.abs(dips[0].level - limit), Number.MAX_VALUE) &&
        limit < Infinity,
    );
  const hollows = dips.filter((well) => !isOnPlain(well));
  const wells = withDeltas(
    surface,
    withStickyEnds(surface, hollows.length > 0 ? hollows : [finder.standIn(centres[0])]),
  );
  const poles = wells.flatMap((well) => poleAt(surface, forms, well) ?? []);
  return {
    surface,
    wells,
    poles,
    exits,
    threshold: Math.min(...exits.map(({ limit }) => limit)),
    fault: findFault(surface, poles, wells, exits, finder),
    mirrors: axes.map((_, axis) => findMirror(surface, wells, centres, finder, axis)),
    sizes: regionOf(surface, finder, wells).sizes,
    aligned: finder.aligned,
    cuts: finder.cuts,
  };
}
