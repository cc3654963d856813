/**
 * A Hermitian operator on a tensor mesh: a matrix along each axis, a matrix over the channels at each point, and a chain
 * for any other term. It is applied as a sum of Kronecker products. A vector is row-major, with the channel first. A
 * complex one holds the real parts of all channels and then their imaginary parts, and `channels` counts both.
 */
import { outerSum, sizeOf, stacked, stridesOf } from "../../kernels/arrays";
import { dense, type Dense } from "../../linear/dense";
import { Blocks, type Arena } from "../../linear/blocks";
import type { PartCount } from "../../linear/complex-blocks";
import type { Parts } from "../../linear/hermitian-eigen";
import type { RealSpace } from "../../linear/real-kernel";
import { foldedLength, foldedMatrix, foldedValues, type Parity } from "../axis/parity";
import type { Chain } from "./chain";
import { Tiled } from "./tiles";

/** Vectors are worked on together until they fill this many doubles, about the second-level cache. */
const BATCH_DOUBLES = 6000;

export class TensorOperator {
  readonly points: number;
  readonly size: number;
  /** How many states it has. */
  readonly order: number;
  readonly chains: readonly Chain[];
  readonly parts: PartCount;
  private readonly tiles: (Tiled | undefined)[];
  private diagonal: Float64Array | undefined;

  /** `entries` holds the channel matrix row by row. What is undefined or left out is zero. */
  constructor(
    readonly shape: readonly number[],
    readonly channels: number,
    readonly matrices: readonly (Float64Array | undefined)[],
    readonly entries: readonly (Float64Array | undefined)[],
    { chains = [], parts = 1 }: Partial<Pick<TensorOperator, "chains" | "parts">> = {},
  ) {
    [this.chains, this.parts] = [chains, parts];
    this.points = sizeOf(shape);
    this.size = channels * this.points;
    this.order = this.size / parts;
    this.tiles = matrices.map((matrix, axis) => matrix && new Tiled(dense(matrix, shape[axis])));
  }

  /** The block between the states of given parities. */
  inSector(parities: readonly Parity[]): TensorOperator {
    const shape = this.shape.map((n, axis) => foldedLength(n, parities[axis]));
    const matrices = this.matrices.map(
      (matrix, axis) => matrix && foldedMatrix(matrix, this.shape[axis], parities[axis]),
    );
    return new TensorOperator(
      shape,
      this.channels,
      matrices,
      this.entries.map((values) => values && foldedValues(values, this.shape, parities)),
      { chains: this.chains.map((chain) => chain.inSector(parities)), parts: this.parts },
    );
  }

  /** Floating-point operations for one vector. */
  get cost(): number {
    const alongAxes = this.tiles.reduce((sum, tiled, axis) => sum + (tiled?.cost ?? 0) / this.shape[axis], 0);
    return this.chains.reduce((sum, { cost }) => sum + cost, this.size * (alongAxes + 4 * this.channels));
  }

  get batch(): number {
    return Math.max(1, Math.min(8, Math.floor(BATCH_DOUBLES / this.size)));
  }

  /** The doubles that `bind` takes. */
  get room(): number {
    const ofChains = this.chains.reduce((sum, { room }) => sum + room, 2 * this.widest + 16);
    return this.channels * (this.size + 8 * this.channels) + this.shape.reduce((sum, n) => sum + n * n + 8, ofChains);
  }

  private get widest(): number {
    return Math.max(0, ...this.chains.map(({ widest }) => widest));
  }

  /** The diagonal of the axes' matrices and the chains at each point, in the first channel. */
  axisDiagonal(): Float64Array {
    const own = this.chains.filter(({ links: [{ row, column }] }) => row === 0 && column === 0);
    return (this.diagonal ??= own.reduce(
      (sum, chain) => chain.diagonal().map((value, i) => value + sum[i]),
      outerSum(this.shape.map((n, axis) => new Float64Array(n).map((_, i) => this.matrices[axis]?.[i * n + i] ?? 0))),
    ));
  }

  onChannel(channel: number): Float64Array {
    return this.entries[channel * (this.channels + 1)] ?? new Float64Array(this.points);
  }

  /** The diagonal of the channel matrix, at each entry of a vector. */
  localDiagonal(): Float64Array {
    return stacked(Array.from({ length: this.channels }, (_, channel) => this.onChannel(channel)));
  }

