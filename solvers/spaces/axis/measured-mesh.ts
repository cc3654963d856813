/** A joined Lobatto mesh whose weights hold the measure of an axis. Its rows act on the amplitudes sqrt(weight) y. */
import { measureAt } from "../../model/axes";
import type { Axis } from "../../problem";
import { LobattoMesh, rowOn, type Closure, type NumberedPiece, type Piece, type Row } from "./lobatto";

export class MeasuredMesh extends LobattoMesh {
  /** The weight of each node, and its root. */
  readonly masses: Float64Array;
  readonly roots: Float64Array;

  constructor(axis: Axis, pieces: readonly Piece[], ends: readonly Closure[]) {
    super(pieces, ends);
    for (const { points, weights } of this.pieces)
      points.forEach((x, q) => (weights[q] *= Math.abs(measureAt(axis, x))));
    this.masses = this.gathered(this.pieces.map(({ weights }) => weights));
    this.roots = this.masses.map(Math.sqrt);
  }

  /** The functional with some coefficients for the values at the points of a piece. */
  rowOf(piece: NumberedPiece, coefficientAt: (point: number) => number): Row {
    return rowOn(piece, (i) => coefficientAt(i) / this.roots[piece.nodes[i]]);
  }

  /** Row q gives sqrt(weight) y' at point q of a piece, from the amplitudes at its points. */
  slopesIn({ from, to, rule: { size, slopes }, weights, nodes }: NumberedPiece): Float64Array {
    const factors = weights.map((weight) => (2 * Math.sqrt(weight)) / (to - from));
    return slopes.map((slope, k) => (factors[Math.floor(k / size)] * slope) / (this.roots[nodes[k % size]] ?? 1));
  }

  /** The value at every point of every piece, times the root of its weight. */
  valueRows(): Row[] {
    return this.pieces.flatMap((piece) =>
      Array.from(piece.weights, (weight, q) => this.rowOf(piece, (i) => (i === q ? Math.sqrt(weight) : 0))),
    );
  }

  /** The same for the slope. */
  slopeRows(): Row[] {
    return this.pieces.flatMap((piece) => {
      const slopes = this.slopesIn(piece);
      return Array.from(piece.points, (_, q) => rowOn(piece, (i) => slopes[q * piece.rule.size + i]));
    });
  }
}
