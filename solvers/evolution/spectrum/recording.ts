/** The autocorrelation of a state, which can be lengthened; and the eigenfunctions, from a second pass. */
import { addMultiple } from "../../linear/complex-vectors";
import { leastSquares } from "../../linear/least-squares";
import { tabulate } from "../../kernels/arrays";
import type { Grid } from "../grid/grid";
import type { Propagator } from "../propagator";
import { normalise } from "../start/start";
import type { Signal } from "./line-shape";

/** A sample is taken after every `steps` steps of length `dt`. */
export interface Sampling {
  dt: number;
  steps: number;
}

export class Recording implements Signal {
  readonly re = [1];
  readonly im = [0];
  readonly step: number;
  readonly grid: Grid;
  /** The steps taken so far. */
  taken = 0;
  private readonly isDoubled: boolean;

  /** With a symmetric propagator and a real state, P(s + t) is the plain product of psi(s) and psi(t). */
  constructor(
    private readonly propagator: Propagator,
    private readonly sampling: Sampling,
    isSymmetric: boolean,
  ) {
    this.step = sampling.dt * sampling.steps;
    this.grid = propagator.grid;
    this.isDoubled = isSymmetric && propagator.grid.start.every((value, i) => i % 2 === 0 || value === 0);
  }

  extendTo(count: number, progress: (share: number) => void): void {
    const { psi, start, other: before, engine } = this.grid;
    const { dt, steps } = this.sampling;
    while (this.re.length < count) {
      if (this.isDoubled) before.set(psi);
      this.propagator.advance(this.taken * dt, dt, steps);
      this.taken += steps;
      const samples = this.isDoubled
        ? [before, psi].map((state) => engine.overlap(state, psi, false))
        : [engine.overlap(start, psi)];
      for (const { re, im } of samples) {
        this.re.push(re);
        this.im.push(im);
      }
      progress(this.re.length / count);
    }
  }

  /**
   * The states at the `wanted` ones of some energies, in place of a signal: sum_n w_n exp(i E t_n) psi(t_n) over `count`
   * samples, with the overlap of the windows undone so that each is free of the other lines. They are normalised.
   */
  statesAt(energies: number[], wanted: number[], count: number): Float64Array[] {
    const { propagator } = this;
    const [{ psi }, { dt, steps }] = [this.grid, this.sampling];
    const times = tabulate(count, (n) => (n - (count - 1) / 2) * dt * steps);
    const window = tabulate(count, (n) => Math.sin((Math.PI * (n + 0.5)) / count) ** 8 / count);
    // The window's transform is negligible many widths away.
    const overlap = (gap: number) =>
      Math.abs(gap * times[0]) > 300
        ? 0
        : window.reduce((sum, weight, n) => sum + weight * Math.cos(gap * times[n]), 0);
    const undo = leastSquares(
      energies.map((a) => energies.map((b) => overlap(a - b))),
      wanted.map((line) => energies.map((_, j) => Number(j === line))),
    );
    const states = wanted.map(() => new Float64Array(psi.length));
    for (let n = 0; n < count; n++) {
      if (n > 0) propagator.advance((n - 1) * dt * steps, dt, steps);
      const [cosines, sines] = [Math.cos, Math.sin].map((part) =>
        energies.map((energy) => window[n] * part(energy * times[n])),
      );
      states.forEach((state, k) => {
        const [re, im] = [cosines, sines].map((parts) => parts.reduce((sum, part, j) => sum + undo[k][j] * part, 0));
        addMultiple(state, re, im, psi);
      });
    }
    for (const state of states) normalise(state);
    return states;
  }
}
