/** The minima of a potential in several coordinates, wherever and at whatever scale they are. */
import { isArithmetic } from "../../model/formulas/operations";
import { FARTHEST, FORMULA_ROUNDING } from "../../numerics/thresholds";
import { linspace, moved, pointOf, sortedUnique, stridesOf, type Point } from "../../kernels/arrays";
import { findFeatures, type Features } from "../../model/formulas/features";
import { sliceOf } from "../../model/formulas/products";
import { SolveError } from "../../result";
import { descend, LEVEL, packetAt, SAME_SPOT, type Spot } from "./descent";
import { directionsFrom, outOfInverseSquare, sizeOfUnseenPole, stepped } from "./poles";
import { partsInOneVariable, partsOf } from "../../model/formulas/structure";
import { type Surface } from "../../model/surface";

export interface Well extends Spot {
  /** The r.m.s. extent of its lowest state along each axis, roughly. */
  widths: number[];
  /** The energy of that state, roughly. It is finite even where `value` is -Infinity. */
  level: number;
}

/** The potential on a line along an axis, at points that are dense around each of its features. */
export interface Cut extends Features {
  axis: number;
  through: Point;
  values: Float64Array;
}

export const MOST_WELLS = 48;
const MOST_DESCENTS = 96;
const MOST_CUT_POINTS = 8;
const MOST_GRID_POINTS = 60_000;
const ALL_SCALES = Array.from({ length: 121 }, (_, k) => 10 ** (k / 3 - 20));
/** A point beyond this is as good as at infinity, since no search goes much further. */
const AT_INFINITY = 1e-3 * FARTHEST;
/** A packet that lies this many times 1 / (m w^2) above the bottom sits on a pole. In a smooth well it is about 1/4. */
const ABOVE_POLE = 1e3;
/** A bottom that is lower by this share is a new well, even within the width of a known one. */
const DEEPER = 1e-6;

/** The first and the last index, in turn, of each level stretch that lies lower than its neighbours. */
function dipsOf(values: Float64Array): number[] {
  const dips: number[] = [];
  for (let i = 0, start = 0, last = -1, isFalling = true; i <= values.length; i++) {
    const value = i < values.length ? values[i] : Infinity;
    if (Number.isNaN(value)) continue;
    const noise = last < 0 ? 0 : FORMULA_ROUNDING * Math.min(Math.abs(values[start]), Number.MAX_VALUE);
    if (last < 0 || value < values[start] - noise) [start, isFalling] = [i, true];
    else if (value > values[start] + noise) {
      if (isFalling) dips.push(start, last);
      [start, isFalling] = [i, false];
    }
    last = i;
  }
  return dips;
}

/**
 * Lines along the axes show nothing from a centre where the potential is the same on all of them: infinite where two
 * walls meet, or level where terms cancel, as for two electrons about one charge. The lowest dip on a diagonal does.
 */
function viewpoint(surface: Surface, centre: Point, valuesAlong: (axis: number) => Float64Array): Point {
  const value = surface.at(centre);
  const spotAt = (direction: Point, distance: number): Spot => {
    const position = stepped(surface, centre, direction, distance);
    return { position, value: surface.at(position) };
  };
  const isSame = (other: number) => other === value || Math.abs(other / value - 1) < LEVEL;
  if (!centre.every((_, axis) => valuesAlong(axis).every((each) => isSame(each) || Number.isNaN(each)))) return centre;
  let best = { position: centre, value };
  for (const direction of directionsFrom(centre)) {
    const spots = ALL_SCALES.map((distance) => spotAt(direction, distance));
    const lowest = spots.reduce((low, spot) => (spot.value < low.value ? spot : low), best);
    // A slope that never ends has no dip.
    if (!isSame(lowest.value) && (lowest !== spots.at(-1) || best.value === Infinity)) best = lowest;
  }
  return best.position;
}

export class WellFinder {
  readonly wells: Well[] = [];
  readonly cuts: Cut[] = [];
  /** The features of the parts that depend on one coordinate alone. */
  readonly aligned: Features[];
  /** The lowest point met on the way to infinity. */
  escape: Spot | undefined;
  private descents = 0;
  private readonly hasCurvedFeatures: boolean;

  constructor(private readonly surface: Surface) {
    const { axes, shapes } = surface;
    this.aligned = axes.map((axis) => findFeatures(partsInOneVariable(shapes, axis.name), axis.name, axis, []));
    this.hasCurvedFeatures = partsOf(shapes).some((part) => part.variables.length > 1 && !isArithmetic(part));
  }

  /** Whether a point is within half a width of a known well. */
  private isKnown(point: Point): boolean {
    for (const { position, widths } of this.wells) {
      let axis = 0;
      while (axis < point.length && Math.abs(point[axis] - position[axis]) <= widths[axis] / 2) axis++;
      if (axis === point.length) return true;
    }
    return false;
  }

