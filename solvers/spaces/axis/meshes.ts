/**
 * The Lagrange meshes of Baye and Heenen, J. Phys. A 19 (1986), with their misprints corrected, and the regularised
 * Laguerre mesh of Vincke, Malegat and Baye, J. Phys. B 26 (1993). A state is the vector c_i = sqrt(lambda_i) y(x_i).
 */
import { dot, tabulate } from "../../kernels/arrays";
import { HERMITE, jacobi, laguerre, OrthogonalBasis } from "../../numerics/orthogonal";

export interface Mesh {
  /** Ascending, at scale 1. */
  nodes: Float64Array;
  /** The full matrix of -d2/dx2, with whatever centrifugal term the mesh holds. */
  kinetic: Float64Array;
  /** The Lagrange functions at any point: y(x) is their dot product with c. */
  functionsAt(x: number): Float64Array;
  /**
   * The slope of function j at node i, times the root of that node's weight. Two further rows, i = -1 and i = n, make
   * the sum of their squares the kinetic matrix.
   */
  slope?: (i: number, j: number) => number;
}

function symmetricMatrix(n: number, entry: (i: number, j: number) => number): Float64Array {
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) matrix[i * n + j] = matrix[j * n + i] = entry(i, j);
  return matrix;
}

const alternating = (k: number) => (k & 1 ? -1 : 1);

/**
 * The band-limited function that is 1 at 0, and 0 at the other whole numbers of its period n. For an even n it may
 * change its sign after each period instead.
 */
export function cardinalWave(n: number, x: number, isPeriodic = true): number {
  const turns = Math.round(x / n);
  const near = x - n * turns;
  const [whole, angle] = [Math.round(near), (Math.PI * near) / n];
  const ratio = near === 0 ? 1 : (alternating(whole) * Math.sin(Math.PI * (near - whole))) / (n * Math.sin(angle));
  return n % 2 === 1 ? ratio : ratio * (isPeriodic ? Math.cos(angle) : alternating(turns));
}

/** Unit spacing about 0, with period n. An even n is antiperiodic, as in the paper, unless `periodic` is set. */
export function fourierMesh(n: number, periodic = false): Mesh {
  const nodes = tabulate(n, (i) => i - (n - 1) / 2);
  const hasNyquist = periodic && n % 2 === 0;
  const byDistance = tabulate(n, (k) => {
    if (k === 0) return (Math.PI ** 2 / 3) * (1 + (hasNyquist ? 2 : -1) / n ** 2);
    const angle = (Math.PI * Math.min(k, n - k)) / n;
    const cosine = hasNyquist ? 1 : Math.cos((Math.PI * k) / n);
    return (alternating(k) * 2 * (Math.PI / n) ** 2 * cosine) / Math.sin(angle) ** 2;
  });
  const slope = (i: number, j: number) => {
    // The cosine at the Nyquist frequency has no slope at any node.
    if (i < 0 || i === n) return hasNyquist ? (alternating(j) * Math.PI) / Math.sqrt(2 * n) : 0;
    const angle = (Math.PI * (i - j)) / n;
    return i === j ? 0 : (alternating(i - j) * Math.PI) / (n * (hasNyquist ? Math.tan(angle) : Math.sin(angle)));
  };
  return {
    nodes,
    slope,
    kinetic: symmetricMatrix(n, (i, j) => byDistance[i - j]),
    functionsAt: (x) => nodes.map((node) => cardinalWave(n, x - node, periodic)),
  };
}

/** Unit spacing about 0, between walls at +-(n + 1) / 2 (Colbert and Miller, J. Chem. Phys. 96, 1992). */
export function sineMesh(n: number): Mesh {
  const cells = n + 1;
  const nodes = tabulate(n, (i) => i - (n - 1) / 2);
  const factor = (Math.PI / cells) ** 2 / 2;
  const terms = tabulate(2 * cells, (k) =>
    k === 0
      ? (factor * (2 * cells ** 2 + 1)) / 3
      : (factor * alternating(k)) / Math.sin((Math.PI * Math.min(k, 2 * cells - k)) / (2 * cells)) ** 2,
  );
  const kinetic = symmetricMatrix(n, (i, j) => terms[i - j] - terms[i + j + 2]);
  const slopeAt = (k: number) =>
    k % (2 * cells) === 0 ? 0 : (alternating(k) * Math.PI) / (2 * cells * Math.tan((Math.PI * k) / (2 * cells)));
  return {
    nodes,
    kinetic,
    functionsAt: (x) =>
      nodes.map((node) => cardinalWave(2 * cells, x - node) - cardinalWave(2 * cells, x + node + cells)),
    slope: (i, j) => (slopeAt(i - j) - slopeAt(i + j + 2)) * (i < 0 || i === n ? Math.SQRT1_2 : 1),
  };
}

