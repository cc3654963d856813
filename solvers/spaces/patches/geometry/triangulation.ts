/** The constrained Delaunay triangulation of the sites and the chords of the pieces. Half-edge e runs from corner e. */
import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import { inUnit } from "../../../problem";
import { SolveError } from "../../../result";
import type { Point } from "../mesh";
import { placeOf } from "./ground";
import type { Layout } from "./layout";
import type { Piece, Pieces, Site } from "./pieces";
import { between, cornersOf, diameterOf, widened } from "./points";
import { OUTSIDE } from "./setting";

export const next = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previous = (edge: number): number => next(next(edge));
export const triangleOf = (edge: number): number => Math.floor(edge / 3);
export const edgesOf = (triangle: number): number[] => [3 * triangle, 3 * triangle + 1, 3 * triangle + 2];

/** Curves come so close at a place that no mesh fits between them, or that doubles cannot tell their order. */
export function thinNeck({ setting: { problem }, tolerance }: Layout, place: Point, width?: number): SolveError {
  const across = width ? ` is about ${inUnit(width, problem.unit({ length: 1 }), 1)} wide there,` : " is";
  const where = placeOf(problem, place, Math.max(tolerance, 100 * (width ?? 0)));
  return new SolveError(
    "thin-neck",
    `Two curves nearly touch at ${where}. The gap${across} too thin to mesh. Widen it, or let them meet exactly.`,
  );
}

export class Triangulation {
  /** Three to a triangle, anticlockwise. */
  readonly corners: Site[];
  /** The same edge in the neighbouring triangle. */
  readonly twins: Int32Array;
  /** The piece along each half-edge that lies on one. */
  readonly pieceAt: (Piece | undefined)[];
  /** The triangles that are in the region. */
  readonly inside: number[];
  readonly zones: (number | undefined)[];

  constructor({ sites, all }: Pieces, layout: Layout) {
    const { box } = layout;
    // A frame keeps the borders off the hull, where points in line would make flat triangles.
    const frame = cornersOf(widened(box, 2 * diameterOf(box))).map((corner, k): Site => ({
      ...corner,
      index: sites.length + k,
      borders: [],
    }));
    const points = [...sites, ...frame];
    // The library has an absolute tolerance, and its y points down. A power of two scales without rounding.
    const scale = 2 ** -Math.round(Math.log2(diameterOf(box)));
    const delaunay = new Delaunator(Float64Array.from(points.flatMap(({ x, y }) => [scale * x, -scale * y])));
    const constrainer = new Constrainautor(delaunay);
    const pieces = new Map<number, Piece>();
    const keyOf = (a: Site, b: Site) => Math.min(a.index, b.index) * points.length + Math.max(a.index, b.index);
    for (const piece of all) {
      pieces.set(keyOf(piece.a, piece.b), piece);
      try {
        constrainer.constrainOne(piece.a.index, piece.b.index);
      } catch {
        throw thinNeck(layout, between(piece.a, piece.b));
      }
    }
    this.corners = Array.from(delaunay.triangles, (index) => points[index]);
    this.twins = delaunay.halfedges;
    this.pieceAt = this.corners.map((site, edge) => pieces.get(keyOf(site, this.corners[next(edge)])));
    this.zones = new Array(this.corners.length / 3).fill(undefined);
    for (const [edge, piece] of this.pieceAt.entries())
      if (piece) this.flood(layout, edge, this.corners[edge] === piece.a ? piece.border.left : piece.border.right);
    this.inside = [...this.zones.keys()].filter((triangle) => (this.zones[triangle] ?? OUTSIDE) !== OUTSIDE);
  }

  private flood(layout: Layout, from: number, zone: number): void {
    const known = this.zones[triangleOf(from)];
    if (known !== undefined && known !== zone)
      throw thinNeck(layout, between(this.corners[from], this.corners[next(from)]));
    for (const stack = [triangleOf(from)]; stack.length > 0;) {
      const triangle = stack.pop() as number;
      if (this.zones[triangle] !== undefined) continue;
      this.zones[triangle] = zone;
      for (const edge of edgesOf(triangle)) {
        if (this.twins[edge] < 0 && zone !== OUTSIDE) throw thinNeck(layout, this.corners[from]);
        if (!this.pieceAt[edge] && this.twins[edge] >= 0) stack.push(triangleOf(this.twins[edge]));
      }
    }
  }
}
