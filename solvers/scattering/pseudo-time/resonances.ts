/** Resonances by pseudo-time propagation: true poles stay put when the absorber changes, and those of the continuum move. */
import type { PseudoTimeOptions } from "../../catalog/methods/pseudo-time";
import { surveyOf, type Survey } from "../../survey/space/survey";
import { Surface } from "../../model/surface";
import { through } from "../../numerics/stages";
import { inUnit, type TaskOf, type Window } from "../../problem";
import {
  allowedError,
  SolveError,
  type Context,
  type Quantity,
  type Solution,
  type Solver,
  type Warning,
} from "../../result";
import { Chart, CLEAR_SLOPE, LARGEST_SPEED_RATIO } from "./chart";
import { resonanceFigures } from "./figures";
import { interactionRegion } from "./interaction";
import type { Plan } from "./layout";
import { weightOf, type Pole } from "./poles";
import { checked, digitsOf, LOOSEST_GOAL, summaryOf, SURE } from "./report";
import { search, type Findings, type TrackedPole } from "./search";
import { thresholdsOf, wellEnergy } from "./thresholds";
import {
  allowedFor,
  confines,
  resonanceQuantities,
  widthLimitWarnings,
  widthSetting,
  windowBelow,
  withoutGain,
  zeroWidthWarnings,
} from "../pole-report";

type Task = TaskOf<"resonances">;

/** Of the kinetic energy: half of what lies clear of the continuum at the top. */
const DEFAULT_WIDTH_SHARE = 0.1;
/** A side that ends this share of that energy above the top still counts as open. Empirical. */
const BRIM = 0.03;
/** No pole is taken to be misplaced by more than this share of it, whatever its error says. Empirical. */
const LARGEST_ERROR = 0.1;
/** Poles are followed to the first multiple of the depth, and trusted to the second of the clear widths. Empirical. */
const [FOLLOWED, TRUSTED] = [1.5, 1.3];
/** A pole of this weight may be a blend that holds a resonance. Empirical. */
const HEAVY = 0.05;
const MOST_CLOSER_LOOKS = 3;

function requireContinuum(survey: Survey, thresholds: number[], { window }: Task): void {
  const { fault, exits, threshold, surface } = survey;
  if (Number.isNaN(threshold)) {
    const message = "The potential does not decay: it keeps oscillating at infinity, so it has bands, not resonances.";
    throw new SolveError("no-decay", message);
  }
  if (fault && survey.poles.length > 0 && threshold > -Infinity) throw fault;
  if (exits.every(({ limit }) => limit === Infinity)) throw confines();
  if (threshold === -Infinity || thresholds.some((each) => each < window[1])) return;
  throw windowBelow(thresholds[0], surface.problem.unit({ energy: 1 }));
}

/** A well that holds no bound state has no width of its own, so none counts as more than a few wavelengths wide. */
function withNarrowWells(survey: Survey, kinetic: number): Survey {
  const widest = survey.surface.masses.map((mass) => 3 / Math.sqrt(2 * mass * kinetic));
  const narrowed = (widths: number[]) => widths.map((width, axis) => Math.min(width, widest[axis]));
  return { ...survey, wells: survey.wells.map((well) => ({ ...well, widths: narrowed(well.widths) })) };
}

function planFor(whole: Survey, thresholds: number[], task: Task): Plan {
  const [low, top] = task.window;
  const isFalling = whole.threshold === -Infinity;
  const onSlope = Math.max(top - whole.wells[0].level + 2 * wellEnergy(whole, 0), (top - low) / 2);
  const kinetic = isFalling ? onSlope : top - thresholds[0];
  const survey = withNarrowWells(whole, kinetic);
  const slowest = Math.max(0, low - (thresholds.findLast((each) => each < top) ?? -Infinity));
  const unit = survey.surface.problem.unit({ energy: 1 });
  const allowed = allowedError(0, unit, task.tolerance);
  return {
    survey,
    unit,
    top,
    kinetic,
    region: interactionRegion(survey, { top, kinetic, brim: top + BRIM * kinetic }),
    zeroPoint: isFalling ? 0 : thresholds[0] - survey.threshold,
    digits: digitsOf(allowed, kinetic),
    absorption: {
      // A reflection moves a pole by that share of its width.
      digits: digitsOf(allowed, Math.min(task.max_width ?? Infinity, DEFAULT_WIDTH_SHARE * kinetic)),
      speedRatio: Math.max(1, Math.min(Math.sqrt(kinetic / slowest), LARGEST_SPEED_RATIO)),
    },
  };
}

