/**
 * A joined Lobatto mesh as one axis of a tensor mesh. It suits any end condition, and converges exponentially past
 * jumps and toward singularities.
 */
import { stacked, tabulate } from "../../kernels/arrays";
import type { Axis } from "../../problem";
import type { Range } from "../../survey/space/profile";
import { centrifugal, hasMeasure, isWall } from "../../model/axes";
import type { AxisMesh, Samples, Slopes } from "./axis-mesh";
import { denseOf, type Closure, type NumberedPiece, type Piece } from "./lobatto";
import { MeasuredMesh } from "./measured-mesh";

export interface PiecewiseMesh extends AxisMesh {
  /** Their weights hold the measure. */
  pieces: NumberedPiece[];
}

/** How a mesh on a range of an axis ends. It is held where it stops short of the axis, as it must of infinity. */
export function closuresOf(axis: Axis, { from, to }: Range = axis): Closure[] {
  return [from, to].map((end, side) => {
    const isEnd = Number.isFinite(end) && end === (side ? axis.to : axis.from);
    if (axis.kind === "periodic") return "joined";
    return !isEnd || isWall(axis, side) ? "held" : hasMeasure(axis) ? "pole" : "free";
  });
}

/** What the Robin ends of a mesh add to the diagonal of p^2. `masses` are the weights of its nodes. */
export function addRobinEnds(axis: Axis, { from, to }: Range, masses: Float64Array, diagonal: Float64Array): void {
  if (axis.kind !== "interval") return;
  const last = masses.length - 1;
  if (from === axis.from && !isWall(axis, 0)) diagonal[0] -= axis.left.value / axis.left.slope / masses[0];
  if (to === axis.to && !isWall(axis, 1)) diagonal[last] += axis.right.value / axis.right.slope / masses[last];
}

/** At a jump a function is sampled this share of its piece inside it. A jump within `AT_EDGE` such insets is at the edge. */
const [INSET, AT_EDGE] = [1e-14, 1e3];

const insetOf = ({ from, to }: Range) =>
  Math.max(INSET * (to - from), 4 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to)));

const jumpAt = (edge: number, inset: number, breaks: readonly number[]) =>
  breaks.find((at) => Math.abs(at - edge) <= AT_EDGE * inset);

function samplesOf({ pieces, masses }: MeasuredMesh, breaks: readonly number[]): Samples {
  const list: { point: number; low: number; high: number; node: number; share: number }[] = [];
  for (const { from, to, rule, points, weights, nodes } of pieces) {
    const inset = insetOf({ from, to });
    let low = from;
    nodes.forEach((node, i) => {
      const high = low + (rule.weights[i] * (to - from)) / 2;
      const [before, share] = [list.at(-1), weights[i] / masses[node]];
      const edge = Math.abs(rule.nodes[i]) < 1 ? undefined : i > 0 ? to : from;
      const jump = edge === undefined ? undefined : jumpAt(edge, inset, breaks);
      const point = jump === undefined ? (edge ?? points[i]) : jump - rule.nodes[i] * inset;
      if (i === 0 && before && jump === undefined) Object.assign(before, { high, share: before.share + share });
      else if (node >= 0) list.push({ point, low, high, node, share });
      low = high;
    });
  }
  const column = (key: keyof (typeof list)[0]) => tabulate(list.length, (i) => list[i][key]);
  const owners =
    list.length > masses.length ? { nodes: Int32Array.from(column("node")), shares: column("share") } : undefined;
  return { points: column("point"), lows: column("low"), highs: column("high"), owners };
}

function slopesOf(mesh: MeasuredMesh, breaks: readonly number[]): Slopes {
  const points = mesh.pieces.map((piece) =>
    piece.points.map((x, i) => {
      const [side, inset] = [piece.rule.nodes[i], insetOf(piece)];
      return Math.abs(side) < 1 ? x : (jumpAt(x, inset, breaks) ?? x) - side * inset;
    }),
  );
  const [values, slopes] = [mesh.valueRows(), mesh.slopeRows()].map((rows) => denseOf(rows, mesh.size));
  return { points: stacked(points), values, slopes };
}

/** `breaks` are the edges at which functions may jump. */
export function piecewiseMesh(
  axis: Axis,
  pieces: readonly Piece[],
  breaks: readonly number[],
  isMirrored: boolean,
): PiecewiseMesh {
  const range = { from: pieces[0].from, to: pieces[pieces.length - 1].to };
  const { from, to } = range;
  const mesh = new MeasuredMesh(axis, pieces, closuresOf(axis, range));
  const { size: n, masses, roots } = mesh;
  const positions = mesh.positions();
  const laplacian = new Float64Array(n * n);
  const factors = mesh.pieces.map(({ weights, from, to }) => weights.map((weight) => weight * (2 / (to - from)) ** 2));
  mesh.stiffness(factors, (i, j, value) => (laplacian[i * n + j] += value / (roots[i] * roots[j])));
  const extras = positions.map((x) => centrifugal(axis, x));
  addRobinEnds(axis, range, masses, extras);
  extras.forEach((extra, i) => (laplacian[i * n + i] += extra));
  return {
    name: "legendre",
    from,
    to,
    positions,
    roots,
    laplacian,
    extras,
    samples: samplesOf(mesh, [...breaks, from, to]),
    isMirrored,
    functionsAt: (x) => denseOf([mesh.rowAt(x, roots)], n).values,
    gradient: () => denseOf(mesh.slopeRows(), n),
    slopes: () => slopesOf(mesh, breaks),
    pieces: mesh.pieces,
  };
}
