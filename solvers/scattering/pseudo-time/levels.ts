/** Bound states by the same recursion without damping: their u lie on the unit circle. */
import type { PseudoTimeOptions } from "../../catalog/methods/pseudo-time";
import { surveyOf, type Survey } from "../../survey/space/survey";
import { Surface } from "../../model/surface";
import { boxFor, levelCounter } from "../../survey/space/profile";
import { bindsForever } from "../../survey/crowding";
import type { Exit } from "../../survey/space/limits";
import { listedAmong, requireFinitelyMany } from "../../survey/selection";
import { tabulate } from "../../kernels/arrays";
import { finishing } from "../../numerics/stages";
import type { TaskOf } from "../../problem";
import { allowedError, type Context, type Quantity, type Solution, type Solver, type Warning } from "../../result";
import { FAR, interactionRegion, type Extent } from "./interaction";
import type { Plan } from "./layout";
import { type Field, type Pole } from "./poles";
import { checked, digitsOf, LOOSEST_GOAL, summaryOf, SURE } from "./report";
import { LONGEST_MOVE, search, type Findings, type Run, type TrackedPole } from "./search";
import { frameOf, MOST_SHOWN, realStates, statesOf, statesOn } from "./states";
import { thresholdsOf, wellEnergy } from "./thresholds";
import { withStates } from "../../figures/states";
import { asDegenerate, degeneracyWarnings, recombined, setsOf } from "../../states/degenerate";
import { averages } from "../../states/averages";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

type Task = TaskOf<"levels">;

/** Against the depth of the levels: closer than this to each other or to the threshold, they cannot be told apart. */
const RESOLUTION = 1e-10;
/** Where 2 m |V| x^2 is below this, the rest of a tail binds nothing. Empirical. */
const SPENT_TAIL = 3e-3;
const MOST_RAISES = 6;
/** Undamped levels are real, so a pole this share of the kinetic energy off the axis is an artefact of the fit. */
const OFF_AXIS = 0.02;
/** A level whose error is below this share of the kinetic energy is sharp enough to be said to lie at `below`. */
const SHARP = 1e-3;
/** A side is open if it ends within this share of the kinetic energy above the top, which may be its threshold. */
const BRIM = 1e-6;
/** However loose the tolerance, levels that differ within so many digits are not one set. */
const DISTINCT_DIGITS = 6;
/** A level that cannot be told from the threshold is dropped silently only if its error is below this share. */
const MARGINAL = 100 * RESOLUTION;

const zeroPointOf = (survey: Survey) => survey.surface.axes.reduce((sum, _, axis) => sum + wellEnergy(survey, axis), 0);

/** The potential at a distance from the lowest well, along an exit. */
function heightAlong({ surface, wells }: Survey, { axis, side, path, slopes }: Exit, distance: number): number {
  const x = wells[0].position[axis] + (side ? distance : -distance);
  const [{ position }] = path;
  return surface.at(position.map((y, other) => (other === axis ? x : y + slopes[other] * (x - position[axis]))));
}

const hasBindingTail = (survey: Survey) =>
  survey.exits.some((exit) => {
    const { axis, limit } = exit;
    const heightAt = (distance: number) => heightAlong(survey, exit, distance);
    const inertiaAt = () => 2 * survey.surface.masses[axis];
    const distances = tabulate(3, (k) => (FAR * survey.sizes[axis]) / 10 ** k);
    return limit === survey.threshold && bindsForever({ limit, heightAt, inertiaAt }, distances);
  });

/** The last levels below a threshold live far out in an attractive tail, so the region must hold it. */
function withTails(survey: Survey, region: Extent[]): Extent[] {
  const extended = region.map((extent) => ({ ...extent }));
  for (const exit of survey.exits.filter(
    ({ axis, side, limit }) => region[axis].open[side] && Number.isFinite(limit),
  )) {
    const [extent, centre] = [extended[exit.axis], survey.wells[0].position[exit.axis]];
    const distances = tabulate(80, (k) => survey.wells[0].widths[exit.axis] * 1.15 ** k);
    const binds = (distance: number) => {
      const [depth, mass] = [exit.limit - heightAlong(survey, exit, distance), survey.surface.masses[exit.axis]];
      return depth > FORMULA_ROUNDING * Math.abs(exit.limit) && 2 * mass * depth * distance ** 2 > SPENT_TAIL;
    };
    const reach = distances.findLast(binds) ?? 0;
    if (exit.side) extent.to = Math.max(extent.to, centre + reach);
    else extent.from = Math.min(extent.from, centre - reach);
  }
  return extended;
}

