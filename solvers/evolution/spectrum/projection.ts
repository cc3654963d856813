/** The lines of a state from the levels of its Hamiltonian: weight = the sum over a level's states of |<n|psi>|^2. */
import { findStates, twinsOf, type Found } from "../../find-states";
import { largestMagnitude, linspace, sortedUnique } from "../../kernels/arrays";
import { magnitude, polar } from "../../linear/complex-number";
import { unsupported } from "../../model/features";
import { writtenTerms } from "../../model/operator";
import { Surface } from "../../model/surface";
import { coefficientParts } from "../../model/terms";
import { refine, type Trial } from "../../numerics/refine";
import { ALL_DIGITS, FINER_FOR_STATES } from "../../numerics/thresholds";
import { levelsTask, PURE, type Problem, type TaskOf, type Window } from "../../problem";
import { allowedError, SolveError, type Context, type Solution } from "../../result";
import { overlap } from "../../states/elements";
import { ruleOn } from "../../states/rules";
import { eachWave, indicesIn, type Quadrature, type States } from "../../states/states";
import { surveyOf } from "../../survey/space/survey";
import { signalArrays, stemFigures } from "../figures/spectrum";
import { tensorOf, waveIn } from "../grid/layout";
import { cutsOf, modelOf, type Model } from "../model";
import { startOf } from "../options";
import type { Start } from "../start/start";
import { addLine, type Signal } from "./line-shape";
import { NO_LINES, WIDER } from "./lines";
import { continuumWarnings } from "./scope";

// These thresholds are empirical.
/** The levels that are sought first, and by how much they are multiplied until the rest of the state has no line. */
const [FIRST_COUNT, MORE] = [24, 2.5];
/** The share of the budget for one search. */
const SEARCH_SHARE = 0.5;
/** A weight is wrong by the first power of its state's error, and an energy by the second, so levels get more digits. */
const TIGHTER = 1e-3;
/** A piece of the quadrature has this many points, spans so many spacings of the start's plan, and shrinks in each round. */
const [ORDER, SPACINGS, FINER] = [12, 6, 1.3];
/** The probability of the start that may lie outside the quadrature. */
const OUTSIDE = 1e-24;
/** The sum over a quadrature loses about so many roundings. */
const ROUNDINGS = 100;
/** Nominal seconds to sample one state at one point. */
const SAMPLING = 5e-8;

function ruleFor(model: Model, start: Start, states: States, round: number): Quadrature {
  const terms = writtenTerms(model.problem);
  const coefficients = coefficientParts(terms);
  const cells = start.planLeaving(OUTSIDE).map(({ from, to, spacing }, index) => {
    const axis = model.axes[index];
    const own = model.axes.length === 1 ? Array.from(states.rule().cells?.[0].edges ?? []) : [];
    const deltas = terms.flatMap(({ at }) => (at?.variable === axis.name ? [at.position] : []));
    const cuts = [...own, ...deltas, ...model.cuts[index], ...cutsOf(coefficients, axis)].filter(
      (x) => x > from && x < to,
    );
    const even = linspace(from, to, 1 + round + Math.ceil((FINER ** round * (to - from)) / (SPACINGS * spacing)));
    return { edges: sortedUnique([...cuts, ...even]), order: ORDER + round };
  });
  return ruleOn(model.problem, cells);
}

/** |<n|psi>|^2 for each state. */
function weightsIn(states: States, start: Start, { at, weights }: Quadrature, { budget }: Context): number[] {
  const psi = waveIn(tensorOf(start.sample([...at.coordinates])));
  const norm = overlap(weights, psi, psi).re;
  if (!(norm > 0)) throw new SolveError("bad-initial", "initial is zero, so it cannot be normalised.");
  return Array.from(eachWave(states, at, indicesIn(states), true), (wave) => {
    budget.spend(SAMPLING * psi.re.length);
    return magnitude(overlap(weights, wave, psi)) ** 2 / norm;
  });
}

const SIGNAL_SAMPLES = 4096;

/** The autocorrelation of the part of the state that some lines hold, at two samples for each period in the window. */
function signalOf(energies: number[], weights: number[], window: Window): Signal {
  const step = Math.PI / largestMagnitude(window);
  const [re, im] = [new Float64Array(SIGNAL_SAMPLES), new Float64Array(SIGNAL_SAMPLES)];
  energies.forEach((energy, k) => addLine(re, im, { re: weights[k], im: 0 }, polar(1, -energy * step)));
  return { re, im, step };
}

