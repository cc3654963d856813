/** The poles of one signal. The recursion is continued until they no longer change with its length. */
import { complex, distance, magnitude, minus, times, type Complex } from "../../linear/complex-number";
import { isGhost, modesInWindow, type Mode, type Signal } from "../../numerics/filter-diagonalisation";
import type { Window } from "../../problem";
import { angleOf, energyOf, stepRate, type GridOperator, type Recursion } from "./recursion";

type Placed = Pick<Pole, "energy" | "shared">;

export interface Pole {
  /** One energy for all of a degenerate set, whose members are then paired in order. */
  shared?: Complex;
  energy: Complex;
  mode: Mode;
  /** How far it moved when the signal was last lengthened. */
  signalError: number;
  /** One over the signal's duration. A blend of narrow poles seems about this wide. */
  resolution: number;
}

/** Where in the complex plane to look. */
export interface Field {
  window: Window;
  /** The largest -Im E. */
  depth: number;
}

/** A state in the interaction region has a weight near 1, and the fit's own artefacts far less than this. Empirical. */
const LEAST_WEIGHT = 1e-6;
const LENGTHENING = 1.4;
/** After this many lifetimes the signal holds nothing more about a pole. */
const LIFETIMES = 25;
/** Once every pole is known to this share of the resolution, only rounding can keep the changes from falling fast. */
const RESOLVED = 1e-7;
const FEWEST_STEPS = 24;

/** The physical time that a signal spans near the middle of a window, in each half. */
export const durationOf = (operator: GridOperator, { window: [low, high] }: Field, steps: number): number =>
  steps / stepRate(operator, (Math.max(low, operator.centre - operator.halfWidth) + 3 * high) / 4);

/** The modes of the signal in and somewhat around the field, with Im u > 0. */
export function modesNear(operator: GridOperator, signal: Signal, field: Field): Mode[] {
  const [low, high] = field.window;
  const perStep = (2 * Math.PI) / (signal.rows / 2);
  // A broad pole is spread over the basis functions within its width.
  const spread = Math.min(40, Math.ceil((field.depth * durationOf(operator, field, signal.rows / 2)) / 2));
  const margin = 3 + Math.ceil(18 / Math.sqrt(signal.columns)) + spread;
  const angles: Window = [
    Math.max(0, angleOf(operator, high) - 3 * perStep),
    Math.min(Math.PI, angleOf(operator, low) + 3 * perStep),
  ];
  return modesInWindow(signal, angles, { margin }).filter((mode) => !isGhost(mode));
}

export const weightOf = ({ u, amplitudes }: Mode) =>
  (magnitude(minus(complex(1), times(u, u))) * amplitudes.reduce((sum, b) => sum + magnitude(b) ** 2, 0)) /
  amplitudes.length;

/** For each of the first poles its partner among the second, closest pairs first; undefined when they run out. */
export function partners<T extends Placed>(poles: Placed[], others: T[]): (T | undefined)[] {
  const pairs = poles.flatMap((pole, index) =>
    others.map((other) => ({ index, other, gap: distance(pole.shared ?? pole.energy, other.shared ?? other.energy) })),
  );
  const found: (T | undefined)[] = poles.map(() => undefined);
  const taken = new Set<T>();
  for (const { index, other } of pairs.sort((a, b) => a.gap - b.gap)) {
    if (found[index] || taken.has(other)) continue;
    found[index] = other;
    taken.add(other);
  }
  return found;
}

export interface Listening {
  field: Field;
  /** The length to start from, and the one at which to give up. Both are the length, if that is pinned. */
  steps: [first: number, most: number];
  /** The error that a pole should reach, or Infinity if it is of no interest. */
  goal(pole: Pole, all: Pole[]): number;
  onProgress(fraction: number): void;
}

export function polesAt(operator: GridOperator, signal: Signal, field: Field, earlier: Pole[]): Pole[] {
  const poles = modesNear(operator, signal, field)
    .filter((mode) => weightOf(mode) > LEAST_WEIGHT)
    .map((mode) => ({ mode, energy: energyOf(operator, mode.u) }))
    .sort((a, b) => a.energy.re - b.energy.re);
  const resolution = 1 / durationOf(operator, field, signal.rows / 2);
  return partners(poles, earlier).map((partner, k) => ({
    ...poles[k],
    resolution,
    signalError: partner
      ? distance(poles[k].energy, partner.energy)
      : 2 * Math.PI * resolution + Math.abs(poles[k].energy.im),
  }));
}

export function settledPoles(operator: GridOperator, recursion: Recursion, listening: Listening) {
  const { field, goal, onProgress } = listening;
  const [first, most] = listening.steps;
  const listen = (steps: number, earlier: Pole[]) =>
    polesAt(operator, recursion.signal(steps, onProgress), field, earlier);
  let steps = Math.min(most, Math.max(FEWEST_STEPS, Math.ceil(first)));
  let poles = listen(steps, listen(Math.ceil(steps / LENGTHENING), []));
  for (let best = Infinity, fruitless = 0; steps < most;) {
    const duration = durationOf(operator, field, steps);
    const waiting = poles.filter(
      (pole) => pole.signalError > goal(pole, poles) && -pole.energy.im * duration < LIFETIMES,
    );
    const excess = Math.max(0, ...waiting.map((pole) => pole.signalError / goal(pole, poles)));
    const isResolved = waiting.every(({ signalError }) => signalError * duration < RESOLVED);
    fruitless = isResolved && excess > best / 3 ? fruitless + 1 : 0;
    best = Math.min(best, excess);
    if (waiting.length === 0 || fruitless === 2) break;
    steps = Math.min(most, Math.ceil(steps * LENGTHENING));
    poles = listen(steps, poles);
  }
  return { poles, steps };
}
