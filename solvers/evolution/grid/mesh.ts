/** One axis of a grid. A state is held as the amplitudes sqrt(weight) psi at its points. */
import { tabulate } from "../../kernels/arrays";
import { dense, type Dense } from "../../linear/dense";
import type { Row } from "../../spaces/axis/lobatto";
import { cardinalWave } from "../../spaces/axis/meshes";
import { frequenciesOf } from "./engine";

/** How to sample a function that may jump: at these points, from which one row gives its value at each of the mesh's. */
export interface Sampling {
  points: Float64Array;
  rows: Row[];
}

interface Common {
  from: number;
  to: number;
  points: Float64Array;
  weights: Float64Array;
  /** What the axis's own Hamiltonian H0 adds to p^2 / 2m at each point. */
  potential?: Float64Array;
  sampling?: Sampling;
  /** The matrix that takes amplitudes to psi at any points; psi is zero outside the box. */
  interpolation(points: Float64Array): Dense;
}

/** Even spacing, on which H0 = p^2 / 2m is diagonal after a Fourier, sine (`odd`) or cosine (`even`) transform. */
export interface UniformMesh extends Common {
  kind: "periodic" | "odd" | "even";
  /** In the order of the kernel's spectrum. A mirrored line has twice as many as it has points. */
  wavenumbers: Float64Array;
  energies: Float64Array;
}

/** A mesh whose derivatives are local. */
export interface LocalMesh extends Common {
  kind: "elements" | "differences";
  /** sqrt(weight) psi and sqrt(weight) psi' at the points of a quadrature. */
  values: Row[];
  slopes: Row[];
  /** The components that the mesh barely resolves. */
  tails: Row[];
  /** The eigenvectors of H0, in rows, and their energies. */
  modes(): { vectors: Float64Array; energies: Float64Array };
}

export type Mesh = UniformMesh | LocalMesh;

export const isUniform = (mesh: Mesh): mesh is UniformMesh => "wavenumbers" in mesh;

/** The next multiple of four with no prime factor above five. */
export function fastSize(least: number): number {
  const fives = (odd: number, best: number): number =>
    odd >= best ? best : fives(5 * odd, Math.min(best, odd * 2 ** Math.max(2, Math.ceil(Math.log2(least / odd)))));
  let best = 2 ** Math.max(2, Math.ceil(Math.log2(least)));
  for (let odd = 1; odd < best; odd *= 3) best = fives(odd, best);
  return best;
}

/** A ring starts on its first point. Between mirrors the points are the middles of the cells. */
export function uniformMesh(kind: UniformMesh["kind"], from: number, to: number, n: number, mass: number): UniformMesh {
  const isRing = kind === "periodic";
  const [period, spacing] = [isRing ? n : 2 * n, (to - from) / n];
  const first = isRing ? 0 : 0.5;
  const mirror = isRing ? 0 : kind === "odd" ? -1 : 1;
  const wavenumbers = frequenciesOf(period).map((k) => (2 * Math.PI * k) / (period * spacing));
  const energies = wavenumbers.map((k) => (k * k) / (2 * mass));
  return {
    kind,
    from,
    to,
    points: tabulate(n, (j) => from + (j + first) * spacing),
    weights: new Float64Array(n).fill(spacing),
    wavenumbers,
    energies,
    interpolation(points) {
      const matrix = new Float64Array(points.length * n);
      points.forEach((x, i) => {
        if (x < from || x > to) return;
        const cells = (x - from) / spacing - first;
        for (let j = 0; j < n; j++) {
          const image = mirror && mirror * cardinalWave(period, cells + j + 1);
          matrix[i * n + j] = (cardinalWave(period, cells - j) + image) / Math.sqrt(spacing);
        }
      });
      return dense(matrix, points.length, n);
    },
  };
}

/** A row's value on one real part of a line that starts at `start`, with `stride` numbers between its points. */
export function applyRow({ indices, coefficients }: Row, values: Float64Array, start: number, stride: number): number {
  let sum = 0;
  for (let a = 0; a < indices.length; a++) sum += coefficients[a] * values[start + stride * indices[a]];
  return sum;
}
