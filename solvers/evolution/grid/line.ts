/** One axis as joined Lobatto elements, in the amplitudes sqrt(weight) psi at its nodes. */
import { stacked } from "../../kernels/arrays";
import type { Dense } from "../../linear/dense";
import { measureAt } from "../../model/axes";
import { legendreValues } from "../../numerics/legendre-series";
import { NEXT_PLACE } from "../../numerics/thresholds";
import type { Axis } from "../../problem";
import { denseOf, pointsInside, squareOf, type Closure, type Piece, type Row } from "../../spaces/axis/lobatto";
import { MeasuredMesh } from "../../spaces/axis/measured-mesh";

/** An element, whose points are those of its quadrature. */
export interface Block {
  /** The node at each point; -1 where the state is held at zero. */
  nodes: Int32Array;
  /** The place of its first point among the line's samples. */
  first: number;
  /** Row q gives sqrt(weight) psi' at point q from the amplitudes. An angle's functions have only `square`. */
  slopes?: Float64Array;
  /** The matrix of p^2 within it. */
  square: Float64Array;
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
  /** Absent for an angle's Legendre functions, on which only p^2 acts. */
  mesh?: MeasuredMesh;
  /** For an angle: the amplitudes of its Legendre functions, one in each row. */
  waves?: Dense;
  /** The weights that give psi at a position from the amplitudes. */
  rowAt(x: number): Row;
  /** The matrix that does so at any points. */
  interpolation(points: Float64Array): Dense;
}

/** For each element, its components along the two highest normalised Legendre polynomials. */
const tailRows = (axis: Axis, mesh: MeasuredMesh): Row[][] =>
  mesh.pieces.map((piece) => {
    const { rule, degree, from, to } = piece;
    const P = Array.from(rule.nodes, (x) => legendreValues(x, new Float64Array(degree + 1)));
    const size = ((to - from) / 2) * measureAt(axis, (from + to) / 2);
    return [degree - 1, degree].map((k) =>
      mesh.rowOf(piece, (i) => rule.weights[i] * P[i][k] * Math.sqrt((k + 0.5) * size)),
    );
  });

export function lobattoLine(axis: Axis, pieces: Piece[], ends: Closure[]): FixedLine & { mesh: MeasuredMesh } {
  const mesh = new MeasuredMesh(axis, pieces, ends);
  const averages = Array.from(mesh.masses, (): Row => ({ indices: [], coefficients: [] }));
  let count = 0;
  const blocks = mesh.pieces.map((piece): Block => {
    const [{ nodes, weights }, first, slopes] = [piece, count, mesh.slopesIn(piece)];
    for (const [q, node] of nodes.entries()) {
      averages[node]?.indices.push(first + q);
      averages[node]?.coefficients.push(weights[q] / mesh.masses[node]);
    }
    count += nodes.length;
    return { nodes, first, slopes, square: squareOf(slopes, new Float64Array(nodes.length).fill(1)) };
  });
  const rowAt = (x: number) => mesh.rowAt(x, mesh.roots);
  return {
    name: "elements",
    size: mesh.size,
    from: pieces[0].from,
    to: pieces[pieces.length - 1].to,
    points: mesh.positions(),
    weights: mesh.masses,
    separators: mesh.separators,
    tails: tailRows(axis, mesh),
    blocks,
    samples: stacked(mesh.pieces.map((piece) => pointsInside(piece, NEXT_PLACE))),
    averages,
    mesh,
    rowAt,
    interpolation: (points) => denseOf(Array.from(points, rowAt), mesh.size),
  };
}
