/** From the amplitudes on a product of meshes to the points of a picture. */
import { hasMeasure } from "../../model/axes";
import { largestMagnitude, linspace, outerSum, pointCount, sizeOf, stacked, stridesOf } from "../../kernels/arrays";
import { alongAxes, dense, type Dense } from "../../linear/dense";
import type { Mesh } from "../grid/mesh";
import type { Model } from "../model";

/** Points along an axis, by dimension: the most that a snapshot keeps, and the fewest and most that a picture shows. */
const KEPT = [0, 4000, 320, 64];
const FEWEST = [0, 400, 80, 28];
const MOST = [0, 2000, 150, 38];
/** Points to a wavelength: those that draw the phase well, and those below which it would be false. */
const [AMPLE, SCANT] = [8, 3];
/** Past this many entries, a matrix that interpolates costs more than it shows. */
const LARGEST_MATRIX = 1e6;
/** A picture spans the region where some snapshot exceeds this share of its own peak. */
const VISIBLE = 1e-4;

export type Drawn = Pick<Mesh, "from" | "to" | "points" | "weights" | "interpolation">;

export interface Snapshot {
  /** The real amplitudes of each channel and then the imaginary ones, on the points that a view keeps. */
  amplitudes: Float32Array;
  /** The root mean square wave number along each axis. */
  wavenumbers: number[];
}

export class View {
  private readonly strides: readonly number[];
  private readonly kept: number[][];
  private readonly cells: Int32Array;
  /** A polar axis or an angle leaves out the azimuth, over which psi is normalised too. */
  private readonly factor: number;

  constructor(
    private readonly model: Model,
    private readonly meshes: Drawn[],
  ) {
    const shape = meshes.map(({ points }) => points.length);
    const strides = (this.strides = stridesOf(shape));
    this.kept = shape.map((n) => [...Array(n).keys()].filter((i) => i % Math.ceil(n / KEPT[shape.length]) === 0));
    this.cells = new Int32Array(outerSum(this.kept.map((list, axis) => list.map((i) => i * strides[axis]))));
    this.factor = (2 * Math.PI) ** (-model.axes.filter(hasMeasure).length / 2);
  }

  snapshot(state: Float64Array): Snapshot {
    const [{ cells }, { channels }] = [this, this.model];
    const amplitudes = new Float32Array(2 * channels * cells.length);
    let [summit, peak] = [0, 0];
    for (let part = 0; part < 2 * channels; part++) {
      const first = ((part % channels) * state.length) / channels + Math.floor(part / channels);
      for (let i = 0; i < cells.length; i++) {
        const size = Math.abs((amplitudes[part * cells.length + i] = state[first + 2 * cells[i]]));
        if (size > peak) [summit, peak] = [part * cells.length + i, size];
      }
    }
    const channel = state.subarray(((Math.floor(summit / cells.length) % channels) * state.length) / channels);
    return { amplitudes, wavenumbers: this.wavenumbersThrough(channel, summit % cells.length) };
  }

  /** Along the lines through a kept point. They are taken on the whole mesh, where no wave can pass for a longer one. */
  private wavenumbersThrough(channel: Float64Array, kept: number): number[] {
    const shape = this.kept.map(({ length }) => length);
    return this.meshes.map(({ points, weights }, axis) => {
      const index = this.kept[axis][Math.floor(kept / sizeOf(shape.slice(axis + 1))) % shape[axis]];
      const psi = (i: number, part: number) =>
        channel[2 * (this.cells[kept] + (i - index) * this.strides[axis]) + part] / Math.sqrt(weights[i]);
      let [steepness, norm] = [0, 0];
      for (let i = 1; i < points.length; i++) {
        const step = points[i] - points[i - 1];
        for (const part of [0, 1]) {
          steepness += (psi(i, part) - psi(i - 1, part)) ** 2 / step;
          norm += psi(i, part) ** 2 * step;
        }
      }
      return Math.sqrt(steepness / norm) || 0;
    });
  }

