/** Gauss rules fitted to states on one coordinate, and to the observables. */
import { largestMagnitude, sortedUnique } from "../../kernels/arrays";
import { observableShapes } from "../../model/observables";
import type { Observable } from "../../problem";
import type { Survey } from "../../survey/line/survey";
import { cutFor, ruleOn } from "../../states/rules";
import type { Cells } from "../../states/states";
import type { LineFunctions } from "./states";
import { BESIDE, NEXT_PLACE } from "../../numerics/thresholds";

const POINTS = 24;
/** The phase or decay of a state across which that many points integrate its square to rounding. */
const PHASE = 10;
/** A state has died away at this share of its height, and is too faint to matter after that much decay. */
const [DIED_AWAY, FAINT_ACTION] = [1e-20, 30];
/** No cell is cut below this share of its stretch, where it adds less than rounding. */
const NARROWEST = 1e-15;
/** A gap at an end that is below this share of the whole is a cut beside a singularity, and not a wall in a tail. */
const SLIVER = 0.01;
const MOST_CELLS = 20_000;
/** What a cut leaves out is taken as this many times what lies just inside it. Empirical. */
const BEYOND = 20;

/** `isRough` marks where an observable is unresolved: beside its singularity, or where the states are faint. */
interface Cell {
  from: number;
  to: number;
  isRough: boolean;
}

function cellsFor(
  { operator }: Survey,
  { energies, sample }: LineFunctions,
  edges: readonly number[],
  observables: Observable[],
): Cell[] {
  const shapes = observables.flatMap(observableShapes);
  const { edges: fixed, isRough: isUnresolved } = cutFor(shapes, operator.axis.name, { edges, order: POINTS });
  const highest = energies[energies.length - 1];
  const values = sample(fixed, energies.length);
  const negligible = values.map((row) => DIED_AWAY * largestMagnitude(row));
  /** At each of those places, the lowest level whose state has not yet died away. */
  const lowest = fixed.map((_, e) => energies.find((_, k) => Math.abs(values[k][e]) > negligible[k]) ?? Infinity);

  const cells: Cell[] = [];
  const cut = (from: number, to: number, e: number) => {
    const [start, end] = [fixed[e - 1], fixed[e]];
    const [middle, width] = [from + (to - from) / 2, to - from];
    const [U, area] = [operator.U.at(middle), (width * width * operator.w.at(middle)) / operator.p.at(middle)];
    // In a barrier, states fall away from the edges.
    const deepest = Math.min(from === start ? lowest[e - 1] : Infinity, to === end ? lowest[e] : Infinity);
    const isSteep = U < Infinity && (U - deepest) * area > PHASE ** 2;
    const isRough = isUnresolved(from, to);
    const actionFrom = (edge: number, near: number) =>
      Math.sqrt(
        Math.max(
          0,
          Math.min(U, operator.U.at((edge + near) / 2), operator.U.at(edge + BESIDE * (middle - edge))) - highest,
        ) * area,
      ) * Math.abs((near - edge) / width);
    const isFaint =
      isRough &&
      U > highest &&
      (lowest[e - 1] === Infinity || actionFrom(start, from) > FAINT_ACTION) &&
      (lowest[e] === Infinity || actionFrom(end, to) > FAINT_ACTION);
    const isWorthSplitting = isRough && !isFaint && cells.length < MOST_CELLS;
    const canSplit = width > Math.max(NARROWEST * (end - start), NEXT_PLACE * Math.abs(middle));
    // A pole such as 1 / (1 - cos(x)) rounds to infinity on a whole stretch, where no cell would be short enough.
    const squaredPhase = (highest - U) * area;
    const isWavy = squaredPhase > PHASE ** 2 && squaredPhase < Infinity;
    if (!canSplit || !(isSteep || isWorthSplitting || isWavy)) return void cells.push({ from, to, isRough });
    cut(from, middle, e);
    cut(middle, to, e);
  };
  for (let e = 1; e < fixed.length; e++) cut(fixed[e - 1], fixed[e], e);
  return cells;
}

const joined = (cells: Cell[]): Cells => ({ edges: [cells[0].from, ...cells.map(({ to }) => to)], order: POINTS });

/** Cells that resolve the states, from edges between which the potential is smooth. */
export function cellsOf(survey: Survey, functions: LineFunctions, edges: readonly number[]): Cells {
  const { from, to } = survey.operator.axis;
  const inner = Array.from(joined(cellsFor(survey, functions, edges, [])).edges);
  // The edges may stop just short of a singular end, up to which the states go on.
  const reach = SLIVER * (edges[edges.length - 1] - edges[0]);
  const ends = [from, to].filter((end, side) => Math.abs(end - edges[side * (edges.length - 1)]) < reach);
  return { edges: sortedUnique([...inner, ...ends]), order: POINTS };
}

/** Whether a point is just inside an edge that stops short of the domain's end, at a singularity or in a tail. */
function cutTest(
  { operator, ends }: Survey,
  highest: number,
  edges: readonly number[],
  cells: Cell[],
): (x: number) => boolean {
  const { axis, barrier, p, w } = operator;
  const [left, right] = [cells[0], cells[cells.length - 1]].map(({ from, to }, side) => {
    const [edge, end] = side ? [edges[edges.length - 1], axis.to] : [edges[0], axis.from];
    const gap = Math.abs(end - edge);
    const approach = ends[side].singularity?.approach;
    if (approach?.isInfinite) return Math.abs(edge - approach.anchor) / 2;
    const beyond = edge + (side ? BESIDE : -BESIDE) * (to - from);
    const kappa = Math.sqrt(((barrier.at(beyond) - highest) * w.at(edge)) / p.at(edge));
    if (kappa === Infinity) return 0;
    return gap < 4 * (to - from) ? gap : Math.min(2 / kappa || 0, gap);
  });
  return (x) => x - edges[0] < left || edges[edges.length - 1] - x < right;
}

/** A rule for averages, with its doubts beside singularities and cuts. */
export function ruleFor(survey: Survey, functions: LineFunctions, edges: readonly number[], observables: Observable[]) {
  const cells = cellsFor(survey, functions, edges, observables);
  const rule = ruleOn(survey.operator.problem, [joined(cells)]);
  const isAtCut = cutTest(survey, functions.energies[functions.energies.length - 1], edges, cells);
  const doubts = rule.at.coordinates[0].map((x, i) =>
    cells[Math.floor(i / POINTS)].isRough || isAtCut(x) ? BEYOND : 0,
  );
  return { ...rule, doubts };
}
