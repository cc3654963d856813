/** The region in which the potential scatters waves, and the sides through which they leave it. */
import type { Survey } from "../../survey/space/survey";
import { descend } from "../../survey/space/descent";
import type { Range } from "../../survey/space/profile";
import { linspace, moved, sortedUnique, type Point } from "../../kernels/arrays";
import { SUM_ROUNDING } from "../../numerics/thresholds";

export interface Energies {
  /** The highest energy of interest. */
  top: number;
  /** The kinetic energy of the fastest wave that leaves. */
  kinetic: number;
  /** A side counts as open if the potential ends no higher than this. */
  brim: number;
}

export interface Extent extends Range {
  /** Left and right: whether a wave below the top energy may run to infinity there. */
  open: [boolean, boolean];
}

/** The potential along a line, ordered outward, and its change over a reduced wavelength against the kinetic energy. */
interface Line {
  points: Float64Array;
  values: Float64Array;
  activity: Float64Array;
}

/** Where the activity is below this, a wave follows the potential without much reflection. Empirical. */
const QUIET = 0.08;
/** On a slope without end, each step outward widens the spectrum. */
const QUIET_SLOPE = 0.2;
/** A bump that is weaker than this reflects nothing that matters. */
const FAINT = 1e-10;
/** An absorber starts only where the tails of trapped states are down by exp(-action). Empirical. */
const TAIL_ACTION = 7;
/** Activity counts where it rises by this factor, and in a weak potential from this share of its peak. Empirical. */
const [RISING, OF_PEAK] = [1.01, 0.1];
/** A point lies in the far part of a valley if it is within this share of the kinetic energy of the valley's limit. */
const AT_LIMIT = 1e-4;
/** In sizes of the wells' region: how far a valley is followed, and what is as good as infinitely far. */
export const [VALLEY_REACH, FAR] = [30, 1e4];
/** A region narrower than this share of its well is a single point, and is widened. */
const POINTLIKE = 1e-3;
const SUBDIVISIONS = 6;
const MOST_LINES = 6;
const VALLEY_STEP = 1.15;

class Side {
  private readonly direction: number;

  constructor(
    private readonly survey: Survey,
    private readonly energies: Energies,
    private readonly axis: number,
    private readonly side: 0 | 1,
  ) {
    this.direction = side ? 1 : -1;
  }

  private kineticAt(value: number): number {
    return Math.max(this.energies.top - value, this.energies.kinetic);
  }

  private wavelengthAt(value: number): number {
    return 1 / Math.sqrt(2 * this.survey.surface.masses[this.axis] * this.kineticAt(value));
  }

  private cut(through: Point, ascending: Float64Array): Line {
    const { surface } = this.survey;
    const points = this.side ? ascending : ascending.toReversed();
    const values = surface.along(through, this.axis, points);
    const onward = points.map((x, i) =>
      surface.inside(this.axis, x + this.direction * (this.wavelengthAt(values[i]) || 0)),
    );
    const changes = surface.along(through, this.axis, onward);
    return { points, values, activity: values.map((value, i) => Math.abs(changes[i] - value) / this.kineticAt(value)) };
  }

  /** The bottom of the valley that leaves the lowest well, until it drops away sideways. */
  private valley(): Line {
    const { surface, wells, sizes } = this.survey;
    const { axis, direction } = this;
    const [{ position: start, widths }] = wells;
    const free = [...start.keys()].filter((other) => other !== axis);
    const finest = widths.map((width) => 1e-2 * width);
    const [points, values, activity]: number[][] = [[], [], []];
    for (
      let at = start, distance = widths[axis] / 2;
      distance > 0 && distance < VALLEY_REACH * sizes[axis];
      distance *= VALLEY_STEP
    ) {
      const spot = descend(surface, moved(at, axis, start[axis] + direction * distance), free, finest);
      const hasDropped = free.some((other) => Math.abs(spot.position[other] - start[other]) > FAR * sizes[other]);
      const slope = (spot.value - (values.at(-1) ?? spot.value)) / (spot.position[axis] - at[axis]);
      points.push(spot.position[axis]);
      values.push(hasDropped ? -Infinity : spot.value);
      activity.push(hasDropped ? 0 : Math.abs(slope * this.wavelengthAt(spot.value)) / this.kineticAt(spot.value));
      if (hasDropped) break;
      at = spot.position;
    }
    const [x, v, a] = [points, values, activity].map((list) => Float64Array.from(list));
    return { points: x, values: v, activity: a };
  }

