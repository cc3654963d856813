/** One axis of a mesh that follows a state: joined Lobatto elements, or for an angle its Legendre functions. */
import { stacked, tabulate } from "../../kernels/arrays";
import { dense } from "../../linear/dense";
import { lowestEigenpairs } from "../../linear/symmetric-eigen";
import { OutOfReach } from "../../result";
import type { Axis } from "../../problem";
import { classicalMesh } from "../../spaces/axis/placed-mesh";
import { denseOf, piecesBetween, type Row } from "../../spaces/axis/lobatto";
import { closuresOf } from "../../spaces/axis/piecewise-mesh";
import { lobattoLine, type FixedLine } from "../grid/line";
import { redivided, stretched, widened, withCorners, type Terrain } from "./edges";

export interface Line extends FixedLine {
  /** With some elements divided, and some ends moved out. */
  grown(isCoarse: boolean[], leaks: boolean[]): Line;
  finer(round: number): Line;
}

/** The most Legendre functions of an angle, whose matrix is full. */
const MOST_WAVES = 1000;

export function elementLine(terrain: Terrain, edges: number[], round: number): Line {
  const { axis, degreeOf } = terrain;
  const range = { from: edges[0], to: edges[edges.length - 1] };
  return {
    ...lobattoLine(axis, piecesBetween(edges, degreeOf(round)), closuresOf(axis, range)),
    grown: (isCoarse, leaks) =>
      elementLine(terrain, widened(terrain, redivided(terrain, edges, isCoarse), leaks, round), round),
    finer: (next) => elementLine(terrain, withCorners(terrain, stretched(terrain, edges), next), next),
  };
}

export function angleLine(axis: Axis, size: number): Line {
  if (size > MOST_WAVES)
    throw new OutOfReach("too-large", `The state needs over ${MOST_WAVES} waves along ${axis.name}.`);
  const mesh = classicalMesh(axis, { mesh: "legendre", points: size, scale: 1, centre: 0 }, undefined);
  // The mesh ascends in cos(theta).
  const whole = (values: Float64Array): Row => ({ indices: [...values.keys()], coefficients: [...values].reverse() });
  const points = mesh.positions.toReversed();
  const rowAt = (x: number) => whole(mesh.functionsAt(x));
  const square = mesh.laplacian.map((value, k) => value - (k % (size + 1) === 0 ? mesh.extras[k % size] : 0)).reverse();
  const { vectors } = lowestEigenpairs(mesh.laplacian.slice(), size, { count: size, vectors: true });
  return {
    name: "legendre",
    size,
    from: axis.from,
    to: axis.to,
    points,
    weights: tabulate(size, (i) => mesh.roots[i] ** 2),
    separators: [],
    tails: [vectors.slice(-2).map(whole)],
    waves: dense(stacked(vectors.map((vector) => vector.toReversed())), size),
    blocks: [{ nodes: Int32Array.from(points.keys()), first: 0, square }],
    samples: points,
    averages: Array.from(points, (_, i) => ({ indices: [i], coefficients: [1] })),
    rowAt,
    interpolation: (targets) => denseOf(Array.from(targets, rowAt), size),
    grown: () => angleLine(axis, Math.ceil(1.25 * size)),
    finer: () => angleLine(axis, Math.ceil(1.08 * size)),
  };
}