const sumOver = (level: number[], weights: number[]) => level.reduce((sum, k) => sum + weights[k], 0);

/** The levels up to the end of the window, or as far as the state reaches; each with the indices of its states. */
async function levelsFor(model: Model, start: Start, task: TaskOf<"spectrum">, context: Context) {
  const { problem } = model;
  const { window, tolerance, min_weight } = task;
  const below = window[1] + WIDER * Math.min(window[1] - window[0], Math.abs(window[1]) || Infinity);
  for (let count = FIRST_COUNT; ; count = Math.ceil(MORE * count)) {
    context.progress(`finding ${count} levels`);
    const request = {
      count,
      tolerance: Math.max(TIGHTER * tolerance, ALL_DIGITS),
      accuracy: tolerance / FINER_FOR_STATES,
    };
    const found = await findStates({ problem, task: levelsTask({ below, tolerance }) }, request, context, SEARCH_SHARE);
    const levels = found.states.energies.length > 0 ? [...new Set(twinsOf(found.states))] : [];
    if (found.states.energies.length < count) return { found, levels };
    // The last level may have more states.
    levels.pop();
    const weights = weightsIn(found.states, start, ruleFor(model, start, found.states, 1), context);
    if (1 - sumOver(levels.flat(), weights) < min_weight) return { found, levels };
    if (!context.budget.allows(0, SEARCH_SHARE / MORE)) return { found, levels, isPartial: true };
  }
}

export async function spectrumByProjection(
  problem: Problem,
  task: TaskOf<"spectrum">,
  context: Context,
): Promise<Solution> {
  const { window, tolerance, min_weight } = task;
  const [model, unit] = [modelOf(problem, task.initial), problem.unit({ energy: 1 })];
  const start = await startOf(model, task, context);
  const { found, levels, isPartial } = await levelsFor(model, start, task, context);
  const { states, others, solution, method } = found;
  const { energies, errors = [] } = states;
  const isSurveyed = model.axes.length > 0 && !unsupported(problem, task, ["channels", "coulomb"]);
  const cut = isSurveyed ? continuumWarnings(model, surveyOf(Surface.of(problem)), window) : [];
  const weightsOf = (own: Found["others"], round: number) =>
    own && levels.length > 0 ? weightsIn(own, start, ruleFor(model, start, states, round), context) : [];
  const [first, coarser] = [weightsOf(states, 1), weightsOf(others, 1)];
  const isInside = (value: number) =>
    Math.max(window[0] - value, value - window[1]) <= allowedError(value, unit, tolerance);
  const lines = levels.filter((level) => sumOver(level, first) >= min_weight && isInside(energies[level[0]]));
  const energy = {
    unit,
    values: lines.map((level) => sumOver(level, [...energies]) / level.length),
    errors: lines.map((level) =>
      Math.max(...level.map((k) => (errors[k] ?? Infinity) + energies[k] - energies[level[0]])),
    ),
  };
  const ownErrors = lines.map((level) => {
    const [weight, change] = [sumOver(level, first), Math.abs(sumOver(level, first) - sumOver(level, coarser))];
    return (
      (Number.isNaN(change) ? Infinity : change) +
      (ROUNDINGS * Number.EPSILON + 2 * (start.error + (states.unsettled ?? 0))) * Math.sqrt(weight)
    );
  });
  const trial = (round: number): Trial => {
    const weights = round === 1 ? first : weightsOf(states, round);
    const values = lines.map((level) => sumOver(level, weights));
    return {
      size: round + 1,
      settings: { levels: method, ...solution.settings },
      quantities: { energy, weight: { unit: PURE, values, errors: ownErrors, scale: 1 } },
      warnings: [...start.warnings, ...cut, ...(lines.length > 0 ? [] : [NO_LINES])],
      incomplete: isPartial || solution.incomplete,
      limit: isPartial
        ? "The window holds more levels than can be found. End it lower, or use energies and resolution."
        : solution.limit,
      figures() {
        const which = lines.map((level) => level.reduce((a, b) => (weights[b] > weights[a] ? b : a)));
        const shown: States = {
          ...states,
          energies: energy.values,
          errors: energy.errors,
          sample: (at, options) =>
            states.sample(at, { ...options, which: options?.which?.map((k) => which[k]) ?? which }),
        };
        const { plots, arrays } = stemFigures(shown, values);
        const signal = "states" in arrays && signalArrays(model, signalOf(energy.values, values, window));
        return { plots, arrays: { ...arrays, ...signal } };
      },
    };
  };
  return refine<Trial, Solution>({ tolerance, context, trial });
}
