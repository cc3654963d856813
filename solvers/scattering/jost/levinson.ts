/**
 * Levinson's branch of the elastic phase where there are no nodes to count: with absorption or coupled channels.
 * At an energy high enough, these hardly move the phase of the entrance channel alone. From there the arguments of
 * det f(-) and of S det f(-) are followed down. Unlike S itself, both show a narrow resonance from afar.
 */
import { ArgumentFollower, LostArgument, wrapped } from "../../numerics/argument-principle";
import type { Budget } from "../../numerics/budget";
import { secondsToCross } from "./frame";
import { argument, complex, magnitude, plus } from "../../linear/complex-number";
import { OutOfReach } from "../../result";
import { surveyChannels } from "../channels/channels";
import { firstAllowed } from "../channels/closed-end";
import { matrixAt, normOf } from "../channels/matrix-samples";
import { onBranch, PartialWave, sMatrixEntry } from "./partial-wave";
import { maximumOf } from "../../kernels/arrays";
import { remembered } from "../../remembered";

/** The first-order phase of the neglected parts. At pi / 2 the branch would be in doubt. */
const SMALL_PHASE = 0.8;
/** The share of the work that is left which following one phase may take, and the pieces added for each energy. */
const [FOLLOWING_SHARE, PIECES_PER_ENERGY] = [0.2, 1e4];
const MOST_DOUBLINGS = 60;
/** With a repulsive charge, a threshold is leapt between the energies at which the Sommerfeld parameter is this large. */
const LEAP_AT = 20;

function neglectedPhase(wave: PartialWave, energy: number): number {
  const { channels, entrance } = wave;
  const { probes, samples, count: n } = channels;
  const k = wave.tail.waveNumbers(energy)[entrance];
  const innermost = firstAllowed(channels, channels.edges[0], energy);
  let sum = 0;
  for (let i = 1; i + 1 < probes.length; i++) {
    if (probes[i] < innermost) continue;
    const rest = wave.tail.withoutLimit(matrixAt(samples, n, i)).map((value, at) => {
      const isInRow = Math.floor(at / 2 / n) === entrance;
      return isInRow && at !== 2 * entrance * (n + 1) ? value : 0;
    });
    sum += (normOf(rest, n) * Math.min(1, k * probes[i]) * (probes[i + 1] - probes[i - 1])) / 2;
  }
  return sum / (2 * k);
}

/** Above every threshold and barrier, so that no narrow resonance lies higher. */
function highEnergy(wave: PartialWave, least: number): number {
  const { channels, thresholds, entrance } = wave;
  const { count: n, l, inertia, coulomb, probes, samples } = channels;
  const base = thresholds[entrance];
  let top = Math.max(...thresholds);
  for (let c = 0; c < n; c++) {
    const curve = probes.map(
      (r, i) => samples[2 * ((i * n + c) * n + c)] + coulomb / r + (l * (l + 1)) / inertia / r ** 2,
    );
    for (let i = 1; i < curve.length; i++) if (curve[i] > curve[i - 1]) top = Math.max(top, curve[i]);
  }
  let energy = Math.max(least, base + 2 * (top - base));
  for (let count = 0; neglectedPhase(wave, energy) > SMALL_PHASE; count++) {
    if (count > MOST_DOUBLINGS) throw new LostArgument();
    energy = base + 2 * (energy - base);
  }
  return energy;
}

function isCoupled({ channels, entrance, tail }: PartialWave): boolean {
  const { probes, samples, count: n, inertia } = channels;
  return probes.some((_, i) => {
    const matrix = matrixAt(samples, n, i);
    const row = tail.withoutLimit(matrix).subarray(2 * n * entrance, 2 * n * (entrance + 1));
    const rounding = 8 * Number.EPSILON * inertia * normOf(matrix, n);
    return row.some((value, at) => at >> 1 !== entrance && Math.abs(value) > rounding);
  });
}

/** The entrance channel without the others, and unless `absorbs` without its imaginary part. */
function alone(wave: PartialWave, highest: number, tolerance: number, absorbs: boolean): PartialWave {
  const { problem, l, potential } = wave.channels;
  const vector = wave.tail.tail.basis[wave.entrance];
  const zero = potential[0][0].re.constant(0);
  const projected = (part: "re" | "im") =>
    potential
      .flatMap((row, c) => row.map((each, d) => ({ formula: each[part], share: vector[c] * vector[d] })))
      .reduce((sum, { formula, share }) => (share === 0 ? sum : sum.plus(formula.times(share))), zero);
  const own = { re: projected("re"), im: absorbs ? projected("im") : zero };
  return new PartialWave(surveyChannels(problem, l, [[own]]), highest, tolerance);
}