  /** Copies factor (A - shift) into a kernel's memory, and gives the function that sets out = that block + keep out. */
  bind(
    space: RealSpace,
    arena: Arena,
    factor = 1,
    shift = 0,
  ): (block: Float64Array, out: Float64Array, keep?: number) => void {
    const { shape, channels, points, size, tiles, batch, cost } = this;
    const { kernel } = space;
    const placed = (values: Float64Array, less = 0) => {
      const copy = space.copy(values);
      if (factor !== 1 || less !== 0) for (let i = 0; i < copy.length; i++) copy[i] = factor * (copy[i] - less);
      return copy.byteOffset;
    };
    const matrices = this.matrices.map((matrix) => (matrix ? placed(matrix) : 0));
    const own = Array.from({ length: channels }, (_, channel) => placed(this.onChannel(channel), shift));
    const couplings = this.entries.flatMap((values, entry) => {
      const [row, column] = [Math.floor(entry / channels), entry % channels];
      return values && row !== column
        ? [{ values: placed(values), row: 8 * row * points, column: 8 * column * points }]
        : [];
    });
    const afters = stridesOf(shape);
    const buffers = this.chains.length > 0 ? [space.array(this.widest), space.array(this.widest)] : [];
    const chains = this.chains.map((chain) => chain.bind(space, buffers, factor));
    return (block, out, keep = 0) => {
      const total = block.length / size;
      arena.work += total * cost;
      for (let from = 0; from < total; from += batch) {
        const count = Math.min(batch, total - from);
        const [x, y] = [block.byteOffset + 8 * from * size, out.byteOffset + 8 * from * size];
        for (let c = 0; c < channels; c++)
          kernel.multiplyDiagonal(own[c], x + 8 * c * points, y + 8 * c * points, points, count, size, keep);
        for (const { values, row, column } of couplings)
          kernel.multiplyDiagonal(values, x + column, y + row, points, count, size, 1);
        for (let axis = 0; axis < shape.length; axis++) {
          const after = afters[axis];
          tiles[axis]?.addTo(kernel, matrices[axis], 1, x, (count * size) / (shape[axis] * after), after, y);
        }
        for (const add of chains) for (let k = 0; k < count; k++) add(x + 8 * k * size, y + 8 * k * size);
      }
    };
  }

  /** The matrix between some vectors, as `Blocks` holds it, and the square of each one's image. */
  between(vectors: Float64Array, arena: Arena): { matrix: Dense; squares: Float64Array } {
    const count = vectors.length / this.size;
    return arena.use(2 * vectors.length + this.room + Blocks.room(count, this.parts), (space) => {
      const blocks = new Blocks(space, this.size, arena, this.parts);
      const [states, images] = [space.copy(vectors), space.array(vectors.length)];
      this.bind(space, arena)(states, images);
      const squares = new Float64Array(count).map((_, k) => blocks.dot(blocks.rows(images, k), blocks.rows(images, k)));
      return { matrix: dense(blocks.overlaps(images, states).values.slice(), this.parts * count), squares };
    });
  }

  /** The whole matrix of any operator, from the images of the unit vectors. */
  toHermitian(arena: Arena): Parts {
    const { size, parts, order: n } = this;
    const [re, im] = [new Float64Array(n * n), parts === 2 ? new Float64Array(n * n) : undefined];
    arena.use(2 * size + this.room, (space) => {
      const [apply, unit, image] = [this.bind(space, arena), space.array(size), space.array(size)];
      for (let row = 0; row < n; row++) {
        apply(unit.fill(0).fill(1, row, row + 1), image);
        re.set(image.subarray(0, n), row * n);
        for (let j = 0; im && j < n; j++) im[row * n + j] = -image[n + j];
      }
    });
    return { re, im };
  }

  /** The whole matrix of a real operator without chains, for one coordinate or a tiny mesh. */
  toDense(): Dense {
    const { shape, channels, points, size } = this;
    const matrix = new Float64Array(size * size);
    this.entries.forEach((values, entry) => {
      const corner = Math.floor(entry / channels) * points * size + (entry % channels) * points;
      values?.forEach((value, i) => (matrix[corner + i * (size + 1)] = value));
    });
    this.matrices.forEach((along, axis) => {
      const [n, after] = [shape[axis], sizeOf(shape.slice(axis + 1))];
      for (let row = 0; along && row < size; row++) {
        const i = Math.floor(row / after) % n;
        for (let j = 0; j < n; j++) matrix[row * (size + 1) + (j - i) * after] += along[i * n + j];
      }
    });
    return dense(matrix, size, size);
  }
}
