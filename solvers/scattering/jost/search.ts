/** Finds every zero of the Jost determinant in a window, covering it with cells that one route each can serve. */
import {
  contains,
  cornersOf,
  diagonalOf,
  halvesOf,
  LostArgument,
  zerosWithin,
} from "../../numerics/argument-principle";
import type { Rectangle } from "../../numerics/argument-principle";
import { complex, plus, scaled } from "../../numerics/complex-number";
import type { Context } from "../../result";
import { FORGETTING } from "../channels/closed-end";
import type { Router } from "../channels/route";
import type { Sheet } from "../channels/sheet";
import type { Pole, SearchWindow, Strip } from "../channels/window";
import { jostDeterminant } from "./determinant";

export interface Census {
  poles: Pole[];
  /** The cells in which the Jost function could not be followed. */
  unreached: Strip[];
}

/** Logarithms of the growth of rounding. Virtual states must do with less, since no other route serves them better. */
export const MOST_LOSS = 22;
const MOST_VIRTUAL_LOSS = 13;
/** A cell with a route longer than this, in radians, is halved if that can shorten it. Empirical. */
const LONG_ROUTE = 400;
const HOPELESS_ROUTE = 3e4;
/** Pieces of one channel, about half a minute's work. */
const MOST_WORK = 1e7;
const ORDER = 9;

class OutOfTime extends Error {}

export function findPoles(window: SearchWindow, router: Router, context: Context, strips = window.strips()): Census {
  const { channels, thresholds, reach } = window;
  const { inertia, count } = channels;
  const census: Census = { poles: [], unreached: [] };
  let work = 0;
  const spend = (pieces: number) => {
    context.progress(`counting poles, ${census.poles.length} found`);
    if ((work += pieces * count ** 2.5) > MOST_WORK) throw new OutOfTime();
  };

  function cover(sheet: Sheet, box: Rectangle, smallest: number): void {
    const size = diagonalOf(box);
    const corners = cornersOf(box);
    const onAxis = [box.left, box.right].map((re) => complex(re)).filter((point) => contains(box, point));
    const energies = [
      ...corners,
      ...corners.map((corner, i) => scaled(plus(corner, corners[(i + 1) % 4]), 0.5)),
      ...onAxis,
    ];
    const clearance = Math.min(...energies.map((energy) => window.clearance(energy)));
    const isAtThreshold = thresholds.length > 0 && clearance < size / 4;
    if (isAtThreshold && size < 1e-9 * reach + 1e-12 * Math.abs(box.left)) return;
    const mostLoss = sheet.isVirtual ? MOST_VIRTUAL_LOSS : MOST_LOSS;
    const route =
      work > MOST_WORK ? undefined : router.plan({ sheet, energies, inertia, action: FORGETTING, mostLoss });
    if (route && route.cost < (isAtThreshold || size > smallest ? LONG_ROUTE : HOPELESS_ROUTE)) {
      try {
        const zeros = zerosWithin(jostDeterminant({ channels, route, sheet, order: ORDER, inertia, spend }), box);
        return void census.poles.push(...zeros.map((energy) => ({ sheet, energy })));
      } catch (error) {
        if (!(error instanceof LostArgument || error instanceof OutOfTime)) throw error;
      }
    }
    // Toward a threshold the cells shrink without limit; away from one, only so far.
    const touches = onAxis.length > 0 && isAtThreshold && (!sheet.isVirtual || size > 1e-4 * reach);
    if (work > MOST_WORK || (size < smallest && !touches)) return void census.unreached.push({ sheet, box });
    const farthestFirst = halvesOf(box).sort((a, b) => window.clearance(centreOf(b)) - window.clearance(centreOf(a)));
    for (const half of farthestFirst) cover(sheet, half, touches ? Math.min(smallest, size / 3) : smallest);
  }

  for (const { sheet, box } of strips.toReversed()) cover(sheet, box, diagonalOf(box) / (sheet.isVirtual ? 4 : 12));
  return census;
}

export const centreOf = ({ left, right, bottom, top }: Rectangle) => complex((left + right) / 2, (bottom + top) / 2);
