/**
 * The Hamiltonian on the product of two paths. With the complex weights w of the nodes, the amplitudes sqrt(w) psi obey
 * a sparse, complex symmetric matrix: every coefficient is diagonal, and p D p couples the nodes of one element's line.
 */
import { dot, tabulate } from "../../../kernels/arrays";
import { complex, magnitude, over, scaled, squareRoot, times, type Complex } from "../../../linear/complex-number";
import { bilinear } from "../../../linear/complex-vectors";
import { Compressed } from "../../../linear/compressed";
import { SolveError } from "../../../result";
import { squareOf } from "../../../spaces/axis/lobatto";
import { dissect } from "../../../spaces/dissection";
import type { Wave } from "../../../states/states";
import type { Coefficient } from "./coefficient";
import { PathMesh, type Path, type Sampling } from "./path";
import type { Scene } from "./scene";

/** Complex values on a grid, as their two parts. */
type Grid = Float64Array[];

/** Parity may zero the last coefficient, so the square of the one before counts with this share. Empirical. */
const OF_NEXT = 0.003;

/** Takes samples along one axis of a grid to their means at the nodes. `others` is the length of the other axis. */
function averaged([re, im]: Grid, a: number, line: PathMesh, { shares }: Sampling): Grid {
  const others = re.length / shares.length;
  const means = [0, 1].map(() => new Float64Array(line.size * others));
  shares.forEach(({ nodes, weights }, q) =>
    nodes.forEach((node, k) => {
      const share = over(weights[k], line.weights[node]);
      for (let j = 0; j < others; j++) {
        const from = a === 0 ? q * others + j : j * shares.length + q;
        const to = a === 0 ? node * others + j : j * line.size + node;
        const isWall = re[from] === Infinity;
        means[0][to] += isWall ? Infinity : share.re * re[from] - share.im * im[from];
        means[1][to] += isWall ? 0 : share.re * im[from] + share.im * re[from];
      }
    }),
  );
  return means;
}

/** What an eigenvector shows of one path, as changes of its energy. */
export interface Shortfall {
  /** The kinetic energy in the highest polynomial of each element. */
  elements: number[];
  /** What moving each open end by the width of an element would change. */
  ends: number[];
  /** The kinetic energy along the rays, and along the whole path. */
  onRays: number;
  kinetic: number;
}

export class PlaneOperator {
  readonly lines: PathMesh[];
  readonly matrix: Compressed;
  /** The row of each cell; -1 within a wall. */
  private readonly rows: Int32Array;
  private readonly strides: number[];
  /** For each axis, D at its samples and at the nodes of the other. */
  private readonly diffusions: Grid[];

  constructor(scene: Scene, paths: readonly Path[], angle: number) {
    const lines = (this.lines = paths.map((path) => new PathMesh(path, angle)));
    this.strides = [lines[1].size, 1];
    const nodal = lines.map((line) => line.nodal);
    const sampled = (coefficient: Coefficient, samplings: Sampling[], axes: number[]) =>
      axes.reduce(
        (grid, a) => averaged(grid, a, lines[a], samplings[a]),
        coefficient.on(samplings.map(({ points }) => points)),
      );
    const [V, barrier] = [
      sampled(
        scene.potential,
        lines.map((line) => line.refined),
        [0, 1],
      ),
      sampled(scene.centrifugal, nodal, [0, 1]),
    ];
    this.diffusions = scene.diffusions.map((each, a) => sampled(each, nodal, [1 - a]));
    const rows = (this.rows = new Int32Array(V[0].length).fill(-1));
    let size = 0;
    const meshes = lines.map(({ mesh }) => mesh);
    dissect(meshes, (cell) => {
      if (V[0][cell] === Infinity) return;
      if (!Number.isFinite(V[0][cell] + V[1][cell])) {
        const point = meshes.map((mesh, a) => mesh.positions()[Math.floor(cell / this.strides[a]) % mesh.size]);
        throw new SolveError("not-a-number", `The potential has no finite value at ${scene.place(point)}.`);
      }
      rows[cell] = size++;
    });
    if (size === 0) throw new SolveError("no-room", "The potential is infinite everywhere in the domain.");
    const blocks = lines.map((_, a) => this.kineticBlocks(a));
    this.matrix = Compressed.of(size, (add) => {
      rows.forEach(
        (row, cell) => row < 0 || add(row, row, V[0][cell] + barrier[0][cell], V[1][cell] + barrier[1][cell]),
      );
      for (const { own, block } of blocks.flat()) {
        const n = own.length;
        for (let i = 0; i < n; i++) {
          for (let j = 0; j < n; j++)
            if (own[i] >= 0 && own[j] >= 0) add(own[i], own[j], block[2 * (i * n + j)], block[2 * (i * n + j) + 1]);
        }
      }
    });
  }

