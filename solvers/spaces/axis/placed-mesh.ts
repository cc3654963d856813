/** One of the classical meshes, laid on an axis. */
import type { MeshName } from "../../catalog/methods/lagrange-mesh";
import { tabulate } from "../../kernels/arrays";
import { realMatrix } from "../../linear/dense";
import { centrifugal } from "../../model/axes";
import type { Axis } from "../../problem";
import { samplesAt, type AxisMesh, type Slopes } from "./axis-mesh";
import * as meshes from "./meshes";
import { SAME_PLACE } from "../../numerics/thresholds";

export interface Placement {
  mesh: MeshName;
  points: number;
  /** Ignored on a finite axis, which the mesh fills. */
  scale: number;
  /** Used only on the whole line. */
  centre: number;
}

/** What a solve on one coordinate needs of it. The functions are normalised with the axis's measure. */
export type PlacedMesh = Pick<AxisMesh, "positions" | "laplacian" | "functionsAt" | "slopes">;

function meshFor(axis: Axis, { mesh, points }: Placement): meshes.Mesh {
  // l + 1/2 in space, and |m| in the plane.
  const order = axis.kind === "radial" ? axis.l[0] + 0.5 : "m" in axis ? axis.m : 0.5;
  switch (mesh) {
    case "fourier":
      return meshes.fourierMesh(points, axis.kind === "periodic");
    case "sine":
      return meshes.sineMesh(points);
    case "hermite":
      return meshes.hermiteMesh(points);
    case "laguerre":
      return meshes.laguerreMesh(points, 2 * order + 1);
    case "laguerre_squared":
      return meshes.laguerreSquaredMesh(points, order);
    case "regularized_laguerre":
      return meshes.regularizedLaguerreMesh(points);
    case "legendre":
      return meshes.legendreMesh(points, order);
  }
}

/** position = origin + step * node. The step is negative on a half line that opens to the left. */
function frameOf({ from, to }: Axis, { mesh, points, scale, centre }: Placement): { origin: number; step: number } {
  const cells = mesh === "sine" ? points + 1 : points;
  if (Number.isFinite(to - from)) return { origin: (from + to) / 2, step: (to - from) / cells };
  if (from === -Infinity && to === Infinity) return { origin: centre, step: scale };
  const [wall, step] = Number.isFinite(from) ? [from, scale] : [to, -scale];
  return { origin: mesh === "sine" ? wall + (step * cells) / 2 : wall, step };
}

/** The two further rows lie `beyond` the outermost nodes, and the states have no value there. */
function slopesOf(slope: (i: number, j: number) => number, positions: Float64Array, beyond: number): Slopes {
  const n = positions.length;
  const rowsOf = (entry: typeof slope) => realMatrix(n + 2, n, (i, j) => entry(i - 1, j));
  const points = Float64Array.of(positions[0] - beyond, ...positions, positions[n - 1] + beyond);
  return { points, values: rowsOf((i, j) => Number(i === j)), slopes: rowsOf(slope) };
}

export function placeMesh(axis: Axis, placement: Placement): PlacedMesh {
  const { nodes, kinetic, functionsAt, slope } = meshFor(axis, placement);
  const n = nodes.length;
  if (axis.kind === "angle") {
    return {
      positions: nodes.map(Math.acos),
      laplacian: kinetic,
      functionsAt: (theta) => functionsAt(Math.cos(theta)),
    };
  }
  const { origin, step } = frameOf(axis, placement);
  const positions = tabulate(n, (i) => origin + step * nodes[i]);
  const factor = 1 / step ** 2;
  for (let i = 0; i < kinetic.length; i++) kinetic[i] *= factor;
  if (axis.kind === "radial" && (placement.mesh === "sine" || placement.mesh === "regularized_laguerre")) {
    positions.forEach((r, i) => (kinetic[i * n + i] += (axis.l[0] * (axis.l[0] + 1)) / r ** 2));
  }
  const isBoxed = placement.mesh === "sine" || (placement.mesh === "fourier" && axis.kind !== "periodic");
  return {
    positions,
    laplacian: kinetic,
    slopes: slope && (() => slopesOf((i, j) => slope(i, j) / step, positions, placement.mesh === "sine" ? step : 0)),
    functionsAt(position) {
      // In the plane the mesh holds sqrt(rho) y, whose ratio at the origin is a limit.
      const at = axis.kind === "polar" ? Math.max(position, 1e-12 * step) : position;
      const x = (at - origin) / step;
      if (isBoxed && Math.abs(x) > (n + 1) / 2) return new Float64Array(n);
      const norm = Math.sqrt(Math.abs(step) * (axis.kind === "polar" ? at : 1));
      return functionsAt(x).map((value) => value / norm);
    },
  };
}

/** As an axis of a tensor mesh. `mirror` is the axis's, if it has one. */
export function classicalMesh(axis: Axis, placement: Placement, mirror: number | undefined): AxisMesh {
  const { positions, laplacian, functionsAt, slopes } = placeMesh(axis, placement);
  const n = positions.length;
  const [first, last] = [Math.min(positions[0], positions[n - 1]), Math.max(positions[0], positions[n - 1])];
  const isEven = placement.mesh === "sine" || placement.mesh === "fourier";
  const rootAt = (i: number) => 1 / functionsAt(positions[i])[i];
  const isSymmetric = isEven || placement.mesh === "hermite" || axis.kind === "angle";
  return {
    name: placement.mesh,
    from: Number.isFinite(axis.from) ? axis.from : first,
    to: Number.isFinite(axis.to) ? axis.to : last,
    positions,
    roots: isEven ? new Float64Array(n).fill(rootAt(0)) : tabulate(n, rootAt),
    laplacian,
    extras: positions.map((x) => centrifugal(axis, x)),
    slopes,
    samples: samplesAt(positions, axis),
    isMirrored:
      isSymmetric &&
      mirror !== undefined &&
      Math.abs((first + last) / 2 - mirror) <= SAME_PLACE * (Math.abs(first) + Math.abs(last)),
    functionsAt: (x) => (x < axis.from || x > axis.to ? new Float64Array(n) : functionsAt(x)),
  };
}
