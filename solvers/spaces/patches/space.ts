/**
 * The continuous functions on a layout. Every cell is an image of the square, with s running outward from the apex of
 * its facet and t across. A tip is a square with one side collapsed.
 */
import { unstacked } from "../../kernels/arrays";
import type { Pattern } from "../../linear/elimination-tree";
import { OutOfReach } from "../../result";
import { edgeAt, facesStep, LAYER_RATIO, pairKey, type Facet, type Layout } from "./layout";
import type { Edge } from "./mesh";
import type { Plane, Spots } from "./plane";
import { gaussTable, shapesOf, tableAt, type Shapes, type Table } from "./shapes";

export interface Cell {
  facet: Facet;
  degree: number;
  shapes: Shapes;
  /** Its distances from the apex, as shares of the facet. */
  inner: number;
  outer: number;
  /** For each of its shapes: the function that it is part of, or -1, and its sign there. */
  functions: Int32Array;
  signs: Int8Array;
}

/** The sides of the square, by the coordinate that runs along each and the end of the other at which it lies. */
export const SIDES = [
  { along: "s", end: 0 },
  { along: "t", end: 1 },
  { along: "s", end: 1 },
  { along: "t", end: 0 },
] as const;

/** A side of a cell on the rim of the mesh. */
export interface Rim {
  cell: Cell;
  side: number;
  edge: Edge;
}

/** The product of two tables in a cell. The weights hold the measure. */
export interface Grid extends Spots {
  cell: Cell;
  s: Table;
  t: Table;
  weights: Float64Array;
  /** The derivatives of s and t, by x and then by y. */
  inverse: [s: Float64Array, t: Float64Array][];
}

/** A vertex, a side or the inside of a cell, with the functions that live on it. */
interface Group {
  size: number;
  isHeld: boolean;
  start: number;
}

/** The index, among a cell's shapes, of the k-th along a side. */
export function onSide({ starts }: Shapes, side: number, k: number): number {
  const { along, end } = SIDES[side];
  return along === "s" ? starts[end] + k : starts[k] + end;
}

/** Those of its vertices, in the order of `cellsOf`. */
export const cornersOf = ({ starts }: Shapes): number[] => [0, starts[1], 1, starts[1] + 1];

/** The tables of a Gauss rule in s and in t. */
export const gaussTables = ({ shapes, degree }: Cell, count?: number): [Table, Table] => [
  gaussTable(shapes, count),
  gaussTable(shapesOf(degree), count),
];

export const tablesAt = ({ shapes, degree }: Cell, s: Float64Array, t: Float64Array): [Table, Table] => [
  tableAt(shapes, s),
  tableAt(shapesOf(degree), t),
];

/** The cells of a facet, each with its vertices at (s, t) = (0, 0), (0, 1), (1, 0) and (1, 1). */
function cellsOf({ mesh }: Plane, { nodes, facets }: Layout) {
  const rings = new Map<number, number>();
  let count = nodes.length;
  return facets.flatMap((facet) => {
    const [[apex, ...ends], layers] = [facet.nodes, facet.degrees.length - 1];
    const firsts = ends.map((end) => {
      const first = rings.get(pairKey(apex, end)) ?? (count += layers) - layers;
      rings.set(pairKey(apex, end), first);
      return first;
    });
    // The shapes of a square also hold r times any function of the angle, as the cusp of a state at a pole needs.
    const isTriangle = layers === 0 && !mesh.vertices.at(apex)?.marks.includes("pole");
    // The rings across a facet, in the order of its layers: their distances from the apex, and their vertices.
    const isInward = !facesStep(nodes, facet);
    const ring = (k: number) => {
      const share = k > layers ? 0 : LAYER_RATIO ** k;
      const r = isInward ? share : 1 - share;
      return { r, vertices: r === 1 ? ends : r === 0 ? [apex, apex] : firsts.map((first) => first + k - 1) };
    };
    return facet.degrees.map((degree, k) => {
      const [near, far] = isInward ? [ring(k + 1), ring(k)] : [ring(k), ring(k + 1)];
      const [inner, outer] = [near.r, far.r];
      const shapes = shapesOf(degree, isTriangle);
      const size = shapes.starts[degree + 1];
      const [functions, signs] = [new Int32Array(size).fill(-1), new Int8Array(size).fill(1)];
      const cell: Cell = { facet, degree, shapes, inner, outer, functions, signs };
      return { cell, vertices: [...near.vertices, ...far.vertices] };
    });
  });
}

