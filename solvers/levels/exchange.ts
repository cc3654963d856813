/**
 * The levels of bosons or fermions, one on each coordinate: those among all levels whose states the symmetriser or the
 * antisymmetriser keeps. Its matrix is diagonal but within sets that the eigensolver could not tell apart.
 */
import { indicesOf } from "../kernels/arrays";
import { factorial, permutations, symmetrised } from "../model/particles";
import { withStates } from "../figures/states";
import { Surface } from "../model/surface";
import type { Problem, TaskOf } from "../problem";
import type { Context, Solution, Warning } from "../result";
import { attempt } from "../solve";
import { averages } from "../states/averages";
import { blockOf, combinations, recombined, type Combination, type Hermitian } from "../states/degenerate";
import { overlap } from "../states/elements";
import { productRule } from "../states/rules";
import { coarseRule, indicesIn, mapWave, type States, type Wave } from "../states/states";
import { surveyOf } from "../survey/space/survey";
import { requireIdentical } from "../survey/space/symmetry";

type Task = TaskOf<"levels">;

/** States are mixed if the projector couples them by more than this, and a set is whole if its trace is this near a whole number. */
const MIXED = 0.03;
const MOST_REQUESTS = 8;
const HIDDEN =
  "Three fermions may have more bound states, within the continuum of the other symmetries. Give the domain walls.";

/** The states on a rule, and a way to get them with their coordinates in another order. */
function permutable(states: States): { measure: Float64Array; inOrder(order: readonly number[]): Wave[] } {
  const { at, weights, axes } = coarseRule(states);
  if (!axes) {
    const inOrder = (order: readonly number[]) =>
      states.sample({ ...at, coordinates: order.map((a) => at.coordinates[a]) });
    return { measure: weights, inOrder };
  }
  // With the first rule on every axis, another order only moves the samples.
  const same = productRule(axes.map(() => axes[0]));
  const [waves, shape] = [states.sample(same.at), axes.map(() => axes[0].points.length)];
  return {
    measure: same.weights,
    inOrder(order) {
      const places = Int32Array.from(same.weights, (_, flat) => {
        const indices = indicesOf(flat, shape);
        return order.reduce((place, axis) => place * shape[0] + indices[axis], 0);
      });
      return waves.map((wave) => mapWave(wave, (part) => part.map((_, i) => part[places[i]])));
    },
  };
}

/** The matrix of the projector, roughly. It decides only which levels are kept. */
function projectorOf(states: States, areFermions: boolean): Required<Hermitian> {
  const { measure, inOrder } = permutable(states);
  const axes = [...states.problem.domain.coordinates.keys()];
  const waves = inOrder(axes);
  const n = waves.length;
  const [re, im] = [new Float64Array(n * n), new Float64Array(n * n)];
  for (const { order, sign } of permutations(axes.length)) {
    const factor = (areFermions ? sign : 1) / factorial(axes.length);
    inOrder(order).forEach((image, k) =>
      waves.forEach((wave, j) => {
        const entry = overlap(measure, wave, image);
        re[j * n + k] += factor * entry.re;
        im[j * n + k] += factor * entry.im;
      }),
    );
  }
  return { re, im };
}

/** The combinations that the projector keeps, up to the first set that the list cuts; and whether there is such a set. */
function keptBy({ re, im }: Required<Hermitian>, n: number): { kept: Combination[]; isCut: boolean } {
  const sets: number[][] = [];
  let start = 0;
  for (let k = 0, trace = 0, reach = 0; k < n; k++) {
    trace += re[k * n + k];
    for (let j = k; j < n; j++) if (Math.hypot(re[k * n + j], im[k * n + j]) > MIXED) reach = Math.max(reach, j);
    if (reach > k || Math.abs(trace - Math.round(trace)) > MIXED) continue;
    sets.push(Array.from({ length: k + 1 - start }, (_, i) => start + i));
    [start, trace] = [k + 1, 0];
  }
  const within = (part: Float64Array, members: readonly number[]) => blockOf(members, (j, k) => part[j * n + k]).re;
  const all = combinations(sets, (members) => [{ re: within(re, members), im: within(im, members) }], [1]);
  return { kept: all.filter(({ means }) => means[0] > 0.5), isCut: start < n };
}

