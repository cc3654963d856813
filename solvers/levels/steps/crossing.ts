/** The transfer matrix across all the steps. Its entries may overflow, so it comes with a common factor. */
import { Sweep, type Start } from "./shooting";
import { TRANSFER, type Step } from "./step";

/** Beyond exp(100) the entries are scaled down together, and one step counts for at most exp(800). */
const [LARGEST_LOG, THICKEST] = [100, 800];

export class Crossing {
  private readonly transfers: Float64Array;
  private readonly sweep: Sweep;

  constructor(private readonly steps: readonly Step[]) {
    this.transfers = new Float64Array(steps.length * TRANSFER);
    this.sweep = new Sweep(steps);
  }

  private column(start: Start) {
    const { sweep, steps, transfers } = this;
    const end = steps.length;
    sweep.run(transfers, start, 0, end);
    let [size, log] = [sweep.nodes[end] % 2 ? -1 : 1, 0];
    for (let j = 0; j < end; j++) {
      const shrink = Math.abs(sweep.shrink[j]);
      if (shrink > 1e-200) size /= shrink;
      else log += Math.min(2 * Math.sqrt(transfers[j * TRANSFER + 12]), THICKEST);
      if (Math.abs(size) < 1e30) continue;
      log += Math.log(Math.abs(size));
      size = Math.sign(size);
    }
    return { y: size * sweep.y[end], z: size * sweep.z[end], log, nodes: sweep.nodes[end] };
  }

  /**
   * Where two solutions arrive, each times `factor`, and the nodes of the second. They must start with y >= 0.
   * `bias` raises the potential by that many times its doubt.
   */
  carry(energy: number, starts: [Start, Start], bias = 0) {
    this.steps.forEach((step, j) => step.transfer(energy - bias * step.piece.doubt, this.transfers, j * TRANSFER));
    const columns = starts.map((start) => this.column(start));
    const excess = Math.max(0, ...columns.map(({ log }) => log - LARGEST_LOG));
    const [first, second] = columns.map(({ y, z, log }) => ({
      y: y * Math.exp(log - excess),
      z: z * Math.exp(log - excess),
    }));
    return { first, second, factor: Math.exp(-excess), nodes: columns[1].nodes };
  }
}