/** Without `max_width`, the widths of states that lie clear of the continuum and outlive a crossing of the region. */
function defaultWidth({ kinetic, region, survey, unit: { size } }: Plan): number {
  const rates = region.map(({ from, to, open }, axis) =>
    open.includes(true) ? Math.sqrt((2 * kinetic) / survey.surface.masses[axis]) / (to - from) : Infinity,
  );
  return size * Number((Math.min(DEFAULT_WIDTH_SHARE * kinetic, 3 * Math.min(...rates)) / size).toPrecision(2));
}

function findResonances(
  plan: Plan,
  chart: Chart,
  task: Task,
  options: PseudoTimeOptions,
  context: Context<Findings>,
): Findings {
  const { unit } = plan;
  const goalOf = (pole: Pole & Partial<TrackedPole>) => {
    const { energy, errors, signalError, resolution } = pole;
    if (-energy.im > FOLLOWED * chart.field.depth + 2 * resolution) return Infinity;
    const gap = chart.gapTo(energy);
    const error = errors?.[0] ?? signalError;
    if (gap > SURE * Math.min(error, LARGEST_ERROR * plan.kinetic)) return Infinity;
    if (chart.isSlow(energy) || !(chart.isClear(energy) || chart.isSteady(pole))) {
      // While the signal grows, a heavy pole next to a threshold is resolved far enough to see what it is.
      const height = chart.heightOf(energy);
      return !errors && height < chart.blind && weightOf(pole.mode) > HEAVY ? height : Infinity;
    }
    // Outside the field, it is enough to be sure that it is outside.
    return Math.max(gap / SURE, Math.min(allowedFor(energy, unit, task.tolerance), LOOSEST_GOAL * plan.kinetic));
  };
  const select = (poles: TrackedPole[]) => resonancesAmong(poles, plan, chart);
  return search({
    plan,
    field: chart.field,
    options,
    observables: [],
    context,
    goals: (pole) => [goalOf(pole)],
    select,
  });
}

function resonancesAmong(poles: TrackedPole[], { unit }: Plan, chart: Chart) {
  const inside = poles.filter(({ energy }) => chart.gapTo(energy) === 0 && !chart.isSlow(energy));
  const unsure = inside.find((pole) => chart.isClear(pole.energy) && !chart.isSteady(pole))?.energy;
  const doubt =
    unsure &&
    `A pole near ${inUnit(unsure.re, unit, 4)}, of width ${inUnit(Math.max(0, -2 * unsure.im), unit, 2)}, could not be told from the continuum. Lower max_width, or narrow the window.`;
  return { poles: inside.filter((pole) => chart.isSteady(pole)), doubt };
}

const knownOf = ({ poles }: Findings) =>
  poles.map(({ energy, errors }) => ({ energy: withoutGain(energy), error: errors[0] }));

function warningsFor(findings: Findings, { field, thresholds, blind }: Chart, task: Task): Warning[] {
  const { unit } = findings.plan;
  const warnings = widthLimitWarnings(task, 2 * field.depth, unit);
  const reach = Math.max(blind, (2 * field.depth) / CLEAR_SLOPE);
  const near = thresholds.filter(
    (each, k) => each + reach > field.window[0] && each < field.window[1] && !(each - thresholds[k - 1] < 1e-6 * blind),
  );
  if (near.length > 0) {
    const places = near.slice(0, 4).map((each) => inUnit(each, unit));
    const message = `Within ${inUnit(reach, unit, 2)} above a threshold (${places.join(", ")}${near.length > 4 ? "..." : ""}), the continuum may hide a resonance, above all a broad one. A narrower window looks closer.`;
    warnings.push({ code: "near-threshold", message });
  }
  return [...warnings, ...zeroWidthWarnings(knownOf(findings), unit)];
}

