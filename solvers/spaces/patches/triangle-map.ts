/**
 * The map onto a curved triangle from its barycentric coordinates (Szabo and Babuska, Finite Element Analysis, 1991):
 *
 *     x = sum l_i v_i + sum over curved edges of l_a l_b g((1 + l_b - l_a) / 2),
 *
 * where s (1 - s) g(s) is the edge's offset from its chord. It is analytic, and exact on every edge. Between two curves
 * that are tangent it may fold. There g takes the share of the way from the cusp, which joins the curves by straight lines.
 */
import { largestMagnitude } from "../../kernels/arrays";
import { element } from "../../numerics/element";
import { distance } from "./geometry/points";
import type { CurvePoint, Edge, EdgeCurve, Mesh, Point, Triangle } from "./mesh";
import { BESIDE } from "../../numerics/thresholds";

export type Barycentric = readonly [number, number, number];

export const partWay = (a: Barycentric, b: Barycentric, share: number): Barycentric => [
  a[0] + share * (b[0] - a[0]),
  a[1] + share * (b[1] - a[1]),
  a[2] + share * (b[2] - a[2]),
];

/** Writes g and its derivative. */
type Bulge = (s: number, out: CurvePoint) => void;

const SERIES_POINTS = 40;
/** Terms below this share of an edge's length are rounding. */
const NEGLIGIBLE = 3e-15;
/**
 * A solution is level across a cusp between free sides. Where that is thinner than this share of its chords' wedge, the
 * true stiffness across it would leave only rounding of the energy along it. A weaker one holds it level as well.
 */
const THINNEST = 1e-3;

const isFree = (edge: Edge) =>
  edge.kind === "boundary" && edge.condition.kind === "flux" && edge.condition.rate.value === 0;

/** With the tangent as a series of P_k(2 s - 1), g is one of their derivatives. So nothing cancels near the ends. */
function bulgeBySeries(curve: EdgeCurve, length: number): Bulge | undefined {
  const gauss = element(SERIES_POINTS);
  const samples = Array.from(gauss.placed(0, 1), (s) => curve(s));
  const [xs, ys] = (["dx", "dy"] as const).map((part) =>
    gauss
      .coefficients(Float64Array.from(samples, (sample) => sample[part]))
      .map((value, k) => k && (-2 * value) / (k * (k + 1))),
  );
  const count = 1 + xs.findLastIndex((x, k) => k * Math.hypot(x, ys[k]) > NEGLIGIBLE * length);
  if (count > SERIES_POINTS - 4 || !Number.isFinite(largestMagnitude(xs) + largestMagnitude(ys))) return undefined;
  return (s, out) => {
    const z = 2 * s - 1;
    out.x = out.y = out.dx = out.dy = 0;
    for (let k = 1, before = 0, slope = 1, bend = 0; k < count; k++) {
      out.x += xs[k] * slope;
      out.y += ys[k] * slope;
      out.dx += 2 * xs[k] * bend;
      out.dy += 2 * ys[k] * bend;
      bend = z * bend + (k + 2) * slope;
      const next = ((2 * k + 1) * z * slope - (k + 1) * before) / k;
      before = slope;
      slope = next;
    }
  };
}

/** For a curve that is not analytic at an end. */
function bulgeByValues(curve: EdgeCurve, from: Point, to: Point): Bulge {
  const [chordX, chordY] = [to.x - from.x, to.y - from.y];
  return (given, out) => {
    // Nearer to an end, an offset is lost in the rounding of the positions.
    const s = Math.min(Math.max(given, BESIDE), 1 - BESIDE);
    const [{ x, y, dx, dy }, bubble] = [curve(s), s * (1 - s)];
    out.x = (s < 0.5 ? x - from.x - s * chordX : x - to.x + (1 - s) * chordX) / bubble;
    out.y = (s < 0.5 ? y - from.y - s * chordY : y - to.y + (1 - s) * chordY) / bubble;
    out.dx = (dx - chordX - (1 - 2 * s) * out.x) / bubble;
    out.dy = (dy - chordY - (1 - 2 * s) * out.y) / bubble;
  };
}

function bulgeOf({ vertices }: Mesh, { from, to, curve }: Edge): Bulge | undefined {
  const [a, b] = [vertices[from], vertices[to]];
  return curve && (bulgeBySeries(curve, distance(a, b)) ?? bulgeByValues(curve, a, b));
}

export class TriangleMap {
  /** After `moveTo`: the position, and its derivatives by each barycentric coordinate, up to a common constant. */
  x = 0;
  y = 0;
  readonly dx = new Float64Array(3);
  readonly dy = new Float64Array(3);
  /** Slopes are taken as if the triangle opened by at least this angle. It is 0 except at a free cusp. */
  readonly leastOpening: number;
  private readonly corners: Point[];
  /** The argument of g is lean (1 - l_a) + (1 - lean) l_b. */
  private readonly curved: { a: number; b: number; lean: number; bulge: Bulge }[];
  private readonly g: CurvePoint = { x: 0, y: 0, dx: 0, dy: 0 };

  constructor(mesh: Mesh, { vertices, edges }: Triangle, bulges: (Bulge | undefined)[]) {
    this.corners = vertices.map((vertex) => mesh.vertices[vertex]);
    const isCusp = (k: number) =>
      mesh.vertices[vertices[k]].marks.includes("cusp") &&
      [edges[k], edges[(k + 2) % 3]].every((edge) => mesh.edges[edge].kind !== "inner");
    const isFreeCusp = [0, 1, 2].some(
      (k) => isCusp(k) && [edges[k], edges[(k + 2) % 3]].every((edge) => isFree(mesh.edges[edge])),
    );
    const sides = this.corners.map((corner, k) => distance(corner, this.corners[(k + 1) % 3]));
    this.leastOpening = isFreeCusp ? (THINNEST * Math.min(...sides)) / Math.max(...sides) : 0;
    this.curved = edges.flatMap((edge, i) => {
      const [a, b] = mesh.edges[edge].from === vertices[i] ? [i, (i + 1) % 3] : [(i + 1) % 3, i];
      return bulges[edge] ? [{ a, b, lean: isCusp(a) ? 1 : isCusp(b) ? 0 : 0.5, bulge: bulges[edge] }] : [];
    });
  }

  moveTo(l: ArrayLike<number>): this {
    const { corners, dx, dy, g } = this;
    // Offsets from the nearest corner keep their digits beside it.
    const base = corners[l[0] >= l[1] && l[0] >= l[2] ? 0 : l[1] >= l[2] ? 1 : 2];
    let x = 0;
    let y = 0;
    for (let i = 0; i < 3; i++) {
      x += l[i] * (dx[i] = corners[i].x - base.x);
      y += l[i] * (dy[i] = corners[i].y - base.y);
    }
    for (const { a, b, lean, bulge } of this.curved) {
      bulge(lean * (1 - l[a]) + (1 - lean) * l[b], g);
      const product = l[a] * l[b];
      x += product * g.x;
      y += product * g.y;
      dx[a] += l[b] * g.x - lean * product * g.dx;
      dy[a] += l[b] * g.y - lean * product * g.dy;
      dx[b] += l[a] * g.x + (1 - lean) * product * g.dx;
      dy[b] += l[a] * g.y + (1 - lean) * product * g.dy;
    }
    this.x = base.x + x;
    this.y = base.y + y;
    return this;
  }
}

export function mapsOf(mesh: Mesh): TriangleMap[] {
  const bulges = mesh.edges.map((edge) => bulgeOf(mesh, edge));
  return mesh.triangles.map((triangle) => new TriangleMap(mesh, triangle, bulges));
}
