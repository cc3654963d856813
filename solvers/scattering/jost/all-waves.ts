/** `l = all` and `m = all`: waves are added at each energy until the rest of every sum is known well enough. */
import type { TaskOf } from "../../problem";
import { allowedError, SolveError, type Context, type Quantity, type Solution } from "../../result";
import { ABOVE_NOISE, mapQuantities } from "../../numerics/refine";
import { muted } from "../../numerics/stages";
import { scatteringFigures, type Table } from "../figures/scattering";
import type { Beam } from "./beam";
import { measured, type Collision, type Term } from "./cross-sections";
import { HIGHEST_ORDER, orderFor } from "./frame";
import type { PartialWave } from "./partial-wave";
import { completed, fewestWaves, mayResonate, wavesWithin } from "./rest";
import { Sweep } from "./sweep";
import { SHARE_OF_ONE } from "../channels/track";

type Demand = Pick<TaskOf<"scattering">, "energies" | "angles" | "tolerance">;

const MOST_WAVES = 10_000;
/** The share of the allowed error that the rest of a sum may take. */
const REST_SHARE = 0.2;
/** The sums are judged whenever the number of waves has grown by this factor: for a short range, and for a power tail. */
const GROWTH = { short: 1.1, long: 1.3 };
/** Past its best, a fitted tail only magnifies rounding. A sum ends after so many checks without gain, once it has these digits. */
const [CHECKS_WITHOUT_GAIN, SOME_DIGITS] = [3, 1e-5];
/** Two poor fits may agree by chance, so a sum with a larger relative error than this has no known error. */
const POOR_FIT = 1e-2;
const SURVEY_SECONDS = 0.004;
const PLOT = { tolerance: 1e-3, seconds: 2 };

/** Phases fall as l^(1 - p), and there are l^(d - 2) waves of each order in d dimensions. */
function requireConvergence({ first, isPlane }: Beam, angles: readonly number[] = []): void {
  const { name, coulomb } = first.channels;
  const { power } = first.tail.tail;
  const [total, forward] = isPlane ? [1.5, 2] : [2, 3];
  const tail = `The potential falls as 1 / ${name}^${Number(power.toPrecision(3))}`;
  if (power <= total && coulomb === 0) {
    const advice = `It must fall faster than 1 / ${name}^${total}. Screen it, or give single waves for their phases.`;
    throw new SolveError(
      "diverges",
      `${tail}, so the sum over all waves diverges: the cross-section is infinite. ${advice}`,
    );
  }
  if (power <= forward && angles.includes(0))
    throw new SolveError(
      "diverges",
      `${tail}, so the sum over all waves diverges at the angle 0. Leave that angle out.`,
    );
}

/** Points are added to the meshes until that changes nothing that counts. */
function termsOf(wave: PartialWave, energies: number[], context: Context<unknown>): Term[] {
  const sweep = new Sweep(wave, energies, context.budget);
  let before = sweep.solve(orderFor(wave.tolerance, 0));
  for (let round = 1; ; round++) {
    const found = sweep.solve(orderFor(wave.tolerance, round));
    const changes = found.map(({ T }, i) => Math.hypot(...T.data.map((value, at) => value - before[i].T.data[at])));
    const isSettled = changes.every(
      (change, i) => change <= ABOVE_NOISE * found[i].error + SHARE_OF_ONE * wave.tolerance,
    );
    if (isSettled || orderFor(wave.tolerance, round + 1) > HIGHEST_ORDER)
      return found.map(({ T, error }, i) => ({ order: wave.order, T, error: error + changes[i] }));
    before = found;
  }
}

/** The largest part of an error that the rest causes, over what it may be. */
function excessOfRest(whole: Record<string, Quantity>, part: Record<string, Quantity>, tolerance: number): number {
  const excesses = Object.entries(whole).flatMap(([name, { values, errors = [], unit }]) =>
    values.map((value, i) => {
      const own = part[name].errors?.[i] ?? 0;
      return (errors[i] - own) / Math.max(REST_SHARE * allowedError(value, unit, tolerance), own / 2);
    }),
  );
  return Math.max(0, ...excesses);
}

interface Sum {
  energy: number;
  terms: Term[];
  best?: { collision: Collision; excess: number; age: number };
  isDone: boolean;
}

