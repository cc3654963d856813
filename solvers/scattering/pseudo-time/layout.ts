/**
 * The box and the absorber. Beyond the interaction region each open side has an absorber -i w s^p, with s running from
 * 0 to 1. Each level lengthens it, smooths its onset and lets less come back from the wall behind it.
 */
import type { Evaluator } from "../../formula";
import type { Survey } from "../../survey/space/survey";
import type { Range } from "../../survey/space/profile";
import { boxFor } from "../../survey/line/semiclassical";
import { surveyOf as surveyLine, type Survey as LineSurvey } from "../../survey/line/survey";
import { tabulate } from "../../kernels/arrays";
import { boundaryOf } from "../../numerics/roots";
import type { EndCondition, Unit } from "../../problem";
import { FAR, type Energies, type Extent } from "./interaction";
import { referenceFor, referenceOperator, type Reference } from "./reference";
import { wellEnergy } from "./thresholds";

/** What stays the same through all the runs of one solve. */
export interface Plan extends Omit<Energies, "brim"> {
  survey: Survey;
  /** Of energies. */
  unit: Unit;
  region: Extent[];
  /** The zero-point energy across the lowest valley. */
  zeroPoint: number;
  /** The digits asked for, against the kinetic energy. */
  digits: number;
  /** Undefined leaves the absorber out. */
  absorption?: {
    /** The digits to which reflection should vanish. */
    digits: number;
    /** The fastest wave's speed over that of the slowest one to be absorbed. */
    speedRatio: number;
  };
}

export interface AxisLayout extends Reference {
  box: Range;
  /** Undefined on a ring. */
  line?: LineSurvey;
  /** w at a position. */
  absorber(x: number): number;
  /** The highest kinetic energy of a wave in the absorbers. */
  outerKinetic: number;
}

/** All empirical. The growth of an open side per level, and the least phase of the slowest wave in an absorber. */
const GROWTH = 1.4;
const SLOWEST_PHASE = 9;
/** The share of an absorber in which waves are still strong enough to need room sideways. */
const LIVE_SHARE = 0.4;
const STEPS = 64;

/** The highest kinetic energy along an axis, in the well or outside it. */
export const depthOf = ({ survey, top, kinetic }: Plan, axis: number): number =>
  Math.max(kinetic, top - survey.wells[0].level + 4 * wellEnergy(survey, axis));

/** The phase of the fastest wave across an open side. Reflection falls by a digit for every six or so. */
function outerPhase({ digits, absorption }: Plan, level: number): number {
  const first = absorption
    ? Math.max(5.5 * absorption.digits * absorption.speedRatio ** 0.4, SLOWEST_PHASE * absorption.speedRatio)
    : digits;
  return first * GROWTH ** level;
}

/** The amplitude that comes back from the wall is exp(-exponent). This choice balances it against that of the onset. */
const exponentAt = (plan: Plan, level: number) => Math.min(36, 2.3 * Math.sqrt(outerPhase(plan, level)));

/** The stretch beyond the region on one side, and the kinetic energy at even steps along it. */
function outerStretch(plan: Plan, axis: number, side: number, U: Evaluator, level: number) {
  const { top, kinetic, zeroPoint, region, survey } = plan;
  const [start, direction] = side ? [region[axis].to, 1] : [region[axis].from, -1];
  const kineticAt = (x: number) => Math.max(top - zeroPoint - U.at(x) || 0, kinetic);
  let end = start;
  for (let step = 0; step < STEPS; step++) {
    end += (direction * outerPhase(plan, level)) / STEPS / Math.sqrt(2 * survey.surface.masses[axis] * kineticAt(end));
  }
  // A bound state's tail follows the size of the region when that is large.
  const least = plan.absorption ? 0 : ((region[axis].to - region[axis].from) / 2) * GROWTH ** level;
  if (Math.abs(end - start) < least) end = start + direction * least;
  return { start, end, energies: tabulate(STEPS, (i) => kineticAt(start + ((end - start) * (i + 0.5)) / STEPS)) };
}

