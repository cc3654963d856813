/**
 * Finite differences on cells of equal width, with a node in the middle of each. Every end condition is then
 * symmetric about its end, so the error of a level is a series in even powers of the spacing.
 */
import { tabulate } from "../../kernels/arrays";
import type { Axis } from "../../problem";
import { samplesAt, type AxisMesh } from "../../spaces/axis/axis-mesh";
import { closuresOf } from "../../spaces/axis/piecewise-mesh";
import type { Range } from "../../survey/space/profile";
import { centrifugal, measureAt } from "../../model/axes";

/** Three points, or five. Five need walls or a ring, whose images supply the points beyond an end. */
export type Order = 2 | 4;

export interface EvenGrid extends AxisMesh {
  /** The three-point Laplacian, which the implicit steps invert. */
  threePoint: Float64Array;
}

const FIVE_POINTS = [5 / 2, -4 / 3, 1 / 12];
const INTERPOLATION_POINTS = 6;
/** A smaller measure is zero but for rounding, as sin(pi) is. */
const LEAST_MEASURE = 1e-15;

/** The node that stands for an index beyond a wall or around a ring, and the sign of its value there. */
function imageOf(axis: Axis, n: number, index: number): [node: number, sign: number] {
  if (index >= 0 && index < n) return [index, 1];
  return axis.kind === "periodic" ? [(index + n) % n, 1] : [index < 0 ? -1 - index : 2 * n - 1 - index, -1];
}

/** From the fluxes through the faces of the cells. Adds the terms of Robin ends to `extras`. */
function threePointLaplacian(axis: Axis, range: Range, roots: Float64Array, extras: Float64Array): Float64Array {
  const n = roots.length;
  const h = (range.to - range.from) / n;
  const [matrix, ends] = [new Float64Array(n * n), closuresOf(axis, range)];
  for (let i = 0; i < n; i++) {
    matrix[i * (n + 1)] += extras[i];
    for (const side of [0, 1]) {
      const next = side ? i + 1 : i - 1;
      const flux = measureAt(axis, range.from + (i + side) * h) / h;
      if ((next >= 0 && next < n) || ends[side] === "joined" || ends[side] === "held") {
        const [node, sign] = imageOf(axis, n, next);
        matrix[i * (n + 1)] += flux / roots[i] ** 2;
        matrix[i * n + node] -= (sign * flux) / (roots[i] * roots[node]);
      } else if (axis.kind === "interval") {
        const push = side ? axis.right.value / axis.right.slope : -axis.left.value / axis.left.slope;
        const atEnd = 1 / (1 + (push * h) / 2);
        matrix[i * (n + 1)] += (push * atEnd) / h;
        extras[i] += (push * atEnd ** 2) / h;
      }
    }
  }
  return matrix;
}

function fivePointLaplacian(axis: Axis, n: number, h: number): Float64Array {
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let offset = -2; offset <= 2; offset++) {
      const [node, sign] = imageOf(axis, n, i + offset);
      matrix[i * n + node] += (sign * FIVE_POINTS[Math.abs(offset)]) / h ** 2;
    }
  }
  return matrix;
}

export function evenGrid(axis: Axis, range: Range, n: number, order: Order, isMirrored: boolean): EvenGrid {
  const { from, to } = range;
  const h = (to - from) / n;
  const positions = tabulate(n, (i) => from + (i + 0.5) * h);
  const roots = positions.map((x) => Math.sqrt(measureAt(axis, x) * h));
  const extras = positions.map((x) => centrifugal(axis, x));
  const threePoint = threePointLaplacian(axis, range, roots, extras);
  const hasImages = closuresOf(axis, range).map(
    (end, side) => end === "joined" || (end === "held" && measureAt(axis, side ? to : from) > LEAST_MEASURE),
  );
  const functionsAt = (x: number) => {
    const values = new Float64Array(n);
    if (x < from || x > to) return values;
    const s = (x - from) / h - 0.5;
    const centred = Math.floor(s) + 1 - INTERPOLATION_POINTS / 2;
    const first = Math.min(
      Math.max(centred, hasImages[0] ? -Infinity : 0),
      hasImages[1] ? Infinity : n - INTERPOLATION_POINTS,
    );
    for (let j = first; j < first + INTERPOLATION_POINTS; j++) {
      let weight = 1;
      for (let k = first; k < first + INTERPOLATION_POINTS; k++) if (k !== j) weight *= (s - k) / (j - k);
      const [node, sign] = imageOf(axis, n, j);
      values[node] += (sign * weight) / roots[node];
    }
    return values;
  };
  const laplacian = order === 4 ? fivePointLaplacian(axis, n, h) : threePoint;
  return {
    name: "uniform",
    from,
    to,
    positions,
    roots,
    laplacian,
    threePoint,
    extras,
    samples: samplesAt(positions, range),
    isMirrored,
    functionsAt,
  };
}