/** An energy with somewhat more than `count` levels below it by Weyl's estimate, or else the ceiling. */
function energyHolding(survey: Survey, count: number, ceiling: number, threshold: number): number {
  const [{ level }] = survey.wells;
  const isCrowded = ceiling === threshold && hasBindingTail(survey);
  let energy = Math.min(level, ceiling - zeroPointOf(survey));
  for (let step = 0, rise = zeroPointOf(survey); count < Infinity && step < 100; step++, rise *= 1.3) {
    if (!isCrowded && energy + rise >= ceiling) break;
    energy = Math.min(energy + rise, ceiling - (ceiling - energy) / 1.5 || Infinity);
    if (levelCounter(survey, boxFor(survey, energy, 1), energy)(energy) > 1.15 * count + 1) return energy;
  }
  return ceiling;
}

function planFor(survey: Survey, top: number, threshold: number, task: Task): Plan {
  const kinetic = Math.max(0, top - survey.wells[0].level) + zeroPointOf(survey);
  const region = interactionRegion(survey, { top, kinetic, brim: top + BRIM * kinetic });
  const unit = survey.surface.problem.unit({ energy: 1 });
  return {
    survey,
    unit,
    top,
    kinetic,
    region: top < threshold ? region : withTails(survey, region),
    zeroPoint: 0,
    digits: digitsOf(allowedError(top, unit, task.tolerance), kinetic),
  };
}

const levelsAmong = <T extends Pole>({ top, kinetic }: Plan, poles: T[]): T[] =>
  poles.filter(({ energy }) => energy.re < top && Math.abs(energy.im) < OFF_AXIS * kinetic);

function degenerateSets(plan: Plan, { poles }: Run): TrackedPole[][] {
  const levels = levelsAmong(plan, poles);
  return setsOf(levels.map(({ energy }) => ({ energy: energy.re, blur: gapOf(plan) }))).map((set) =>
    set.map((k) => levels[k]),
  );
}

/** The gap below which levels count as one degenerate set. */
const gapOf = ({ kinetic, digits }: Plan) => kinetic * Math.max(RESOLUTION, 10 ** -Math.max(DISTINCT_DIGITS, digits));

/** The states and averages of the whole sets that hold the first `count` levels. */
function observe(plan: Plan, run: Run, count: number, task: Task) {
  const all = degenerateSets(plan, run);
  const sets = all.filter((_, index) => all.slice(0, index).flat().length < count);
  const waves = statesOf(run, sets.flat(), true);
  const real = sets.flatMap(({ length }) => realStates(waves.splice(0, length)));
  const states = statesOn(plan, run.grid, sets.flat(), real);
  const levels = states.energies.map((energy) => ({ energy, rounding: 0, blur: gapOf(plan) }));
  return { sets, states, combined: averages(states, task, { levels, count: levels.length }).combined };
}

function measure(plan: Plan, run: Run, task: Task): number[][] {
  const { sets, combined } = observe(plan, run, task.count, task);
  for (const set of sets) for (const pole of set) pole.shared = set[0].energy;
  return run.poles.map((pole) => combined[sets.flat().indexOf(pole)]?.means ?? []);
}

