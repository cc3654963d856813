/** The steps before and after the meshes, which every method on a tensor mesh shares. */
import { muted } from "../../numerics/stages";
import { inUnit, levelUnit, type Observable, type Problem, type TaskOf } from "../../problem";
import { SolveError, type Context, type Solution } from "../../result";
import { fewerStates, levelAtLimit, requireFinitelyMany } from "../../survey/selection";
import { refineLevels } from "./adaptive";
import { attracts, continuumOf, energyScale, isPlain } from "../../survey/space/continuum";
import { Arena } from "../../linear/blocks";
import { gridStates } from "./states";
import type { GridTrial } from "./measurement";
import { findIrregularities } from "../../survey/space/irregularities";
import { LAGRANGE_MESHES } from "../../spaces/tensor/plan/layout";
import type { Plan } from "../../spaces/tensor/plan/plan";
import { Search, type Discretisation } from "./search";
import type { Setting } from "../../spaces/tensor/setting";
import { surveyOf, type Survey } from "../../survey/space/survey";
import { Surface } from "../../model/surface";
import { real } from "../../model/formulas/complex";
import { observableShapes } from "../../model/observables";
import { gathered, isComplexTerm, kineticTerms, potentialTerms } from "../../model/terms";
import { gaugeFor } from "../../survey/space/gauge";
import { keepsMirror } from "../../survey/space/mirrors";
import { mapQuantities } from "../../numerics/refine";
import { needsStates } from "../../states/states";
import { FINER_FOR_STATES } from "../../numerics/thresholds";
import { lowestExits } from "./census";

/** The accuracy of a threshold, relative to the energy scale across its valley, by the coordinates there. */
const THRESHOLD_TOLERANCE = [0, 1e-11, 1e-8];
/** Less is within reach across a rough valley, and far along an oblique one, where its formula shows rounding. */
const LOOSER_THRESHOLD = { rough: 1e-3, noisy: 1e-7 };
/** Energies are held relative to a threshold within this many energy scales, so that the binding keeps its digits. */
const NEAR_THRESHOLD = 1e3;
/** A level within so many of its errors of `below` lies at it, but never one beyond this share of the energy scale. */
const AT_LIMIT = { errors: 3, most: 1e-3 };

/** The terms of a surface, in the gauge that suits its states. */
function hamiltonianOf(survey: Survey, continuum: Setting["continuum"]): Pick<Setting, "terms" | "gauge"> {
  const { motion, masses, matrix, channels } = survey.surface;
  const potential = potentialTerms(matrix.map((row) => row.map((entry) => real(motion ? motion.zero : entry))));
  if (!motion) {
    const factors = masses.map((mass) => matrix[0][0].constant(1 / (2 * mass)));
    return { terms: [...kineticTerms(factors, channels), ...potential] };
  }
  const gauge = gaugeFor(survey, motion, continuum);
  return { gauge, terms: gathered([...motion.termsWith(gauge.drift), ...potential]) };
}

/** A general observable chooses among degenerate states, so they keep no symmetry that it lacks. */
function settingOf(surveyed: Survey, observables: readonly Observable[], context: Context): Setting {
  if (surveyed.fault) throw surveyed.fault;
  const general = observables.flatMap(({ rest }) => rest ?? []);
  const mirrors = surveyed.mirrors.map((centre, axis) =>
    centre !== undefined && keepsMirror(surveyed, general, axis, centre) ? centre : undefined,
  );
  const survey = { ...surveyed, mirrors };
  const [{ level }] = survey.wells;
  const scale = energyScale(survey);
  const continuum = continuumOf(surveyed, scale, {
    isPlain: (across) => isPlain(surveyOf(across, scale), scale),
    groundOf: (across, isNoisy) => groundOf(across, isNoisy, scale, context),
  });
  const origin = continuum.threshold - level < NEAR_THRESHOLD * scale ? continuum.threshold : level;
  const irregularities = findIrregularities(survey, observables.flatMap(observableShapes));
  const { terms, gauge } = hamiltonianOf(survey, continuum);
  const parts = [...terms, ...general].some(isComplexTerm) ? 2 : 1;
  return { survey, continuum, irregularities, terms, gauge, parts, origin, scale, arena: new Arena(), context };
}

/** Whether the lowest level is a Landau level, out of which nothing draws a state. */
const isFreeInField = (setting: Setting) =>
  lowestExits(setting).some(({ isClosed }) => isClosed) &&
  !setting.continuum.exits.some((exit) => attracts(setting.survey, exit, setting.scale));

function landauLevels({ survey: { surface }, continuum: { exits, threshold } }: Setting): SolveError {
  const [{ motion, problem }, [{ far }]] = [surface, exits];
  const cyclotron = motion ? Math.sqrt(motion.valueAt(motion.cyclotronSquared(), far)) : NaN;
  const [lowest, quantum] = [threshold, cyclotron].map((energy) => inUnit(energy, levelUnit(problem), 9));
  const message =
    "Nothing but the magnetic field holds the particle, so it has Landau levels, and each is infinitely degenerate. " +
    `The lowest is at ${lowest}, and the cyclotron energy is ${quantum}. Give the domain walls, or add a trap to the potential.`;
  return new SolveError("infinitely-many", message);
}

