/** One axis as joined Lobatto elements, in the amplitudes sqrt(weight) psi at its nodes. */
import { stacked } from "../../kernels/arrays";
import { dense, type Dense } from "../../linear/dense";
import { measureAt } from "../../model/axes";
import type { Element } from "../../numerics/element";
import { legendreValues } from "../../numerics/legendre-series";
import { NEXT_PLACE } from "../../numerics/thresholds";
import type { Axis } from "../../problem";
import { LobattoMesh, type Closure, type NumberedPiece, type Piece, type Row } from "../../spaces/axis/lobatto";
import { measuredWeights } from "../../spaces/axis/piecewise-mesh";

/** An element, whose points are those of its quadrature. */
export interface Block {
  /** The node at each point; -1 where the state is held at zero. */
  nodes: Int32Array;
  /** The place of its first point among the line's samples. */
  first: number;
  /** sqrt(weight) psi at each point, over the amplitude of its node. */
  values: Float64Array;
  /** Row q gives sqrt(weight) psi' at point q from the amplitudes. An angle's functions have only `square`. */
  slopes?: Float64Array;
  /** The matrix of p^2 within it. */
  square(): Float64Array;
}

export interface FixedLine {
  name: string;
  size: number;
  from: number;
  to: number;
  points: Float64Array;
  weights: Float64Array;
  /** The nodes that alone join those before them to those after. */
  separators: number[];
  /** For each element, the components that it barely resolves. */
  tails: Row[][];
  blocks: Block[];
  /** The points of every block. Those at its ends are just inside it, on its own side of a jump. */
  samples: Float64Array;
  /** For each node, the weights of its samples. On an edge they are those of the two elements. */
  averages: Row[];
  /** For an angle: the amplitudes of its Legendre functions, one in each row. */
  waves?: Dense;
  /** The weights that give psi at a position from the amplitudes. */
  rowAt(x: number): Row;
  interpolation(points: Float64Array): Dense;
}

/** The matrix that takes amplitudes to psi at any points. */
export function interpolationBy(rowAt: FixedLine["rowAt"], size: number, points: Float64Array): Dense {
  const matrix = new Float64Array(points.length * size);
  points.forEach((x, i) => {
    const { indices, coefficients } = rowAt(x);
    indices.forEach((node, k) => (matrix[i * size + node] += coefficients[k]));
  });
  return dense(matrix, points.length, size);
}

/** For each sample of a line, its value or its slope from the amplitudes. */
export const rowsOf = ({ blocks }: FixedLine, isSlope: boolean): Row[] =>
  blocks.flatMap(({ nodes, values, slopes }) =>
    Array.from(nodes, (_, q) => {
      const used = (isSlope ? [...nodes.keys()] : [q]).filter((i) => nodes[i] >= 0);
      const coefficients = used.map((i) => (isSlope && slopes ? slopes[q * nodes.length + i] : values[q]));
      return { indices: used.map((i) => nodes[i]), coefficients };
    }),
  );

/** The sum over the points q of factors[q] times the outer product of row q with itself. */
export function squareOf(slopes: Float64Array, factors: Float64Array): Float64Array {
  const n = factors.length;
  const square = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = 0;
      for (let q = 0; q < n; q++) sum += factors[q] * slopes[q * n + i] * slopes[q * n + j];
      square[i * n + j] = square[j * n + i] = sum;
    }
  }
  return square;
}

function blockOf(
  { from, to, rule, nodes }: NumberedPiece,
  first: number,
  weights: Float64Array,
  roots: Float64Array,
): Block {
  const n = rule.size;
  const [values, slopes] = [new Float64Array(n), new Float64Array(n * n)];
  for (let q = 0; q < n; q++) {
    const root = Math.sqrt(Math.abs(weights[q]));
    if (nodes[q] >= 0) values[q] = root / roots[nodes[q]];
    for (let i = 0; i < n; i++)
      if (nodes[i] >= 0) slopes[q * n + i] = (2 * root * rule.slopes[q * n + i]) / ((to - from) * roots[nodes[i]]);
  }
  let square: Float64Array | undefined;
  return { nodes, first, values, slopes, square: () => (square ??= squareOf(slopes, new Float64Array(n).fill(1))) };
}

function samplesOf({ from, to, points }: NumberedPiece): Float64Array {
  const inset = Math.min(NEXT_PLACE * (Math.abs(from) + Math.abs(to)), 1e-3 * (to - from));
  return points.map((x) => Math.max(from + inset, Math.min(x, to - inset)));
}

/** The coefficient of the normalised Legendre polynomial of a degree, as weights on the nodes. */
function legendreWeights({ nodes, weights }: Element, degree: number): Float64Array {
  const values = new Float64Array(degree + 1);
  return nodes.map((x, i) => weights[i] * legendreValues(x, values)[degree] * Math.sqrt(degree + 0.5));
}

/** For each element, its two highest Legendre components. */
const tailRows = (axis: Axis, mesh: LobattoMesh, roots: Float64Array): Row[][] =>
  mesh.pieces.map(({ rule, degree, from, to }, e) =>
    [degree - 1, degree].map((order) => {
      const analysis = legendreWeights(rule, order);
      const size = Math.sqrt(((to - from) / 2) * measureAt(axis, (from + to) / 2));
      return mesh.rowOf(e, roots, (i) => analysis[i] * size);
    }),
  );

export function lobattoLine(axis: Axis, pieces: Piece[], ends: Closure[]): FixedLine {
  const mesh = new LobattoMesh(pieces, ends);
  const measured = measuredWeights(axis, mesh);
  const weights = mesh.gathered(measured);
  const roots = weights.map(Math.sqrt);
  const averages = Array.from(weights, (): Row => ({ indices: [], coefficients: [] }));
  let first = 0;
  const blocks = mesh.pieces.map((piece, e) => {
    const block = blockOf(piece, first, measured[e], roots);
    for (const [q, node] of piece.nodes.entries()) {
      averages[node]?.indices.push(first + q);
      averages[node]?.coefficients.push(block.values[q] ** 2);
    }
    first += piece.rule.size;
    return block;
  });
  const rowAt = (x: number): Row => {
    const found = mesh.locate(x);
    return found ? mesh.rowOf(found.piece, roots, (i) => found.cardinals[i]) : { indices: [], coefficients: [] };
  };
  return {
    name: "elements",
    size: mesh.size,
    from: pieces[0].from,
    to: pieces[pieces.length - 1].to,
    points: mesh.positions(),
    weights,
    separators: mesh.separators,
    tails: tailRows(axis, mesh, roots),
    blocks,
    samples: stacked(mesh.pieces.map(samplesOf)),
    averages,
    rowAt,
    interpolation: (points) => interpolationBy(rowAt, mesh.size, points),
  };
}
