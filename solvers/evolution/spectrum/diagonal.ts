/**
 * On one mesh of elements, H0 is the whole of a static Hamiltonian and has been diagonalised already. The signal is
 * then a plain sum over its modes, which costs n operations for each sample where a step would cost n^2.
 */
import { minimumOf, tabulate } from "../../kernels/arrays";
import { polar } from "../../linear/complex-number";
import type { Grid } from "../grid/grid";
import { spread, tensorOf } from "../grid/layout";
import { isUniform } from "../grid/mesh";
import type { Launch, Method } from "../method";
import type { Plan } from "../plan";
import { addLine } from "./line-shape";

/** The phases are taken afresh this often, so that their rounding does not build up. */
const FRESH_EVERY = 16;

export const isDiagonal = (method: Method, plan: Plan): boolean =>
  plan.length === 1 && method.order(plan) === Infinity && method.mesher.kindOf(plan[0], 0) === "elements";

export class DiagonalRecording {
  readonly re: number[] = [];
  readonly im: number[] = [];
  taken = 0;
  private readonly vectors: Float64Array;
  private readonly energies: Float64Array;
  private readonly weights: Float64Array;
  readonly grid: Grid;

  constructor(
    { propagator: { grid }, remainder }: Launch,
    readonly step: number,
  ) {
    const [mesh, [n]] = [grid.meshes[0], grid.shape];
    if (isUniform(mesh)) throw new TypeError("A uniform mesh has no stored modes.");
    const { vectors, energies } = mesh.modes();
    [this.vectors, this.grid] = [vectors, grid];
    this.energies = energies.map((energy) => energy + (remainder[0].re.value ?? 0));
    const overlap = (k: number, part: number) =>
      vectors.subarray(k * n, (k + 1) * n).reduce((sum, value, i) => sum + value * grid.start[2 * i + part], 0);
    this.weights = tabulate(n, (k) => overlap(k, 0) ** 2 + overlap(k, 1) ** 2);
  }

  extendTo(count: number, progress: (share: number) => void): void {
    const { energies, weights, step } = this;
    const turns = Array.from(energies, (energy) => polar(1, -energy * step));
    for (; this.taken < count; this.taken += FRESH_EVERY) {
      const [re, im] = [new Float64Array(FRESH_EVERY), new Float64Array(FRESH_EVERY)];
      turns.forEach((turn, k) => addLine(re, im, polar(weights[k], -energies[k] * step * this.taken), turn));
      this.re.push(...re);
      this.im.push(...im);
      progress(this.taken / count);
    }
  }

  /** The modes nearest to the `wanted` ones of some energies, as states of the grid. */
  statesAt(lines: number[], wanted: number[]): Float64Array[] {
    const { energies, vectors, grid } = this;
    return wanted.map((line) => {
      const misses = energies.map((energy) => Math.abs(energy - lines[line]));
      const mode = vectors.subarray(misses.indexOf(minimumOf(misses)) * energies.length).subarray(0, energies.length);
      return spread(tensorOf([{ re: mode }]), grid.places, grid.cells);
    });
  }
}