/** The largest of some values over the states that have a share in a combination. */
const mostIn = ({ members, re, im }: Combination, valueOf: (k: number) => number) =>
  Math.max(...members.map((k, j) => (Math.hypot(re[j], im?.[j] ?? 0) > MIXED ? valueOf(k) : -Infinity)));

/** The first `count` of the kept levels. Their averages are taken anew, since the mixing changes them. */
function keptLevels({ quantities }: Solution, all: States, unsorted: Combination[], task: Task) {
  const { values, errors = [], unit } = quantities.energy;
  const energyOf = (state: Combination) => mostIn(state, (k) => values[k]);
  const kept = unsorted.toSorted((a, b) => energyOf(a) - energyOf(b));
  const count = Math.min(task.count, kept.length);
  const levels = kept.map((state) => {
    const energy = energyOf(state);
    return { energy, rounding: 0, blur: mostIn(state, (k) => errors[k] + energy - values[k]) };
  });
  const energies = levels.map(({ energy }) => energy);
  const states = { ...recombined(all, kept, kept.length), energies };
  const { combined, warnings, quantities: means } = averages(states, task, { levels, count });
  for (const [name, { errors: own = [] }] of Object.entries(means)) {
    // An element between two members is as uncertain as their averages are.
    own.forEach((_, n) => (own[n] += 2 * mostIn(kept[n], (k) => quantities[name].errors?.[k] ?? Infinity)));
  }
  const energy = { unit, values: energies.slice(0, count), errors: levels.slice(0, count).map(({ blur }) => blur) };
  return {
    count,
    warnings,
    quantities: { energy, ...means },
    ...withStates(() => recombined(states, combined, count)),
  };
}

function fewerOf({ statistics, count, below }: Task, found: number): Warning[] {
  if (count === Infinity && found > 0) return [];
  const where = below < Infinity ? "below the limit" : "below the continuum";
  return [
    {
      code: "fewer-states",
      message: `The ${statistics} have ${found || "no"} level${found === 1 ? "" : "s"} ${where}.`,
    },
  ];
}

export async function levelsOfParticles(problem: Problem, task: Task, context: Context): Promise<Solution> {
  const { statistics, count } = task;
  const names = problem.domain.coordinates;
  const survey = surveyOf(Surface.of(problem));
  requireIdentical(survey, statistics ?? "");
  const observables = task.observables.map((each) => symmetrised(each, names));
  const areFermions = statistics === "fermions";
  const mayHide = areFermions && names.length > 2 && survey.threshold < Infinity && task.below === Infinity;
  // The ground state is symmetric, and fermions start a few levels up.
  let asked = Math.ceil((1 + factorial(names.length) / 2) * (count - 1)) + (areFermions ? names.length ** 2 / 2 : 1);
  /** Those of the statistics among the lowest `wanted` levels of all. */
  const selected = (solution: Solution, wanted: number) => {
    const states = solution.states?.() as States;
    const found = indicesIn(states).length;
    const { kept, isCut } = found > 0 ? keptBy(projectorOf(states, areFermions), found) : { kept: [], isCut: false };
    const { count: listed, warnings, ...levels } = keptLevels(solution, states, kept, { ...task, observables });
    const isShort = listed < count;
    const others = (solution.warnings ?? []).filter(
      ({ code }) => !["fewer-states", "degenerate-levels"].includes(code),
    );
    const isAll = isShort && found < wanted && !solution.incomplete && !mayHide;
    const result: Solution = {
      ...solution,
      ...levels,
      warnings: [...others, ...warnings, ...(isAll ? fewerOf(task, listed) : [])],
      incomplete: solution.incomplete || (isShort && (isCut || !isAll)),
      limit: isShort && mayHide ? HIDDEN : solution.limit,
    };
    return { result, needsMore: isShort && found >= wanted };
  };
  for (let request = 1; ; request++) {
    const wanted = (asked = Math.ceil(asked));
    const all = { ...task, statistics: undefined, count: wanted, observables };
    // Transitions judge the errors of the states by the round before.
    const { solution } = await attempt(problem, all, context, (round) => {
      const early = context.budget.waiving(round).solution;
      if (early.states) context.publish(() => selected(early, wanted).result);
    });
    const { result, needsMore } = selected(solution, wanted);
    if (!needsMore || request === MOST_REQUESTS) return result;
    context.publish(() => result);
    asked = Math.max(asked + 2, 1.5 * asked);
  }
}