function summed(beam: Beam, { energies, angles, tolerance }: Demand, context: Context<Table>): Table {
  const { problem } = beam;
  const { power } = beam.first.tail.tail;
  const sums = energies.map((energy): Sum => ({ energy, terms: [], isDone: false }));
  const judge = (sum: Sum, { tail }: PartialWave) => {
    const part = beam.collisionAt(sum.energy, [...sum.terms]);
    const isShort = !Number.isFinite(power) && !beam.isThreshold(sum.energy);
    if (isShort && mayResonate(part, tail, sum.energy)) return;
    const within = isShort ? wavesWithin(part, tail) : 0;
    const collision = beam.isThreshold(sum.energy) ? part : completed(part, power, within);
    if (!collision) return;
    const [whole, own] = [collision, part].map((each) => measured(problem, [each], angles));
    const excess = excessOfRest(whole, own, tolerance);
    if (!sum.best || !(excess >= sum.best.excess)) sum.best = { collision, excess, age: 0 };
    const isStuck = sum.best.age++ >= CHECKS_WITHOUT_GAIN && sum.best.excess * tolerance < SOME_DIGITS;
    sum.isDone = excess <= 1 || (isStuck && within <= 0);
  };
  const tableOf = (): Table => {
    const collisions = sums.map(({ best, energy, terms }) => best?.collision ?? beam.collisionAt(energy, [...terms]));
    const quantities = mapQuantities(measured(problem, collisions, angles), (each) => ({
      ...each,
      errors: each.errors?.map((error, i) => {
        const { best } = sums[Math.floor((i * sums.length) / each.values.length)];
        return best && best.excess * tolerance < POOR_FIT ? error : Infinity;
      }),
    }));
    return { energies, collisions, quantities };
  };

  for (const sum of sums) if (beam.isThreshold(sum.energy)) judge(sum, beam.first);
  const waves = beam.allWaves(energies, tolerance);
  let [check, cost] = [fewestWaves(power), 0];
  for (let order = 0; order < MOST_WAVES && (order === 0 || context.budget.allows(2 * cost)); order++) {
    const open = sums.filter(({ isDone }) => !isDone);
    if (open.length === 0) break;
    context.progress(`partial wave ${order}`, 1 - open.length / sums.length);
    const { spent } = context.budget;
    context.budget.spend(SURVEY_SECONDS);
    const own = open.map(({ energy }) => energy);
    const wave = waves.next().value;
    termsOf(wave, own, context).forEach((term, i) => open[i].terms.push(term));
    cost = context.budget.spent - spent;
    if (order + 1 < check) continue;
    check = Math.ceil((order + 2) * (Number.isFinite(power) ? GROWTH.long : GROWTH.short));
    for (const sum of open) judge(sum, wave);
    if (sums.some(({ isDone }) => !isDone)) context.publish(tableOf);
  }
  return tableOf();
}

export function sumAllWaves(beam: Beam, { angles, tolerance }: Demand, context: Context): Solution {
  requireConvergence(beam, angles);
  const { budget } = context;
  const began = budget.spent;
  const solutionOf = (table: Table): Solution => {
    const waves = table.collisions.reduce((most, { terms }) => Math.max(most, terms.length), 0);
    const affordable = (PLOT.seconds * table.energies.length) / (budget.spent - began);
    // A curve needs no angles, unless a charge leaves nothing else to judge the sum by.
    const forCurves = { tolerance: PLOT.tolerance, angles: beam.first.channels.coulomb === 0 ? undefined : angles };
    return {
      settings: { mesh: "legendre", waves },
      quantities: beam.reported(table.quantities),
      warnings: beam.warnings,
      limit: `The sum over ${waves} partial waves limits it. Lower the highest energy, or leave out the smallest angles.`,
      figures: () =>
        scatteringFigures(
          beam,
          table,
          (energies) => summed(beam, { ...forCurves, energies }, muted(context)),
          affordable,
        ),
    };
  };
  const publish = (round: () => Table) => context.publish(() => solutionOf(round()));
  return solutionOf(summed(beam, { energies: beam.energies, angles, tolerance }, { ...context, publish }));
}
