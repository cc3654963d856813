import type { SplittingOptions } from "../catalog/methods/evolution";
import type { ComplexFormula } from "../formula";
import type { Settings } from "../result";
import type { Mesher, Plan } from "./plan";
import type { Propagator } from "./propagator";
import type { Start } from "./start/start";

/** A propagator with the initial state loaded. */
export interface Launch {
  propagator: Propagator;
  /** The potential that the grid's meshes do not hold. */
  remainder: ComplexFormula[];
  settings: Settings;
  /** How many times a step rounds the state, roughly. */
  roundings: number;
}

/** A way to move a state in time, as the tasks and their refinement see it. */
export interface Method {
  mesher: Mesher;
  /** Whether a step of a static Hamiltonian is a symmetric matrix. */
  isSymmetric: boolean;
  /** The order in the time step; Infinity where a step of any length is exact. */
  order(plan: Plan): number;
  /** The longest step that suits a grid. */
  baseStep(plan: Plan): number;
  /** Nanoseconds, roughly; Infinity for a grid that is too large. */
  cost(plan: Plan, steps: number): number;
  launch(plan: Plan, start: Start, threads: number): Launch;
}

/** Makes a method for a task, as its options ask. A spectrum has no times. */
export type MethodFor = (mesher: Mesher, task: { options: SplittingOptions; times?: number[] }) => Method;
