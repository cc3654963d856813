/** What the resonance methods of one coordinate share: finishing a list of poles on ever finer meshes. */
import { mullerZero, type LogFunction } from "../numerics/argument-principle";
import { complex, distance, magnitude, minus, plus, polar, type Complex } from "../linear/complex-number";
import { type Context, type Settings, type Solution } from "../result";
import type { Track } from "./channels/track";
import type { Pole, SearchWindow } from "./channels/window";
import { refine, type Refinement, type Trial } from "../numerics/refine";
import type { PoleSolver } from "./jost/pole-solver";
import { withNodes } from "./jost/quasi-bound";
import { blamingBroadPoles, poleEnergies, resonanceQuantities, widthSetting, type KnownPole } from "./pole-report";

/** A virtual state within this share of its clearance from the real axis is on it. A double zero has half the digits. */
const ON_AXIS = 1e-7;
/** A pinned mesh may be coarse, so its poles are sought within this many neighbourhoods of the true ones. */
export const PINNED_REACH = 20;
/** The scatter of a zero is measured this many roundings away, if other poles are as many times further again. */
const WELL_BEYOND = 1e3;

/** Its error is that of rounding. */
export type FinishedPole = Pole & KnownPole;

/** The size of the region around a pole in which its own route will do. */
export const neighbourhood = (window: SearchWindow, { energy }: Pole): number =>
  0.02 * Math.min(window.clearance(energy), window.reach);

/**
 * Rounding in V - E, and in the coordinate far from the origin. Empirical. `mostKinetic` bounds the state's kinetic
 * energy, which between high walls is far below that of the track's wavelength.
 */
export function roundingOf({ channels, unit }: Track, energy: Complex, mostKinetic = Infinity): number {
  const { anchors, floor, probes, extrema, inertia } = channels;
  const wells = floor.filter((value, i) => value < energy.re && extrema.includes(probes[i]));
  const kinetic = Math.max(
    Math.min(mostKinetic, 4 / (inertia * unit ** 2)),
    ...wells.map((value) => energy.re - value),
  );
  const lever = Math.max(0, ...[anchors[0] ?? 0, anchors.at(-1) ?? 0].map(Math.abs)) * Math.sqrt(inertia * kinetic);
  return 4 * Number.EPSILON * (magnitude(energy) + kinetic * (2 + lever / 4));
}

/** How far rounding in f moves its zero: the departure from a straight line of f's values very close to it. */
function scatterOf(f: LogFunction, zero: Complex, radius: number): number {
  const logs = [0, 1, 2, 3].map((quarter) => f(plus(zero, polar(radius, 0.3 + (quarter * Math.PI) / 2))));
  const values = logs.map((log) => polar(Math.exp(log.re - logs[0].re), log.im));
  const slope = magnitude(minus(values[0], values[2])) / (2 * radius);
  const [mean, bend] = [values.reduce(plus), minus(plus(values[0], values[2]), plus(values[1], values[3]))];
  return Math.min(radius, Math.max(magnitude(mean), magnitude(bend)) / (2 * slope));
}

/** Finds each pole again as a zero of its own determinant, dividing out the neighbours that are done. */
export function finishPoles(
  { window, router }: PoleSolver,
  poles: readonly Pole[],
  determinantAt: (pole: Pole) => LogFunction | undefined,
  reach = 1,
): FinishedPole[] {
  const done: FinishedPole[] = [];
  for (const pole of poles) {
    const { sheet, energy } = pole;
    const size = reach * neighbourhood(window, pole);
    const known = done
      .filter((other) => other.error < Infinity && other.sheet === sheet && distance(other.energy, energy) < 2 * size)
      .map((other) => other.energy);
    const f = determinantAt(pole);
    const rounding = roundingOf(router.track, energy);
    const radius = Math.min(size / 2, Math.max((1e-4 * size) / reach, 1e4 * rounding));
    const from = (start: number) => f && mullerZero(f, energy, start, known, (z) => distance(z, energy) < size);
    // A wider start sees through more rounding.
    const found = from(radius) ?? from(size / 10);
    if (!f || !found) {
      done.push({ sheet, energy, error: Infinity });
      continue;
    }
    const close = Math.min(size / 10, WELL_BEYOND * Math.max(rounding, found.noise));
    const isAlone = poles.every((other) => other === pole || distance(other.energy, energy) > WELL_BEYOND * close);
    const error = rounding + found.noise + (isAlone ? scatterOf(f, found.zero, close) : 0);
    done.push({ sheet, energy: found.zero, error });
  }
  return done.map((pole) => onItsSide(window, pole)).sort((a, b) => a.energy.re - b.energy.re);
}

