/** `solve levels` by spectral elements: K x = lambda M x on ever better layouts, and if need be in ever larger boxes. */
import { withStates } from "../../figures/states";
import { observableShapes } from "../../model/observables";
import { Surface } from "../../model/surface";
import { finishing } from "../../numerics/stages";
import { axesOf, inUnit, isInfinite, levelName, levelUnit, type Problem, type TaskOf } from "../../problem";
import { allowedError, type Context, type Solution, type Solver, type Warning } from "../../result";
import { outlineWarnings } from "../../spaces/mapped/geometry/outline-warnings";
import { meshOf } from "../../spaces/patches/geometry";
import type { Peak } from "../../spaces/patches/peaks";
import { requireFewEnough } from "../../spaces/patches/pilot";
import { Plane } from "../../spaces/patches/plane";
import { inRounds, type ElementOptions } from "../../spaces/patches/rounds";
import { recombined } from "../../states/degenerate";
import { fewerStates, levelAtLimit, requireFinitelyMany } from "../../survey/selection";
import { surveyOf } from "../../survey/space/survey";
import { settingFor } from "../grid/prepare";
import { Enclosure, statesOf } from "./enclosure";
import { LevelRounds, type LevelsTrial } from "./round";

const MOST_BOXES = 16;
/** As shares of the energy scale: the accuracy of a threshold, and the least binding that is always looked for. */
const [THRESHOLD_ERROR, LEAST_BINDING] = [1e-9, 1e-6];

function enclosureFor(problem: Problem, task: TaskOf<"levels">, context: Context): Enclosure | undefined {
  const unit = levelUnit(problem);
  if (!axesOf(problem).some(isInfinite))
    return void requireFinitelyMany(task, { threshold: Infinity, infinitelyMany: true }, unit);
  const { survey, continuum, scale } = settingFor(problem, task, context);
  const { threshold } = continuum;
  const gap = Math.max(
    Math.min(allowedError(threshold, unit, task.tolerance), LEAST_BINDING * scale),
    THRESHOLD_ERROR * scale,
  );
  return new Enclosure(problem, survey, continuum, threshold - gap, context.budget);
}

/** A well's peak spans this many of its least widths, or the second share of its largest if that is more. Empirical. */
const [OF_LEAST_WIDTH, OF_LARGEST_WIDTH] = [1.5, 0.25];

/** Only cells that hold a wanted state are refined, so the first mesh must already show the states of every well. */
function wellsOf(problem: Problem, enclosure: Enclosure | undefined): Peak[] {
  if (!enclosure && (problem.domain.kind === "region" || problem.system.kind === "equation")) return [];
  return (enclosure?.survey ?? surveyOf(Surface.of(problem))).wells.map(({ position: [x, y], widths }) => ({
    x,
    y,
    width: Math.max(OF_LEAST_WIDTH * Math.min(...widths), OF_LARGEST_WIDTH * Math.max(...widths)),
  }));
}

function solutionOf(trial: LevelsTrial, task: TaskOf<"levels">, enclosure: Enclosure | undefined): Solution {
  const { space, pairs, combined, settings, quantities, rounds, incomplete, isLast } = trial;
  const { problem } = space.plane;
  const [unit, count] = [levelUnit(problem), quantities[levelName(problem)].values.length];
  const threshold = enclosure?.continuum.threshold ?? Infinity;
  const warnings: Warning[] = [
    ...space.plane.mesh.warnings,
    ...outlineWarnings(problem, task.tolerance),
    ...(trial.warnings ?? []),
    ...(incomplete ? [] : fewerStates(task, count, threshold, unit)),
  ];
  if (trial.isAtCutoff && !incomplete && task.below < threshold) warnings.push(levelAtLimit(task.below, unit));
  if (enclosure?.hasFaintLevel && !incomplete) {
    const message = `There may be a further level, bound by less than ${inUnit(threshold - enclosure.cutoff, unit, 1)}.`;
    warnings.push({ code: "near-threshold", message });
  }
  const doubt = isLast
    ? "Some state reaches beyond the largest box that was tried, so a level may be missing."
    : `It is not certain how many levels there are. ${trial.limit ?? ""}`.trim();
  return {
    settings,
    quantities,
    rounds,
    incomplete: incomplete || isLast,
    limit: incomplete || isLast ? doubt : trial.limit,
    warnings,
    ...withStates(() => recombined(statesOf(space, pairs), combined, count), {
      hasPlainPotential: problem.domain.kind === "product",
    }),
  };
}

export const solveLevelsOnPatches: Solver<"levels", ElementOptions> = (problem, task, context) => {
  if (task.below === Infinity) requireFewEnough(task.count);
  const enclosure = enclosureFor(problem, task, context);
  const follow = task.observables.flatMap(observableShapes);
  const data = { peaked: follow, peaks: wellsOf(problem, enclosure) };
  const inBox = (options: ElementOptions, inner: Context<LevelsTrial>) => {
    const plane = new Plane(problem, meshOf(problem, { box: enclosure?.box, follow }));
    const rounds = new LevelRounds(plane, task, context.budget, enclosure);
    return inRounds<LevelsTrial>(
      { plane, tolerance: task.tolerance, data, solve: rounds.solve.bind(rounds) },
      options,
      inner,
    );
  };
  const solve = (inner: Context<LevelsTrial>) => {
    if (!enclosure) return inBox(task.options, inner);
    let trial = inBox({}, inner);
    for (let boxes = 1; trial.isLast && boxes < MOST_BOXES; boxes++) {
      enclosure.grow();
      trial = inBox({}, inner);
    }
    return task.options.degree === undefined ? trial : inBox(task.options, inner);
  };
  return finishing(context, solve, (trial) => solutionOf(trial, task, enclosure));
};