const ENDS_OF_SIDE = SIDES.map(({ along, end }) => (along === "s" ? [end, 2 + end] : [2 * end, 2 * end + 1]));

export class PatchSpace {
  readonly cells: Cell[];
  readonly rims: Rim[] = [];
  readonly pattern: Pattern;
  /** The numbers of unknowns, which are functions times components: the free ones, which come first, and all. */
  readonly size: number;
  readonly fullSize: number;
  private ownGrids?: Grid[];

  /** `isHeld` says on which edges the values are given. */
  constructor(
    readonly plane: Plane,
    readonly layout: Layout,
    isHeld = (edge: Edge) => plane.isHeld(edge),
  ) {
    const placed = cellsOf(plane, layout);
    const groups = new Map<number, Group>();
    // A side has the lower of its two cells' degrees.
    const groupAt = (key: number, size: number) => {
      const group = groups.get(key) ?? { size, isHeld: false, start: 0 };
      group.size = Math.min(group.size, size);
      groups.set(key, group);
      return group;
    };
    const owned = placed.map(({ cell, vertices }, index) => {
      const corners = vertices.map((vertex) => groupAt(pairKey(vertex, vertex), 1));
      const sides = ENDS_OF_SIDE.slice(0, cell.inner > 0 ? 4 : 3).map(([from, to], side) => {
        const group = groupAt(pairKey(vertices[from], vertices[to]), cell.degree - 1);
        const edge = this.rimEdgeAt(cell, side);
        if (edge) this.rims.push({ cell, side, edge });
        if (edge && isHeld(edge)) group.isHeld = corners[from].isHeld = corners[to].isHeld = true;
        return group;
      });
      return { corners, sides, inside: groupAt(-1 - index, cell.functions.length - 4 * cell.degree) };
    });

    const free = [...groups.values()].filter((group) => !group.isHeld && group.size > 0);
    const number = (list: Group[], first: number) =>
      list.reduce((next, group) => (group.start = next) + group.size, first);
    const freeCount = number(free, 0);
    const held = [...groups.values()].filter((group) => group.isHeld);
    [this.size, this.fullSize] = [freeCount * plane.components, number(held, freeCount) * plane.components];

    this.cells = placed.map(({ cell, vertices }, index) => {
      const [{ corners, sides, inside }, { degree, shapes, functions, signs }] = [owned[index], cell];
      corners.forEach(({ start }, k) => (functions[cornersOf(shapes)[k]] = start));
      sides.forEach(({ start, size }, side) => {
        const [from, to] = ENDS_OF_SIDE[side];
        for (let k = 0; k < size; k++) {
          functions[onSide(shapes, side, k + 2)] = start + k;
          if (k % 2 === 1 && vertices[from] > vertices[to]) signs[onSide(shapes, side, k + 2)] = -1;
        }
      });
      for (let j = 2, next = inside.start; j <= degree; j++)
        for (let k = shapes.starts[j] + 2; k < shapes.starts[j + 1]; k++) functions[k] = next++;
      return cell;
    });
    const indices = new Map(free.map((group, index) => [group, index]));
    this.pattern = {
      groupSizes: free.map(({ size }) => size * plane.components),
      elements: owned.map(({ corners, sides, inside }) =>
        [...new Set([...corners, ...sides, inside])].flatMap((group) => indices.get(group) ?? []),
      ),
    };
  }