/** A real potential has no pole above the axis, and a virtual state lies on it: the rest is rounding. */
function onItsSide(window: SearchWindow, pole: FinishedPole): FinishedPole {
  const { re, im } = pole.energy;
  // A coarse mesh can lift a virtual state off the axis, where it would pass for a mirror image.
  const share = Math.max(ON_AXIS, window.task.tolerance);
  const isOnAxis = pole.sheet.isVirtual ? Math.abs(im) < share * window.clearance(pole.energy) : im > 0;
  if (!window.channels.isReal || !isOnAxis) return pole;
  return { ...pole, energy: complex(re), error: pole.error + Math.abs(im) };
}

function poleQuantities(window: SearchWindow, poles: readonly FinishedPole[], withVirtual = false) {
  const [resonances, virtual] = [false, true].map((kind) => poles.filter(({ sheet }) => !!sheet.isVirtual === kind));
  return {
    ...resonanceQuantities(resonances, window.unit),
    ...((withVirtual || virtual.length > 0) && { virtual: poleEnergies(virtual, window.unit) }),
  };
}

/** Whether a pole is listed. On the sheet of the virtual states, each one below the axis has its mirror image above. */
export const isListed = (window: SearchWindow, { sheet, energy }: Pole): boolean =>
  window.holds(energy) && !(sheet.isVirtual && energy.im > 0);

/** A provisional round: poles that have been found but not refined, beside some that are done. */
export function roughPoles(solver: PoleSolver, found: readonly Pole[], done: readonly FinishedPole[] = []): Solution {
  const { window } = solver;
  const rough = found.map((pole) => onItsSide(window, { ...pole, error: Infinity }));
  const poles = [...done, ...rough].filter((pole) => isListed(window, pole)).sort((a, b) => a.energy.re - b.energy.re);
  const limit = "The search for poles is not finished. Lower max_width, or narrow the window.";
  return withNodes(solver, { poles, settings: {}, quantities: poleQuantities(window, poles), incomplete: true, limit });
}

export interface PoleTrial extends Trial {
  poles: FinishedPole[];
}

export function refinePoles(solver: PoleSolver, context: Context, trial: Refinement<PoleTrial, PoleTrial>["trial"]) {
  const { tolerance } = solver.window.task;
  const finish = (best: PoleTrial) => withNodes(solver, blamingBroadPoles(best, tolerance));
  return refine<PoleTrial>({ tolerance, context, trial, finish });
}

/** `doubts` are those of the search, whose `limit` says why poles may be missing. */
export function poleTrial(
  window: SearchWindow,
  poles: FinishedPole[],
  settings: Settings & { points: number },
  doubts: Pick<Solution, "warnings" | "limit">,
  withVirtual = false,
): PoleTrial {
  const lost = poles.find(({ error }) => error === Infinity);
  const where = lost && window.channels.energyText(lost.energy.re);
  const ifLost =
    where && `The pole near ${where} was not found again on another path, and may be false. Lower max_width.`;
  return {
    poles,
    size: settings.points,
    settings: { ...settings, ...widthSetting(window.maxWidth, window.unit) },
    quantities: poleQuantities(window, poles, withVirtual),
    warnings: doubts.warnings,
    limit: doubts.limit ?? ifLost,
    incomplete: doubts.limit !== undefined,
  };
}
