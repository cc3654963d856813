/** Many states are dear, so the layout is first adapted to a few of them, taken from each band of energy. */
import type { Budget } from "../../numerics/budget";
import { tooManyLevels } from "../../survey/selection";
import { adapted, enlarged, errorOf } from "./adapt";
import type { Layout } from "./layout";
import { Pencil } from "./pencil";
import type { Plane } from "./plane";
import { holds } from "./rounds";
import { addShells, noShells, shellMeter } from "./shells";
import { PatchSpace } from "./space";

/** Beyond this many, a solve would outlast any budget. */
export const MOST_LEVELS = 2000;
const MOST_PILOTS = 8;
/** The shells overstate the error of a level by about this factor. Empirical. */
const OVERSTATED = 10;
/** From within this factor of the aim, a forecast is good enough to go unchecked. */
const NEAR_AIM = 100;

export interface Band {
  energy: number;
  /** The error that a typical level there may have. */
  allowed: number;
}

export function requireFewEnough(count: number): void {
  if (count > MOST_LEVELS && count < Infinity) throw tooManyLevels(count, MOST_LEVELS);
}

/** On a layout that is enlarged until it can hold the lowest `count` levels, or those below `cutoff` if they are fewer. */
export function roomyPencil(plane: Plane, layout: Layout, count: number, cutoff: number, budget: Budget) {
  for (let space = new PatchSpace(plane, layout); ; space = new PatchSpace(plane, enlarged(space))) {
    if (!holds(space, cutoff < Infinity ? 0 : count)) continue;
    const pencil = new Pencil(space, budget);
    const held = cutoff < Infinity ? Math.min(count, pencil.countBelow(cutoff)) : count;
    requireFewEnough(held);
    if (holds(space, held)) return { pencil, count: held };
  }
}

export function piloted(first: Pencil, bands: readonly Band[], budget: Budget): Pencil {
  let pencil = first;
  for (let round = 0; round < MOST_PILOTS; round++) {
    const { space } = pencil;
    const [meter, shells] = [shellMeter(space, pencil.stiffness), noShells(space)];
    for (const { energy, allowed } of bands) {
      const pairs = pencil.sampleNear(energy);
      for (const { vector } of pairs) addShells(shells, 1 / allowed / pairs.length / OVERSTATED, meter(vector));
    }
    const excess = errorOf(space, shells);
    if (excess <= 0.3) break;
    pencil = new Pencil(new PatchSpace(space.plane, adapted(space, shells, 1)), budget);
    if (excess < NEAR_AIM) break;
  }
  return pencil;
}