  /** Whether the surface never rises again on the way out along an axis. */
  private slidesAway({ position, value }: Spot, from: Point, axis: number): boolean {
    const step = position[axis] - from[axis];
    if (!step || Number.isFinite(this.surface.axes[axis][step > 0 ? "to" : "from"])) return false;
    if (Math.abs(step) > AT_INFINITY) return true;
    const outward = Float64Array.from([1e-4, 1e-2, 0.1, 1, 10, 1e3], (factor) => position[axis] + factor * step);
    return this.surface.along(position, axis, outward).every((each) => !(each > value));
  }

  measure(spot: Spot): Well {
    const packets = spot.position.map((_, axis) => packetAt(this.surface, spot, axis));
    const { masses } = this.surface;
    const found = packets.map(({ width }, axis) => {
      const { landmarks } = this.aligned[axis];
      return width || (landmarks[landmarks.length - 1] - landmarks[0]) / 2;
    });
    const widest = Math.max(0, ...found.map((width, axis) => (width || 0) * Math.sqrt(masses[axis])));
    const seen = found.map((width, axis) => width || widest / Math.sqrt(masses[axis]) || 1);
    const size = sizeOfUnseenPole(this.surface, spot.position, Math.max(...seen));
    const widths = size === undefined ? seen : seen.map(() => size);
    const energies = packets.map(({ energy }) => energy);
    // At a pole the rises above the bottom cannot be added.
    const isPole = energies.some(
      (energy, axis) => (energy - spot.value) * masses[axis] * widths[axis] ** 2 > ABOVE_POLE,
    );
    const rises = energies.map((energy, axis) =>
      Math.min(energy - spot.value, 1 / (4 * masses[axis] * widths[axis] ** 2)),
    );
    // Beside the origin of a radius, the packet along an angle sees the pole alone.
    const inRange = energies.filter((energy, axis) => energy * masses[axis] * widths[axis] ** 2 < FARTHEST);
    const level = isPole
      ? Math.max(...(inRange.length > 0 ? inRange : energies))
      : rises.reduce((sum, rise) => sum + Math.max(0, rise), spot.value);
    return outOfInverseSquare(this.surface, { ...spot, widths, level });
  }

  /** Goes downhill from a point, and records the well if it is new. */
  visit(start: Point): void {
    const { surface } = this;
    const value = surface.at(start);
    if (value === Infinity || (this.isKnown(start) && !(value < this.lowest()))) return;
    if (this.descents++ >= MOST_DESCENTS && !(value < this.lowest())) return;
    let spot = descend(surface, start, [...start.keys()]);
    const isSliding = start.map((_, axis) => this.slidesAway(spot, start, axis));
    if (isSliding.includes(true)) {
      if (!this.escape || spot.value < this.escape.value) this.escape = spot;
      if (!isSliding.includes(false)) return;
      spot = descend(
        surface,
        start,
        [...start.keys()].filter((axis) => !isSliding[axis]),
      );
    }
    if (!(spot.value < Infinity) || spot.position.some((x) => Math.abs(x) > AT_INFINITY)) return;
    if (!this.isKnown(spot.position) || spot.value < this.lowest() - DEEPER * Math.abs(spot.value)) {
      this.wells.push(this.measure(spot));
    }
  }

  private lowest(): number {
    return this.wells.reduce((least, { value }) => Math.min(least, value), Infinity);
  }

  private cutAlong(through: Point, axis: number): Cut {
    const { surface } = this;
    const { name, from, to } = surface.axes[axis];
    let features = this.aligned[axis];
    if (this.hasCurvedFeatures) {
      const line = surface.shapes.map((formula) => sliceOf(formula, surface.names, through, axis));
      features = findFeatures(line, name, { from, to }, []);
    }
    const values = surface.along(through, axis, features.probes);
    const grid = through.map((x, index) => (index === axis ? features.probes : [x]));
    surface.requireDefined(values, grid, through);
    return { ...features, axis, through, values };
  }

  /** Visits every dip on the lines through a point. */
  scanFrom(through: Point): void {
    const spots: Spot[] = [];
    for (const axis of through.keys()) {
      const near = this.wells.find(({ position }) => position === through)?.widths;
      const isSame = (cut: Cut) =>
        cut.axis === axis &&
        cut.through.every((x, i) => i === axis || Math.abs(x - through[i]) <= SAME_SPOT * (near?.[i] ?? 0));
      if (this.cuts.some(isSame)) continue;
      const cut = this.cutAlong(through, axis);
      this.cuts.push(cut);
      const { probes, values } = cut;
      const { from, to } = this.surface.axes[axis];
      const dips = dipsOf(values);
      for (let k = 0; k < dips.length; k += 2) {
        const [first, last] = [dips[k], dips[k + 1]];
        const isOpen =
          (probes[first] < -AT_INFINITY && from === -Infinity) || (probes[last] > AT_INFINITY && to === Infinity);
        const position = moved(through, axis, (probes[first] + probes[last]) / 2);
        if (!isOpen) spots.push({ position, value: values[first] });
        else if (!this.escape || values[first] < this.escape.value) this.escape = { position, value: values[first] };
      }
    }
    this.visitLowest(spots);
  }