const countedPhase = (wave: PartialWave, energy: number, order: number) => wave.solve(wave.setUp(energy), order).phase;

function follow(wave: PartialWave, energies: readonly number[], order: number, budget: Budget): Map<number, number> {
  const { entrance, thresholds, channels } = wave;
  const descending = [...new Set(energies)].sort((a, b) => b - a);
  const top = highEnergy(wave, descending[0]);
  const { start } = wave.setUp(top, undefined, true);
  const end =
    budget.spent +
    Math.min(budget.left / 2, FOLLOWING_SHARE * budget.left + secondsToCross(PIECES_PER_ENERGY * energies.length, 1));
  const at = remembered((energy: number) => {
    const setup = wave.setUp(energy, start, true);
    budget.spend(secondsToCross(setup.steps.length, channels.count));
    if (budget.spent > end) throw new LostArgument();
    return wave.solve(setup, order);
  });
  const S = (energy: number) => sMatrixEntry(at(energy).T, entrance, entrance);
  const logS = (energy: number) => complex(Math.log(magnitude(S(energy))), argument(S(energy)));
  // A resonance too narrow to resolve still has its pole below the axis, and its zero above.
  const leap = (sign: number) => (principal: number) =>
    sign * principal < -Math.PI / 2 ? principal + sign * 2 * Math.PI : principal;
  const mostLooks = 3000 + 4 * energies.length;
  const incoming = new ArgumentFollower(({ re }) => at(re).logJost, mostLooks, leap(1));
  const outgoing = new ArgumentFollower(({ re }) => plus(at(re).logJost, logS(re)), mostLooks, leap(-1));

  const gap = (channels.inertia * channels.coulomb ** 2) / (2 * LEAP_AT) ** 2;
  const leapt = thresholds.filter((threshold) => channels.coulomb > 0 && threshold > thresholds[entrance]);
  const lowest = descending[descending.length - 1];
  const marks = leapt.flatMap((threshold) => [threshold + gap, threshold - gap]).filter((mark) => mark > lowest);
  const phases = new Map([
    [top, onBranch(logS(top).im / 2, countedPhase(alone(wave, top, 1e-3, false), top, order) ?? 0)],
  ]);
  let from = top;
  for (const to of [...descending, ...marks].sort((a, b) => b - a)) {
    if (to >= from) continue;
    const turn = (follower: ArgumentFollower) => follower.along(complex(from), complex(to))[0].im;
    const isLeap = leapt.some((threshold) => Math.abs((from + to) / 2 - threshold) < gap);
    const change = isLeap ? wrapped(logS(to).im - logS(from).im) : turn(outgoing) - turn(incoming);
    phases.set(to, (phases.get(from) ?? 0) + change / 2);
    from = to;
  }
  return phases;
}

/**
 * Undefined where the phase cannot be followed: S is lost in rounding, no energy is high enough, or an attractive
 * charge puts a whole Rydberg series of resonances on the way.
 */
export function followPhases(
  wave: PartialWave,
  energies: readonly number[],
  order: number,
  budget: Budget,
): (number | undefined)[] {
  // No energy is so high that a change of the mass, or a delta that couples or absorbs, is known to be weak there.
  if (wave.channels.medium.landmarks.length > 0) return energies.map(() => undefined);
  // The bound states of a channel that is not coupled would pass for resonances without a width.
  if (wave.channels.count > 1 && !isCoupled(wave)) {
    const own = alone(wave, maximumOf(energies), wave.tolerance, true);
    return own.channels.isReal
      ? energies.map((energy) => countedPhase(own, energy, order))
      : followPhases(own, energies, order, budget);
  }
  const lowest = wave.channels.coulomb < 0 ? Math.max(...wave.thresholds) : -Infinity;
  const reachable = energies.filter((energy) => energy > lowest);
  try {
    const phases = reachable.length > 0 ? follow(wave, reachable, order, budget) : undefined;
    return energies.map((energy) => phases?.get(energy));
  } catch (error) {
    if (error instanceof LostArgument || error instanceof OutOfReach) return energies.map(() => undefined);
    throw error;
  }
}
