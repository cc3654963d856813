/** Chooses the box, and the kind and size of mesh on each axis, for the states up to an energy. */
import { lowerBound } from "../../../numerics/roots";
import { OutOfReach } from "../../../result";
import type { OpenExit } from "../../../survey/space/continuum";
import { momentaOf } from "../../../survey/space/momenta";
import type { Setting } from "../setting";
import type { Guess } from "../spectrum";
import { profilesFor, rangeOn, wellsBelow, type Profile, type Range } from "../../../survey/space/profile";
import { moved } from "../../../kernels/arrays";
import { classicalPlan } from "./classical-plan";
import { Cutter } from "./cutting";
import { withinWalls } from "./hard-walls";
import { PiecewisePlan } from "./piecewise-plan";
import type { Needs, Plan } from "./plan";

export const MOST_AXIS_POINTS = 3000;
/** A box that stops short of a wall by less than this share of its length may as well reach it. */
const NEAR_END = 0.1;
/** States reach along a valley whose threshold lies within this many spans of the levels above them. Empirical. */
const NEAR_THRESHOLD = 10;
/** No box reaches further than this many sizes of the wells' region. */
const MOST_REACH = 1e7;

/** Walks out along a valley until a state of this energy has decayed by exp(-action), but no further than `most`. */
function openEnd({ survey }: Setting, exit: OpenExit, energy: number, action: number, most: number): number {
  const { surface } = survey;
  const { axis, side, path, slopes, limit, threshold, isOblique } = exit;
  const outward = side ? 1 : -1;
  const wells = wellsBelow(survey, energy);
  const outermost = wells.reduce((best, well) =>
    outward * (well.position[axis] - best.position[axis]) > 0 ? well : best,
  );
  const start = outermost.position[axis];
  const rateAt = (x: number) => {
    const inValley = path[0].position.map(
      (y, other) => y + (isOblique ? slopes[other] * (x - path[0].position[axis]) : 0),
    );
    const [along, direct] = [inValley, outermost.position].map((point) => surface.at(moved(point, axis, x)));
    // A line of poles has no depth to compare with the limit.
    const height = Math.min(along, direct) - limit;
    return Math.sqrt(
      2 * surface.masses[axis] * Math.max(0, (Number.isFinite(height) ? Math.min(height, 0) : 0) + threshold - energy),
    );
  };
  let distance = outermost.widths[axis];
  for (let gone = 0; gone < action && distance > 0 && distance < most; distance *= 1.05) {
    const rate = rateAt(start + outward * distance);
    gone = rate > 0 ? gone + 0.05 * distance * rate : 0;
  }
  return start + outward * distance;
}

/** Within so many magnetic lengths times the root of an action, a state in a field has decayed by that action. */
const MAGNETIC_TAIL = 1.9;

/** Where a field ends the states, however weakly they are bound: it gives each guiding centre an area of 2 pi l^2. */
function closedEnd(setting: Setting, exit: OpenExit, { top, count }: Guess, action: number, most: number) {
  const { surface, wells } = setting.survey;
  const { motion, bareMasses } = surface;
  const { axis, side, far } = exit;
  const length = motion ? (bareMasses[axis] ** 2 * motion.valueAt(motion.cyclotronSquared(), far)) ** -0.25 : Infinity;
  const [outward, centre] = [side ? 1 : -1, wells[0].position[axis]];
  const turning = outward * (openEnd(setting, exit, top, Number.MIN_VALUE, most) - centre);
  const tail = MAGNETIC_TAIL * length * Math.sqrt(action);
  return {
    at: centre + outward * (Math.max(turning, length * Math.sqrt(2 * count)) + tail),
    rate: tail / (2 * length ** 2),
  };
}

/** A profile that ends at the true threshold. Its own zero-point energies are too rough for states close to that. */
function towardThreshold(profile: Profile, { limit, threshold }: OpenExit, hasPoles: boolean): Profile {
  const levels = profile.levels.map((level, i) => {
    const raised = (Number.isFinite(profile.floor[i]) ? profile.floor[i] : level) + (threshold - limit);
    return hasPoles ? Math.max(raised, level) : raised;
  });
  return { ...profile, levels };
}

/** The profile does not show where a jump lies between two of its points, so a range that ends there takes it in. */
function pastJumps({ from, to }: Range, { points }: Profile, breaks: readonly number[]): Range {
  const after = (x: number) => points.find((point) => point > x) ?? x;
  const before = (x: number) => points.findLast((point) => point < x) ?? x;
  return {
    from: Math.min(from, ...breaks.filter((x) => x <= from && x >= before(from)).map(before)),
    to: Math.max(to, ...breaks.filter((x) => x >= to && x <= after(to)).map(after)),
  };
}

