/** Finds every zero of the Jost determinant in a window, covering it with cells that one route each can serve. */
import {
  contains,
  cornersOf,
  diagonalOf,
  halvesOf,
  LostArgument,
  mullerZero,
  zerosWithin,
} from "../../numerics/argument-principle";
import type { Rectangle } from "../../numerics/argument-principle";
import { complex, distance, plus, scaled, type Complex } from "../../linear/complex-number";
import type { Context, Warning } from "../../result";
import type { Router } from "../channels/route";
import type { Sheet } from "../channels/sheet";
import { OVERHANG, type Pole, type SearchWindow, type Strip } from "../channels/window";
import { jostDeterminant } from "./determinant";
import type { PoleSolver } from "./pole-solver";
import { SAME_VALUE } from "../../numerics/thresholds";

/** Cells shrink toward a threshold down to this share of the window's reach; a nearer pole is the threshold itself. */
const AT_THRESHOLD = 1e-9;

export interface Census {
  poles: Pole[];
  /** The cells in which the Jost function could not be followed. */
  unreached: Strip[];
}

/** Virtual states must do with less loss, since no other route serves them better, and so cut the tail sooner. */
const VIRTUAL_ROUTE = { mostLoss: 13, action: 14 };
/** A cell with a route longer than this, in radians, is halved if that can shorten it. Empirical. */
const LONG_ROUTE = 400;
const HOPELESS_ROUTE = 3e4;
/** The share of the work that is left which the search may take. The rest is for refining what it finds. */
const SEARCH_SHARE = 0.5;
/** After a greater loss, or in a long tail, where a route may fail between the tested energies, each zero is confirmed. */
const SAFE_LOSS = 4;
/** A true zero is found again within this share of its distance from a threshold, or of the window's reach. */
const CONFIRMED = 1e-3;
/** Virtual states are not sought in less than this share of that reach, nor poles in less than this share of a strip. */
const SMALLEST = { virtual: 1e-6, cell: 1 / 12 };
const PLANNING_SECONDS = 0.03;
const ORDER = 9;

interface Cell extends Strip {
  /** Below this size it is not halved. */
  smallest: number;
}

/** Searches outward from the real axis, and publishes the poles that it has found so far. */
export function findPoles(solver: PoleSolver, context: Context<Pole[]>, strips: Strip[]): Census {
  const { window, router } = solver;
  const { channels, reach } = window;
  const census: Census = { poles: [], unreached: [] };
  const { budget } = context;
  const end = budget.spent + SEARCH_SHARE * budget.left;
  const spend = (seconds: number) => {
    context.progress(`counting poles, ${census.poles.length} found`);
    budget.spend(seconds);
    if (budget.spent > end) throw new LostArgument();
  };

  /** Where errors swamp the Jost function they have zeros of their own, which move with the mesh and the path. */
  function isConfirmed(sheet: Sheet, energy: Complex): boolean {
    const room = CONFIRMED * Math.min(window.clearance(energy), reach);
    const f = solver.determinantAt({ sheet, energy }, ORDER + 2, 1);
    return !!f && !!mullerZero(f, energy, room / 10, [], (z) => distance(z, energy) < room);
  }

  /** Whether one route served the cell, and its zeros were all found. */
  function search({ sheet, box }: Strip, longest: number): boolean {
    if (budget.spent > end) return false;
    const energies = testEnergies(window, router, box);
    const plan = (list: Complex[]) => router.plan(sheet, list, sheet.isVirtual ? VIRTUAL_ROUTE : {});
    const route = plan(energies);
    budget.spend(PLANNING_SECONDS);
    if (!route || route.cost > HOPELESS_ROUTE) return false;
    // No part of the cell can do with less than its slowest wave needs.
    const slowest = energies.reduce((a, b) => (window.clearance(b) < window.clearance(a) ? b : a));
    if (route.cost > longest && route.cost > 1.5 * (plan([slowest])?.cost ?? 0)) return false;
    try {
      const zeros = zerosWithin(jostDeterminant(channels, route, ORDER, spend), box);
      const isDoubtful = route.loss > SAFE_LOSS || router.hasLongTail;
      if (isDoubtful && !zeros.every((zero) => isConfirmed(sheet, zero))) return false;
      census.poles.push(...zeros.map((energy) => ({ sheet, energy })));
      if (zeros.length > 0) context.publish(() => [...census.poles]);
      return true;
    } catch (error) {
      if (error instanceof LostArgument) return false;
      throw error;
    }
  }

  /** Searches a cell, or else returns its halves. */
  function cover({ sheet, box, smallest }: Cell): Cell[] {
    const size = diagonalOf(box);
    const touches = touchesThreshold(window, box);
    if (touches && size < AT_THRESHOLD * reach + SAME_VALUE * Math.abs(box.left)) return [];
    if (search({ sheet, box }, touches || size > smallest ? LONG_ROUTE : HOPELESS_ROUTE)) return [];
    // Toward a threshold the cells shrink without limit; away from one, only so far.
    if (budget.spent > end || (size < smallest && !touches)) {
      census.unreached.push({ sheet, box });
      return [];
    }
    return halvesOf(box)
      .sort((a, b) => window.clearance(centreOf(b)) - window.clearance(centreOf(a)))
      .map((half) => ({ sheet, box: half, smallest: touches ? Math.min(smallest, size / 3) : smallest }));
  }

  /** Below the continuum the waves grow on every path, so the search reaches only so far from the threshold. */
  function shrink({ sheet, box }: Strip): void {
    let radius = Math.max(window.onset - box.left, -box.bottom);
    for (let cell = box; cell.left < cell.right && radius > SMALLEST.virtual * reach;) {
      if (search({ sheet, box: cell }, 10 * LONG_ROUTE)) {
        if (cell.left > box.left) census.unreached.push({ sheet, box: { ...box, right: cell.left } });
        if (cell.bottom > box.bottom) census.unreached.push({ sheet, box: { ...cell, top: cell.bottom } });
        return;
      }
      radius /= 2;
      const [left, bottom] = [Math.max(box.left, window.onset - radius), Math.max(box.bottom, -radius)];
      cell = { ...box, left, bottom, top: Math.min(box.top, OVERHANG.up * radius) };
    }
    census.unreached.push({ sheet, box });
  }

  const depthOf = ({ box }: Cell) => Math.max(0, -box.top);
  let cells = strips
    .filter(({ sheet }) => !sheet.isVirtual)
    .map((strip) => ({ ...strip, smallest: SMALLEST.cell * diagonalOf(strip.box) }))
    .reverse();
  while (cells.length > 0) cells = [...cover(cells[0]), ...cells.slice(1)].sort((a, b) => depthOf(a) - depthOf(b));
  strips.filter(({ sheet }) => sheet.isVirtual).forEach(shrink);
  return census;
}

