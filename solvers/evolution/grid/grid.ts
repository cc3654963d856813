/**
 * A product of meshes in the wave kernel's memory. A state is one complex array per channel, one after another. Rows
 * and planes are padded with zeros so that no stride is a power of two, which would crowd a line into one cache set.
 */
import { TIME, type Formula } from "../../formula";
import { outerSum, pointCount, rangeOf, sizeOf, tabulate } from "../../kernels/arrays";
import { requireMemory } from "../../kernels/memory";
import type { Complex } from "../../linear/complex-number";
import { mayBreak } from "../../model/formulas/products";
import { Engine, setEntry, type Job, type Lines, type Pass } from "./engine";
import { along, gather } from "./layout";
import { isUniform, type Mesh } from "./mesh";

export interface GridRequest {
  meshes: Mesh[];
  names: string[];
  channels: number;
  /** How many real arrays over the points will be taken from the engine, besides the states. */
  fields: number;
  threads: number;
}

/** The state, the initial state, and two to work in. */
const STATES = 4;
const TABLES_PER_AXIS = 16;
/** Below this many points, waking a thread costs more than it saves. Empirical. */
const FEWEST_SHARED_POINTS = 30_000;
const POINTS_PER_CHUNK = 4096;

export const describeGrid = (shape: number[]): string => `A grid of ${shape.join(" x ")} points`;

/** Doubles for a grid, with the plain arrays that measuring it takes. */
export const gridMemory = (shape: number[], channels: number, fields: number): number =>
  1.1 * sizeOf(shape) * (2 * STATES * channels + fields + 6) + 200 * Math.max(...shape);

const padded = (length: number) => (length % 8 === 0 ? length + 4 : length + (length % 2));

export class Grid {
  readonly meshes: Mesh[];
  readonly names: string[];
  readonly channels: number;
  readonly shape: number[];
  readonly strides: number[];
  /** The points of one channel, with the padding. */
  readonly cells: number;
  /** The cell of each entry of a plain row-major tensor, channel after channel. */
  readonly places: Int32Array;
  readonly engine: Engine;
  readonly psi: Float64Array;
  readonly start: Float64Array;
  readonly spare: Float64Array;
  readonly other: Float64Array;
  private readonly transforms: (number | undefined)[] = [];

  constructor({ meshes, names, channels, fields, threads }: GridRequest) {
    [this.meshes, this.names, this.channels] = [meshes, names, channels];
    const shape = (this.shape = meshes.map(({ points }) => points.length));
    requireMemory(gridMemory(shape, channels, fields), describeGrid(shape));
    this.strides = shape.reduceRight((inner, n) => [padded(n * inner[0]), ...inner], [1]);
    this.cells = this.strides.shift() as number;
    const offsets = shape.map((n, axis) => tabulate(n, (i) => i * this.strides[axis]));
    this.places = new Int32Array(outerSum([tabulate(channels, (channel) => channel * this.cells), ...offsets]));
    const tables = meshes.reduce((sum, { kind, points: { length: n } }) => {
      return sum + 8 * (TABLES_PER_AXIS + 6) * (n + 4) + (kind === "elements" ? n * (n + 4) : 0);
    }, 0);
    this.engine = new Engine(
      (this.cells + 8) * (2 * STATES * channels + fields) + tables,
      8 * Math.max(...shape) + 2 * channels * (channels + 2),
      shape.length > 1 && this.cells >= FEWEST_SHARED_POINTS ? Math.min(threads, shape[0] >> 2) || 1 : 1,
    );
    [this.psi, this.start, this.spare, this.other] = [0, 1, 2, 3].map(() =>
      this.engine.array(2 * channels * this.cells),
    );
  }

  channel(state: Float64Array, index: number): Float64Array {
    return state.subarray(2 * index * this.cells, 2 * (index + 1) * this.cells);
  }

  linesAlong(axis: number): Lines {
    const { shape, strides } = this;
    const [inner, outer] = [...shape.keys()].filter((other) => other !== axis).reverse();
    const perPlane = shape[inner] ?? 1;
    const [lineStep, planeStep] = [strides[inner] ?? 0, strides[outer] ?? 0];
    const count = perPlane * (shape[outer] ?? 1);
    return { length: shape[axis], stride: strides[axis], count, perPlane, lineStep, planeStep };
  }

  get rows(): Lines {
    return this.linesAlong(this.shape.length - 1);
  }

  /** Calls `visit` with the first cell of each line, and the line's number. */
  forEachLine(axis: number, visit: (start: number, line: number) => void): void {
    const { count, perPlane, lineStep, planeStep } = this.linesAlong(axis);
    for (let line = 0; line < count; line++) {
      visit(Math.floor(line / perPlane) * planeStep + (line % perPlane) * lineStep, line);
    }
  }