  /** For each axis, the first and last of the kept points at which anything is to be seen. */
  private occupied(snapshots: Snapshot[]): number[][] {
    const shape = this.kept.map(({ length }) => length);
    const seen = new Uint8Array(this.cells.length);
    for (const { amplitudes: snapshot } of snapshots) {
      const least = Math.sqrt(VISIBLE) * largestMagnitude(snapshot);
      for (let i = 0; i < snapshot.length; i++) if (Math.abs(snapshot[i]) >= least) seen[i % seen.length] = 1;
    }
    return shape.map((n, axis) => {
      const stride = sizeOf(shape.slice(axis + 1));
      let [first, last] = [n, 0];
      for (let i = 0; i < seen.length; i++) {
        const index = Math.floor(i / stride) % n;
        if (seen[i]) [first, last] = [Math.min(first, index), Math.max(last, index)];
      }
      const margin = Math.ceil(0.05 * (last - first));
      return [first - margin, last + margin];
    });
  }

  /** About `count` points between two of the kept ones, and the matrix that gives psi on them. */
  private sampling(axis: number, [first, last]: number[], count: number): { points: Float64Array; matrix: Dense } {
    const [mesh, kept] = [this.meshes[axis], this.kept[axis]];
    if (kept.length === mesh.points.length && (count * kept.length <= LARGEST_MATRIX || last - first < count)) {
      const points = linspace(mesh.points[first] ?? mesh.from, mesh.points[last] ?? mesh.to, count);
      return { points, matrix: mesh.interpolation(points) };
    }
    const within = [...kept.keys()].filter((k) => k >= first && k <= last);
    const shown = within.filter((_, i) => i % Math.max(1, Math.round(within.length / count)) === 0);
    const matrix = new Float64Array(shown.length * kept.length);
    shown.forEach((k, row) => (matrix[row * kept.length + k] = 1 / Math.sqrt(mesh.weights[kept[k]])));
    return { points: Float64Array.from(shown, (k) => mesh.points[kept[k]]), matrix: dense(matrix, shown.length) };
  }

  /** Points that frame the snapshots, a function that gives psi on them, and whether they follow its phase. */
  framing(snapshots: Snapshot[]) {
    const [spans, dimensions] = [this.occupied(snapshots), this.meshes.length];
    const wavelengths = spans.map(([first, last], axis) => {
      const [{ points, from, to }, kept] = [this.meshes[axis], this.kept[axis]];
      const length = (points[kept[last]] ?? to) - (points[kept[first]] ?? from);
      return (length * Math.max(...snapshots.map(({ wavenumbers }) => wavenumbers[axis]))) / (2 * Math.PI);
    });
    // A line has room for a smooth curve, and for every point of its mesh.
    const wanted = wavelengths.map((count, axis) =>
      Math.max(
        FEWEST[dimensions],
        dimensions > 1 ? AMPLE * count : Math.max(2 * AMPLE * count, spans[axis][1] - spans[axis][0]),
      ),
    );
    const thinning = Math.min(1, MOST[dimensions] / sizeOf(wanted) ** (1 / dimensions));
    const axes = spans.map((span, axis) => this.sampling(axis, span, Math.round(thinning * wanted[axis])));
    const hasPhase = axes.every(({ points }, axis) => points.length >= SCANT * wavelengths[axis]);
    const shape = [2 * this.model.channels, ...this.kept.map(({ length }) => length)];
    const points = axes.map((axis) => axis.points);
    const size = this.model.channels * pointCount(points);
    const matrices = axes.map(({ matrix }) => matrix);
    const together = (batch: Snapshot[]) => {
      const amplitudes = stacked(batch.map((each) => new Float64Array(each.amplitudes))).map(
        (value) => this.factor * value,
      );
      const all = alongAxes(matrices, amplitudes, [batch.length * shape[0], ...shape.slice(1)]);
      const partAt = (index: number) => all.subarray(index * size, (index + 1) * size);
      return batch.map((_, k) => ({ re: partAt(2 * k), im: partAt(2 * k + 1) }));
    };
    // The matrix of a line is far larger than a snapshot, so it is applied once.
    const waves = (chosen: Snapshot[]) =>
      dimensions === 1 ? together(chosen) : chosen.flatMap((each) => together([each]));
    return { points, waves, hasPhase };
  }
}
