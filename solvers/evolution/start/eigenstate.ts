/** eigenstate(n) of the real part of H at t = 0. The state comes from `levels`, and its plan from a survey of the wells. */
import { twinsOf } from "../../find-states";
import { TIME } from "../../formula";
import { unsupported } from "../../model/features";
import { FINER_FOR_STATES } from "../../numerics/thresholds";
import { surveyOf, type Survey } from "../../survey/space/survey";
import { Surface } from "../../model/surface";
import { boxFor, wellsBelow } from "../../survey/space/profile";
import { inUnit, levelsTask } from "../../problem";
import { gridOf, indicesIn } from "../../states/states";
import { SolveError, type Context } from "../../result";
import { NEGLIGIBLE } from "../accuracy";
import { modelOf, type Model } from "../model";
import { isArtificial, within, type Plan } from "../plan";
import { centralStart, DEGENERATE } from "./central";
import { alone, errorOfState, ownLevels, START_SHARE, statesStart, statesUpTo } from "./from-states";
import { channelsOf, type Start } from "./start";

/** A box reaches this much action past that at which a state is negligible. Empirical. */
const SPARE_ACTION = 2;
/** The features with which this file can plan. With any other, the start and its plan come from the states of `levels`. */
const SURVEYED = ["channels", "coulomb", "driven", "absorbing"];

/** A plan for the states up to an energy, which leaves out so much of their probability. */
export function planBelow(survey: Survey, energy: number, negligible: number): Plan {
  const action = SPARE_ACTION - Math.log(negligible) / 2;
  const { axes, masses } = survey.surface;
  const wells = wellsBelow(survey, energy);
  const reach = energy < survey.threshold ? 3000 : 30;
  const steep = boxFor(survey, energy, action / 2, reach);
  return boxFor(survey, energy, action, reach).map((range, index) => {
    const wavenumbers = wells.map(({ level, widths }) =>
      Math.sqrt(2 * masses[index] * Math.max(0, energy - level) + action / widths[index] ** 2),
    );
    const span = within(axes[index], { ...range, spacing: Math.PI / (1.25 * Math.max(...wavenumbers)) });
    const isPressed = [0, 1].some((side) => !isArtificial(axes[index], { ...span, ...steep[index] }, side));
    const slopes = survey.surface.formulas.some((formula) => formula.dependsOn(axes[index].name));
    return { ...span, pressesOnWall: isPressed && slopes && axes[index].kind === "interval" };
  });
}

function missingState({ problem }: Model, index: number, threshold: number): SolveError {
  const continuum = inUnit(threshold, problem.unit({ energy: 1 }));
  const advice = "Use solve levels to count the bound states, or give initial as a function.";
  return new SolveError(
    "no-such-state",
    `eigenstate(${index}) was not found below the continuum, which starts at ${continuum}. ${advice}`,
  );
}

export async function eigenstateStart(
  model: Model,
  index: number,
  tolerance: number,
  context: Context,
): Promise<Start> {
  const { problem } = model;
  const central = await centralStart(problem, index, context, (radial, n) =>
    eigenstateStart(modelOf(radial, { kind: "eigenstate", index: n }), n, tolerance, context),
  );
  if (central) return central;
  if (unsupported(problem, levelsTask({ tolerance }), SURVEYED))
    return statesStart(problem, [alone(problem, index)], tolerance, context);
  const survey = surveyOf(Surface.of(model.problem, { [TIME]: 0 }));
  if (survey.fault)
    throw new SolveError(survey.fault.code, `eigenstate(${index}) does not exist. ${survey.fault.message}`);
  const found = await statesUpTo(ownLevels(problem), index, context, START_SHARE, tolerance / FINER_FOR_STATES);
  const { states } = found;
  const { energies } = states;
  if (index >= energies.length) throw missingState(model, index, survey.threshold);
  const [energy, [{ level, widths }]] = [energies[index], survey.wells];
  const scale = 1 / (2 * model.masses[0] * widths[0] ** 2) + energy - energies[0];
  const blurred = twinsOf(states)[index];
  const twins = indicesIn(states).filter(
    (k) => blurred.includes(k) || Math.abs(energies[k] - energy) <= DEGENERATE * scale,
  );
  const message = `eigenstate(${index}) is one of ${twins.length} degenerate states, in an arbitrary combination. Give initial as a function to choose one.`;
  const planLeaving = (negligible: number) => planBelow(survey, Math.max(energy, level), negligible);
  return {
    sample: (points) => channelsOf(states.sample(gridOf(points), { which: [index] })[0], model.channels),
    plan: planLeaving(tolerance / NEGLIGIBLE.below),
    planLeaving,
    error: errorOfState(found, index, twins),
    warnings: twins.length > 1 ? [{ code: "degenerate-initial", message }] : [],
  };
}
