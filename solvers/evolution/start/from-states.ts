/** A start from the states of `levels` tasks, whatever methods find them: a sum of them, each times a function. */
import { findStates, nameOfLevels, twinsOf, type Found } from "../../find-states";
import { TIME, type ComplexFormula } from "../../formula";
import { dot, marginalOf, pointCount, rangeOf, total } from "../../kernels/arrays";
import { mapParts, real } from "../../model/formulas/complex";
import { frozen } from "../../model/restriction";
import { ALL_DIGITS, FINER_FOR_STATES } from "../../numerics/thresholds";
import { anyFormula, axesOf, levelsTask, type LevelsBlock, type Problem, type StatePart } from "../../problem";
import { SolveError, type Context } from "../../result";
import { distanceFrom } from "../../states/distance";
import { overlap } from "../../states/elements";
import { valuesAt } from "../../states/rules";
import { coarseRule, densityOf, gridOf, superposed, type Points, type States, type Wave } from "../../states/states";
import { NEGLIGIBLE } from "../accuracy";
import { covering, within, type Span } from "../plan";
import { channelsOf, type Start } from "./start";

/** The share of the budget that finding the start may take. */
export const START_SHARE = 0.2;
/** The most states that are sought past the one asked for. */
const MOST_BEYOND = 9;
/** Terms whose sum is below this share of their sizes cancel. */
const CANCELLED = 1e-7;

/** The levels of a problem's own H at t = 0. */
export const ownLevels = (problem: Problem): LevelsBlock => ({
  problem: frozen(problem, { [TIME]: 0 }),
  task: levelsTask({ tolerance: ALL_DIGITS }),
});

/** The states up to an index, and more until the whole of its level is there. */
export async function statesUpTo(
  block: LevelsBlock,
  index: number,
  context: Context,
  share = START_SHARE,
  accuracy?: number,
) {
  for (let beyond = 1; ; beyond *= 3) {
    const count = index + 1 + beyond;
    const found = await findStates(block, { count, tolerance: ALL_DIGITS, accuracy }, context, share);
    const isCut = found.states.energies.length === count && twinsOf(found.states)[count - 1].includes(index);
    if (!isCut || beyond >= MOST_BEYOND) return found;
  }
}

/** The norm of the part of the other solve's state that lies outside this one's level, whose states are `twins`. */
export function errorOfState({ states, others }: Found, index: number, twins: number[]): number {
  if (!others || index >= others.energies.length) return 1;
  return Math.min(1, distanceFrom(states, twins, others, index) + (states.unsettled ?? 0));
}

/** Where the state vanishes, the factor may overflow. */
function multiplied({ problem }: States, factor: ComplexFormula, at: Points, wave: Wave): Wave {
  if (factor.re.value !== undefined && factor.im.value !== undefined)
    return superposed([wave], { re: [factor.re.value], im: factor.im.value ? [factor.im.value] : undefined });
  const [f, g] = [factor.re, factor.im].map((part) => valuesAt(problem, part, at));
  const times = (value = 0, field: Float64Array, i: number) => value && value * field[i % field.length];
  return {
    re: wave.re.map((re, i) => times(re, f, i) - times(wave.im?.[i], g, i)),
    im: wave.re.map((re, i) => times(re, g, i) + times(wave.im?.[i], f, i)),
  };
}

/** One part of the sum. */
class Summand {
  constructor(
    readonly found: Found,
    readonly part: StatePart,
  ) {}

  at(points: Points, factor = this.part.factor, along?: number): Wave {
    const { states } = this.found;
    return multiplied(states, factor, points, states.sample(points, { which: [this.part.index], along })[0]);
  }

  slopeAt(points: Points, along: number): Wave {
    const name = this.found.states.problem.domain.coordinates[along];
    const slopeOfFactor = mapParts(this.part.factor, (part) => part.derivative(name));
    return superposed([this.at(points, this.part.factor, along), this.at(points, slopeOfFactor)], { re: [1, 1] });
  }

  /** Its norm, and along each axis its share of the probability at each point and its mean wave number. */
  survey() {
    const { problem, channels } = this.found.states;
    const rule = coarseRule(this.found.states);
    const { at, weights } = rule;
    const wave = this.at(at);
    const shares = densityOf(wave, channels).map((density, i) => density * weights[i]);
    const norm = Math.sqrt(total(shares));
    if (!Number.isFinite(norm))
      throw new SolveError(
        "not-a-number",
        `The factor of eigenstate(${this.part.index}) is not finite where that state is.`,
      );
    const axes = axesOf(problem).map((_, a) => {
      const points = at.coordinates[a];
      const stride = at.isGrid ? pointCount(at.coordinates.slice(a + 1)) : 1;
      const marginal = marginalOf(shares, points.length, stride).map((share) => share / norm ** 2);
      const slope = this.slopeAt(at, a);
      return { points, marginal, wavenumber: Math.sqrt(dot(densityOf(slope, channels), weights)) / norm || 0 };
    });
    return { rule, wave, norm, axes };
  }
}

