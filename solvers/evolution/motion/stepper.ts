import { dot } from "../../kernels/arrays";
import { OutOfReach } from "../../result";
import { partsIn } from "../accuracy";
import type { Space } from "./space";
import type { Action } from "./varying";

/** Moves states, on whatever space they have grown to. */
export interface Stepper {
  /** As `settings.scheme` reports it. */
  name: string;
  /** How many times it has rounded the state, roughly. */
  roundings: number;
  /** The probability that its steps have failed to follow, if that is more than was asked. */
  lost?: number;
  /**
   * Takes the first of some equal steps to `to`, each at most `longest`, and leaves `psi` as it is. The result is right
   * up to a phase, and if the Hamiltonian is static in its phase too. `panel` is the time in which a drive changes.
   */
  step(space: Space, psi: Float64Array, leg: Leg): { psi: Float64Array; time: number };
  /** The state has been kicked. */
  reset?(): void;
}

export interface Leg {
  from: number;
  to: number;
  longest: number;
  panel: number;
}

export const countOf = ({ from, to }: Leg, step: number): number => partsIn(to - from, step);

/** The first of the equal steps, of at most a length, that cover a leg: their number, its length, and the time after it. */
export function firstStep(leg: Leg, longest: number): { count: number; dt: number; time: number } {
  const count = countOf(leg, Math.min(longest, leg.longest));
  const dt = (leg.to - leg.from) / count;
  if (!(leg.from + dt > leg.from))
    throw new OutOfReach("too-long", "The state changes faster than any step can follow. Soften the potential.");
  return { count, dt, time: count === 1 ? leg.to : leg.from + dt };
}

/** The mean of an operator in a state, and its spread. */
export function momentsOf(apply: Action, psi: Float64Array): { mean: number; spread: number } {
  const [image, norm] = [new Float64Array(psi.length), dot(psi, psi) || 1];
  apply(psi, image);
  const mean = dot(psi, image) / norm;
  for (let i = 0; i < psi.length; i++) image[i] -= mean * psi[i];
  return { mean, spread: Math.sqrt(dot(image, image) / norm) };
}
