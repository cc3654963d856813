/** The autocorrelation of a state under repeated steps, each of which turns the energy E by an angle. */
import { largestMagnitude, rangeOf } from "../../kernels/arrays";
import { blend, innerProduct } from "../../linear/complex-vectors";
import { OutOfReach } from "../../result";
import type { Flight } from "../motion/flight";
import type { Resolvent, Space } from "../motion/space";
import { momentsOf, type Stepper } from "../motion/stepper";
import type { Varying } from "../motion/varying";
import type { Signal } from "./line-shape";

/** What a round must resolve: some energies, each with its Gaussian out to so many standard deviations. */
export interface Band {
  energies: number[];
  resolution: number;
  deviations: number;
}

/** Sample n is the sum over the state's energies of exp(-i n angle). */
export interface Turns extends Signal {
  /** The angles of the band lie within half a turn of this one. */
  middle: number;
  /** The energy at an angle from the middle. */
  energyAt(angle: number): number;
}

// These thresholds are empirical.
/** The state's energies are taken to reach this many times as far as a normal distribution's, and more in each round. */
const [SKEW, FARTHER] = [1.5, 1.3];
/** The steps of Crank and Nicolson between two looks at the state. */
const STEPS_PER_LOOK = 6;
const MOST_SAMPLES = 4e6;

function record(count: number) {
  if (count > MOST_SAMPLES)
    throw new OutOfReach(
      "too-long",
      "The resolution is too fine for so wide a spectrum. Raise it, or ask for lines with window.",
    );
  const [re, im] = [new Float64Array(count + 1), new Float64Array(count + 1)];
  re[0] = 1;
  const take = (n: number, start: Float64Array, psi: Float64Array) =>
    void ({ re: re[n], im: im[n] } = innerProduct(start, psi));
  return { re, im, take };
}

/** Steps in time. They must be so short that no energy of the state is the alias of one in the band. */
export function inTime(flight: Flight, hamiltonian: Varying, band: Band, round: number, onStep: () => void): Turns {
  const { energies, resolution, deviations } = band;
  const { mean, spread } = momentsOf(hamiltonian.at(flight.space, 0), flight.psi);
  const offset = largestMagnitude(energies.map((energy) => energy - mean)) + deviations * resolution;
  const step = (2 * Math.PI) / (offset + Math.max(offset, deviations * SKEW * FARTHER ** round * spread));
  const { re, im, take } = record(Math.ceil(deviations / resolution / step));
  for (let n = 1; n < re.length; n++) {
    flight.advance(n * step, onStep);
    take(n, flight.start, flight.psi);
  }
  return { re, im, step, middle: mean * step, energyAt: (angle) => mean + angle / step };
}

/**
 * Steps of Crank and Nicolson, (1 - i (H - c) / w) / (1 + i (H - c) / w), for a band within w of c. They are no good as
 * steps in time, but their angle 2 atan((E - c) / w) is known exactly and has no alias. What lies far outside the band
 * hardly moves, so it asks for no large box.
 */
export class Cayley implements Stepper {
  readonly name = "crank_nicolson";
  roundings = 0;
  private readonly centre: number;
  private readonly width: number;
  private factors?: { space: Space; solve: Resolvent };
  private onSample?: (n: number, psi: Float64Array) => void;

  constructor(
    private readonly hamiltonian: Varying,
    private readonly band: Band,
  ) {
    const [low, high] = rangeOf(band.energies);
    this.centre = (low + high) / 2;
    this.width = (high - low) / 2 + band.deviations * band.resolution;
  }

  step(space: Space, psi: Float64Array, { from, to }: { from: number; to: number }) {
    const { centre, width } = this;
    if (this.factors?.space !== space) {
      const solve = this.hamiltonian.frozenAt(space, 0).resolvents?.([{ re: centre, im: width }])[0];
      if (!solve) throw new TypeError("Rational steps need a space with resolvents.");
      this.factors = { space, solve };
    }
    const [next, done] = [psi.slice(), Math.round((from * width) / 2)];
    const last = Math.min(done + STEPS_PER_LOOK, Math.round((to * width) / 2));
    for (let n = done + 1; n <= last; n++) {
      blend(next, { re: -1, im: 0 }, { re: 0, im: -2 * width }, this.factors.solve(next));
      this.onSample?.(n, next);
      this.roundings += 4;
    }
    return { psi: next, time: (2 * last) / width };
  }

  /** `flight` takes its steps. At the ends of the band, a step turns half as fast as at its centre. */
  turns(flight: Flight, round: number, onStep: () => void): Turns {
    const { centre, width, band } = this;
    const { re, im, take } = record(Math.ceil((width * band.deviations) / band.resolution) + 4 * round);
    this.onSample = (n, psi) => take(n, flight.start, psi);
    flight.advance((2 * (re.length - 1)) / width, onStep);
    return { re, im, step: 2 / width, middle: 0, energyAt: (angle) => centre + width * Math.tan(angle / 2) };
  }
}
