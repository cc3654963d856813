/** The elements between two sets of states, and how far those of the round before differ, on another rule. */
import { SAME_VALUE } from "../numerics/thresholds";
import { tabulate } from "../kernels/arrays";
import type { Budget } from "../numerics/budget";
import type { TransitionOperator } from "../problem";
import type { Quadrature } from "../states/states";
import { elementsBetween, type Elements } from "./elements";
import { evenGrids, sampledOn } from "./even-grid";
import { ruleBetween, type Grade, type Side } from "./rules";

export interface Compared extends Side {
  others?: Side;
}

function changesOf({ re, im }: Elements, columns: number, check?: Elements): Float64Array {
  const [rows = 0, shared = 0] = check?.sizes.map(({ length }) => length) ?? [];
  return tabulate(re.length, (at) => {
    const [l, u] = [Math.floor(at / columns), at % columns];
    if (!check || l >= rows || u >= shared) return Infinity;
    return Math.hypot(re[at] - check.re[l * shared + u], im[at] - check.im[l * shared + u]);
  });
}

export function checkedElements(lower: Compared, upper: Compared, operator: TransitionOperator, budget: Budget) {
  const compared = (between: (below: Side, above: Side, grade: Grade) => Elements) => {
    const elements = between(lower, upper, "result");
    const check = lower.others?.count && upper.others?.count ? between(lower.others, upper.others, "check") : undefined;
    return { elements, changes: changesOf(elements, upper.count, check) };
  };
  const onGrid = (below: Side, above: Side, grid: Quadrature) => {
    const kets = sampledOn(below, grid);
    const bras = above === below ? kets : sampledOn(above, grid);
    return elementsBetween(kets, bras, operator, { slabs: [grid], doubt: 0 }, budget);
  };
  const grids = evenGrids([lower, upper], operator.terms);
  if (grids) {
    const quick = compared((below, above, grade) => onGrid(below, above, grids[grade === "result" ? 0 : 1]));
    const [below, above] = quick.elements.sizes;
    const bound = (at: number) => below[Math.floor(at / upper.count)] * above[at % upper.count];
    if (quick.changes.every((change, at) => change <= SAME_VALUE * bound(at))) return quick;
  }
  return compared((below, above, grade) =>
    elementsBetween(below, above, operator, ruleBetween(below, above, operator.terms, grade), budget),
  );
}