  private rimEdgeAt({ facet, outer }: Cell, side: number): Edge | undefined {
    if (side === 3 || (side === 1 && outer < 1)) return undefined;
    const edge = edgeAt(this.plane.mesh, facet, side);
    return edge?.right === undefined ? edge : undefined;
  }

  /** The Gauss rule of each cell. */
  get grids(): Grid[] {
    return (this.ownGrids ??= this.cells.map((cell) => this.gridOn(cell, ...gaussTables(cell))));
  }

  /** A Gauss rule along a side, whose weights are lengths. */
  gridAlong({ cell, side }: Rim, count?: number): Grid {
    const { along, end } = SIDES[side];
    const at = Float64Array.of(2 * end - 1);
    const [running, fixed] = [gaussTables(cell, count), tablesAt(cell, at, at)];
    return along === "s"
      ? this.gridOn(cell, running[0], fixed[1], along)
      : this.gridOn(cell, fixed[0], running[1], along);
  }

  gridOn(cell: Cell, s: Table, t: Table, along?: "s" | "t"): Grid {
    const { plane } = this;
    const { facet, inner, outer } = cell;
    const [[a, b, c], map, half] = [facet.corners, plane.maps[facet.root], (outer - inner) / 2];
    const count = s.points.length * t.points.length;
    const all = new Float64Array(7 * count);
    const [x, y, weights, sx, tx, sy, ty] = unstacked(all, 7, count);
    const [l, ray] = [new Float64Array(3), new Float64Array(3)];
    for (let q = 0; q < count; q++) {
      const j = q % t.points.length;
      const i = (q - j) / t.points.length;
      const r = inner + half * (1 + s.points[i]);
      for (let k = 0; k < 3; k++) {
        ray[k] = (b[k] * (1 - t.points[j]) + c[k] * (1 + t.points[j])) / 2 - a[k];
        l[k] = a[k] + r * ray[k];
      }
      const { dx, dy } = map.moveTo(l);
      const xs = half * (dx[0] * ray[0] + dx[1] * ray[1] + dx[2] * ray[2]);
      const ys = half * (dy[0] * ray[0] + dy[1] * ray[1] + dy[2] * ray[2]);
      const xt = (r / 2) * (dx[0] * (c[0] - b[0]) + dx[1] * (c[1] - b[1]) + dx[2] * (c[2] - b[2]));
      const yt = (r / 2) * (dy[0] * (c[0] - b[0]) + dy[1] * (c[1] - b[1]) + dy[2] * (c[2] - b[2]));
      const area = xs * yt - ys * xt;
      if (!(area > 0) && count > 1 && !along) {
        throw new OutOfReach("bad-mesh", `The mesh folds over near ${plane.place(map)}. Simplify the shape there.`);
      }
      x[q] = map.x;
      y[q] = map.y;
      weights[q] =
        s.weights[i] * t.weights[j] * (!along ? area : along === "s" ? Math.hypot(xs, ys) : Math.hypot(xt, yt));
      sx[q] = yt / area;
      sy[q] = -xt / area;
      tx[q] = -ys / area;
      ty[q] = xs / area;
      const square = xs * xs + ys * ys;
      const leastArea = (map.leastOpening * r * square) / half;
      if (!(leastArea > 0 && area < leastArea)) continue;
      const shear = (xs * xt + ys * yt) / square;
      [tx[q], ty[q]] = [-ys / leastArea, xs / leastArea];
      [sx[q], sy[q]] = [xs / square - shear * tx[q], ys / square - shear * ty[q]];
    }
    const { zone } = plane.mesh.triangles[facet.root];
    // prettier-ignore
    const grid: Grid = { cell, s, t, zone, x, y, weights, inverse: [[sx, tx], [sy, ty]] };
    if (plane.measure.value === undefined) weights.set(plane.weighted(plane.measure, grid));
    return grid;
  }
}
