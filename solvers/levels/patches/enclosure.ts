/**
 * The box that stands in for an unbounded domain. Its walls raise each level by about the probability near them. With
 * free sides in place of the walls the levels fall instead, so if both hold equally many below the threshold, none is
 * missing (Courant and Hilbert, Methods of Mathematical Physics I, chapter 6).
 */
import { total } from "../../kernels/arrays";
import type { Pair } from "../../linear/block-lanczos";
import type { Budget } from "../../numerics/budget";
import { axesOf, coordinateUnit, type Problem } from "../../problem";
import type { Settings } from "../../result";
import { extentOf } from "../../spaces/patches/geometry";
import type { Box } from "../../spaces/patches/mesh";
import { Pencil } from "../../spaces/patches/pencil";
import { PatchSpace } from "../../spaces/patches/space";
import { weightsOf } from "../../states/elements";
import { patchStates } from "../../states/patches";
import { densityOf, eachWave, indicesIn, type States } from "../../states/states";
import type { Continuum } from "../../survey/space/continuum";
import type { Survey } from "../../survey/space/survey";
import { countInPlane } from "./exterior";

// These thresholds are empirical.
/** The margin of a side is this share of its distance from the centre. */
const MARGIN = 1 / 6;
/** A probability P in a margin of width w raises a level by at most this times P diffusion / w^2, */
const LEAK = 4;
/** and changes an average by at most this times P of its size. */
const IN_AVERAGE = 100;
/** A side is moved out if its leak is above this share of the allowed error. */
const LEAK_SHARE = 0.05;
const [LEAST_GROWTH, MOST_GROWTH] = [1.4, 4];
/** Growths come in steps of this, so that like sides stay alike and a diagonal still meets their corner. */
const GROWTH_STEP = 1 / 16;
/** The first box reaches this many widths beyond each well. */
const WIDTHS = 6;
/** It reaches this much farther than any corner or closed curve, so that it leaves no thin gap beside one. */
const CLEARANCE = 1.5;
/** A state with more of its probability than this in the margins clings to a free side, and is none of the problem's. */
const CLINGING = 0.75;
/** Levels nearer to the threshold than the cutoff are looked for down to this share of that distance. */
const FAINTER = 1e-2;
/** The accuracy of the states with free sides, of which only the count is wanted. */
const ROUGH = 1e-6;

export function statesOf(space: PatchSpace, pairs: readonly Pair[]): States {
  const [vectors, values] = [pairs.map(({ vector }) => vector), pairs.map(({ value }) => value)];
  return patchStates(space, vectors, values);
}

/** An infinite end of an axis. */
interface Side {
  axis: number;
  end: number;
}

export class Enclosure {
  box: Box;
  /** Set if there may be a level between the cutoff and the threshold. */
  hasFaintLevel = false;
  private readonly sides: Side[];
  private readonly centre: number[];
  private growths: number[] = [];

  /** Levels count as bound below `cutoff`. */
  constructor(
    private readonly problem: Problem,
    readonly survey: Survey,
    readonly continuum: Continuum,
    readonly cutoff: number,
    private readonly budget: Budget,
  ) {
    const [axes, { wells, sizes }] = [axesOf(problem), survey];
    this.sides = axes.flatMap(({ from, to }, axis) =>
      [from, to].flatMap((x, end) => (Number.isFinite(x) ? [] : [{ axis, end }])),
    );
    this.centre = axes.map(({ from, to }, a) => (from > -Infinity ? from : to < Infinity ? to : wells[0].position[a]));
    const curves = extentOf(problem).box;
    const reaches = axes.map((_, a) =>
      Math.max(
        sizes[a],
        ...curves[a].map((x) => CLEARANCE * Math.abs(x - this.centre[a])),
        ...wells.map(({ position, widths }) => Math.abs(position[a] - this.centre[a]) + WIDTHS * widths[a]),
      ),
    );
    this.box = axes.map(({ from, to }, a) => [
      from > -Infinity ? from : this.centre[a] - reaches[a],
      to < Infinity ? to : this.centre[a] + reaches[a],
    ]) as Box;
  }

  settings(): Settings {
    const ends = (end: number) => this.box.map((range, a) => range[end] / coordinateUnit(this.problem, a).size);
    return { from: ends(0), to: ends(1) };
  }