/** The solutions of the part of a window next to the threshold and of the rest, as one. */
function joined(near: Solution, rest: Solution): Solution {
  const both = (name: string): Quantity => {
    const [a, b] = [near.quantities[name], rest.quantities[name]];
    const all = (part: "values" | "imag" | "errors") => [...(a[part] ?? []), ...(b[part] ?? [])];
    return { unit: a.unit, values: all("values"), imag: a.imag && all("imag"), errors: all("errors") };
  };
  return {
    ...rest,
    quantities: { energy: both("energy"), width: both("width") },
    incomplete: near.incomplete || rest.incomplete,
    limit: rest.incomplete ? rest.limit : near.limit,
    figures() {
      const [close, wide] = [near.figures?.(), rest.figures?.()];
      const plots = close?.plots.map((plot) => ({ ...plot, title: `${plot.title}, near the threshold` })) ?? [];
      const arrays = Object.entries(close?.arrays ?? {}).map(([name, array]) => [`near_${name}`, array] as const);
      return { plots: [...(wide?.plots ?? []), ...plots], arrays: { ...wide?.arrays, ...Object.fromEntries(arrays) } };
    },
  };
}

/** `looks` counts the windows of which this one is the lowest part. */
async function solveWindow(
  survey: Survey,
  task: Task & { options: PseudoTimeOptions },
  context: Context,
  looks: number,
): Promise<Solution> {
  const [low, high] = task.window;
  const below = survey.threshold > -Infinity ? await thresholdsOf(survey, high + 0.2 * (high - low), context) : [];
  const thresholds =
    below.length > 0 || survey.threshold === -Infinity ? below : await thresholdsOf(survey, Infinity, context);
  requireContinuum(survey, thresholds, task);
  const plan = planFor(survey, thresholds, task);
  const depth = (task.max_width ?? defaultWidth(plan)) / 2;
  const chart = new Chart({ window: [Math.max(low, thresholds[0] ?? low), high], depth }, thresholds, plan);

  const solutionOf = (findings: Findings): Solution => {
    const { unit } = plan;
    const isTooDeep = 2 * depth > TRUSTED * CLEAR_SLOPE * plan.kinetic;
    const tooDeep = `pseudo_time may miss resonances wider than ${inUnit(CLEAR_SLOPE * plan.kinetic, unit, 2)} here. Lower max_width.`;
    const summary = summaryOf({ ...findings, doubt: findings.doubt ?? (isTooDeep ? tooDeep : undefined) });
    const { damping = "I", strength = 1 } = task.options;
    return {
      ...summary,
      settings: { damping, strength, ...summary.settings, ...widthSetting(2 * depth, unit) },
      quantities: resonanceQuantities(knownOf(findings), unit),
      warnings: warningsFor(findings, chart, task),
      figures: () => resonanceFigures(findings, chart.field, thresholds, task.options),
    };
  };
  const find = (options: PseudoTimeOptions, inner: Context<Findings>) =>
    findResonances(plan, chart, task, options, inner);
  const findings = checked(find, task.options, through(context, solutionOf));
  const solution = solutionOf(findings);

  const isSuspect = (pole: TrackedPole) =>
    chart.isSlow(pole.energy) &&
    chart.gapTo(pole.energy) <= pole.signalError &&
    (chart.isClear(pole.energy) || chart.isSteady(pole));
  const edge = thresholds[0] + chart.blind;
  if (!(low < edge) || looks === MOST_CLOSER_LOOKS || !findings.runs.some((run) => run.poles.some(isSuspect)))
    return solution;
  const lowest = { ...task, window: [low, edge] as Window, max_width: Math.min(2 * depth, CLEAR_SLOPE * chart.blind) };
  const withRest = (near: Solution) => joined(near, solution);
  context.publish(() => solution);
  return withRest(await solveWindow(survey, lowest, through(context, withRest), looks + 1));
}

export const solveResonances: Solver<"resonances", PseudoTimeOptions> = (problem, task, context) =>
  solveWindow(surveyOf(Surface.of(problem)), task, context, 0);
