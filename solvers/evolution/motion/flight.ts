/** One run of a state through time, on a space that grows with it. */
import { TIME } from "../../formula";
import { dot } from "../../kernels/arrays";
import { termsOf } from "../../model/operator";
import type { Term } from "../../model/terms";
import { lowerBound } from "../../numerics/roots";
import type { Problem } from "../../problem";
import { remembered } from "../../remembered";
import { requireBounded } from "../accuracy";
import { LENIENCE } from "../growth";
import { timeIn } from "../model";
import { SAME_TIME } from "../propagator";
import { normalise, type Start } from "../start/start";
import { axisTerms } from "./axis-terms";
import { exponential } from "./chebyshev";
import type { Space } from "./space";
import type { Stepper } from "./stepper";
import { atTime, Varying } from "./varying";

/** The Hamiltonian, taken apart in time. */
export interface Dynamics {
  hamiltonian: Varying;
  /** Ascending, from t = 0. */
  kicks: { time: number; terms: Term[] }[];
  /** The edges of the stretches of time on which every drive is smooth: see schedule.ts. */
  panels: Float64Array;
  /** The end of the run, if what leaves the neighbourhood of the start changes no reading until it comes back. */
  horizon?: number;
  when(time: number): string;
}

export function dynamicsOf(problem: Problem, panels: Float64Array = Float64Array.of(0)): Dynamics {
  const when = (time: number) => timeIn(problem, time);
  const [lasting, kicks] = [[] as Term[], new Map<number, Term[]>()];
  for (const term of [...termsOf(problem), ...axisTerms(problem)]) {
    const { at, ...plain } = term;
    if (at?.variable !== TIME) lasting.push(term);
    else if (at.position >= 0)
      kicks.set(at.position, [...(kicks.get(at.position) ?? []), ...atTime([plain], at.position)]);
  }
  const ordered = Array.from(kicks, ([time, terms]) => ({ time, terms })).sort((a, b) => a.time - b.time);
  return { hamiltonian: new Varying(lasting, when), kicks: ordered, panels, when };
}

export class Flight {
  time = 0;
  psi: Float64Array;
  steps = 0;
  longestStep = 0;
  private kicked = 0;
  private readonly loaded = remembered((space: Space) =>
    remembered((state?: Start) => {
      const amplitudes = space.initial(state);
      normalise(amplitudes, "wherever the potential is finite");
      return amplitudes;
    }),
  );

  /** Once the space would pass `mostSize`, it is `negligible` that grows. */
  constructor(
    private readonly dynamics: Dynamics,
    public space: Space,
    readonly stepper: Stepper,
    public negligible: number,
    private readonly mostSize: number,
    probes: Iterable<Start> = [],
  ) {
    for (const state of [undefined, ...probes])
      for (let larger; (larger = this.grown(this.amplitudesOf(state)));) this.space = larger.space;
    this.psi = this.start;
  }

  /** The initial state on the present space. */
  get start(): Float64Array {
    return this.amplitudesOf(undefined);
  }

  amplitudesOf(state: Start | undefined): Float64Array {
    return this.loaded(this.space)(state);
  }

  private grown(psi: Float64Array): ReturnType<Space["grown"]> {
    for (; this.negligible < 1; this.negligible *= LENIENCE) {
      const larger = this.space.grown(psi, this.negligible, (this.dynamics.horizon ?? Infinity) - this.time);
      if (!larger || larger.space.size <= this.mostSize) return larger;
    }
    return undefined;
  }

  /** Makes a move, again and again until its result fits the space. */
  private take<Move extends { psi: Float64Array }>(move: () => Move): Move {
    for (;;) {
      const made = move();
      const advice = "Check the sign of the imaginary potential: an absorber is negative.";
      requireBounded(dot(made.psi, made.psi), () => this.dynamics.when(this.time), advice);
      const larger = this.grown(made.psi);
      if (!larger) {
        this.psi = made.psi;
        return made;
      }
      this.space = larger.space;
      this.psi = this.time === 0 && this.kicked === 0 ? this.start : larger.carry(this.psi);
    }
  }

  /** Goes on to a time, and through any kick at that very time. `onStep` is called after each step. */
  advance(end: number, onStep: () => void, longest = Infinity): void {
    const { kicks, panels } = this.dynamics;
    for (;;) {
      const soon = this.time * (1 + SAME_TIME);
      const kick = kicks.at(this.kicked);
      if (kick && kick.time <= soon) {
        this.take(() => ({ psi: exponential(this.space.operator(kick.terms, "A kick"), this.psi, 1) }));
        this.kicked++;
        this.stepper.reset?.();
        continue;
      }
      if (end <= soon) return;
      const edge = Math.max(1, lowerBound(panels, soon));
      const [panelEnd, panel] =
        edge < panels.length ? [panels[edge], panels[edge] - panels[edge - 1]] : [end, Infinity];
      const to = Math.min(end, panelEnd, kick?.time ?? end);
      const leg = { from: this.time, to, panel: this.dynamics.hamiltonian.isStatic ? Infinity : panel };
      const { time } = this.take(() => {
        const { space, psi } = this;
        return this.stepper.step(space, psi, { ...leg, longest: Math.min(longest, space.unseen ?? Infinity) });
      });
      [this.longestStep, this.time] = [Math.max(this.longestStep, time - this.time), time];
      this.steps++;
      onStep();
    }
  }
}