/** The w for which the wave that runs to the wall and back is damped by exp(-exponent), by WKB. */
function absorberOver(stretch: ReturnType<typeof outerStretch>, mass: number, exponent: number) {
  const { start, end, energies } = stretch;
  const power = Math.max(3, exponent / 4);
  const dampingAt = (height: number) =>
    energies.reduce((sum, energy, i) => {
      const w = height * ((i + 0.5) / STEPS) ** power;
      return sum + (2 * Math.sqrt(mass * (Math.hypot(energy, w) - energy)) * Math.abs(end - start)) / STEPS;
    }, 0);
  const height = boundaryOf((each) => dampingAt(each) < exponent, 0, 8 * Math.max(...energies));
  return (x: number) => height * Math.max(0, (x - start) / (end - start)) ** power;
}

/**
 * Without an absorber an open side ends freely. That lowers every level, so a weakly bound state cannot be squeezed
 * out of the box. In open space a state at threshold falls as 1/r, and the end follows it.
 */
function freeEnd({ region }: Plan, side: number, length: number): EndCondition {
  const isSpace = region.filter(({ open }) => open[0] && open[1]).length === 3;
  return { value: isSpace ? (side ? 1.4 : -1.4) / length : 0, slope: 1 };
}

function layAxis(plan: Plan, ranges: Range[], axis: number, level: number): AxisLayout {
  const { survey, region, top } = plan;
  const whole = survey.surface.axes[axis];
  const reference = referenceFor(survey, ranges, axis, top, depthOf(plan, axis) / 2);
  if (whole.kind === "periodic") return { ...reference, box: whole, absorber: () => 0, outerKinetic: 0 };

  const { from, to, open } = region[axis];
  const outside = [0, 1].map((side) => (open[side] ? outerStretch(plan, axis, side, reference.U, level) : undefined));
  const far = FAR * Math.max(to - from, survey.sizes[axis]);
  const stretch = {
    from: outside[0]?.end ?? Math.max(whole.from, from - far),
    to: outside[1]?.end ?? Math.min(whole.to, to + far),
  };
  const operator = referenceOperator(survey, axis, { ...whole, ...stretch }, reference.U);
  for (const side of [0, 1]) {
    if (open[side] && !plan.absorption) operator.ends[side] = freeEnd(plan, side, stretch.to - stretch.from);
  }
  const line = { ...surveyLine(operator), mirror: undefined };
  const exponent = exponentAt(plan, level);
  const walls = boxFor(line, top, 1.2 * plan.digits + 3 + 1.5 * level);
  const stretches = outside.filter((each) => each !== undefined);
  const absorbers = plan.absorption
    ? stretches.map((each) => absorberOver(each, survey.surface.masses[axis], exponent))
    : [];
  return {
    ...reference,
    line,
    box: plan.absorption ? { from: outside[0]?.end ?? walls.from, to: outside[1]?.end ?? walls.to } : walls,
    absorber: (x) => absorbers.reduce((sum, absorber) => sum + absorber(x), 0),
    outerKinetic: plan.absorption ? Math.max(0, ...stretches.flatMap(({ energies }) => [...energies])) : 0,
  };
}

/** Each axis's reference depends on the boxes of the others, so with several axes the boxes are laid twice. */
export function layoutAt(plan: Plan, level: number): AxisLayout[] {
  const { region } = plan;
  const first = region.map((_, axis) => layAxis(plan, region, axis, level));
  if (region.length === 1) return first;
  const ranges = first.map(({ box }, axis) => {
    const { from, to, open } = region[axis];
    const share = (side: number) => (open[side] && plan.absorption ? LIVE_SHARE : 1);
    return { from: from + share(0) * (box.from - from), to: to + share(1) * (box.to - to) };
  });
  return region.map((_, axis) => {
    const second = layAxis(plan, ranges, axis, level);
    return second.isCoupled ? second : first[axis];
  });
}
