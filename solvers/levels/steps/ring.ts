/**
 * Periodic ends. With T the transfer matrix around the ring, the levels below an energy are those of the ring cut by a
 * wall, and one more if (T11 + T22 - 2) / T12 is negative: that is the energy form of the solution with y = 1 at the cut.
 */
import { Crossing } from "./crossing";
import { FREE_END, HARD_WALL, type Start } from "./shooting";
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

  /** The values at the cut of the state at a level. If the level is double, `which` picks one of two. */
  seam(energy: number, which: number): Start {
    const { A, B, C, D } = this.around(energy);
    const length = this.steps.reduce((sum, { piece }) => sum + piece.half, 0);
    const { left, mean } = this.steps[0].piece;
    const s = left.m ** 2 * (Math.sqrt(Math.abs(energy - mean)) + 1 / length);
    const [upper, lower] = [Math.hypot(A, B * s), Math.hypot(C / s, D)];
    if (upper + lower < 1e-10) return which % 2 ? FREE_END : HARD_WALL;
    return upper > lower ? { y: B / upper, z: -A / upper } : { y: D / lower, z: -C / lower };
  }
}
