/** Sums over levels that the `levels` task finds, asking for more of them until the rest no longer matter. */
import { fittingMethods } from "../../catalog";
import { has } from "../../model/features";
import { levelsTask, PURE, type Powers, type Problem, type TaskOf } from "../../problem";
import { floorOf, OutOfReach, type Context, type Round } from "../../result";
import { attempt, type Attempt } from "../../solve";
import { coldestOf, excessOf, hottestOf, type Averages, type Row, type ThermalTask } from "../averages";
import { landscapeOf, notConfined } from "../landscape";
import { densityOfLevels } from "./density";
import { ensembleOf, type Level, type Particles } from "./ensemble";
import { lineCounter, Tail, weylCounter } from "./tail";

/** By the number of coordinates: the levels worth finding, and the most when no other method is left. Empirical. */
const AFFORDABLE = [0, 1500, 400, 150];
const POSSIBLE = [0, 10_000, 600, 250];
const USUAL_MESH = [0, Infinity, 2500, 40_000];
const FIRST_COUNT = 6;
/** In several coordinates a sum over more levels than this begins with a share of them, which costs a tenth as much. */
const [LONG_SUM, PILOT_SHARE] = [100, 0.2];
/** The tolerance of levels that serve only for planning and for a provisional result. */
const ROUGH = 1e-4;
/** Levels are this many times more accurate than the sums, which magnify their errors. Empirical. */
const LEVEL_MARGIN = 20;
/** The tolerance of levels is never below rounding, nor below the second where the missing ones would swamp it. */
const [FINEST, SWAMPED] = [1e-15, 1e-7];
/** The levels left out matter once they add this share of the allowed error. */
const TAIL_MATTERS = 0.3;
const MOST_ROUNDS = 5;
/** Levels closer than this share of kT have the same weight, so it does not matter how their states are mixed. */
const CLOSE = 1e-4;

interface Spectrum {
  attempt: Attempt;
  levels: Level[];
}

async function findLevels(problem: Problem, task: TaskOf<"levels">, context: Context<unknown>): Promise<Spectrum> {
  const progress = (message: string, fraction?: number) =>
    context.progress(`${task.count} levels: ${message}`, fraction);
  const found = await attempt(problem, task, { ...context, estimate: true, progress, preview() {} });
  const { quantities } = found.solution;
  const columns = [quantities.energy, ...task.observables.map(({ name }) => quantities[name])];
  const { length } = quantities.energy.values;
  if (length < task.count && !found.solution.incomplete) throw notConfined(`it has only ${length} bound states`);
  if (length < task.count) throw new OutOfReach("too-large", `Only ${length} of the ${task.count} levels were found.`);
  const levels = quantities.energy.values.map((_, k) => ({
    values: columns.map(({ values }) => values[k]),
    errors: columns.map(({ errors }) => errors?.[k] ?? Infinity),
  }));
  return { attempt: found, levels };
}

/**
 * The problem and task for levels as accurate as the sums need: to the tolerance times kT, or where exp(-E / kT) is
 * small and the system frozen, times the gap.
 */
function sharpened(problem: Problem, task: ThermalTask, first: Level[], particles: Particles) {
  const energyUnit = problem.unit({ energy: 1 });
  const [lowest, next] = first.map(({ values }) => values[0]);
  const frozen = particles.count === 1 ? Math.min(next - lowest, lowest) / 5 : 0;
  const scale = Math.min(Math.max(coldestOf(task), frozen), Math.max(floorOf(energyUnit), Math.abs(lowest)));
  const offset = Math.max(1, Math.abs(lowest) / scale);
  const unit = (powers: Powers) =>
    Object.keys(powers).join() === "energy" && powers.energy === 1 ? { ...PURE, size: scale } : problem.unit(powers);
  const observables = task.observables.map((observable, k) => {
    const size = Math.max(floorOf(observable.unit), Math.abs(first[0].values[k + 1]));
    return { ...observable, unit: { ...observable.unit, floor: size * offset } };
  });
  return {
    problem: { ...problem, unit },
    observables,
    tolerance: Math.max(task.tolerance / (LEVEL_MARGIN * offset * particles.count), FINEST),
  };
}

