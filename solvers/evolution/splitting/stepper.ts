/** Takes the steps of a splitting on a grid. */
import type { ComplexFormula } from "../../formula";
import { polar } from "../../linear/complex-number";
import type { Job, Pass } from "../grid/engine";
import type { Grid } from "../grid/grid";
import { isUniform } from "../grid/mesh";
import type { Model } from "../model";
import { clockOf, isSameStep, type Propagator } from "../propagator";
import { Kicks } from "./kicks";
import { joinedStages, type Kick, type Scheme, type Stage } from "./schemes";

/** The most kicks of different strengths in a scheme. A static potential keeps the factors of each. */
export const STORED_KICKS = 5;

export class Splitting implements Propagator {
  private readonly kicks: Kicks;
  /** The jobs of a step, by whether it is the first (1) and the last (2) of a run of steps. */
  private readonly steps: { kick?: Kick; job: Job }[][] = [];
  private readonly drifts = new Map<number, Pass[][]>();
  private readonly storedKicks = new Map<string, Pass>();
  /** What must be recomputed when the step changes. */
  private readonly tables: (() => void)[] = [];
  private dt = NaN;

  constructor(
    model: Model,
    readonly grid: Grid,
    potential: ComplexFormula[],
    private readonly scheme: Scheme,
  ) {
    this.kicks = new Kicks(model, grid, potential, scheme.usesGradient);
  }

  advance(from: number, dt: number, count: number): void {
    if (!isSameStep(dt, this.dt, count, from + count * dt)) {
      this.dt = dt;
      for (const fill of this.tables) fill();
    }
    const timeAt = clockOf(from, dt, count);
    let step = 0;
    const clock = (fraction: number) => timeAt(step + fraction);
    for (; step < count; step++) {
      const [isFirst, isLast] = [step === 0, step === count - 1];
      const stages = (this.steps[Number(isFirst) + 2 * Number(isLast)] ??= joinedStages(
        this.scheme,
        isFirst,
        isLast,
      ).map((stage) => this.compile(stage)));
      for (const { kick, job } of stages) {
        if (kick) this.kicks.prepare(kick, this.dt, clock);
        job();
      }
    }
  }

  /** The kick that is left in the result must be prepared before each run of the job. */
  private compile({ kick, drift }: Stage): { kick?: Kick; job: Job } {
    const { grid, kicks } = this;
    const sweeps = drift === 0 ? [] : this.drift(drift);
    if (!kick) return { job: grid.job([], sweeps) };
    if (kicks.isStatic && grid.channels === 1) return { job: grid.job([this.storedKick(kick)], sweeps) };
    return { kick, job: grid.job([kicks.pass(grid.psi, kick.d !== 0)], sweeps) };
  }

  /** exp(-i a dt H0) is a product over the axes, so each is transformed, multiplied and brought back on its own. */
  private drift(a: number): Pass[][] {
    const { grid } = this;
    const sweeps =
      this.drifts.get(a) ??
      grid.meshes.map((mesh, axis) => {
        const { energies } = isUniform(mesh) ? mesh : mesh.modes();
        const phase = (mode: number) => polar(1, -a * this.dt * energies[mode]);
        const table = grid.multiplier(axis, phase);
        this.tables.push(() => grid.multiplier(axis, phase, table));
        return grid.sweep(axis, table, grid.psi);
      });
    this.drifts.set(a, sweeps);
    return sweeps;
  }

  private storedKick(kick: Kick): Pass {
    const { grid, kicks } = this;
    const key = `${kick.v} ${kick.d}`;
    let pass = this.storedKicks.get(key);
    if (pass === undefined) {
      const factors = grid.engine.array(2 * grid.cells);
      const turn = grid.job([kicks.pass(factors, kick.d !== 0)]);
      const fill = () => {
        for (let i = 0; i < factors.length; i++) factors[i] = 1 - (i % 2);
        kicks.prepare(kick, this.dt, () => 0);
        turn();
      };
      fill();
      this.tables.push(fill);
      this.storedKicks.set(key, (pass = grid.engine.pass("multiply", grid.psi, grid.rows, [factors.byteOffset])));
    }
    return pass;
  }
}