/** f_i(x) = sqrt(lambda_i) sum_k phi_k(x_i) phi_k(x). */
function lagrangeFunctions(basis: OrthogonalBasis): (x: number) => Float64Array {
  let rows: Float64Array[] | undefined;
  return (x) => {
    rows ??= Array.from(basis.nodes, (node) => {
      const values = basis.functionsAt(node);
      const norm = Math.sqrt(dot(values, values));
      return values.map((value) => value / norm);
    });
    const values = basis.functionsAt(x);
    return Float64Array.from(rows, (row) => dot(row, values));
  };
}

export function hermiteMesh(n: number): Mesh {
  const basis = new OrthogonalBasis(HERMITE, n);
  const x = basis.nodes;
  const kinetic = symmetricMatrix(n, (i, j) =>
    i === j ? (4 * n - 1 - 2 * x[i] ** 2) / 6 : alternating(i - j) * (2 / (x[i] - x[j]) ** 2 - 0.5),
  );
  // The slope of the last function holds the next one, which vanishes at every node.
  const slope = (i: number, j: number) =>
    i < 0 || i === n ? alternating(j) / 2 : i === j ? 0 : alternating(i - j) / (x[i] - x[j]);
  return { nodes: x, kinetic, slope, functionsAt: lagrangeFunctions(basis) };
}

/** Holds a (a - 2) / (4 x^2): a = 2 l + 2, or 2 |m| + 1 in the plane. */
export function laguerreMesh(n: number, a: number): Mesh {
  const basis = new OrthogonalBasis(laguerre(a), n);
  const x = basis.nodes;
  const sumOver = (i: number, power: number) =>
    x.reduce((sum, xk, k) => (k === i ? sum : sum + 1 / (xk * (xk - x[i]) ** power)), 0);
  const sums = x.map((_, i) => sumOver(i, 1));
  const kinetic = symmetricMatrix(n, (i, j) => {
    if (i === j) return (a + 1) ** 2 / (4 * x[i] ** 2) + x[i] * sumOver(i, 2);
    // The paper's sum over k, in partial fractions, so that each entry costs O(1).
    const gap = x[i] - x[j];
    const overOthers = (sums[i] - sums[j] + (1 / x[j] + 1 / x[i]) / gap) / gap;
    const root = Math.sqrt(x[i] * x[j]);
    return alternating(i - j) * (((a + 1) * (1 / x[i] + 1 / x[j])) / (2 * root) + root * overOthers);
  });
  return { nodes: x, kinetic, functionsAt: lagrangeFunctions(basis) };
}

/** Laguerre in x^2. Holds (a^2 - 1/4) / x^2: a = l + 1/2, or |m| in the plane. */
export function laguerreSquaredMesh(n: number, a: number): Mesh {
  const basis = new OrthogonalBasis(laguerre(a), n);
  const squares = basis.nodes;
  const x = squares.map(Math.sqrt);
  const kinetic = symmetricMatrix(n, (i, j) =>
    i === j
      ? (2 / 3) * (2 * n + a + 1 + (a * a - 1) / squares[i] - squares[i] / 2)
      : (8 * alternating(i - j) * x[i] * x[j]) / (squares[i] - squares[j]) ** 2,
  );
  const ofSquare = lagrangeFunctions(basis);
  return { nodes: x, kinetic, functionsAt: (at) => ofSquare(at * at).map((value) => value * Math.sqrt(2 * at)) };
}

/** Holds no centrifugal term; 1/x and 1/x^2 are exact on its diagonal. */
export function regularizedLaguerreMesh(n: number): Mesh {
  const basis = new OrthogonalBasis(laguerre(0), n);
  const x = basis.nodes;
  const kinetic = symmetricMatrix(n, (i, j) =>
    i === j
      ? (4 + (4 * n + 2) * x[i] - x[i] ** 2) / (12 * x[i] ** 2)
      : (alternating(i - j) * (x[i] + x[j])) / (Math.sqrt(x[i] * x[j]) * (x[i] - x[j]) ** 2),
  );
  const plain = lagrangeFunctions(basis);
  return { nodes: x, kinetic, functionsAt: (at) => plain(at).map((value, i) => (value * at) / x[i]) };
}

/** In x = cos(theta); the matrix is L^2 at fixed m. */
export function legendreMesh(n: number, m: number): Mesh {
  const basis = new OrthogonalBasis(jacobi(m, m), n);
  const x = basis.nodes;
  const sineSquared = x.map((value) => (1 - value) * (1 + value));
  const kinetic = symmetricMatrix(n, (i, j) =>
    i === j
      ? ((n + m) * (n + m + 1)) / 3 + ((2 / 3) * (m * m - 1)) / sineSquared[i]
      : (2 * alternating(i - j) * Math.sqrt(sineSquared[i] * sineSquared[j])) / (x[i] - x[j]) ** 2,
  );
  return { nodes: x, kinetic, functionsAt: lagrangeFunctions(basis) };
}