/**
 * Within a degenerate set each state's average is arbitrary, and its error says so; but their sum is not. So an error
 * may also be taken from the change in that sum between two calculations, and from the error of the energy.
 */
function withSharedErrors(levels: Level[], others: Level[], kT: number, floors: number[]): Level[] {
  const energyOf = (k: number) => levels[k]?.values[0] ?? (k < 0 ? -Infinity : Infinity);
  const result: Level[] = [];
  for (let start = 0, end = 1; start < levels.length; start = end++) {
    while (energyOf(end) - energyOf(end - 1) < CLOSE * kT) end++;
    const set = levels.slice(start, end);
    const width = (energyOf(end - 1) - energyOf(start)) / kT;
    const gap = Math.min(energyOf(start) - energyOf(start - 1), energyOf(end) - energyOf(end - 1));
    const change = (c: number) =>
      Math.abs(set.reduce((sum, { values }, k) => sum + values[c] - others[start + k].values[c], 0));
    for (const { values, errors = [] } of set) {
      const shared = (error: number, c: number) =>
        2 * change(c) + width * error + floors[c - 1] + (Math.abs(values[c]) * errors[0]) / gap;
      const least = (error: number, c: number) =>
        c > 0 && end <= others.length ? Math.min(error, shared(error, c)) : error;
      result.push({ values, errors: Array.from(errors, least) });
    }
  }
  return result;
}

/** A potential whose first few levels already need a large mesh, such as a narrow oblique valley, can afford fewer. */
function affordableAfter({ attempt }: Spectrum, d: number): number {
  const crowding = (attempt.solution.rounds?.at(-1)?.size ?? 0) / USUAL_MESH[d];
  return Math.floor(AFFORDABLE[d] / Math.max(1, crowding) ** 3);
}

const UNSETTLED = "The levels left out still matter. An observable may grow too fast to have an average.";

export function tooManyLevels(problem: Problem, task: ThermalTask, needed: string): string {
  const others = fittingMethods(problem, task).flatMap(({ method: { name } }) =>
    name === "sum_over_states" ? [] : name,
  );
  const advice =
    others.length > 0 ? `, loosen the tolerance, or use method = ${others.join(" or ")}` : " or loosen the tolerance";
  return `The hottest temperature needs ${needed}, more than a sum over states can afford. Lower it${advice}.`;
}

