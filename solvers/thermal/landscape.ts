/** The potential as the thermal methods see it: whether it confines, where its wells are, and how far they reach. */
import { bisect } from "../numerics/roots";
import { moved } from "../kernels/arrays";
import type { Formula } from "../formula";
import { surveyOf, type Survey } from "../survey/space/survey";
import { descend, SAME_SPOT } from "../survey/space/descent";
import type { Exit } from "../survey/space/limits";
import type { Range } from "../survey/space/profile";
import { Surface } from "../model/surface";
import { effectivePotential } from "../figures/potential";
import { lineOperator } from "../model/line-operator";
import { surveyOf as surveyOfLine } from "../survey/line/survey";
import { inUnit, type Axis, type Problem } from "../problem";
import { OutOfReach, SolveError } from "../result";
import { hottestOf, type ThermalTask } from "./averages";
import { FARTHEST } from "../numerics/thresholds";

/** kT log(r) is the slowest rise that cannot hold a particle; this margin keeps rounding from passing it as faster. */
const SLOWEST_RISE = 1.001;
/** A valley whose second rise is this many times its first is not logarithmic yet, and is followed further. */
const OUTRUNS_LOGARITHM = 2;
const MOST_LINE_WELLS = 400;
/** A box is found to this share of its reach. */
const REACH_SHARE = 0.02;

export interface Well {
  at: number[];
  value: number;
}

export interface Landscape {
  survey: Survey;
  axes: readonly Axis[];
  names: string[];
  /** The square roots of the masses. */
  stretch: number[];
  /** The potential of the first channel, with the centrifugal terms. */
  formula: Formula;
  /** The deepest first. */
  wells: Well[];
  /** Infinite outside the domain. */
  valueAt(point: number[]): number;
  /** The box that holds the wells' surroundings up to an energy. */
  boxBelow(energy: number): Range[];
  place(point: ArrayLike<number>): string;
  requireDefinedAt(point: ArrayLike<number>): void;
}

export const notConfined = (reason: string) =>
  new SolveError(
    "not-confined",
    `The system is not confined, so it has no partition function: ${reason}. ` +
      "Give the domain walls (such as max = ... on a radial one), or add a trap to the potential.",
  );

/** What a valley gains, far out, for each factor of e in distance. */
function riseOf(surface: Surface, { axis, path: [first, near, far] }: Exit): number {
  const [toNear, toFar] = [near, far].map(({ position }) => position[axis] - first.position[axis]);
  const rise = (far.value - near.value) / Math.log(toFar / toNear);
  if (!(far.value - near.value > OUTRUNS_LOGARITHM * (near.value - first.value))) return rise;
  // Gravity holds a warm gas only at heights far beyond those of the valley's three points.
  const beyond = surface.at(moved(far.position, axis, FARTHEST * toFar));
  return (beyond - far.value) / Math.log(FARTHEST);
}

/** exp(-U / kT) must be integrable along the lowest way out of each open end. */
function requireConfined({ surface, exits, fault }: Survey, task: ThermalTask): void {
  const unit = surface.problem.unit({ energy: 1 });
  for (const exit of exits) {
    const { axis, side, limit } = exit;
    const where = `as ${surface.names[axis]} -> ${side ? "inf" : "-inf"}`;
    if (Number.isNaN(limit)) throw notConfined(`the potential keeps oscillating ${where}`);
    if (limit === -Infinity) throw notConfined(`the potential falls without limit ${where}`);
    if (limit < Infinity) {
      const valley = surface.axes.length > 1 ? "the lowest valley of the potential" : "the potential";
      throw notConfined(`${valley} levels off at ${inUnit(limit, unit, 4)} ${where}`);
    }
    if (riseOf(surface, exit) <= hottestOf(task) * SLOWEST_RISE) {
      const temperature = inUnit(hottestOf(task), task.temperatures.unit);
      throw notConfined(`the potential rises too slowly ${where} to hold it at temperature ${temperature}`);
    }
  }
  if (fault) throw fault;
}

/** Where the floor of the valley from a well reaches an energy, on one side of one axis. */
function reachOf(surface: Surface, well: Well, width: number, axis: number, side: number, energy: number): number {
  const free = [...well.at.keys()].filter((other) => other !== axis);
  const end = side > 0 ? surface.axes[axis].to : surface.axes[axis].from;
  let inside = well.at;
  const isBelow = (x: number) => {
    const { position, value } = descend(surface, inside.with(axis, x), free);
    if (value <= energy) inside = [...position];
    return value <= energy;
  };
  const at = (r: number) => (r < Math.abs(end - well.at[axis]) ? well.at[axis] + side * r : end);
  let [low, high] = [0, width];
  for (; isBelow(at(high)); [low, high] = [high, 2 * high]) if (at(high) === end || high > FARTHEST) return at(high);
  const isNarrow = (near: number, far: number) => far - near <= Math.max(REACH_SHARE * far, Number.EPSILON * width);
  return at(bisect((r) => isBelow(at(r)), [low, high], isNarrow)[1]);
}

/** Throws unless the system has a partition function at every temperature of the task. */
export function landscapeOf(problem: Problem, task: ThermalTask): Landscape {
  const survey = surveyOf(Surface.of(problem));
  const { surface } = survey;
  requireConfined(survey, task);
  const { axes, names, masses } = surface;
  let wells = survey.wells.map(({ position, value }) => ({ at: [...position], value }));
  if (axes.length === 1 && surface.channels === 1 && !surface.motion) {
    const isNew = (x: number) =>
      survey.wells.every(({ position, widths }) => Math.abs(x - position[0]) > SAME_SPOT * widths[0]);
    const more = surveyOfLine(lineOperator(problem)).minima.slice(0, MOST_LINE_WELLS).filter(isNew);
    wells = [...wells, ...more.map((x) => ({ at: [x], value: surface.at([x]) }))];
  }
  wells.sort((a, b) => a.value - b.value);
  return {
    survey,
    axes,
    names,
    wells,
    stretch: masses.map(Math.sqrt),
    formula: effectivePotential(problem)[0][0],
    valueAt: (point) => (point.every((x, i) => x >= axes[i].from && x <= axes[i].to) ? surface.at(point) : Infinity),
    boxBelow(energy) {
      const held = wells.filter(({ value }, k) => k === 0 || value < energy);
      return axes.map((axis, i) => {
        if (axis.kind === "periodic") return axis;
        const [from, to] = [-1, 1].map((side) => {
          const outermost = held.reduce((a, b) => (side * (b.at[i] - a.at[i]) > 0 ? b : a));
          return reachOf(surface, outermost, survey.wells[0].widths[i], i, side, energy);
        });
        return { from, to };
      });
    },
    place: (point) => surface.place(Array.from(point)),
    requireDefinedAt: (point) => surface.requireDefinedAt(Array.from(point)),
  };
}

/** A Coulomb well has levels, but no classical or Gaussian weight. */
export function requireBottom({ survey, wells, place }: Landscape, method: string): void {
  const pole = survey.poles.at(0)?.position ?? wells.find(({ value }) => value === -Infinity)?.at;
  if (!pole) return;
  const message = `The potential falls without limit at ${place(pole)}, which ${method} cannot take. Soften it, or use method = sum_over_states.`;
  throw new OutOfReach("unbounded-below", message);
}
