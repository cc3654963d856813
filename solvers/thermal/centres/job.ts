/** An integral over centres, as `classical` and `gaussian_resolution` pose it. */
import type { Formula } from "../../formula";
import type { Problem } from "../../problem";
import type { Context } from "../../result";
import type { ThermalTask } from "../averages";
import type { Landscape } from "../landscape";
import type { Symmetry } from "./lattice";
import type { Integrand, Sums } from "./sums";

export interface Model {
  /** Whether the weight keeps a width as the temperature falls to zero. */
  isQuantum: boolean;
  symmetry: Symmetry;
  /** A point that the symmetry leaves in place. */
  centre: number[];
  /** The formulas whose jumps and kinks the weight inherits. */
  rough: Formula[];
  /** The weight of each centre is found to about `accuracy`, and any quadrature inside it grows with `level`. */
  integrand(temperatures: number[], accuracy: number, level: number): Integrand;
}

export interface Job {
  problem: Problem;
  task: ThermalTask;
  context: Context;
  landscape: Landscape;
  model: Model;
  /** Operations that it may spend, roughly. */
  budget: number;
  /** A pinned number of quasi-Monte Carlo centres, and their seed. */
  samples?: number;
  seed?: number;
}

/** One round of a quadrature over the centres; undefined if it is beyond the budget. */
export type Rule = (
  integrand: Integrand,
  round: number,
  accuracy: number,
) => { sums: Sums; points: number } | undefined;

/** About half a minute. */
export const BUDGET = 2e10;