/** Whether a side of a cell lies at a threshold, or nearly so. */
const touchesThreshold = (window: SearchWindow, box: Rectangle): boolean =>
  [box.left, box.right].some(
    (re) => window.clearance(complex(re, Math.max(box.bottom, Math.min(0, box.top)))) < diagonalOf(box) / 4,
  );

/** The energies of a cell that ask most of a route. */
function testEnergies(window: SearchWindow, router: Router, box: Rectangle): Complex[] {
  const corners = cornersOf(box);
  const sides = corners.map((corner, i) => scaled(plus(corner, corners[(i + 1) % 4]), 0.5));
  const onAxis = [complex(box.left), complex(box.right)].filter((point) => contains(box, point));
  // In a long tail the turning point runs away toward a threshold, so the sides are tested at ever smaller depths.
  const depths = router.hasLongTail ? [1, 2, 3, 4, 5, 6].map((j) => box.bottom / 25 ** j) : [];
  const approaches = [box.left, box.right].flatMap((re) =>
    depths.filter((im) => im < box.top && -im > window.clearance(complex(re))).map((im) => complex(re, im)),
  );
  return [...corners, ...sides, ...onAxis, ...approaches];
}

const centreOf = ({ left, right, bottom, top }: Rectangle) => complex((left + right) / 2, (bottom + top) / 2);

/** A cell that is further below the axis than beside a threshold holds nothing that a cross-section would show. */
export function unreachedReport(window: SearchWindow, unreached: Strip[]): { warnings: Warning[]; limit?: string } {
  const { energyText } = window.channels;
  const cells = unreached.filter(
    ({ box }) => box.right > window.low && box.left < window.high && -2 * box.top < window.maxWidth,
  );
  const describe = (list: Strip[]) => {
    const boxes = list.map(({ box }) => box);
    const from = Math.max(window.low, Math.min(...boxes.map(({ left }) => left)));
    const to = Math.min(window.high, Math.max(...boxes.map(({ right }) => right)));
    const width = -2 * Math.max(...boxes.map(({ top }) => top));
    const depth = width > 0 ? ` at widths above ${energyText(width)}` : "";
    return `Poles could not be counted everywhere between ${energyText(from)} and ${energyText(to)}${depth}`;
  };
  const isRemote = ({ box }: Strip) => -centreOf(box).im > window.clearance(complex(centreOf(box).re));
  const [virtual, above] = [
    cells.filter(({ sheet }) => sheet.isVirtual),
    cells.filter(({ sheet }) => !sheet.isVirtual),
  ];
  const radius = Math.min(...virtual.map(({ box }) => Math.max(window.onset - box.right, -box.top)));
  const extent =
    radius > AT_THRESHOLD * window.reach
      ? `were sought only within ${energyText(radius)} of the threshold`
      : "were not sought";
  const [remote, near] = [above.filter(isRemote), above.filter((cell) => !isRemote(cell))];
  const cause = "the tail of the potential does not let the Jost function be continued further";
  return {
    warnings: [
      ...(remote.length > 0 ? [describe(remote)] : []),
      ...(virtual.length > 0 ? [`Virtual states ${extent}`] : []),
    ].map((what) => ({ code: "unsearched", message: `${what}: ${cause}.` })),
    limit:
      near.length > 0
        ? `${describe(near)}. Lower max_width, or narrow the window and keep it clear of the thresholds.`
        : undefined,
  };
}