  /** A state without its padding. */
  tensorOf = (state: Float64Array): Float64Array => gather(state, this.places);

  /** Lays plain row-major values out on the cells. */
  private spread(values: Float64Array, out: Float64Array = new Float64Array(this.cells)): Float64Array {
    for (let i = 0; i < values.length; i++) out[this.places[i]] = values[i];
    return out;
  }

  /** The least and the largest of some values on the cells, apart from the padding. */
  rangeOn(cells: Float64Array): [number, number] {
    return rangeOf(tabulate(sizeOf(this.shape), (i) => cells[this.places[i]]));
  }

  /** The coordinates of a cell. */
  pointAt(cell: number): number[] {
    let rest = cell;
    return this.strides.map((stride, axis) => {
      const index = Math.floor(rest / stride);
      rest -= index * stride;
      return this.meshes[axis].points[index];
    });
  }

  /** A formula on the cells, with care where it jumps; or its plain values at other points, one for each of the grid's. */
  sample(formula: Formula, time = 0, out?: Float64Array, at?: Float64Array[]): Float64Array {
    const samplings = this.meshes.map(({ sampling }, axis) =>
      sampling && (!at || at[axis] === this.meshes[axis].points) && mayBreak(formula, [this.names[axis]])
        ? sampling
        : undefined,
    );
    const points = this.meshes.map((mesh, axis) => samplings[axis]?.points ?? at?.[axis] ?? mesh.points);
    let values = formula.compile([...this.names, TIME]).grid([...points, time]);
    samplings.forEach((sampling, axis) => {
      if (!sampling) return;
      // Weights of both signs would turn an infinite wall into NaN, and hide the cause.
      const isWalled = values.includes(Infinity) && values.every((value) => value > -Infinity);
      values = along(sampling.rows, values, points[axis].length, pointCount(points.slice(axis + 1)));
      if (isWalled) values = values.map((mean) => (Number.isFinite(mean) ? mean : Infinity));
    });
    return this.spread(values, out);
  }

  /** The sum of the potentials that the meshes hold, on the cells. */
  axisPotential(): Float64Array {
    return this.spread(outerSum(this.meshes.map(({ potential, points }) => potential ?? points.map(() => 0))));
  }

  /** Fills a table with a function of the axis's modes. */
  multiplier(axis: number, valueAt: (mode: number) => Complex, table?: Float64Array) {
    const mesh = this.meshes[axis];
    const count = isUniform(mesh) ? mesh.wavenumbers.length : mesh.points.length;
    const norm = isUniform(mesh) ? count : 1;
    table ??= this.engine.array(4 * (count + 4));
    for (let mode = 0; mode < count; mode++) {
      const { re, im } = valueAt(mode);
      setEntry(table, mode, re / norm, im / norm);
    }
    return table;
  }

  /** The passes that apply a multiplier along an axis, in every channel of a state. */
  sweep(axis: number, multiplier: Float64Array, state: Float64Array): Pass[] {
    const [mesh, { engine }] = [this.meshes[axis], this];
    const placeModes = (vectors: Float64Array) => {
      const modes = engine.array(vectors.length + 4 * mesh.points.length);
      modes.set(vectors);
      return modes.byteOffset;
    };
    const transform = (this.transforms[axis] ??= isUniform(mesh)
      ? engine.fourierPlan(mesh.wavenumbers.length)
      : placeModes(mesh.modes().vectors));
    const [kind, lines] = [isUniform(mesh) ? mesh.kind : ("modes" as const), this.linesAlong(axis)];
    return Array.from({ length: this.channels }, (_, index) =>
      engine.pass(kind, this.channel(state, index), lines, [transform, multiplier.byteOffset]),
    );
  }

  /**
   * Runs passes over the rows, then each axis's sweeps. All but the first axis's are done on one slab while it is in
   * the cache, so the state is read twice whatever the dimension.
   */
  job(overRows: Pass[], sweeps: Pass[][] = []): Job {
    const { engine, shape } = this;
    const [outermost = [], ...inner] = sweeps;
    if (shape.length === 1) return engine.job([...overRows, ...outermost], 1);
    const chunks = (axis: number) =>
      shape.length === 3 ? shape[axis] : Math.min(shape[axis], Math.ceil(sizeOf(shape) / POINTS_PER_CHUNK));
    const slabs = engine.job([...overRows, ...inner.reverse().flat()], chunks(0));
    if (outermost.length === 0) return slabs;
    const across = engine.job(outermost, chunks(1));
    return () => {
      slabs();
      across();
    };
  }

  /** Applies a multiplier along one axis. */
  jobAlong(axis: number, multiplier: Float64Array, state: Float64Array): Job {
    return this.job(
      [],
      this.shape.map((_, other) => (other === axis ? this.sweep(axis, multiplier, state) : [])),
    );
  }
}
