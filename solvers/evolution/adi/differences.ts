/** The three-point meshes of the ADI scheme. */
import { centrifugal } from "../../model/axes";
import { tabulate } from "../../kernels/arrays";
import type { Axis } from "../../problem";
import type { LocalMesh } from "../grid/mesh";
import { denseOf, type Row } from "../../spaces/axis/lobatto";

export interface Cells {
  from: number;
  to: number;
  /** The length over the spacing. It ends in a half for the paper's radius, whose wall is the next point out. */
  count: number;
}

export interface DifferenceMesh extends LocalMesh {
  /** The tridiagonal kinetic energy, without the centrifugal term; `coupling[j]` joins j to j + 1. */
  diagonal: Float64Array;
  coupling: Float64Array;
}

/** A line has its points between the walls. A radius has rho_j = (j - 1/2) d rho, so that none is on the axis. */
export function differenceMesh(axis: Axis, { from, to, count }: Cells, mass: number): DifferenceMesh {
  const spacing = (to - from) / count;
  const isPolar = axis.kind === "polar";
  const isStaggered = isPolar && from === 0;
  const n = isStaggered ? Math.floor(count) : count - 1;
  const first = isStaggered ? 0.5 : 1;
  const points = tabulate(n, (j) => from + (j + first) * spacing);
  const weights = points.map((x) => spacing * (isPolar ? x : 1));
  /** The link below point j, from psi on its two sides. */
  const link = (j: number, below: number, above: number): Row => {
    const root = Math.sqrt(spacing * (isPolar ? from + (j + first - 0.5) * spacing : 1));
    const indices = [j - 1, j].filter((index) => index >= 0 && index < n);
    // A wall half a spacing out mirrors the last point, and owns half of the link.
    const reach = j === n && count === n ? Math.SQRT2 : 1;
    return {
      indices,
      coefficients: indices.map((i) => (reach * root * (i < j ? below : above)) / Math.sqrt(weights[i])),
    };
  };
  const links = (below: number, above: number) => Array.from({ length: n + 1 }, (_, j) => link(j, below, above));
  const slopes = links(-1 / spacing, 1 / spacing);
  const potential = points.map((x) => centrifugal(axis, x) / (2 * mass));
  const [diagonal, coupling] = [new Float64Array(n), new Float64Array(n)];
  for (const { indices, coefficients } of slopes) {
    indices.forEach((index, side) => (diagonal[index] += coefficients[side] ** 2 / (2 * mass)));
    if (indices.length === 2) coupling[indices[0]] = (coefficients[0] * coefficients[1]) / (2 * mass);
  }
  const rowAt = (x: number): Row => {
    const place = Math.max((x - from) / spacing - first, isStaggered ? 0 : -1);
    const indices = [Math.floor(place), Math.floor(place) + 1].filter((j) => j >= 0 && j < n);
    return { indices, coefficients: indices.map((j) => (1 - Math.abs(place - j)) / Math.sqrt(weights[j])) };
  };
  return {
    kind: "differences",
    from,
    to,
    points,
    weights,
    potential,
    diagonal,
    coupling,
    values: links(0.5, 0.5),
    slopes,
    tails: [],
    modes() {
      throw new TypeError("A mesh of differences is never diagonalised.");
    },
    interpolation: (targets) => denseOf(Array.from(targets, rowAt), n),
  };
}
