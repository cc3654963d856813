/**
 * A packet as a sum of the eigenstates below an energy. Each round raises that energy by what the populations of the
 * last one forecast, and adapts the mesh so that each level is as accurate as its population needs.
 */
import { dot, largestMagnitude, total } from "../../kernels/arrays";
import type { Term } from "../../model/terms";
import { MORE_TIME, type Budget } from "../../numerics/budget";
import { SAME_VALUE } from "../../numerics/thresholds";
import type { Observable } from "../../problem";
import { OutOfReach } from "../../result";
import { adapted } from "../../spaces/patches/adapt";
import type { Layout } from "../../spaces/patches/layout";
import { addShares, missedShares } from "../../spaces/patches/observed";
import type { Pencil } from "../../spaces/patches/pencil";
import { MOST_LEVELS, piloted, roomyPencil, type Band } from "../../spaces/patches/pilot";
import { settingsOf } from "../../spaces/patches/rounds";
import { addShells, noShells, shellMeter } from "../../spaces/patches/shells";
import type { Space } from "../motion/space";
import type { Start } from "../start/start";
import { ModeBasis } from "./basis";
import { operatorOn } from "./operators";
import { energiesOf, normalisedOn, type Packet } from "./packet";
import { sceneOn } from "./scene";

// These thresholds are empirical.
/** The first basis reaches this multiple of the packet's kinetic energy and this many levels more, */
const [OF_KINETIC, SPARE_LEVELS] = [2, 25];
/** and grows until it leaves out no more than this. */
const FIRST_LEFT_OUT = 0.03;
/** Even a level that holds next to nothing is found to this share of its height. */
const ROUGHEST = 0.02;
/** The growth of the range of energies in a round, and the power of that by which the work grows. */
const [LEAST_GROWTH, MOST_GROWTH, WORK_POWER] = [1.12, 3.5, 2.2];
/** The decay of the populations is judged over the last of these shares of the levels, and a drive's reach over the second. */
const [DECAYING, TOPMOST] = [0.3, 0.1];
/** The least factor by which a round cuts the error of the mesh. */
const LEAST_GAIN = 8;
const BANDS = 4;
/** The errors of the levels have one sign, and only their differences matter: they may be this many times larger. */
const LENIENCE = 10;
/** A probability below this is lost in rounding. */
const NOISE = 1e-14;
/** A round aims this many times below the tolerance, and its eigensolver as far below that aim. */
const MARGIN = 10;
/** From this round on, it ends if even the most levels would miss the tolerance by this factor. */
const [SETTLED, HOPELESS] = [3, 10];

export interface Voyage {
  packet: Packet;
  observables: readonly Observable[];
  /** The last time. */
  end: number;
  tolerance: number;
  budget: Budget;
}

const squaresOf = (psi: Float64Array) =>
  new Float64Array(psi.length / 2).map((_, k) => psi[2 * k] ** 2 + psi[2 * k + 1] ** 2);

export class ModeSpace implements Space {
  readonly size: number;
  /** The probability of the packet that lies outside this basis. */
  readonly leftOut: number;
  private readonly basis: ModeBasis;
  private readonly start: Float64Array;
  /** The largest that each mode has had. */
  private readonly populations: Float64Array;
  private readonly cost: number;
  private next?: ModeSpace;

  /** `aim` is the error that it is made for. */
  constructor(
    private readonly voyage: Voyage,
    pencil: Pencil,
    cutoff: number,
    readonly aim: number,
  ) {
    const before = voyage.budget.spent;
    this.basis = new ModeBasis(pencil, cutoff, [], Math.max(aim, SAME_VALUE) / MARGIN);
    [this.size, this.cost] = [this.basis.size, voyage.budget.spent - before];
    this.start = this.initial(voyage.packet);
    this.populations = squaresOf(this.start);
    this.leftOut = Math.max(1 - dot(this.start, this.start), NOISE);
  }

  static first(voyage: Voyage, coarse: Pencil): ModeSpace {
    const { kinetic, potential } = energiesOf(coarse, voyage.packet);
    let [{ layout }, height] = [coarse.space, OF_KINETIC * kinetic + SPARE_LEVELS * coarse.spacing];
    for (; ; height *= 2) {
      const cutoff = Math.max(potential + height, coarse.ceiling(2));
      const { pencil } = roomyPencil(coarse.space.plane, layout, Infinity, cutoff, voyage.budget);
      const fitted = piloted(pencil, [{ energy: cutoff, allowed: ROUGHEST * height }], voyage.budget);
      const space = new ModeSpace(voyage, fitted, cutoff, FIRST_LEFT_OUT / 30);
      if (space.leftOut <= FIRST_LEFT_OUT || space.size > MOST_LEVELS / 10) return space;
      layout = fitted.space.layout;
    }
  }

  settings() {
    return { modes: this.size, ...settingsOf(this.basis.pencil.space) };
  }