/** An open end lies at most `reach` times the size of the wells' region away. */
export function needsOf(setting: Setting, guess: Guess, action: number, reach = MOST_REACH): Needs[] {
  const [{ survey, continuum, gauge }, { top: energy, ground }] = [setting, guess];
  const { axes, masses, bareMasses, motion } = survey.surface;
  const isNear = (exit: OpenExit) => exit.threshold - energy < NEAR_THRESHOLD * (energy - ground + setting.scale);
  const open = continuum.exits.filter(isNear);
  const ends: Partial<Range>[] = axes.map(() => ({}));
  const leastRates = axes.map(() => 0);
  for (const exit of open) {
    const { axis, side, isClosed } = exit;
    const most = reach * survey.sizes[axis];
    const closed = isClosed ? closedEnd(setting, exit, guess, action, most) : undefined;
    const end = openEnd(setting, exit, energy, action, most);
    const isNearer = closed && closed.at < end === (side === 1);
    ends[axis][side ? "to" : "from"] = isNearer ? closed.at : end;
    if (isNearer) leastRates[axis] = closed.rate;
  }
  const profiles = profilesFor(survey, energy, action, { ends, ground: open.length > 0 ? undefined : ground });
  const lowestExits = axes.map((_, index) => open.find((exit) => exit.axis === index));
  const raised = lowestExits.map((exit, index) =>
    exit ? towardThreshold(profiles[index], exit, survey.poles.length > 0) : profiles[index],
  );
  // Far along a guide the mass may not be that of the wells, nor then the zero-point energy.
  const momenta =
    motion && gauge && momentaOf(survey, motion, gauge.drift, motion.hasField ? profiles : raised, energy);
  return axes.map((whole, index) => {
    const [lowest, profile] = [lowestExits[index], raised[index]];
    const mirror = survey.mirrors[index];
    const decayed = rangeOn(survey, profile, index, energy, action);
    let { from, to } = { ...pastJumps(decayed, profile, setting.irregularities.breaks[index]), ...ends[index] };
    if (mirror !== undefined && !Number.isFinite(whole.to))
      [from, to] = [Math.min(from, 2 * mirror - to), Math.max(to, 2 * mirror - from)];
    const axis = withinWalls(setting, profiles, index, { from, to });
    const gap = (axis.kind === "interval" ? NEAR_END : 3 * NEAR_END) * (to - from);
    const range = { from: from - axis.from < gap ? axis.from : from, to: axis.to - to < gap ? axis.to : to };
    const [left, right] = [from, to].map((end, side) => {
      const exit = open.find((each) => each.axis === index && each.side === side);
      const level =
        exit?.threshold ?? profile.levels[Math.min(lowerBound(profile.points, end), profile.points.length - 1)];
      return Math.max(Math.sqrt(2 * masses[index] * Math.max(0, level - energy)), 1 / (to - from), leastRates[index]);
    });
    const decay: Needs["decay"] = mirror === undefined ? [left, right] : [Math.min(left, right), Math.min(left, right)];
    const own = { axis, mirror, profile, mass: bareMasses[index], momenta: momenta?.[index], range, decay };
    return { setting, index, energy, action, ...own, isOpen: lowest !== undefined && leastRates[index] === 0 };
  });
}

export function requireFewPoints({ axis }: Needs, points: number): void {
  if (points <= MOST_AXIS_POINTS) return;
  const message = `These levels need more than ${MOST_AXIS_POINTS} mesh points on ${axis.name}. Ask for fewer, or narrow the domain.`;
  throw new OutOfReach("too-large", message);
}

function piecewisePlan(needs: Needs, cutter = new Cutter(needs)): { size: number; make(): Plan } {
  const isMirrored = needs.mirror !== undefined && needs.axis.kind !== "periodic";
  const pieces = cutter.pieces(isMirrored);
  const size = pieces.reduce((sum, { degree }) => sum + degree, 0) * (isMirrored ? 2 : 1);
  const make = () => {
    requireFewPoints(needs, size);
    return new PiecewisePlan(needs, cutter, pieces, isMirrored);
  };
  return { size, make };
}

/** A classical mesh where the potential is smooth and that is the smaller; otherwise joined Legendre meshes. */
export function planFor(needs: Needs): Plan {
  const { breaks, isRough } = needs.setting.irregularities;
  const cutter = new Cutter(needs);
  const joined = piecewisePlan(needs, cutter);
  const { from, to } = needs.range;
  const hasSpike = needs.setting.terms.some(({ at }) => at?.variable === needs.axis.name);
  const isBroken = hasSpike || breaks[needs.index].some((x) => x > from && x < to);
  const isSmooth = !isRough && cutter.singular.length === 0 && !isBroken;
  const classical = isSmooth ? classicalPlan(needs, cutter.finest, 6, joined.make) : undefined;
  // An even mesh is also much the easier for the eigensolver.
  if (!classical || classical.size > (needs.isOpen ? joined.size : 1.6 * joined.size + 8)) return joined.make();
  requireFewPoints(needs, classical.size);
  return classical.make();
}

export const LAGRANGE_MESHES = { planFor };
