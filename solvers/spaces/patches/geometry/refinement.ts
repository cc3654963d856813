/**
 * Delaunay refinement, after Ruppert and Chew, with Üngör's off-centres: a poor triangle gets a new site near its
 * circumcentre, unless that would crowd a piece, which is then cut instead. Each pass adds the sites that do not affect
 * one another, and triangulates afresh. Curved triangles are judged by their tangents as well as their chords.
 */
import { incircle } from "robust-predicates";
import type { Point } from "../mesh";
import type { Layout } from "./layout";
import { headingOf } from "./paths";
import { isMarked, Pieces, type Piece } from "./pieces";
import { between, cross, DEGREE, diameterOf, distance, inner, towards, turn } from "./points";
import { edgesOf, next, previous, thinNeck, triangleOf, Triangulation } from "./triangulation";

/** Low, since a high degree forgives much and every triangle is dear. */
const LEAST_ANGLE = 21 * DEGREE;
const [MOST_ANGLE, MOST_BENT_ANGLE] = [135 * DEGREE, 145 * DEGREE];
/** Thinner triangles get their true circumcentres, the largest first. That soon breaks up the fans across a wide space. */
const NEEDLE = 1.5 * DEGREE;
/** The share of a corner that must be left when its sides are bent. */
const LEAST_LEFT = 0.4;
/** A site crowds a piece that it sees under a larger angle. */
const CROWDING = 100 * DEGREE;
/** Triangles that the shape may need, and for each junction. More mean a neck that is too thin. */
const [MOST_FOR_SHAPE, MOST_PER_JUNCTION] = [5000, 40];
const MOST_PASSES = 500;
/** In tolerances. */
const SHORTEST_PIECE = 20;

/** A new site for a triangle, or a piece of it to cut. The most urgent come first. */
type Remedy = { urgency: number; triangle: number } & ({ site: Point } | { piece: Piece });

/** The circumcentre, or the point on the way to it that makes a good triangle with the shortest side. */
function offCentre(p: Point, q: Point, angle: number): Point {
  const height = 0.5 / Math.tan(angle < NEEDLE ? angle : Math.max(angle, 0.6 * LEAST_ANGLE));
  const [side, middle] = [towards(p, q), between(p, q)];
  return { x: middle.x - height * side.y, y: middle.y + height * side.x };
}

class Pass {
  readonly mesh: Triangulation;
  private readonly size: number;

  constructor(
    private readonly pieces: Pieces,
    layout: Layout,
  ) {
    this.mesh = new Triangulation(pieces, layout);
    this.size = diameterOf(layout.box);
  }

  /** How far the curve of a half-edge leans into its triangle at one end. */
  private leanOf(edge: number, isStart: boolean): number {
    const piece = this.mesh.pieceAt[edge];
    if (!piece || piece.path.form === "line") return 0;
    const isForward = this.mesh.corners[edge] === piece.a;
    const lean = turn(towards(piece.a, piece.b), headingOf(isForward === isStart ? piece.start : piece.end));
    return isStart ? lean : -lean;
  }

  /** The angles between the curved sides of a triangle, each with the piece that bends it most. */
  private bentCorners(triangle: number, angles: number[]) {
    const { pieceAt, corners } = this.mesh;
    return edgesOf(triangle).map((edge, k) => {
      const sides = [edge, previous(edge)];
      const leans = [this.leanOf(edge, true), this.leanOf(previous(edge), false)];
      const angle = angles[k] - leans[0] - leans[1];
      // The angle between two borders cannot be helped.
      const isGiven = corners[edge].junction && sides.every((side) => pieceAt[side]) && angle < LEAST_ANGLE;
      const isPinched = angle < LEAST_LEFT * angles[k] && !isGiven;
      return { angle, isPinched, piece: pieceAt[sides[Math.abs(leans[0]) > Math.abs(leans[1]) ? 0 : 1]] };
    });
  }

  /** Whether a thin triangle lies across a wedge, where no refining would help, and is short beside the wedge's ends. */
  private isInWedge(shortest: number, longest: number): boolean {
    const [p, q] = [this.mesh.corners[shortest], this.mesh.corners[next(shortest)]];
    const wedge = this.pieces.wedgeOf(p, q);
    if (!wedge || (this.mesh.pieceAt[shortest] && !p.junction && !q.junction)) return false;
    const [r, s] = [distance(wedge.apex, p), distance(wedge.apex, q)];
    const isAcross = Math.abs(r - s) < 0.3 * distance(p, q) && distance(p, q) < 0.8 * r;
    return isAcross && wedge.ends.every((end) => longest <= 1.5 * distance(end, p));
  }

