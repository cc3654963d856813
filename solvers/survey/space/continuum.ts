/**
 * Where the continuum starts. A particle escapes along a valley in the lowest state across it, so the threshold is the
 * lowest level of the other coordinates at infinity, over all exits (the theorem of Hunziker, van Winter and Zhislin).
 */
import { SAME_VALUE } from "../../numerics/thresholds";
import type { Survey } from "./survey";
import { escapeAlong, type Sections } from "./escape";
import type { Exit } from "./limits";
import { Surface } from "../../model/surface";
import { moved, type Point } from "../../kernels/arrays";

export interface OpenExit extends Exit {
  threshold: number;
  /** A point of the valley's bottom that is as good as infinitely far. */
  far: Point;
  isOblique: boolean;
  /** Set if a field keeps every state from travelling along it. */
  isClosed: boolean;
  /** Whether the valley's bottom approaches its limit from below as a power of the distance, and which. */
  tail: "slow" | "inverse square" | "fast";
}

export interface Continuum {
  /** Infinity if there is none. */
  threshold: number;
  infinitelyMany: boolean;
  /** The exits with a finite threshold, the lowest first. */
  exits: OpenExit[];
}

/** In sizes of the wells' region. */
const FAR = 1e13;

/** A valley is oblique if going straight along its axis climbs by this share of the energy scale. */
const OBLIQUE = 1e-5;
/** Energies within this share of the scale are one, so a shallower well counts as none. */
const LEVEL = 1e-10;
/** The same where the errors of several add: in the far corner of a plain, and between the thresholds of two exits. */
const ROUGHLY_LEVEL = 1e-9;

/** The least kinetic energy of the lowest well, along any axis. */
export const energyScale = ({ wells, surface }: Survey): number =>
  Math.min(...wells[0].widths.map((width, axis) => 1 / (2 * surface.masses[axis] * width ** 2)));

/** The problem across a valley, far along it. Its energies at infinity are higher by `shift`. */
export function acrossValley({ surface, sizes }: Survey, { axis, side, path, slopes, limit }: Exit, scale: number) {
  const { problem, axes, masses, matrix } = surface;
  const last = path[path.length - 1];
  const isOblique =
    slopes.some((slope) => slope !== 0) &&
    surface.at(moved(path[0].position, axis, last.position[axis])) > last.value + OBLIQUE * scale;
  const far = isOblique
    ? path[1].position
    : moved(path[0].position, axis, last.position[axis] + (side ? FAR : -FAR) * sizes[axis]);
  const others = [...axes.keys()].filter((other) => other !== axis);
  // Across an oblique valley both coordinates move, with their reduced mass.
  const reduced = others.map((other) => 1 / (1 / masses[other] + (isOblique ? slopes[other] ** 2 / masses[axis] : 0)));
  const section = () =>
    new Surface(
      problem,
      others.map((other) => axes[other]),
      reduced,
      matrix.map((row) => row.map((formula) => formula.substitute({ [axes[axis].name]: far[axis] }))),
    );
  return { far, isOblique, section, shift: isOblique ? limit - path[1].value : 0 };
}

/** Whether a cross-section has neither walls nor wells, so that its only threshold is its height. */
export function isPlain({ surface, threshold, exits, wells }: Survey, scale: number): boolean {
  const isLevel = (value: number) => Math.abs(value - threshold) < LEVEL * scale;
  const outermost = surface.axes.map(
    (_, axis) => exits.find((exit) => exit.axis === axis && isLevel(exit.limit))?.path[2].position[axis] ?? NaN,
  );
  const isOpen = outermost.every(Number.isFinite) && surface.at(outermost) < threshold + ROUGHLY_LEVEL * scale;
  return isOpen && Math.min(wells[0].value, wells[0].level) > threshold - LEVEL * scale;
}

/** 2 m r^2 times the depth is steady in an inverse square tail. It is no longer if it changes by these factors. */
const [GROWING, FADING] = [1.5, 0.5];
/** A tail of a lower strength is far from the 1/4 at which it would bind. */
const FAINT_TAIL = 1e-3;
/** A limit of 0 still has the rounding of this share of the scale. */
const LEAST_LIMIT = 1e-3;

function tailOf({ axis, path, limit }: Exit, { surface, wells }: Survey, scale: number): OpenExit["tail"] {
  const strengths = path.slice(0, 2).map(({ position, value }) => {
    const depth = limit - value;
    return depth > SAME_VALUE * (Math.abs(limit) + LEAST_LIMIT * scale)
      ? 2 * surface.masses[axis] * depth * (position[axis] - wells[0].position[axis]) ** 2
      : 0;
  });
  if (strengths[0] > 0 && strengths[1] > GROWING * strengths[0]) return "slow";
  return strengths[1] > FADING * strengths[0] && strengths[1] > FAINT_TAIL ? "inverse square" : "fast";
}

/** Whether the surface anywhere lies below the limit of an exit. */
export const attracts = ({ wells }: Survey, { limit }: Exit, scale: number): boolean =>
  wells.some(({ value }) => value < limit - LEVEL * scale);

/** A valley whose lowest level lies this many of the stiffest quanta up narrows without end, and confines. */
const CONFINING = 1e4;

export function continuumOf(survey: Survey, scale: number, sections: Sections): Continuum {
  const { surface, mirrors, wells } = survey;
  const stiffest = Math.max(...wells[0].widths.map((width, axis) => 1 / (surface.bareMasses[axis] * width ** 2)));
  const exits: OpenExit[] = [];
  for (const exit of survey.exits.filter(({ limit }) => limit < Infinity)) {
    const { axis, limit } = exit;
    const { far, isOblique, section, shift } = acrossValley(survey, exit, scale);
    const image = mirrors[axis] === undefined ? undefined : exits.find((other) => other.axis === axis);
    const escape =
      surface.motion && !image
        ? escapeAlong(survey, surface.motion, { exit, far, isOblique }, scale, sections)
        : undefined;
    const known = image ?? escape;
    let threshold =
      known?.threshold ?? (surface.axes.length > 1 ? sections.groundOf(section(), isOblique) + shift : limit);
    if (Math.abs(threshold - limit) < LEVEL * scale) threshold = limit;
    const way = { far: escape?.far ?? far, isOblique, isClosed: known?.isClosed ?? false };
    if (escape?.isClosed || threshold < Math.max(limit, wells[0].level) + CONFINING * stiffest) {
      exits.push({ ...exit, ...way, threshold, tail: tailOf(exit, survey, scale) });
    }
  }
  exits.sort((a, b) => a.threshold - b.threshold);
  const threshold = exits.at(0)?.threshold ?? Infinity;
  // Any attraction draws a state out of a Landau level for each guiding centre.
  const isCrowded = (exit: OpenExit) => exit.tail === "slow" || (exit.isClosed && attracts(survey, exit, scale));
  const infinitelyMany =
    exits.length === 0 || exits.some((exit) => exit.threshold <= threshold + ROUGHLY_LEVEL * scale && isCrowded(exit));
  return { threshold, infinitelyMany, exits };
}