/** With `mayDecline`, a sum that cannot reach the tolerance is not begun. */
export async function sumOverLevels(
  problem: Problem,
  task: ThermalTask,
  context: Context<Averages>,
  particles: Particles,
  mayDecline: boolean,
): Promise<Averages> {
  const d = problem.domain.coordinates.length;
  const alongLine =
    d === 1 && has(problem, "variable-mass") && !has(problem, "channels") ? lineCounter(problem) : undefined;
  const landscape = problem.domain.kind === "product" && !alongLine ? landscapeOf(problem, task) : undefined;
  if (d >= AFFORDABLE.length) {
    throw new OutOfReach(
      "too-large",
      `sum_over_states cannot find the levels of ${d} coupled coordinates. Use method = gaussian_resolution or classical.`,
    );
  }
  const [temperatures, hottest] = [task.temperatures.values, hottestOf(task)];
  const findRough = (count: number) =>
    findLevels(problem, levelsTask({ count, tolerance: ROUGH, observables: task.observables }), context);
  const first = await findRough(FIRST_COUNT + particles.count);
  const sharp = sharpened(problem, task, first.levels, particles);
  const tailOf = (levels: Level[]) => {
    const weyl = landscape && weylCounter(landscape, levels[levels.length - 1].values[0], hottest);
    return new Tail(levels, particles, hottest, d, weyl ?? alongLine);
  };
  const findSharp = (count: number, tolerance: number) =>
    findLevels(sharp.problem, levelsTask({ count, tolerance, observables: sharp.observables }), context);

  const rounds: Round[] = [];
  const averagesOf = ({ attempt: { method, solution }, levels }: Spectrum, rows: Row[], limit?: string): Averages => ({
    rows,
    rounds: [...rounds],
    limit,
    incomplete: solution.incomplete,
    settings: { levels: levels.length, levels_by: method },
    rowsAt: (between) => ensembleOf(levels, particles, between),
    densities: (shown) => densityOfLevels(solution.states?.(), particles, shown),
  });
  /** Publishes the sum over some rough levels, and tells from them how many are needed. */
  const planFrom = (rough: Spectrum) => {
    const tail = tailOf(rough.levels);
    context.publish(() =>
      averagesOf(rough, tail.addedTo(ensembleOf(rough.levels, particles, temperatures), temperatures)),
    );
    return tail.countFor(task.tolerance / 5);
  };
  let best: { averages: Averages; excess: number } | undefined;
  let needed = planFrom(first);
  // A pilot gives an early answer, and in a region a smaller count, since the first few levels overstate it.
  if (d > 1 && !mayDecline && needed > LONG_SUM) {
    try {
      needed = planFrom(await findRough(Math.ceil(PILOT_SHARE * Math.min(needed, AFFORDABLE[d]))));
    } catch (error) {
      if (!(error instanceof OutOfReach)) throw error;
    }
  }
  const tooMany = () => tooManyLevels(problem, task, `about ${needed} levels`);
  let most = needed > 1.5 * POSSIBLE[d] ? AFFORDABLE[d] : POSSIBLE[d];
  if (mayDecline) most = affordableAfter(first, d);
  let { tolerance } = sharp;
  let previous: Level[] | undefined;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    if (mayDecline && !best && needed > most) throw new OutOfReach("too-large", tooMany());
    const [count, before] = [Math.min(needed, most), context.budget.spent];
    const spectrum = await findSharp(count, needed > 2 * most ? Math.max(tolerance, SWAMPED) : tolerance).catch(
      (error: unknown) => {
        if (!(error instanceof OutOfReach) || count < 4 * first.levels.length || (round === MOST_ROUNDS - 1 && !best))
          throw error;
        most = count >> 1;
      },
    );
    if (!spectrum && best) break;
    if (!spectrum) continue;
    const floors = sharp.observables.map(({ unit }) => (floorOf(unit) * tolerance) / 10);
    const levels = previous ? withSharedErrors(spectrum.levels, previous, coldestOf(task), floors) : spectrum.levels;
    const tail = tailOf(levels);
    const summed = ensembleOf(levels, particles, temperatures);
    const rows = tail.addedTo(summed, temperatures);
    const [own, excess] = [summed, rows].map((each) => excessOf(problem, task, each));
    const isShort = excess - own > Math.max(TAIL_MATTERS, own / 2);
    needed = Math.max(isShort ? tail.countFor(task.tolerance / 30) : 0, Math.ceil(1.2 * count) + 2);
    const ofTail = count === most ? tooMany() : UNSETTLED;
    const ofLevels = `The errors of the levels limit it. ${spectrum.attempt.solution.limit ?? ""}`.trim();
    const limit = isShort ? ofTail : ofLevels;
    const hasGained = !best || excess < best.excess / 2;
    rounds.push({ size: count, excess });
    if (!best || excess < best.excess) best = { averages: averagesOf(spectrum, rows, limit), excess };
    const canRepeat = context.budget.allows(context.budget.spent - before);
    if (excess <= 1 || !hasGained || (isShort && count === most) || !canRepeat) break;
    const { averages } = best;
    context.publish(() => averages);
    if (own > 0.5) tolerance = Math.max(tolerance / 30, FINEST);
    previous = spectrum.levels;
  }
  if (!best) throw new OutOfReach("too-large", tooMany());
  return { ...best.averages, rounds };
}
