/** Where the elements of an axis end: at jumps and kinks, closer at narrow features, and as the state asks. */
import { sortedUnique } from "../../kernels/arrays";
import { BESIDE } from "../../numerics/thresholds";
import type { Axis } from "../../problem";
import { withLayers } from "../../survey/layers";
import { partsIn } from "../accuracy";

export interface Terrain {
  axis: Axis;
  /** The places that must be edges. */
  cuts: number[];
  /** Those of them at which a state is singular, so that the elements shrink toward them. */
  corners: number[];
  features: { at: number; width: number }[];
  /** The rates at which a state decays into a step, given a point on each side. */
  ratesAt(inside: number, across: number): number[];
  degreeOf(round: number): number;
}

// These thresholds are empirical.
/** An element at a narrow feature is at most this many of its widths long. */
const FEATURE_WIDTHS = 4;
/** Each layer at a corner is this share of the next, and one is added in every so many rounds. */
const [GRADING, ROUNDS_PER_LAYER] = [0.15, 2];
/** Coarse elements become this many times as many, and an end moves out by this share of the length. */
const [DIVISION, WIDENING] = [1.5, 0.4];
/** A packet moves on, so this share of the elements around a coarse one is divided too, if at least this wide beside it. */
const [AHEAD, ALIKE] = [0.12, 0.8];
/** The share by which the outermost element is lengthened in each round. */
const STRETCH = 0.1;

/** Elements of at most a width between two points. */
export function laid({ cuts, features, ratesAt }: Terrain, from: number, to: number, width: number): number[] {
  const margin = BESIDE * width;
  const stops = [...cuts.filter((x, k) => x > Math.max(from, cuts[k - 1] ?? from) + margin && x < to - margin), to];
  const edges = [from];
  const add = (end: number) => {
    const start = edges[edges.length - 1];
    const isTooLong = features.some(
      ({ at, width: own }) => end - start > FEATURE_WIDTHS * own + 2 * Math.max(0, start - at, at - end),
    );
    if (isTooLong) [(start + end) / 2, end].forEach(add);
    else edges.push(end);
  };
  for (const stop of stops) {
    const start = edges[edges.length - 1];
    const count = partsIn(stop - start, width);
    for (let k = 1; k <= count; k++) add(k === count ? stop : start + ((stop - start) * k) / count);
  }
  return withLayers(edges, (edge) => cuts.includes(edge), ratesAt);
}

export function withCorners({ corners }: Terrain, edges: number[], round: number): number[] {
  if (round % ROUNDS_PER_LAYER !== 0) return edges;
  const layers = edges.flatMap((edge, k) =>
    corners.includes(edge) ? [edges[k - 1], edges[k + 1]].map((next) => edge + GRADING * (next - edge)) : [],
  );
  return [...sortedUnique([...edges, ...layers.filter(Number.isFinite)])];
}

export function redivided({ cuts }: Terrain, edges: number[], isCoarse: boolean[]): number[] {
  const widthOf = (e: number) => edges[e + 1] - edges[e];
  const isDivided = [...isCoarse];
  isCoarse.forEach((coarse, e) => {
    for (const step of coarse ? [-1, 1] : []) {
      for (let k = 1; k <= AHEAD * isCoarse.length; k++) {
        const ratio = widthOf(e + step * k) / widthOf(e);
        if (!(ratio > ALIKE && ratio < 2) || isCoarse[e + step * k]) break;
        isDivided[e + step * k] = true;
      }
    }
  });
  const next = [edges[0]];
  for (let first = 0, end = 1; first < isDivided.length; first = end++) {
    while (isDivided[first] && isDivided[end] && !cuts.includes(edges[end])) end++;
    const count = isDivided[first] ? Math.ceil(DIVISION * (end - first)) : 1;
    for (let k = 1; k < count; k++) {
      const place = first + ((end - first) * k) / count;
      next.push(edges[Math.floor(place)] + (place % 1) * widthOf(Math.floor(place)));
    }
    next.push(edges[end]);
  }
  return next;
}

export function widened(terrain: Terrain, edges: number[], leaks: boolean[], round: number): number[] {
  const { axis } = terrain;
  const [from, to] = [edges[0], edges[edges.length - 1]];
  const [left, right] = [edges.slice(0, 4), edges.slice(-4)].map((near, side) => {
    if (!leaks[side]) return [];
    const width = Math.max(...near.slice(1).map((edge, k) => edge - near[k]));
    const reach = width * Math.ceil((WIDENING * (to - from)) / width);
    let added = side
      ? laid(terrain, to, to + reach + width > axis.to ? axis.to : to + reach, width)
      : laid(terrain, from - reach - width < axis.from ? axis.from : from - reach, from, width);
    for (let earlier = 0; earlier <= round; earlier++) added = withCorners(terrain, added, earlier);
    return side ? added.slice(1) : added.slice(0, -1);
  });
  return [...left, ...edges, ...right];
}

/** Moves each artificial end out a little, so that a reflection from it, between two looks, differs from round to round. */
export function stretched({ axis, cuts }: Terrain, edges: number[]): number[] {
  const moved = (end: number, next: number) => {
    const beyond = end + STRETCH * (end - next);
    return [axis.from, axis.to, ...cuts].some((x) => (x - end) * (x - beyond) <= 0) ? end : beyond;
  };
  const last = edges.length - 1;
  return edges.with(0, moved(edges[0], edges[1])).with(last, moved(edges[last], edges[last - 1]));
}