  private remedyFor(triangle: number): Remedy | undefined {
    const { corners, pieceAt } = this.mesh;
    const edges = edgesOf(triangle);
    const sites = edges.map((edge) => corners[edge]);
    const lengths = edges.map((edge) => distance(corners[edge], corners[next(edge)]));
    const angles = sites.map((site, k) => turn(towards(site, sites[(k + 1) % 3]), towards(site, sites[(k + 2) % 3])));
    const [least, most] = [Math.min(...lengths), Math.max(...lengths)];
    const [shortest, longest] = [least, most].map((length) => edges[lengths.indexOf(length)]);
    const sharpest = Math.min(...angles);
    const centre = offCentre(corners[shortest], corners[next(shortest)], sharpest);
    const base = pieceAt[longest];
    const bent = this.bentCorners(triangle, angles);
    const isBlunt = Math.max(...angles) > MOST_ANGLE || bent.some(({ angle }) => angle > MOST_BENT_ANGLE);
    if (isBlunt || (sharpest < LEAST_ANGLE && !this.isInWedge(shortest, most))) {
      if (base && Math.max(...angles) > CROWDING) return { urgency: Infinity, triangle, piece: base };
      return {
        urgency: sharpest < NEEDLE ? 1 + most / this.size : this.size / (this.size + least),
        triangle,
        site: centre,
      };
    }
    const piece = bent.find(({ isPinched }) => isPinched)?.piece;
    if (piece) return { urgency: 0, triangle, piece };
    const joining = edges.find((edge) => isMarked(corners[edge]) && isMarked(corners[next(edge)]));
    if (joining === undefined) return undefined;
    return { urgency: 0, triangle, site: between(corners[joining], corners[next(joining)]) };
  }

  /** The triangles that a new site would replace, and the first piece that it would crowd or lie behind, if all are free. */
  private cavityOf(triangle: number, site: Point, isFree: (triangle: number) => boolean) {
    const { corners, pieceAt, twins } = this.mesh;
    const triangles = new Set([triangle]);
    let [crowded, widest]: [Piece | undefined, number] = [undefined, CROWDING];
    for (const each of triangles) {
      if (!isFree(each)) return undefined;
      for (const edge of edgesOf(each)) {
        const [p, q] = [corners[edge], corners[next(edge)]];
        if (pieceAt[edge]) {
          const [u, v] = [towards(site, p), towards(site, q)];
          // A piece that the site is behind, but not abreast of, counts only if no other is crowded.
          const isAbreast = inner(u, towards(p, q)) < 0 && inner(v, towards(p, q)) > 0;
          const angle = cross(u, v) > 0 ? turn(u, v) : isAbreast ? Math.PI : CROWDING + 1e-9;
          if (angle > widest) [crowded, widest] = [pieceAt[edge], angle];
        } else {
          const r = corners[previous(twins[edge])];
          if (incircle(q.x, q.y, p.x, p.y, r.x, r.y, site.x, site.y) > 0) triangles.add(triangleOf(twins[edge]));
        }
      }
    }
    return { triangles, crowded };
  }

  /** Returns whether anything was wanting. */
  improve(): boolean {
    const remedies = this.mesh.inside.flatMap((triangle) => this.remedyFor(triangle) ?? []);
    const [cuts, taken] = [new Set<Piece>(), new Set<number>()];
    const isFree = (triangle: number) =>
      !taken.has(triangle) && !edgesOf(triangle).some((edge) => cuts.has(this.mesh.pieceAt[edge] as Piece));
    for (const remedy of remedies.sort((a, b) => b.urgency - a.urgency || 0)) {
      if ("piece" in remedy) {
        if (!taken.has(remedy.triangle)) cuts.add(remedy.piece);
        continue;
      }
      const cavity = this.cavityOf(remedy.triangle, remedy.site, isFree);
      if (!cavity) continue;
      for (const triangle of cavity.triangles) taken.add(triangle);
      if (cavity.crowded) cuts.add(cavity.crowded);
      else this.pieces.add(remedy.site);
    }
    for (const piece of cuts) this.pieces.split(piece);
    return remedies.length > 0;
  }
}

/** The middle of the narrowest triangle that reaches from one border to another, and its width. */
function narrowest({ inside, corners, pieceAt }: Triangulation): [Point, number] {
  let [place, width]: [Point, number] = [corners[0], Infinity];
  for (const edge of inside.flatMap(edgesOf)) {
    const [p, q, apex] = [corners[edge], corners[next(edge)], corners[previous(edge)]];
    const height = cross(towards(p, q), towards(p, apex)) / distance(p, q);
    const isAcross = pieceAt[edge] && apex.borders.length > 0 && !pieceAt[next(edge)] && !pieceAt[previous(edge)];
    if (isAcross && height < width) [place, width] = [apex, height];
  }
  return [place, Number.isFinite(width) ? width : 0];
}

export function refined(layout: Layout): Triangulation {
  const pieces = new Pieces(layout);
  const mostForShape = MOST_FOR_SHAPE + MOST_PER_JUNCTION * layout.junctions.size + 4 * pieces.all.size;
  for (let passes = 0; ; passes++) {
    const tiny = [...pieces.all].find(({ a, b }) => distance(a, b) < SHORTEST_PIECE * layout.tolerance);
    if (tiny) throw thinNeck(layout, tiny.a);
    const tangled = pieces.tangled();
    if (tangled.length > 0 && (passes >= MOST_PASSES || pieces.all.size > mostForShape))
      throw thinNeck(layout, tangled[tangled.length >> 1].a);
    for (const piece of tangled) pieces.split(piece);
    if (tangled.length > 0) continue;
    const pass = new Pass(pieces, layout);
    if (pass.mesh.inside.length > mostForShape || passes >= MOST_PASSES)
      throw thinNeck(layout, ...narrowest(pass.mesh));
    if (!pass.improve()) return pass.mesh;
  }
}
