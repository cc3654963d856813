/** Starting vectors. They hold noise, so that no symmetry that went unnoticed can hide a state from the eigensolver. */
import { normOf, outerProduct, stacked } from "../../kernels/arrays";
import { alongAxes, dense } from "../../linear/dense";
import { noiseSource } from "../../kernels/random";
import { Blocks } from "../../linear/blocks";
import { folded, type Parity } from "../axis/parity";
import { valuesAt } from "../axis/axis-mesh";
import type { TensorOperator } from "./operator";
import type { Separable } from "./separable";
import type { Well } from "../../survey/space/wells";
import type { TensorMesh } from "./tensor-mesh";

export interface Start {
  separable: Separable;
  /** The height of the wanted levels above the lowest, roughly. */
  span: number;
  /** The wells to seed. With none, the vectors are the lowest states of the separable Hamiltonian. */
  wells: readonly Well[];
}

/** The share of noise beside a separable state. Empirical. */
const NOISE = 0.03;
/** Where the potential is this many times a node's kinetic energy, a state is as many times smaller than beside it. */
const FORBIDDING = 100;

/** A Gaussian in a well, times a parabola along each axis. `tilts` are its coefficients, in (-1, 1). */
function packetIn(
  mesh: TensorMesh,
  H: TensorOperator,
  parities: readonly Parity[],
  { position, widths }: Well,
  tilts: Float64Array,
): Float64Array {
  const factors = mesh.axes.map(({ positions, roots }, axis) => {
    const values = positions.map((x, i) => {
      const s = (x - position[axis]) / (1.7 * widths[axis]);
      return roots[i] * (1 + s * (tilts[2 * axis] + s * tilts[2 * axis + 1])) * Math.exp(-Math.min(s * s, 100) / 2);
    });
    return folded(dense(values, values.length), parities[axis], 0).values;
  });
  return outerProduct([tilts.slice(6, 6 + H.channels), ...factors]);
}

/** Vectors `from` to `to` of a sector's start. */
export function startingVectors(
  mesh: TensorMesh,
  H: TensorOperator,
  parities: readonly Parity[],
  { separable, span, wells }: Start,
  from: number,
  to: number,
): Float64Array {
  const { arena } = mesh.setting;
  const { size } = H;
  const levels = separable.levels(parities);
  // The imaginary parts have the same levels, and would give the same states again.
  const sorted = levels.slice(0, H.order).sort();
  const highest = sorted[Math.min(to, sorted.length) - 1];
  const order =
    wells.length > 0
      ? []
      : [...sorted.keys()].filter((i) => levels[i] <= highest).sort((i, j) => levels[i] - levels[j]);
  const reach = wells.length > 0 ? span : Math.max(span, highest - sorted[0]);
  const vectors = new Float64Array((to - from) * size);
  arena.use(separable.room(H, parities) + 64, (space) => {
    const { kernel } = space;
    const blocks = new Blocks(space, size, arena);
    const transform = separable.bindTransform(space, arena, H, parities);
    const smoothing = space.copy(levels.map((level) => 1 / (1 + ((level - sorted[0]) / reach) ** 3)));
    const damping = space.copy(separable.excess(H).map((value) => 1 / (1 + value / (4 * reach))));
    const [vector, tilts] = [space.array(size), space.array(6 + H.channels)];
    const scaleTo = (norm: number) =>
      kernel.scale(vector.byteOffset, norm / Math.sqrt(blocks.dot(vector, vector)), size);
    const noise = wells.length > 0 ? 1 : NOISE * Math.min(1, 1e-6 + (10 * separable.spread) / reach);
    const fillWithNoise = noiseSource(from);
    for (let k = from; k < to; k++) {
      fillWithNoise(vector);
      kernel.multiplyDiagonal(smoothing.byteOffset, vector.byteOffset, vector.byteOffset, size, 1, 0, 0);
      scaleTo(noise);
      if (k < order.length) vector[order[k]] += 1;
      transform(vector, "backward");
      // Each well is seeded in a few of the vectors.
      for (let w = k % Math.max(1, wells.length); w < wells.length && k < 4 * wells.length; w += to - from) {
        const packet = packetIn(mesh, H, parities, wells[w], fillWithNoise(tilts));
        const factor = 3 / normOf(packet);
        if (Number.isFinite(factor)) for (let i = 0; i < size; i++) vector[i] += factor * packet[i];
      }
      kernel.multiplyDiagonal(damping.byteOffset, vector.byteOffset, vector.byteOffset, size, 1, 0, 0);
      vectors.set(vector, (k - from) * size);
    }
  });
  return vectors;
}

/** A start that needs no eigenvectors: smooth noise where the potential is below `top`, and packets in the wells. */
export function plainVectors(
  mesh: TensorMesh,
  H: TensorOperator,
  parities: readonly Parity[],
  { span, wells }: Omit<Start, "separable">,
  top: number,
  from: number,
  to: number,
): Float64Array {
  const fillWithNoise = noiseSource(from);
  const random = (length: number) => fillWithNoise(new Float64Array(length));
  const waves = 2 * Math.ceil(to ** (1 / H.shape.length)) + 2;
  const damping = H.localDiagonal().map((V) => 1 / (1 + Math.max(0, V - top) / span) ** 2);
  const noise = () =>
    outerProduct([
      random(H.channels),
      ...mesh.axes.map(({ roots }, axis) => {
        const [n, weights] = [roots.length, random(waves)];
        const values = roots.map(
          (root, i) =>
            root * weights.reduce((sum, weight, k) => sum + weight * Math.sin((Math.PI * (k + 1) * (i + 0.5)) / n), 0),
        );
        return folded(dense(values, n), parities[axis], 0).values;
      }),
    ]);
  const vectors = Array.from({ length: to - from }, (_, k) => {
    const seeds = wells.filter((_, w) => w % (to - from) === k || k % wells.length === w);
    const parts = [noise(), ...seeds.map((well) => packetIn(mesh, H, parities, well, random(6 + H.channels)))];
    const factors = parts.map((part) => 1 / (normOf(part) || 1));
    return damping.map((weight, i) => weight * parts.reduce((sum, part, p) => sum + factors[p] * part[i], 0));
  });
  return stacked(vectors);
}

/** Interpolation leaves ripples inside a wall, whose energy would swamp the levels. Sets the vectors to zero there. */
export function outsideWalls(vectors: Float64Array, H: TensorOperator, top: number): Float64Array {
  const kinetic = H.axisDiagonal();
  H.localDiagonal().forEach((V, i) => {
    if (!(V - top > FORBIDDING * Math.abs(kinetic[i % H.points]))) return;
    for (let entry = i; entry < vectors.length; entry += H.size) vectors[entry] = 0;
  });
  return vectors;
}

/** Gives the function that interpolates a sector's vectors from one mesh to another with the same reflections. */
export function interpolation(from: TensorMesh, to: TensorMesh) {
  const matrices = to.axes.map((axis, index) =>
    axis === from.axes[index] ? undefined : valuesAt(from.axes[index], axis.positions, axis.roots),
  );
  return (vectors: Float64Array, before: TensorOperator, parities: readonly Parity[]): Float64Array => {
    const halves = matrices.map((matrix, axis) => matrix && folded(matrix, parities[axis], parities[axis]));
    return alongAxes(halves, vectors, [vectors.length / before.points, ...before.shape]);
  };
}