  operator(terms: Term[], subject: string) {
    return operatorOn(this.basis, terms, subject, this.voyage.budget);
  }

  /** Every state of a run on modes is a `Packet`. */
  initial(state?: Start): Float64Array {
    const { basis } = this;
    return state ? basis.amplitudesOf(normalisedOn(basis.sampler, state as Packet).wave) : this.start.slice();
  }

  /** It never grows within a round, but notes the populations for the next. */
  grown(psi: Float64Array): undefined {
    const [{ populations }, norm] = [this, 1 - this.leftOut];
    squaresOf(psi).forEach((square, k) => (populations[k] = Math.max(populations[k], norm * square)));
    return undefined;
  }

  scene(energy: number) {
    return sceneOn(this.basis, energy);
  }

  /** The probability beyond the last level, and the rate at which it falls with the energy. */
  private tail(): { beyond: number; rate: number } {
    const { populations, size } = this;
    const { energies } = this.basis;
    const [from, top] = [DECAYING, TOPMOST].map((share) => Math.floor((1 - share) * size));
    const driven = total(populations.subarray(top)) - total(squaresOf(this.start).subarray(top));
    const beyond = this.leftOut + Math.max(driven, 0);
    const fall = Math.log(1 + total(populations.subarray(from)) / beyond);
    return { beyond, rate: Math.max(fall, 0.1) / (energies[size - 1] - energies[from] + this.basis.pencil.spacing) };
  }

  /** The error in the phase of a level grows with time, and counts by its population. */
  private bandsUpTo(cutoff: number, aim: number, duration: number): Band[] {
    const [{ energies }, { beyond, rate }] = [this.basis, this.tail()];
    const [lowest, last] = [energies[0], energies[this.size - 1]];
    const above = (energy: number) => beyond * Math.exp(-rate * Math.max(0, energy - last));
    const width = (cutoff - lowest) / BANDS;
    return Array.from({ length: BANDS }, (_, band) => {
      const [from, to] = [lowest + band * width, lowest + (band + 1) * width];
      const known = energies.map((energy, k) => (energy >= from && energy < to ? this.populations[k] : 0));
      const unknown = above(from) - above(to);
      const share = total(known) + unknown;
      const mean = (dot(known, energies) + (unknown * (Math.max(from, last) + to)) / 2) / share || to;
      const energy = band === 0 ? mean + this.basis.pencil.spacing / 3 : (2 * mean + to) / 3;
      return { energy, allowed: Math.min(aim / share / duration, ROUGHEST * (to - lowest)) };
    });
  }

  private layoutFor(aim: number, duration: number): Layout {
    const { pencil, vectors } = this.basis;
    const [meter, shells] = [shellMeter(pencil.space, pencil.stiffness), noShells(pencil.space)];
    vectors.forEach((vector, k) => addShells(shells, (this.populations[k] * duration) / aim, meter(vector)));
    const fullest = vectors[this.populations.indexOf(largestMagnitude(this.populations))];
    addShares(pencil.space, shells, missedShares(pencil.space, [fullest], this.voyage.observables), this.aim / 10);
    return adapted(pencil.space, shells, LEAST_GAIN);
  }

  finer(round: number): ModeSpace {
    if (this.next) return this.next;
    const { voyage, basis, size } = this;
    const [{ beyond, rate }, { budget, tolerance, end }] = [this.tail(), voyage];
    const [lowest, range] = [basis.energies[0], basis.energies[size - 1] - basis.energies[0] + basis.pencil.spacing];
    const goal = Math.min(tolerance / MARGIN, this.aim / 5);
    const most = Math.min(MOST_GROWTH, (0.9 * MOST_LEVELS) / size, (budget.left / 3 / this.cost) ** (1 / WORK_POWER));
    const wanted = 1 + Math.log(beyond / goal) / rate / range;
    // At the same power of the energy, the most levels would still leave this out.
    const atBest = beyond * (size / MOST_LEVELS) ** (2 * rate * range);
    if (most < LEAST_GROWTH || (round >= SETTLED && atBest > HOPELESS * tolerance))
      throw new OutOfReach("too-large", MORE_TIME);
    const growth = Math.max(LEAST_GROWTH, Math.min(wanted, most));
    const [cutoff, aim] = [
      lowest + growth * range,
      Math.min(Math.max(goal, beyond * Math.exp(-rate * (growth - 1) * range)), this.aim / 2),
    ];
    const duration = end + 1 / range;
    const { pencil } = roomyPencil(
      basis.pencil.space.plane,
      this.layoutFor(10 * LENIENCE * aim, duration),
      Infinity,
      cutoff,
      budget,
    );
    const fitted = piloted(pencil, this.bandsUpTo(cutoff, LENIENCE * aim, duration), budget);
    return (this.next = new ModeSpace(voyage, fitted, cutoff, aim));
  }
}
