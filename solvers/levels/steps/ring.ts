/**
 * Periodic ends. With T the transfer matrix around the ring, the levels below an energy are those of the ring cut by a
 * wall, and one more if (T11 + T22 - 2) / T12 is negative: that is the energy form of the solution with y = 1 at the cut.
 */
import { Crossing } from "./crossing";
import { FREE_END, HARD_WALL } from "./shooting";
import type { Step } from "./step";

export class Ring {
  private readonly crossing: Crossing;

  constructor(private readonly steps: readonly Step[]) {
    this.crossing = new Crossing(steps);
  }

  /** T - 1, and the nodes of the solution that starts from a wall. */
  private around(energy: number) {
    const { first, second, factor, nodes } = this.crossing.carry(energy, [FREE_END, HARD_WALL]);
    return { A: first.y - factor, B: second.y, C: first.z, D: second.z - factor, nodes };
  }

  levelsBelow(energy: number): number {
    const { A, B, C, D, nodes } = this.around(energy);
    // Near a double level the trace has a double zero; det T = 1 gives it in a form that keeps its digits.
    const trace = Math.abs(A) + Math.abs(D) < 1 ? B * C - A * D : A + D;
    return nodes + (trace < 0 !== (nodes % 2 === 1) && trace !== 0 ? 1 : 0);
  }

  /** The error of a level from rounding and the doubts of the steps, wherever in the wells its state may be. */
  uncertainty(energy: number): number {
    const pieces = this.steps.map(({ piece }) => piece);
    const length = pieces.reduce((sum, { half }) => sum + half, 0);
    const worst = pieces
      .filter(({ mean, half, spread }) => (mean - energy) * half * half <= spread + 1)
      .reduce((most, { doubt, mean }) => Math.max(most, doubt + 8 * Number.EPSILON * Math.abs(mean - energy)), 0);
    return worst + Number.EPSILON * (4 * Math.abs(energy) + 1 / length ** 2);
  }
}