  private reachOf({ axis, end }: Side): number {
    return this.box[axis][end] - this.centre[axis];
  }

  /** For each state, its probability in the margin of each side. */
  private marginsOf(states: States, count: number): number[][] {
    const rule = states.rule();
    const weights = weightsOf(this.problem, rule);
    const margins = this.sides.map((side) => {
      const x = rule.at.coordinates[side.axis];
      return [...x.keys()].filter((q) => (x[q] - this.centre[side.axis]) / this.reachOf(side) > 1 - MARGIN);
    });
    return Array.from(eachWave(states, rule.at, indicesIn(states, count)), (wave) => {
      const density = densityOf(wave, states.channels);
      return margins.map((points) => points.reduce((sum, q) => sum + density[q] * weights[q], 0));
    });
  }

  /** Whether a larger box may hold more than `count` levels below a limit. */
  private hidesLevels({ space }: Pencil, count: number, limit: number): boolean {
    const { plane, layout } = space;
    const { threshold, infinitelyMany } = this.continuum;
    if (limit === this.cutoff && infinitelyMany) return true;
    const free = new Pencil(
      new PatchSpace(plane, layout, (edge) => edge.kind !== "box" && plane.isHeld(edge)),
      this.budget,
    );
    const fainter = limit === this.cutoff ? threshold - FAINTER * (threshold - limit) : limit;
    const most = free.countBelow(fainter);
    this.hasFaintLevel = false;
    if (most <= count) return false;
    const isWholePlane = this.sides.length === 4 && threshold < Infinity;
    const bound = isWholePlane ? countInPlane(free, this.box, threshold, limit) : undefined;
    if (bound !== undefined) {
      // In the plane, a level that free sides show may be bound by any amount, however small.
      this.hasFaintLevel = limit === this.cutoff;
      return bound > count;
    }
    const pairs = free.lowest(() => most, [], ROUGH).slice(0, most);
    const margins = this.marginsOf(statesOf(free.space, pairs), most);
    const own = pairs.filter((_, k) => total(margins[k]) < CLINGING);
    this.hasFaintLevel = own.length > count;
    return own.filter(({ value }) => value < limit).length > count;
  }

  /**
   * What the box does to the levels, and whether it must grow. `limit` is given if fewer levels lie below it than are
   * wanted. A leak is believed only where it stands clear of the error of the mesh.
   */
  inspect(
    pencil: Pencil,
    states: States,
    levels: { allowed: number; estimate: number }[],
    limit: number | undefined,
    isFine: boolean,
  ) {
    const margins = this.marginsOf(states, levels.length);
    const leaks = margins.map((own) =>
      own.map((share, i) => (LEAK * share * pencil.diffusion) / (MARGIN * this.reachOf(this.sides[i])) ** 2),
    );
    this.growths = this.sides.map((_, i) =>
      levels.reduce((growth, { allowed, estimate }, k) => {
        const [share, excess] = [margins[k][i], leaks[k][i] / (LEAK_SHARE * allowed)];
        if (!(excess > 1 && leaks[k][i] > estimate)) return growth;
        // The logarithm of the probability falls in proportion to the distance.
        return Math.max(
          growth,
          Math.min(Math.max(1.1 * (1 + Math.log(excess) / -Math.log(share)), LEAST_GROWTH), MOST_GROWTH),
        );
      }, 1),
    );
    const isHeld = this.growths.every((growth) => growth === 1);
    if (isHeld && isFine && limit !== undefined && this.hidesLevels(pencil, levels.length, limit))
      this.growths.fill(MOST_GROWTH);
    return {
      errors: leaks.map((own, k) => (total(own) > levels[k].estimate ? total(own) : 0)),
      angles: margins.map((own, k) => (total(leaks[k]) > levels[k].estimate ? IN_AVERAGE * total(own) : 0)),
      isTooSmall: this.growths.some((growth) => growth > 1),
    };
  }

  /** As the last inspection asks. */
  grow(): void {
    const box = this.box.map((range) => [...range]) as Box;
    this.sides.forEach((side, i) => {
      const growth = GROWTH_STEP * Math.ceil(this.growths[i] / GROWTH_STEP);
      box[side.axis][side.end] = this.centre[side.axis] + growth * this.reachOf(side);
    });
    this.box = box;
  }
}
