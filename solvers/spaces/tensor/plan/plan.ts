/** A plan is the mesh of one axis together with the knowledge of how to improve it. */
import type { Axis } from "../../../problem";
import type { Setting } from "../setting";
import type { Profile, Range } from "../../../survey/space/profile";
import { quadraticForm, type AxisMesh } from "../../axis/axis-mesh";

/** What the states up to some energy need along one axis. */
export interface Needs {
  setting: Setting;
  index: number;
  axis: Axis;
  mirror: number | undefined;
  profile: Profile;
  /** That of the kinetic energy. In a field the profile's own, which sets the decay, is heavier. */
  mass: number;
  /** For a general Hamiltonian, the largest classical wave number at each point of the profile. */
  momenta?: Float64Array;
  energy: number;
  /** They should be resolved to exp(-action), which they have fallen to at the ends of `range`. */
  action: number;
  range: Range;
  /** Their decay rate at each end. */
  decay: [number, number];
  /** Whether they lie near a threshold on this axis, and so have long exponential tails. */
  isOpen: boolean;
}

export interface Review {
  /** The error that the states show, over the one aimed for. */
  excess: number;
  /** The part of it that comes from the ends of the box. */
  leak: number;
  /** A plan that should meet the aim; this one if it does. */
  mended(): Plan;
  /** The same, and finer in every respect, so that the change tells the error. */
  finer(round: number): Plan;
}

export interface Plan {
  mesh: AxisMesh;
  /** `density` is the sum of the states' density matrices along the axis, each over the energy error aimed for. */
  review(density: Float64Array): Review;
}

/** A leak assumes at most this many decay lengths across the box, and a tail at most this rate. Both err on the safe side. */
const [MOST_DECAYS, MOST_RATE] = [30, 3];

/** A wall where a state decays as exp(-kappa x) raises its level by y'^2 / (4 m kappa). One value for each end. */
export function leaksOf({ axis, decay, mass, mirror }: Needs, mesh: AxisMesh, density: Float64Array): number[] {
  const { from, to, positions } = mesh;
  const leaks = [from, to].map((end, side) => {
    if (end === (side ? axis.to : axis.from)) return 0;
    const inset = 1e-3 * (positions[side ? positions.length - 1 : 0] - end);
    const measure = axis.kind === "polar" ? end : 1;
    const slopeSquared = (measure * quadraticForm(density, mesh.functionsAt(end + inset))) / inset ** 2;
    return slopeSquared / (4 * mass * Math.min(decay[side], MOST_DECAYS / (to - from)));
  });
  return mirror === undefined ? leaks : leaks.map(() => Math.max(...leaks));
}

/** The range with each end moved out far enough to stop its leak, and by `least` decay lengths in any case. */
export function widened({ axis, decay }: Needs, { from, to }: Range, leaks: readonly number[], least: number): Range {
  const length = to - from;
  const [left, right] = leaks.map((leak, side) => {
    const step = Math.min(Math.max(1 / decay[side], 0.015 * length), 0.2 * length);
    return Math.min(step * (leak > 1 ? 1.5 + 0.7 * Math.log(leak) : least), length);
  });
  return { from: Math.max(axis.from, from - left), to: Math.min(axis.to, to + right) };
}

/**
 * From the energy in each term of an expansion: the energy in the terms beyond its end, and the rate per term at
 * which that falls. Terms are taken in pairs, since parity may empty every other one.
 */
export function tailOf(terms: (k: number) => number, count: number): { error: number; rate: number } {
  const pair = (k: number) => terms(k) + terms(k - 1);
  const last = pair(count - 1);
  const back = Math.min(2 * Math.max(1, Math.round(count / 8)), count - 2);
  if (back < 1 || last === 0) return { error: last, rate: 1 };
  const rate = Math.max(0, Math.log(pair(count - 1 - back) / last) / back);
  return { error: last * Math.exp(-Math.min(rate, MOST_RATE)), rate };
}