/** The lowest level across a valley, or the threshold there. */
function groundOf(surface: Surface, isNoisy: boolean, scale: number, context: Context): number {
  const survey = surveyOf(surface, scale);
  const isEmpty = isPlain(survey, scale);
  if (isEmpty && !surface.motion) return survey.threshold;
  const setting = settingOf(survey, [], context);
  if (isEmpty || isFreeInField(setting)) return setting.continuum.threshold;
  const ifSmooth = isNoisy ? LOOSER_THRESHOLD.noisy : THRESHOLD_TOLERANCE[surface.axes.length];
  const tolerance = setting.irregularities.isRough ? LOOSER_THRESHOLD.rough : ifSmooth;
  const search = new Search(
    setting,
    { count: 1, below: Infinity, tolerance, unit: { name: "", size: setting.scale } },
    LAGRANGE_MESHES,
  );
  const [ground = Infinity] = refineLevels(search, search.locate(), [], muted(context)).quantities.energy.values;
  return Math.min(ground, setting.continuum.threshold);
}

export function settingFor(problem: Problem, task: TaskOf<"levels">, context: Context): Setting {
  const setting = settingOf(surveyOf(Surface.of(problem)), task.observables, context);
  if (isFreeInField(setting)) throw landauLevels(setting);
  requireFinitelyMany(task, setting.continuum, levelUnit(problem));
  return setting;
}

export function searchFor<P extends Pick<Plan, "mesh">>(
  setting: Setting,
  task: TaskOf<"levels">,
  discretisation: Discretisation<P>,
): Search<P> {
  const { count, below, tolerance, angle } = task;
  const unit = levelUnit(setting.survey.surface.problem);
  const resolution = needsStates(task) || discretisation.hasAverages ? tolerance / FINER_FOR_STATES : 1;
  return new Search(setting, { count, below, tolerance, unit, angle, resolution }, discretisation);
}

/** Some of the levels of a trial, in a given order. */
export function picked(trial: GridTrial, order: readonly number[]): GridTrial {
  const pick = <T>(all: readonly T[]) => order.map((k) => all[k]);
  const quantities = mapQuantities(trial.quantities, (each) => ({
    ...each,
    values: pick(each.values),
    errors: each.errors && pick(each.errors),
  }));
  const energies = quantities.energy.values.sort((a, b) => a - b);
  return {
    ...trial,
    levels: pick(trial.levels),
    quantities,
    ...gridStates(trial.spectrum.mesh, pick(trial.vectors), energies),
  };
}

export const firstLevels = (trial: GridTrial, count: number): GridTrial =>
  picked(trial, [...trial.levels.keys()].slice(0, count));

/** Keeps the levels that are surely bound and below the task's limit, and says what is missing. */
export function selected({ setting, request }: Search, trial: GridTrial, doubt: string | undefined): GridTrial {
  const { threshold } = setting.continuum;
  const { below, unit } = request;
  const { values, errors = [] } = trial.quantities.energy;
  const isCut = below < threshold;
  // A coarse mesh binds states of the continuum, so a level must clear the threshold by its error. Against `below`
  // an unconverged level is listed if its value qualifies; its error bar says the rest.
  const margin = (k: number) =>
    isCut ? Math.min(AT_LIMIT.errors * errors[k], AT_LIMIT.most * setting.scale) : errors[k] < Infinity ? errors[k] : 0;
  const firstOut = values.findIndex((value, k) => !(value + margin(k) < Math.min(below, threshold)));
  const count = firstOut < 0 ? values.length : firstOut;
  const isUnsure = isCut
    ? count < request.count && count === values.length && (trial.spectrum.levels.at(count)?.energy ?? Infinity) < below
    : firstOut >= 0 || values.some((value, k) => value + errors[k] >= threshold);
  const warnings = [
    ...(trial.warnings ?? []),
    ...(doubt || isUnsure ? [] : fewerStates(request, count, threshold, unit, trial.spectrum.mesh.hamiltonian.order)),
  ];
  if (isCut && firstOut >= 0 && values[count] - margin(count) <= below) warnings.push(levelAtLimit(below, unit));
  const limit =
    doubt ?? (isUnsure ? "The number of levels changed as the mesh was refined, so it is not certain." : trial.limit);
  return {
    ...firstLevels(trial, count),
    warnings,
    limit,
    incomplete: trial.incomplete || isUnsure || doubt !== undefined,
  };
}

/** Without the meshes, which a result should not keep alive. */
export const solutionOf = ({ spectrum, levels, vectors, size, leastChanges, ...rest }: GridTrial): Solution => rest;
