/** The levels on a given set of steps. A mirrored problem is solved on its right half, once for each parity. */
import type { Context } from "../../result";
import type { Fitter } from "./fit";
import { Ring } from "./ring";
import { searchLevels } from "./search";
import { FREE_END, HARD_WALL, levelsBelow, Shooter, type Match, type Start } from "./shooting";
import type { Step } from "./step";
import { NEXT_PLACE } from "../../numerics/thresholds";

/** A discretised problem. */
export interface Ladder {
  fitter: Fitter;
  steps: Step[];
  ends: [Start, Start];
  /** Set if the steps cover only the right half. */
  mirror?: number;
  /** Bloch's phase around a ring. With one, only the levels are known, and no states. */
  phase?: number;
}

/** The edges of the steps, on both halves. */
export function edgesOf({ steps, mirror }: Ladder): number[] {
  const edges = [steps[0].piece.from, ...steps.map(({ piece }) => piece.to)];
  return mirror === undefined
    ? edges
    : [
        ...edges
          .slice(1)
          .map((x) => 2 * mirror - x)
          .reverse(),
        ...edges,
      ];
}

/** How near to a singular end at 0 the states are integrated, in parts of the range. */
const NEAREST_TO_ZERO = 1e-20;

/** The edges, and more toward each finite end that the steps stop short of: an infinite weight holds much of a state there. */
export function carriedToEnds({ fitter, ends, mirror }: Ladder, edges: number[]): number[] {
  const { axis } = fitter.survey.operator;
  const cuts = [edges[0], edges[edges.length - 1]];
  const [left, right] = [axis.from, axis.to].map((end, side) => {
    const more: number[] = [];
    if (!Number.isFinite(end) || !ends[mirror === undefined ? side : 1].beyond) return more;
    const nearest = Math.max(NEXT_PLACE * Math.abs(end), NEAREST_TO_ZERO * (cuts[1] - cuts[0]));
    for (let offset = (cuts[side] - end) / 4; Math.abs(offset) > nearest; offset /= 4) more.push(end + offset);
    return more;
  });
  return [...left.reverse(), ...edges, ...right];
}

/** Energies are measured from the fitter's origin. */
export interface Level {
  energy: number;
  /** The error that finer steps would not reveal. */
  rounding: number;
  nodes: number;
  sector: Sector;
}

export interface Wanted {
  count: number;
  ceiling: number;
  floor: number;
  /** The levels on other steps, to start from. */
  previous?: readonly Level[];
  isDraft?: boolean;
}

/** The states of one parity (1 or -1), or all of them (0). */
class Sector {
  readonly shooter: Shooter;
  private readonly isRing: boolean;
  /** Set for a ring that no mirror cuts open. */
  readonly ring?: Ring;

  constructor(
    { fitter, steps, ends, phase }: Ladder,
    readonly parity: number,
  ) {
    const middle = parity > 0 ? FREE_END : HARD_WALL;
    this.isRing = fitter.survey.operator.axis.kind === "periodic";
    this.shooter = new Shooter(steps, parity ? [middle, this.isRing ? middle : ends[1]] : ends);
    if (this.isRing && !parity) this.ring = new Ring(steps, phase);
  }

  countBelow(energy: number, bias = 0): number {
    return this.ring ? this.ring.levelsBelow(energy) : levelsBelow(this.shooter.shoot(energy, bias));
  }

  private nodesOf(index: number): number {
    if (this.parity === 0) return this.isRing ? index + (index % 2) : index;
    return 2 * index + (this.parity > 0 ? 0 : this.isRing ? 2 : 1);
  }

  lowest({ count, ceiling, floor, previous, isDraft }: Wanted, context: Context): Level[] {
    const { shooter, ring } = this;
    const levels: Level[] = [];
    let match: Match;
    searchLevels({
      count: Math.min(count, this.countBelow(ceiling)),
      ceiling,
      floor,
      isDraft,
      context,
      guesses: previous?.filter(({ sector }) => sector.parity === this.parity).map(({ energy }) => energy),
      shoot(energy) {
        if (ring) return { count: ring.levelsBelow(energy), nodes: NaN, angle: NaN, slope: NaN };
        match = shooter.shoot(energy);
        return { count: levelsBelow(match), nodes: match.nodes, angle: match.angle, slope: match.slope };
      },
      found: (energy, uncertainty) => {
        const rounding = uncertainty + (ring ? ring.uncertainty(energy) : shooter.uncertainty(match));
        levels.push({ energy, rounding, nodes: this.nodesOf(levels.length), sector: this });
      },
    });
    return levels;
  }
}

const sectorsOf = (ladder: Ladder) => (ladder.mirror === undefined ? [0] : [1, -1]).map((p) => new Sector(ladder, p));

export const countBelow = (ladder: Ladder, energy: number, bias = 0): number =>
  sectorsOf(ladder).reduce((sum, sector) => sum + sector.countBelow(energy, bias), 0);

/** The nominal seconds to find so many levels, or to cross at so many energies, on so many steps. */
export const secondsFor = (steps: number, count: number): number => (steps * count) / 1e6;

/** The lowest `count` levels, or as many as lie below the ceiling. */
export function lowestLevels(ladder: Ladder, wanted: Wanted, context: Context): Level[] {
  context.budget.spend(secondsFor(ladder.steps.length, wanted.count));
  const [even, odd = []] = sectorsOf(ladder).map((sector) => {
    const count = sector.parity ? (wanted.count >> 1) + Number(sector.parity > 0) : wanted.count;
    return sector.lowest({ ...wanted, count }, context);
  });
  const levels: Level[] = [];
  for (let i = 0, j = 0; levels.length < wanted.count && i + j < even.length + odd.length;) {
    const isEven =
      j === odd.length || (i < even.length && (even[i].nodes - odd[j].nodes || even[i].energy - odd[j].energy) <= 0);
    levels.push(isEven ? even[i++] : odd[j++]);
  }
  // Rounding may have swapped the energies of a degenerate pair.
  for (let n = 1; n < levels.length; n++) levels[n].energy = Math.max(levels[n].energy, levels[n - 1].energy);
  return levels;
}
