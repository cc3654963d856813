/** Watches a run, and ends it with a larger grid whenever the state outgrows its own. */
import { MORE_TIME } from "../numerics/budget";
import type { Mesher, Plan } from "./plan";
import { seeing, type Feature } from "./start/narrow-features";
import type { Leaks } from "./watch";

/** Called with the leaks so far and the share of the run that is done. It throws to end the run. */
export type Guard = (leaks: Leaks, done: number) => void;

export class Outgrown extends Error {
  constructor(readonly plan: Plan) {
    super("The state outgrew its grid.");
  }
}

export const PIN_ADVICE = `Try a shorter run, or pin points and step. ${MORE_TIME}`;

// These thresholds are empirical.
/** By how much a coarse grid gets finer: at the start, and later in three coordinates and in fewer. */
const PACE = { start: 0.15, space: 0.25, usual: 0.4 };
/** A box grows by this share of the pace, on each side that has at least this share of the larger leak. */
const [WIDENING, LEAKING_SIDE] = [0.7, 1e-3];
/** A tail that comes back within this share of the run was not cured by the finer grid: a strike. */
const SOON = 0.05;
/** Each time that growing is of no use or not allowed, this much more probability is let pass. */
export const LENIENCE = 4;
/** That begins after the free strikes, and ends at the largest tail. */
const [FREE_STRIKES, LARGEST_TAIL] = [2, 1e-3];
/** A state presses on a wall once this many times the negligible probability is there. */
const PRESSING = 100;

export class Growth {
  /** Why the grid may no longer grow. */
  stuck?: string;
  /** A tail that refining does not cure falls as a power, and is then left to the comparison of grids. */
  private readonly strikes: number[] = [];
  private struckAt = 0;

  constructor(
    private readonly mesher: Mesher,
    private readonly features: Feature[],
    private readonly negligible: number,
    private readonly affords: (next: Plan, plan: Plan, done: number) => boolean,
  ) {}

  get isSlow(): boolean {
    return this.stuck !== undefined || this.strikes.some((count) => count > FREE_STRIKES + 1);
  }

  guardFor(plan: Plan): Guard {
    const { mesher, negligible, strikes } = this;
    return ({ edges, tails, walls }, done) => {
      if (this.stuck) return;
      const tailLimit = (axis: number) =>
        Math.min(LARGEST_TAIL, negligible * LENIENCE ** Math.max(0, (strikes[axis] ?? 0) - FREE_STRIKES));
      const isCoarse = tails.map((tail, axis) => !(tail <= tailLimit(axis)));
      const isPressed = walls.map((wall, axis) => wall > PRESSING * negligible && !plan[axis].pressesOnWall);
      // What a coarse grid sheds is noise everywhere, the edges included.
      const noise = Math.max(negligible, isCoarse.includes(true) ? Math.max(...tails) : 0);
      const isNarrow = edges.map((pair) => pair.map((edge) => edge > noise));
      if (![...isCoarse, ...isPressed, ...isNarrow.flat()].includes(true)) return;
      const isBack = done <= this.struckAt + SOON;
      isCoarse.forEach((coarse, axis) => coarse && (strikes[axis] = (isBack ? (strikes[axis] ?? 0) : 0) + 1));
      if (isCoarse.includes(true)) this.struckAt = done;
      const pace = PACE[done === 0 ? "start" : plan.length === 3 ? "space" : "usual"];
      const leaksAt = (axis: number, side: number) =>
        isNarrow[axis].includes(true) && edges[axis][side] > LEAKING_SIDE * Math.max(...edges[axis]);
      const grown = mesher.enlarged(
        plan,
        (axis) => (isCoarse[axis] ? 1 + pace : 1),
        (axis, side) => (leaksAt(axis, side) ? WIDENING * pace : 0),
      );
      const next = seeing(grown, this.features).map((span, axis) =>
        isPressed[axis] ? { ...span, pressesOnWall: true } : span,
      );
      if (this.affords(next, plan, done)) throw new Outgrown(next);
      const [wide, coarse] = [isNarrow.findIndex((pair) => pair.includes(true)), isCoarse.indexOf(true)];
      this.stuck =
        wide >= 0
          ? `The state spreads beyond the largest affordable box along ${mesher.model.names[wide]}. Add an absorbing (negative imaginary) potential, or shorten the run. ${MORE_TIME}`
          : `The state needs a finer grid along ${mesher.model.names[Math.max(0, coarse)]} than is affordable. ${PIN_ADVICE}`;
    };
  }
}