  private visitLowest(spots: Spot[]): void {
    for (const { position } of spots.sort((a, b) => a.value - b.value).slice(0, MOST_WELLS)) this.visit(position);
  }

  /** Visits the dips of a coarse grid through the landmarks, which shows the corners and what lies off the lines. */
  scanGrid(sites: readonly Well[]): void {
    const { surface } = this;
    const most = Math.floor(MOST_GRID_POINTS ** (1 / surface.axes.length));
    const grid = surface.axes.map(({ from, to }, axis) => {
      const marks = sortedUnique([...this.aligned[axis].landmarks, ...sites.map(({ position }) => position[axis])]);
      const size = Math.max(marks[marks.length - 1] - marks[0], ...sites.map(({ widths }) => widths[axis]));
      const spread = Number.isFinite(to - from)
        ? [...linspace(from, to, 13)]
        : [1, 3, 10, 100, 1e4].flatMap((factor) => [marks[0] - factor * size, marks[marks.length - 1] + factor * size]);
      const between = [...marks.subarray(1)].map((x, i) => (x + marks[i]) / 2);
      const all = sortedUnique([...marks, ...between, ...spread].map((x) => surface.inside(axis, x)));
      return all.length > most ? linspace(0, all.length - 1, most).map((index) => all[Math.round(index)]) : all;
    });
    const values = surface.grid(grid);
    surface.requireDefined(values, grid, sites[0].position);
    const shape = grid.map(({ length }) => length);
    const strides = stridesOf(shape);
    const isDip = (i: number) => {
      for (let axis = 0; axis < shape.length; axis++) {
        const index = Math.floor(i / strides[axis]) % shape[axis];
        const before = index > 0 ? values[i - strides[axis]] : surface.axes[axis].from === -Infinity ? -Infinity : NaN;
        const after =
          index + 1 < shape[axis] ? values[i + strides[axis]] : surface.axes[axis].to === Infinity ? -Infinity : NaN;
        if (before <= values[i] || after < values[i]) return false;
      }
      return values[i] < Infinity;
    };
    const spots: Spot[] = [];
    for (let i = 0; i < values.length; i++) if (isDip(i)) spots.push({ position: pointOf(i, grid), value: values[i] });
    this.visitLowest(spots);
  }

  /** Finds the wells from the centres of the expression. Where there is none, a centre stands in for one. */
  search(given: readonly Point[]): Well[] {
    const { surface, wells } = this;
    const centres = given.map((centre, k) =>
      k < MOST_CUT_POINTS ? viewpoint(surface, centre, (axis) => this.cutAlong(centre, axis).values) : centre,
    );
    const spots = centres.map((position) => ({ position, value: surface.at(position) }));
    for (const { position } of spots) surface.requireDefinedAt(position);
    this.visitLowest(spots.filter(({ value }) => value < Infinity));
    for (const centre of centres.slice(0, MOST_CUT_POINTS)) this.scanFrom(centre);
    this.scanGrid(
      wells.length > 0 ? wells.slice(0, MOST_CUT_POINTS) : [{ ...spots[0], widths: centres[0].map(() => 1), level: 0 }],
    );
    const byLevel = (a: Well, b: Well) => a.level - b.level;
    for (let k = 0; k < Math.min(wells.length, MOST_CUT_POINTS); k++) this.scanFrom(wells.sort(byLevel)[k].position);
    return wells.length > 0 ? wells.sort(byLevel).slice(0, MOST_WELLS) : [this.standIn(centres[0])];
  }

  /** The centre as if it were a well; or if the potential is infinite there, the nearest point with room. */
  standIn(centre: Point): Well {
    const { surface } = this;
    const value = surface.at(centre);
    if (Number.isFinite(value)) return this.measure({ position: centre, value });
    for (const { through, axis, probes, values } of this.cuts) {
      const distance = (i: number) => Math.abs(probes[i] - through[axis]);
      const finite = [...probes.keys()]
        .filter((i) => Number.isFinite(values[i]))
        .sort((i, j) => distance(i) - distance(j));
      const nearest =
        finite.find((i) => Math.abs(values[i]) * surface.masses[axis] * distance(i) ** 2 > 1) ?? finite.at(0);
      if (nearest !== undefined)
        return this.measure({ position: moved(through, axis, probes[nearest]), value: values[nearest] });
    }
    throw new SolveError("no-room", "The potential is infinite or undefined everywhere in the domain.");
  }
}
