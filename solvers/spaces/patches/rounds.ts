/** What the tasks share: the first layout, and the rounds that adapt it. */
import type { Formula } from "../../formula";
import { MORE_TIME } from "../../numerics/budget";
import { refine, type Trial } from "../../numerics/refine";
import { pinned } from "../../numerics/stages";
import type { Context, Settings } from "../../result";
import { adapted } from "./adapt";
import { exponentsOf } from "./corners";
import { firstLayout, type Layout } from "./layout";
import { atlasOf } from "./locate";
import { aroundPeaks, type Peak } from "./peaks";
import type { Plane } from "./plane";
import type { Shells } from "./shells";
import { isInward, skinOf } from "./skin";
import type { PatchSpace } from "./space";

export interface ElementOptions {
  degree?: number;
}

export interface PatchTrial extends Trial {
  space: PatchSpace;
  /** In units of the allowed error. */
  shells: Shells;
  /** Set if no further round on this mesh is of use. */
  isLast?: boolean;
  /** Set if the layout was adapted before the first round. */
  isPiloted?: boolean;
}

/** What is given beside the operator. */
export interface Data {
  /** A source or an initial state, whose peaks the cells must see. */
  peaked?: readonly Formula[];
  /** Places where the solution is known to gather. */
  peaks?: readonly Peak[];
  /** With a source or boundary values, every corner is singular. */
  isField?: boolean;
}

export interface Ladder<T extends PatchTrial> {
  plane: Plane;
  tolerance: number;
  data?: Data;
  /** Unless `isPinned`, it may enlarge the layout. */
  solve(layout: Layout, previous: T | undefined, isPinned: boolean): T;
}

const FIRST_DEGREE = 5;
/** A mesh of more triangles than this has small ones, and starts a degree lower. */
const MANY_TRIANGLES = 400;
/** The first change may be small by chance. */
const LEAST_ROUNDS = 3;
/** With a pinned degree p, a vertex of exponent a has this times p / a layers, which balances the two errors. */
const LAYERS_PER_DEGREE = 0.8;
/** As a share of the mesh's extent. Refining goes on from there. */
const FINEST_CORNER = 1e-7;
/** The work of a round grows as about this power of its unknowns. Empirical. */
const WORK_POWER = 1.3;

/** The unknowns for each level, and besides, below which a space is not worth solving on. Empirical. */
const [LEAST_PER_LEVEL, LEAST_UNKNOWNS] = [8, 60];

export const holds = ({ size, plane }: PatchSpace, levels: number): boolean =>
  size / plane.parts >= LEAST_UNKNOWNS + LEAST_PER_LEVEL * levels;

export const settingsOf = ({ cells, size, layout }: PatchSpace): Settings => ({
  degree: cells.reduce((most, { degree }) => Math.max(most, degree), 0),
  elements: cells.length,
  layers: layout.facets.reduce((most, { degrees }) => Math.max(most, degrees.length - 1), 0),
  unknowns: size,
});

/** No error is refined further than this factor below the rounding, whatever the tolerance. */
export const BELOW_ROUNDING = 100;

/** The relative error of a result on this mesh that rounding leaves. It grows far from the origin. Empirical. */
export function roundingOn(plane: Plane): number {
  const blurs = atlasOf(plane).box.map(([from, to]) => Math.max(-from, to) / (to - from));
  return Number.EPSILON * (32 + 8 * Math.max(...blurs));
}

export function startingLayout(plane: Plane, data?: Data, degree?: number): Layout {
  const exponents = exponentsOf(plane, data?.isField ?? false);
  const skin = skinOf(plane);
  const layout =
    degree === undefined
      ? firstLayout(plane, exponents, skin, FIRST_DEGREE - Number(plane.maps.length > MANY_TRIANGLES))
      : firstLayout(plane, exponents, skin, degree, (exponent) => Math.floor((LAYERS_PER_DEGREE * degree) / exponent));
  // An inward corner of a step is singular down to the depth of its skin, or to where that no longer matters.
  const width = Math.max(skin.depth, FINEST_CORNER * atlasOf(plane).extent);
  const corners = plane.mesh.vertices.filter(
    (_, k) => layout.nodes[k].place === "step" && exponents[k] !== undefined && isInward(plane, skin, k),
  );
  const peaks = [...corners.map(({ x, y }) => ({ x, y, width })), ...(data?.peaks ?? [])];
  return aroundPeaks(plane, layout, data?.peaked, peaks);
}

function climb<T extends PatchTrial>({ plane, tolerance, data, solve }: Ladder<T>, context: Context<T>): T {
  const { budget } = context;
  let cost = 0;
  const timed = (layout: Layout, previous?: T) => {
    const before = budget.spent;
    const trial = solve(layout, previous, false);
    cost = budget.spent - before;
    return trial;
  };
  let latest = timed(startingLayout(plane, data));
  const best = refine<T>({
    tolerance,
    context,
    minRounds: LEAST_ROUNDS - Number(latest.isPiloted ?? false),
    trial(_, previous) {
      if (!previous) return latest;
      if (previous.isLast) return undefined;
      const layout = adapted(previous.space, previous.shells);
      const growth = weightOf(layout) / weightOf(previous.space.layout);
      if (budget.allows(cost * growth ** WORK_POWER)) return (latest = timed(layout, previous));
      return `A finer mesh is not affordable. Ask for less. ${MORE_TIME}`;
    },
  });
  return latest.isLast ? { ...best, isLast: true } : best;
}

/** About its number of functions. */
const weightOf = ({ facets }: Layout) =>
  facets.reduce((sum, { degrees }) => degrees.reduce((a, degree) => a + degree ** 2, sum), 0);

/** Adapts until the tolerance is met. A pinned degree is solved as it is, and checked against that. */
export function inRounds<T extends PatchTrial>(ladder: Ladder<T>, { degree }: ElementOptions, context: Context<T>): T {
  if (degree === undefined) return climb(ladder, context);
  const solve = () => ladder.solve(startingLayout(ladder.plane, ladder.data, degree), undefined, true);
  return pinned(context, solve, (inner) => climb(ladder, inner as Context<T>));
}
