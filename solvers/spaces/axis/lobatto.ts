/**
 * Lagrange-Legendre meshes joined end to end (Rescigno and McCurdy, Phys. Rev. A 62, 2000). Neighbours share their
 * Lobatto end point, which makes states continuous. With the quadrature of the points themselves, every coefficient is
 * diagonal, and p c p has the entries
 *
 *     sum over the points q of weight_q c(x_q) f_i'(x_q) f_j'(x_q).
 */
import { tabulate } from "../../kernels/arrays";
import { dense, type Dense } from "../../linear/dense";
import { element, type Element } from "../../numerics/element";
import { lowerBound } from "../../numerics/roots";

export interface Piece {
  from: number;
  to: number;
  degree: number;
}

/** States vanish at a `held` end. A `pole`, where the measure vanishes, has no point. `joined` ends close a ring. */
export type Closure = "held" | "free" | "pole" | "joined";

export interface PlacedPiece extends Piece {
  rule: Element;
  points: Float64Array;
  /** Of the quadrature over dx. */
  weights: Float64Array;
}

export interface NumberedPiece extends PlacedPiece {
  /** The mesh's node at each point; -1 where the state is held at zero. */
  nodes: Int32Array;
}

/** A linear functional of the values at the nodes. */
export interface Row {
  indices: number[];
  coefficients: number[];
}

export const piecesBetween = (edges: ArrayLike<number>, degree: number): Piece[] =>
  Array.from({ length: edges.length - 1 }, (_, e) => ({ from: edges[e], to: edges[e + 1], degree }));

/** A piece cut in two at a share of its width, with a degree for each part. */
export function cutPiece({ from, to }: Piece, share: number, lower: number, upper = lower): Piece[] {
  const middle = from + share * (to - from);
  return [
    { from, to: middle, degree: lower },
    { from: middle, to, degree: upper },
  ];
}

/** The functional with some coefficients on the points of a piece. */
export function rowOn({ nodes }: NumberedPiece, coefficientAt: (point: number) => number): Row {
  const row: Row = { indices: [], coefficients: [] };
  nodes.forEach((node, i) => {
    const coefficient = node < 0 ? 0 : coefficientAt(i);
    if (coefficient === 0) return;
    row.indices.push(node);
    row.coefficients.push(coefficient);
  });
  return row;
}

export function denseOf(rows: readonly Row[], columns: number): Dense {
  const values = new Float64Array(rows.length * columns);
  rows.forEach(({ indices, coefficients }, row) =>
    indices.forEach((column, k) => (values[row * columns + column] += coefficients[k])),
  );
  return dense(values, rows.length, columns);
}

/** The points of a piece. Those at its ends lie a share of their coordinate inside it, on its own side of a jump. */
export function pointsInside(
  { from, to, rule }: Pick<PlacedPiece, "from" | "to" | "rule">,
  share = 4 * Number.EPSILON,
): Float64Array {
  const inset = Math.min(share * (Math.abs(from) + Math.abs(to)), 1e-3 * (to - from));
  return rule.placed(from, to).map((x) => Math.max(from + inset, Math.min(x, to - inset)));
}

/** The sum over the points q of factors[q] times the outer product of row q with itself. */
export function squareOf(slopes: Float64Array, factors: ArrayLike<number>): Float64Array {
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

/** The number of nodes, if none but the ends is held. */
export const nodeCount = (pieces: readonly { degree: number }[], ends: readonly Closure[]): number =>
  pieces.reduce((sum, { degree }) => sum + degree, ends[0] === "joined" ? 0 : 1) -
  ends.filter((end) => end === "held").length;

export class LobattoMesh {
  readonly pieces: NumberedPiece[];
  readonly size: number;
  /** The nodes that two pieces share, in their order. On a ring the first is its seam. */
  readonly separators: number[];
  private readonly upperEdges: number[];

  /** `heldIn` is called for each piece in turn, and gives the indices of its points that lie in a wall. */
  constructor(pieces: readonly Piece[], ends: readonly Closure[], heldIn: (piece: PlacedPiece) => number[] = () => []) {
    const last = pieces.length - 1;
    const slots = nodeCount(pieces, [ends[0] === "joined" ? "joined" : "free"]);
    const isHeld = new Uint8Array(slots);
    if (ends[0] === "held") isHeld[0] = 1;
    if (ends[1] === "held") isHeld[slots - 1] = 1;
    let next = 0;
    this.pieces = pieces.map(({ from, to, degree }, e) => {
      const rule = element(degree + 1, e > 0 || ends[0] !== "pole", e < last || ends[1] !== "pole");
      const weights = tabulate(rule.size, (i) => (rule.weights[i] * (to - from)) / 2);
      const nodes = new Int32Array(rule.size);
      for (let i = 0; i < rule.size; i++) nodes[i] = (next + i) % slots;
      next += degree;
      const piece = { from, to, degree, rule, points: rule.placed(from, to), weights, nodes };
      for (const i of heldIn(piece)) isHeld[nodes[i]] = 1;
      return piece;
    });
    let size = 0;
    const nodeAt = Int32Array.from(isHeld, (held) => (held ? -1 : size++));
    for (const { nodes } of this.pieces) nodes.forEach((slot, i) => (nodes[i] = nodeAt[slot]));
    this.size = size;
    this.separators = this.pieces.slice(ends[0] === "joined" ? 0 : 1).map(({ nodes }) => nodes[0]);
    this.upperEdges = pieces.map(({ to }) => to);
  }

  /** Adds up, at each node, values that are given piece by piece. */
  gathered(values: readonly Float64Array[]): Float64Array {
    const sums = new Float64Array(this.size);
    this.pieces.forEach(({ nodes }, e) => nodes.forEach((node, i) => node < 0 || (sums[node] += values[e][i])));
    return sums;
  }

  /** Where each node lies; on a ring the shared one is at the start. */
  positions(): Float64Array {
    const positions = new Float64Array(this.size);
    for (const { nodes, points, from, to } of this.pieces.toReversed()) {
      for (let i = nodes.length - 1; i >= 0; i--)
        if (nodes[i] >= 0) positions[nodes[i]] = Math.max(from, Math.min(points[i], to));
    }
    return positions;
  }

  /**
   * Passes on the parts of p c p, between every two nodes of each piece. `factors` holds weight times c at its points,
   * over the square of its half width.
   */
  stiffness(
    factors: readonly Float64Array[],
    add: (row: number, column: number, value: number, piece: number) => void,
  ): void {
    this.pieces.forEach(({ nodes, rule: { size, slopes } }, e) => {
      const square = squareOf(slopes, factors[e]);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++)
          if (nodes[i] >= 0 && nodes[j] >= 0) add(nodes[i], nodes[j], square[i * size + j], e);
      }
    });
  }

  /** The piece that holds a position, and its Lagrange functions there. Undefined outside the mesh. */
  locate(x: number): { piece: number; cardinals: Float64Array } | undefined {
    const { pieces, upperEdges } = this;
    if (!(x >= pieces[0].from && x <= upperEdges[pieces.length - 1])) return undefined;
    const piece = lowerBound(upperEdges, x);
    const { from, to, rule } = pieces[piece];
    return { piece, cardinals: rule.cardinals((2 * (x - from)) / (to - from) - 1) };
  }

  /** The state at a position, from its values at the nodes, or from those times `roots`. */
  rowAt(x: number, roots?: Float64Array): Row {
    const found = this.locate(x);
    if (!found) return { indices: [], coefficients: [] };
    const piece = this.pieces[found.piece];
    return rowOn(piece, (i) => found.cardinals[i] / (roots?.[piece.nodes[i]] ?? 1));
  }
}
