/**
 * The mesh of a splitting for the axes that no fast transform suits: radii, angles, mixed ends, and potentials with
 * jumps. H0 holds the axis's own potential, and is diagonalised once, so that exp(-i dt H0) is exact.
 */
import { centrifugal, hasMeasure } from "../../model/axes";
import { linspace, minimumOf, stacked, tabulate } from "../../kernels/arrays";
import { dense, product, transpose } from "../../linear/dense";
import { lowestEigenpairs } from "../../linear/symmetric-eigen";
import { BESIDE } from "../../numerics/thresholds";
import type { Axis } from "../../problem";
import { distinctCuts } from "../../spaces/axis/partition";
import { addRobinEnds, closuresOf } from "../../spaces/axis/piecewise-mesh";
import { partsIn, SLACK } from "../accuracy";
import { lobattoLine } from "./line";
import { applyRow, type LocalMesh, type Sampling } from "./mesh";
import { nodeCount, piecesBetween, type Closure, type Piece, type Row } from "../../spaces/axis/lobatto";

export interface ElementRequest {
  axis: Axis;
  mass: number;
  from: number;
  to: number;
  /** It resolves about what a uniform mesh of this spacing does, unless `points` fixes its size. */
  spacing: number;
  points?: number;
  /** Points that must be the edge of an element. */
  cuts: number[];
}

const [LOWEST_DEGREE, HIGHEST_DEGREE] = [7, 16];
/** The length of an element of the highest degree, in spacings. Empirical. */
const FULL_LENGTH = 9;
/** Higher walls, in units of the mesh's kinetic energy, would only spoil the eigenvectors. */
const HIGHEST_WALL = 1e6;

/** A pole takes no node whatever m is, so that one mesh serves every packet. */
const endsOf = (request: ElementRequest): Closure[] =>
  closuresOf(hasMeasure(request.axis) ? ({ ...request.axis, m: 0 } as Axis) : request.axis, request);

function piecesOf(request: ElementRequest): Piece[] {
  const { from, to, points } = request;
  const edges = Float64Array.of(...distinctCuts(request, request.cuts, BESIDE, to - from), to);
  const full = points ? ((to - from) * HIGHEST_DEGREE) / points : FULL_LENGTH * request.spacing;
  const pieces = [...edges.subarray(1)].flatMap((end, index) => {
    const [start, count] = [edges[index], partsIn(end - edges[index], full)];
    const degree = Math.ceil(LOWEST_DEGREE + ((HIGHEST_DEGREE - LOWEST_DEGREE) * (end - start)) / count / full - SLACK);
    return piecesBetween(linspace(start, end, count + 1), degree);
  });
  for (let surplus = points ? sizeOf(request, pieces) - points : 0; surplus !== 0; surplus -= Math.sign(surplus)) {
    const density = ({ from, to, degree }: Piece) => (degree === 2 ? 0 : degree / (to - from));
    const piece = pieces.reduce((a, b) => (surplus * (density(b) - density(a)) > 0 ? b : a));
    if (surplus > 0 && piece.degree === 2) return piecesOf({ ...request, cuts: [] });
    piece.degree -= Math.sign(surplus);
  }
  return pieces;
}

const sizeOf = (request: ElementRequest, pieces: Piece[]) => nodeCount(pieces, endsOf(request));

/** The number of points, without building the mesh. */
export function elementCount(request: ElementRequest): number {
  const estimate = ((request.to - request.from) / request.spacing / FULL_LENGTH) * HIGHEST_DEGREE;
  return request.points ?? (estimate > 1e5 ? Math.ceil(estimate) : sizeOf(request, piecesOf(request)));
}

/** Of p^2 / 2m + potential, where the slopes give p. */
function modesOf(slopes: Row[], potential: Float64Array, mass: number) {
  const n = potential.length;
  const matrix = new Float64Array(n * n);
  for (const { indices, coefficients } of slopes) {
    for (let a = 0; a < indices.length; a++) {
      for (let b = 0; b < indices.length; b++)
        matrix[indices[a] * n + indices[b]] += (coefficients[a] * coefficients[b]) / (2 * mass);
    }
  }
  potential.forEach((value, i) => (matrix[i * n + i] += value));
  const found = lowestEigenpairs(matrix, n, { count: n, vectors: true });
  // One Newton step toward an orthogonal matrix, since any defect would change the norm at every time step.
  const rough = dense(stacked(found.vectors), n);
  const defect = product(rough, transpose(rough));
  for (let i = 0; i < n; i++) defect.values[i * n + i] -= 1;
  const vectors = product(defect, rough).values.map((value, index) => rough.values[index] - value / 2);
  // Rayleigh quotients do not suffer from the size of the highest energies.
  const energies = tabulate(n, (k) => {
    let energy = 0;
    for (const row of slopes) energy += applyRow(row, vectors, k * n, 1) ** 2 / (2 * mass);
    for (let i = 0; i < n; i++) energy += potential[i] * vectors[k * n + i] ** 2;
    return energy;
  });
  return { vectors, energies };
}

/** `sample` gives the part of the potential that H0 is to hold, at the points. */
export function elementMesh(
  request: ElementRequest,
  sample: (by: Sampling, points: Float64Array) => Float64Array,
): LocalMesh {
  const { axis, mass, from, to } = request;
  const line = lobattoLine(axis, piecesOf(request), endsOf(request));
  const { size: n, points, weights } = line;
  const [slopes, sampling] = [line.mesh.slopeRows(), { points: line.samples, rows: line.averages }];
  const own = sample(sampling, points).map((value, i) => value + centrifugal(axis, points[i]) / (2 * mass));
  const kinetic = (Math.PI * n) ** 2 / (2 * mass * (to - from) ** 2);
  const cap = minimumOf(own) + HIGHEST_WALL * kinetic;
  const springs = new Float64Array(n);
  addRobinEnds(axis, request, weights, springs);
  const potential = own.map((value, i) => Math.min(value, cap) + springs[i] / (2 * mass));
  let modes: ReturnType<typeof modesOf> | undefined;
  return {
    kind: "elements",
    from,
    to,
    points,
    weights,
    potential,
    values: line.mesh.valueRows(),
    slopes,
    tails: line.tails.flat(),
    sampling: request.cuts.length > 0 ? sampling : undefined,
    modes: () => (modes ??= modesOf(slopes, potential, mass)),
    interpolation: line.interpolation,
  };
}