  /** Lines through the wells and centres, and beside the lowest well, where a narrowing of the valley shows. */
  private cuts(): Line[] {
    const { surface, wells, cuts, exits } = this.survey;
    // A line across the far part of an oblique valley meets walls, but nothing that reflects.
    const oblique = exits.filter(({ slopes }) => slopes.some((slope) => slope !== 0));
    const isFar = (through: Point) =>
      through !== wells[0].position &&
      oblique.some(({ limit }) => Math.abs(surface.at(through) - limit) < AT_LIMIT * this.energies.kinetic);
    const own = cuts.filter(({ axis, through }) => axis === this.axis && !isFar(through)).slice(0, MOST_LINES);
    const marks = sortedUnique([this.survey.aligned[this.axis], ...own].flatMap(({ probes }) => [...probes]));
    const between = (from: number, i: number) => [...linspace(from, marks[i + 1] ?? from, SUBDIVISIONS + 1)];
    const probes = sortedUnique([...marks].flatMap(between));
    const [{ position, widths }] = wells;
    const beside = position.flatMap((x, other) =>
      other === this.axis
        ? []
        : [-1.5, 1.5].map((k) => moved(position, other, surface.inside(other, x + k * widths[other]))),
    );
    return [position, ...own.map(({ through }) => through), ...beside].map((through) => this.cut(through, probes));
  }

  private leadsOut({ values }: Line): boolean {
    const last = values.findLast((value) => !Number.isNaN(value)) ?? Infinity;
    return (
      last <= this.energies.brim && !Number.isFinite(this.survey.surface.axes[this.axis][this.side ? "to" : "from"])
    );
  }

  /** The index of the last point that reflects, on a line that leads out. */
  private lastActive({ values, activity }: Line, quiet: number, faint: number): number {
    const { top, brim, kinetic } = this.energies;
    const noise = faint + SUM_ROUNDING * Math.abs(top / kinetic);
    return activity.findLastIndex(
      (each, i) => values[i] > brim || each > quiet || (each > noise && each > RISING * activity[i - 1]),
    );
  }

  /** The index at which a state has decayed by exp(-action), on a line that ends in a wall. */
  private lastReached({ points, values }: Line, action: number): number {
    const { top } = this.energies;
    const rate = (i: number) => Math.sqrt(2 * this.survey.surface.masses[this.axis] * (values[i] - top));
    let index = values.findLastIndex((value) => value < top);
    for (let left = action; index >= 0 && index + 2 < points.length && left > 0; index++) {
      left -= rate(index + 1) * Math.abs(points[index + 2] - points[index + 1]);
    }
    return index;
  }

  examine(): { at: number; isOpen: boolean } {
    const { surface, wells, exits } = this.survey;
    const exit = exits.find(({ axis, side }) => axis === this.axis && side === this.side);
    const cuts = this.cuts();
    const lines = exit && surface.axes.length > 1 ? [...cuts, this.valley()] : cuts;
    const isOpen =
      !!exit &&
      (lines.some((line) => this.leadsOut(line)) || (exit.limit > -Infinity && exit.limit <= this.energies.brim));

    const usual = exit?.limit === -Infinity ? QUIET_SLOPE : QUIET;
    // Far above a weak potential nothing is active, and its strongest part is the region.
    const peak = Math.max(
      ...cuts.map(({ activity }) => activity.reduce((most, each) => (each > most ? each : most), 0)),
    );
    const quiet = Math.min(usual, Math.max(OF_PEAK * peak, FAINT));
    const outward = lines.flatMap((line) => {
      const lastActive = () =>
        cuts.includes(line) ? this.lastActive(line, quiet, FAINT) : this.lastActive(line, usual, Infinity);
      const index = this.leadsOut(line) ? lastActive() : this.lastReached(line, isOpen ? TAIL_ACTION : 0);
      return index < 0 ? [] : [this.direction * (line.points[index + 1] ?? line.points[index])];
    });
    const [{ position, widths }] = wells;
    const fallback = surface.inside(this.axis, position[this.axis] + this.direction * widths[this.axis]);
    return { at: outward.length > 0 ? this.direction * Math.max(...outward) : fallback, isOpen };
  }
}

/** For each axis, the range that holds the wells, the barriers and all else that reflects. */
export function interactionRegion(survey: Survey, energies: Energies): Extent[] {
  return survey.surface.axes.map(({ kind, from, to }, axis) => {
    if (kind === "periodic") return { from, to, open: [false, false] };
    const [left, right] = ([0, 1] as const).map((side) => new Side(survey, energies, axis, side).examine());
    const width = survey.wells[0].widths[axis];
    // On a monotonic slope the two sides may cross.
    const [low, high] = [Math.min(left.at, right.at), Math.max(left.at, right.at)];
    const pad = high - low < POINTLIKE * width ? width : 0;
    return { from: Math.max(from, low - pad), to: Math.min(to, high + pad), open: [left.isOpen, right.isOpen] };
  });
}