type Extent = ReturnType<Summand["survey"]>["axes"][number];

function spanOf({ points, marginal, wavenumber }: Extent, negligible: number): Span {
  const kept = points.filter((_, i) => marginal[i] * points.length > negligible);
  const [from, to] = rangeOf(kept);
  const margin = 0.08 * (to - from);
  // A state reaches 1.4 times its mean wave number, and then falls off much as a Gaussian does.
  const fastest = 1.5 * wavenumber + (-2 * Math.log(negligible)) / (to - from);
  return { from: from - margin, to: to + margin, spacing: Math.PI / fastest };
}

/** eigenstate(n), as the one part of a sum. */
export const alone = (problem: Problem, index: number): StatePart => ({
  index,
  factor: real(anyFormula(problem).constant(1)),
});

const labelOf = ({ index, source }: StatePart) => `eigenstate(${index}${source ? `, "${source.task.label}"` : ""})`;

async function summandsOf(
  problem: Problem,
  parts: readonly StatePart[],
  accuracy: number,
  context: Context,
): Promise<Summand[]> {
  const groups = [...new Set(parts.map(({ source }) => source?.task))];
  const summands: Summand[] = [];
  for (const own of groups.map((task) => parts.filter(({ source }) => source?.task === task))) {
    const last = own.reduce((a, b) => (b.index > a.index ? b : a));
    const block = last.source ?? ownLevels(problem);
    context.progress(`finding ${labelOf(last)}`);
    const found = await statesUpTo(block, last.index, context, START_SHARE / groups.length, accuracy).catch((error) => {
      throw error instanceof SolveError
        ? new SolveError(error.code, `${labelOf(last)} was not found. ${error.message}`)
        : error;
    });
    const count = found.states.energies.length;
    if (last.index >= count) {
      const owner = last.source ? nameOfLevels(block) : "the Hamiltonian at t = 0";
      throw new SolveError(
        "no-such-state",
        `${labelOf(last)} does not exist: ${owner} has ${count} bound state${count === 1 ? "" : "s"}.`,
      );
    }
    summands.push(...own.map((part) => new Summand(found, part)));
  }
  return summands;
}

export async function statesStart(
  problem: Problem,
  parts: readonly StatePart[],
  tolerance: number,
  context: Context,
): Promise<Start & { at(points: Points, along?: number): Wave }> {
  const summands = await summandsOf(problem, parts, tolerance / FINER_FOR_STATES, context);
  const sumAt = (at: Points, along?: number) =>
    superposed(
      summands.map((each) => (along === undefined ? each.at(at) : each.slopeAt(at, along))),
      { re: summands.map(() => 1) },
    );
  const surveys = summands.map((each) => each.survey());
  const norm = Math.sqrt(
    surveys.reduce((sum, { rule, wave }) => sum + overlap(rule.weights, wave, sumAt(rule.at)).re, 0),
  );
  if (!(norm > CANCELLED * Math.max(...surveys.map((each) => each.norm))))
    throw new SolveError("bad-initial", "The sum of eigenstates is zero everywhere, so it cannot be normalised.");
  const twins = summands.map(({ found, part }) => twinsOf(found.states)[part.index]);
  const errors = summands.map(
    ({ found, part }, k) => (errorOfState(found, part.index, twins[k]) * surveys[k].norm) / norm,
  );
  const present = surveys.filter((each) => each.norm > 0);
  const planLeaving = (negligible: number) =>
    covering(present.map(({ axes }) => axes.map((extent) => spanOf(extent, negligible)))).map((span, a) =>
      within(axesOf(problem)[a], span),
    );
  const warnings = summands.flatMap(({ part }, k) => {
    if (twins[k].length === 1 || part.source?.task.observables.length) return [];
    const message = `${labelOf(part)} is one of ${twins[k].length} degenerate states, in an arbitrary combination. To choose one, take it from a levels block that observes what tells them apart.`;
    return [{ code: "degenerate-initial", message }];
  });
  return {
    plan: planLeaving(tolerance / NEGLIGIBLE.below),
    planLeaving,
    error: Math.min(1, total(errors)),
    warnings,
    at: sumAt,
    sample: (points) => channelsOf(sumAt(gridOf(points)), summands[0].found.states.channels),
  };
}