  /** Visits each element of an axis on each line of nodes, with the rows of its points and D at them. */
  private eachElement(a: number, visit: (e: number, own: Int32Array, D: Complex[]) => void): void {
    const [{ mesh, nodal }, across, [re, im]] = [this.lines[a], this.lines[1 - a].size, this.diffusions[a]];
    let first = 0;
    mesh.pieces.forEach(({ nodes }, e) => {
      for (let j = 0; j < across; j++) {
        const own = nodes.map((node) => (node < 0 ? -1 : this.rows[node * this.strides[a] + j * this.strides[1 - a]]));
        const D = Array.from(nodes, (_, q) => {
          const at = a === 0 ? (first + q) * across + j : j * nodal.shares.length + first + q;
          return complex(re[at], im[at]);
        });
        visit(e, own, D);
      }
      first += nodes.length;
    });
  }

  private kineticBlocks(a: number) {
    const blocks: { own: Int32Array; block: Float64Array }[] = [];
    let last: { e: number; D: Complex[]; block: Float64Array } | undefined;
    this.eachElement(a, (e, own, D) => {
      if (last?.e !== e || last.D.some(({ re, im }, q) => re !== D[q].re || im !== D[q].im))
        last = { e, D, block: stiffness(this.lines[a], e, D) };
      blocks.push({ own, block: last.block });
    });
    return blocks;
  }

  /** x^T H x, without a conjugate. */
  form(x: Float64Array): Complex {
    const image = new Float64Array(x.length);
    this.matrix.apply(x, image);
    return bilinear(x, image);
  }

  /** The size of the perturbation that rounding adds to the matrix, as a unit vector feels it. */
  rounding(x: Float64Array): number {
    const { starts, columns, re, size } = this.matrix;
    let sum = 0;
    for (let row = 0; row < size; row++) {
      for (let p = starts[row]; p < starts[row + 1]; p++)
        if (columns[p] === row) sum += Math.abs(re[p]) * (x[2 * row] ** 2 + x[2 * row + 1] ** 2);
    }
    return 8 * Number.EPSILON * sum;
  }

  /** For a unit vector. */
  shortfall(x: Float64Array, a: number): Shortfall {
    const line = this.lines[a];
    const { pieces } = line.mesh;
    const { axis } = line.path.profile;
    const inverseRoots = line.weights.map((weight) => over(complex(1), squareRoot(weight)));
    const measures = pieces.map((piece) => piece.points.map((t) => magnitude(line.weightAt(piece, t, 1))));
    const found: Shortfall = { elements: pieces.map(() => 0), ends: [0, 0], onRays: 0, kinetic: 0 };
    this.eachElement(a, (e, own, D) => {
      const { rule, nodes, from, to, degree } = pieces[e];
      const values = Array.from(own, (row, q) =>
        row < 0 ? complex(0) : times(complex(x[2 * row], x[2 * row + 1]), inverseRoots[nodes[q]]),
      );
      const parts = [Float64Array.from(values, ({ re }) => re), Float64Array.from(values, ({ im }) => im)];
      const stiff = (q: number) => (magnitude(D[q]) * measures[e][q] * 2) / (to - from);
      const squares = tabulate(
        rule.size,
        (q) => stiff(q) * (rule.slopeAt(q, parts[0]) ** 2 + rule.slopeAt(q, parts[1]) ** 2),
      );
      const [re, im] = parts.map((part) => rule.coefficients(part));
      const top = re[degree] ** 2 + im[degree] ** 2 + OF_NEXT * (re[degree - 1] ** 2 + im[degree - 1] ** 2);
      found.elements[e] += top * degree * (degree + 1) * stiff(degree >> 1);
      found.kinetic += dot(rule.weights, squares);
      if (line.isTurned(pieces[e])) found.onRays += dot(rule.weights, squares);
      if (e === 0 && axis.from === -Infinity) found.ends[0] += squares[0];
      if (e === pieces.length - 1 && axis.to === Infinity) found.ends[1] += squares[degree];
    });
    return found;
  }

  /** psi at the nodes. */
  valuesOf(x: Float64Array): Required<Wave> {
    const [first, second] = this.lines.map(({ weights }) => weights.map(squareRoot));
    const values = Array.from(this.rows, (row, cell) => {
      const root = times(first[Math.floor(cell / second.length)], second[cell % second.length]);
      return row < 0 ? complex(0) : over(complex(x[2 * row], x[2 * row + 1]), root);
    });
    return { re: Float64Array.from(values, ({ re }) => re), im: Float64Array.from(values, ({ im }) => im) };
  }
}

/** The entries of p D p between the amplitudes of one element, interleaved. */
function stiffness(line: PathMesh, e: number, D: Complex[]): Float64Array {
  const piece = line.mesh.pieces[e];
  const { rule, nodes, points, weights, from, to } = piece;
  const { size: n, slopes } = rule;
  const half = scaled(line.slantOf(piece), (to - from) / 2);
  const factors = D.map((each, q) => over(times(each, line.weightAt(piece, points[q], weights[q])), times(half, half)));
  const roots = Array.from(nodes, (node) => squareRoot(line.weights[node] ?? complex(1)));
  const parts = [factors.map(({ re }) => re), factors.map(({ im }) => im)].map((part) => squareOf(slopes, part));
  const block = new Float64Array(2 * n * n);
  for (let k = 0; k < n * n; k++) {
    const { re, im } = over(complex(parts[0][k], parts[1][k]), times(roots[Math.floor(k / n)], roots[k % n]));
    [block[2 * k], block[2 * k + 1]] = [re, im];
  }
  return block;
}