function findLevels(
  plan: Plan,
  threshold: number,
  task: Task,
  options: PseudoTimeOptions,
  context: Context<Findings>,
): Findings {
  const { top, kinetic, unit } = plan;
  const { tolerance, observables } = task;
  const wanted = <T extends Pole>(poles: T[]) => levelsAmong(plan, poles).slice(0, task.count);
  const goals = (pole: Pole & Partial<TrackedPole>, all: Pole[]) => {
    const { energy, errors, signalError, means = [] } = pole;
    const margin = Math.max(Math.abs(top - energy.re) / SURE, RESOLUTION * kinetic);
    const own = Math.min(
      allowedError(energy.re, unit, tolerance),
      LOOSEST_GOAL * kinetic,
      top < threshold ? Infinity : margin,
    );
    const levels = wanted(all);
    if (levels.includes(pole))
      return [own, ...means.map((mean, k) => allowedError(mean, observables[k].unit, tolerance))];
    // A level just above may yet come down among those that are wanted.
    const gap = energy.re - (levels.length < task.count ? top : levels[levels.length - 1].energy.re);
    const isNear =
      gap > 0 && gap < SURE * Math.min(errors?.[0] ?? signalError, LONGEST_MOVE * kinetic) && energy.re < threshold;
    return [isNear ? Math.max(own, gap / SURE) : Infinity];
  };
  const isUnsure = ({ energy, errors }: TrackedPole) =>
    threshold - energy.re < Math.max(errors[0], RESOLUTION * kinetic) && errors[0] < Infinity;
  const select = (poles: TrackedPole[]) => {
    const levels = wanted(poles);
    const isInDoubt = levels.some((pole) => isUnsure(pole) && pole.errors[0] > MARGINAL * kinetic);
    const doubt = isInDoubt ? "A level may lie too near the threshold for pseudo_time. Try another method." : undefined;
    return { poles: levels.filter((pole) => !isUnsure(pole)), doubt };
  };
  const field: Field = { window: [-Infinity, top], depth: 0 };
  const meansOf = observables.length > 0 ? (run: Run) => measure(plan, run, task) : undefined;
  return search({ plan, field, options, observables, context, goals, select, measure: meansOf });
}

function degeneracyIn({ plan, run }: Findings, kept: number, task: Task): Warning[] {
  const sets = degenerateSets(plan, run).filter(([{ means }]) => means.length > 0);
  const measured = sets.flat();
  const members = sets.map((set) => set.map((pole) => measured.indexOf(pole)));
  return degeneracyWarnings(members, measured, task, kept).map(asDegenerate);
}

export const solveLevels: Solver<"levels", PseudoTimeOptions> = async (problem, task, context) => {
  const survey = surveyOf(Surface.of(problem));
  if (survey.fault) throw survey.fault;
  const unit = problem.unit({ energy: 1 });
  const threshold = (await thresholdsOf(survey, Infinity, context)).at(0) ?? Infinity;
  requireFinitelyMany(task, { threshold, infinitelyMany: threshold === Infinity || hasBindingTail(survey) }, unit);
  const ceiling = Math.min(task.below, threshold);

  const find = (options: PseudoTimeOptions, inner: Context<Findings>): Findings => {
    for (let raises = 0, count = task.count; ; raises++, count = 1.5 * count + 2) {
      const top = energyHolding(survey, count, ceiling, threshold);
      const findings = findLevels(planFor(survey, top, threshold, task), threshold, task, options, inner);
      if (findings.poles.length >= task.count || top === ceiling) return findings;
      if (raises === MOST_RAISES || findings.doubt)
        return { ...findings, doubt: findings.doubt ?? "Not all the levels were found. Try another method." };
    }
  };
  return finishing(
    context,
    (inner: Context<Findings>) => checked(find, task.options, inner),
    (findings) => solutionOf(findings, threshold, task),
  );
};

function solutionOf(findings: Findings, threshold: number, task: Task): Solution {
  const { plan, run } = findings;
  const levels = findings.poles.map(({ energy, errors: [error] }) => ({
    energy: energy.re,
    margin: error < SHARP * plan.kinetic ? error : 0,
  }));
  const { count, warnings } = listedAmong(task, levels, threshold, plan.unit);
  const poles = findings.poles.slice(0, count);
  const quantity = (index: number, unit = plan.unit): Quantity => ({
    unit,
    values: poles.map(({ energy, means }) => (index ? means[index - 1] : energy.re)),
    errors: poles.map(({ errors }) => errors[index]),
  });
  const lowest = (most: number) => () => {
    const { states, combined } = observe(plan, run, most, task);
    return recombined(states, combined, most);
  };
  const { exportedOn } = frameOf(plan, run.grid);
  return {
    ...summaryOf(findings),
    quantities: {
      energy: quantity(0),
      ...Object.fromEntries(task.observables.map((each, index) => [each.name, quantity(index + 1, each.unit)])),
    },
    warnings: [...warnings, ...degeneracyIn(findings, count, task)],
    states: withStates(lowest(count)).states,
    // Each state costs a share of another run.
    figures: withStates(lowest(Math.min(count, MOST_SHOWN[plan.region.length])), { exportedOn }).figures,
  };
}
