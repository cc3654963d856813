/**
 * Rational steps on a factorised Hamiltonian (gauss.ts), with Z = -i dt (H0 - E) about the state's mean energy E. They
 * are unitary and stable at any length, so the step follows the energies that the state holds, not those of the mesh.
 */
import { dot } from "../../kernels/arrays";
import { addMultiple, blend } from "../../linear/complex-vectors";
import { BESIDE } from "../../numerics/thresholds";
import { SLACK } from "../accuracy";
import { isSameStep } from "../propagator";
import { drivenStep, type Factors } from "./driven";
import { angleFor, gauss, PANEL_ANGLE, SAFETY, type Gauss } from "./gauss";
import type { Space } from "./space";
import { countOf, firstStep, momentsOf, type Leg, type Stepper } from "./stepper";
import type { Moment, Varying } from "./varying";

// These thresholds are empirical.
/** A new step is taken up if it is so much longer than the old. */
const WORTH_FACTORISING = 1.5;
/** The least and the most by which one trial shortens the step, and the most by which it lengthens it. */
const [LEAST_CUT, MOST_CUT, MOST_GAIN] = [0.75, 0.25, 30];
const FEWEST_STAGES = 3;
/** A round's steps are at least this share of those of the round before, so that a slow tail cannot stall it. */
const SHORTEST = 1 / 3;
/** After so few iterations for a drive, a longer step is tried. */
const FEW_ITERATIONS = 9;
/** The factors are renewed once the mean energy has moved so many radians a step. */
const DRIFT = 0.7;

export class Pade implements Stepper {
  readonly name = "pade";
  roundings = 0;
  lost = 0;
  private rule: Gauss;
  /** The first round starts with few stages, and takes more while one step does not reach the next time asked for. */
  private readonly mostStages: number;
  private readonly shortest: number;
  /** The step that a normal distribution of energies would allow, and the share of that which this state does. */
  private normal?: number;
  private pace: number;
  /** The shortest step that the state has asked for. */
  private least = Infinity;
  private allowed = Infinity;
  /** The step up to which the energies of a state in a static Hamiltonian are known to be followed. */
  private checked = 0;
  private since: Moment = "steady";
  private factors?: Factors;

  constructor(
    private readonly hamiltonian: Varying,
    stages: number,
    private readonly negligible: number,
    before?: Pade,
  ) {
    const earlier = before?.rule.lambdas.length;
    const next = earlier && Math.min(stages, earlier + 1);
    // The same steps twice would hide their error.
    this.rule = gauss(!next ? Math.min(stages, FEWEST_STAGES) : next === earlier ? next - 1 : next);
    this.mostStages = before ? 0 : stages;
    this.pace = before?.pace ?? 1;
    this.shortest = before && before.least < Infinity && hamiltonian.isStatic ? SHORTEST * before.least : 0;
  }

  reset(): void {
    [this.normal, this.factors, this.checked] = [undefined, undefined, 0];
  }

  private factorsFor(space: Space, psi: Float64Array, { from, to }: Leg, count: number): Factors {
    const { factors, hamiltonian, since } = this;
    const dt = (to - from) / count;
    const H = hamiltonian.frozenAt(space, since);
    const fits = factors?.space === space && factors.since === since && isSameStep(dt, factors.dt, count, to);
    if (fits && hamiltonian.isStatic) return factors;
    const energy = momentsOf(H.apply, psi).mean;
    if (fits && Math.abs(energy - factors.energy) * dt < DRIFT) return factors;
    // 1 - lambda Z = i lambda dt (H0 - E - i / (lambda dt))
    const scales = this.rule.lambdas.map(({ re, im }) => {
      const size = (re * re + im * im) * dt;
      return { re: -im / size, im: -re / size };
    });
    if (!H.resolvents) throw new TypeError("Rational steps need a space with resolvents.");
    const resolvents = H.resolvents(scales.map(({ re, im }) => ({ re: energy - re, im: -im })));
    return (this.factors = { space, dt, energy, since, resolvents, scales });
  }

  /**
   * The square of the product of lambda Z / (1 - lambda Z), in the state. It is about the error in the phase of a slow
   * part, and 1 for a part too fast for the step, each weighted by its probability.
   */
  private missedIn(psi: Float64Array, { resolvents, scales }: Factors): number {
    const rest = psi.slice();
    resolvents.forEach((solve, j) => addMultiple(rest, -scales[j].re, -scales[j].im, solve(rest)));
    return dot(rest, rest);
  }

  private steady(psi: Float64Array, { resolvents, scales, energy }: Factors, dt: number): Float64Array {
    const next = psi.slice();
    this.rule.lambdas.forEach(({ re, im }, j) => {
      // The factor is -q + (1 + q) / (1 - lambda Z), with q = conj(lambda) / lambda.
      const [size, scale] = [re * re + im * im, scales[j]];
      const q = { re: (re * re - im * im) / size, im: (-2 * re * im) / size };
      const weight = { re: (1 + q.re) * scale.re - q.im * scale.im, im: (1 + q.re) * scale.im + q.im * scale.re };
      blend(next, { re: -q.re, im: -q.im }, weight, resolvents[j](next));
    });
    blend(next, { re: Math.cos(energy * dt), im: -Math.sin(energy * dt) }, { re: 0, im: 0 }, next);
    return next;
  }

  /** Sets the step by what one of length dt misses, and says whether that one will do. */
  private accepts(missed: number, dt: number, mayGrow: boolean): boolean {
    const ratio = SAFETY * (this.negligible / missed) ** (1 / (2 * this.rule.lambdas.length));
    const isGood = missed <= this.negligible || dt <= this.shortest * (1 + 2 * SLACK);
    if (!isGood) this.allowed = Math.max(this.shortest, dt * Math.max(MOST_CUT, Math.min(ratio || 0, LEAST_CUT)));
    else if (mayGrow && ratio > WORTH_FACTORISING) {
      const gain = this.hamiltonian.isStatic ? Math.min(ratio, MOST_GAIN) : WORTH_FACTORISING;
      this.allowed = Math.max(this.allowed, dt * gain);
    }
    if (!isGood) this.least = Math.min(this.least, this.allowed);
    if (isGood && missed > this.negligible) this.lost = Math.max(this.lost, missed);
    return isGood;
  }

  step(space: Space, psi: Float64Array, leg: Leg): { psi: Float64Array; time: number } {
    const { hamiltonian, negligible } = this;
    const { lambdas } = this.rule;
    const order = 2 * lambdas.length;
    const angle = angleFor(this.rule, negligible);
    if (this.normal === undefined) {
      const { spread } = momentsOf(hamiltonian.at(space, leg.from + BESIDE * (leg.to - leg.from)), psi);
      // The root of that order of a normal distribution's moment of that order is about sqrt(order / e).
      this.normal = Math.min((SAFETY * angle) / (spread * Math.sqrt(order / Math.E)), 1e300);
      this.allowed = Math.max(this.shortest, this.pace * this.normal);
    }
    for (;;) {
      const { count, dt, time } = firstStep(leg, Math.min(this.allowed, (leg.panel * angle) / PANEL_ANGLE));
      if (count > countOf(leg, leg.longest) && lambdas.length < this.mostStages) {
        [this.rule, this.least, this.pace] = [gauss(lambdas.length + 1), Infinity, 1];
        this.reset();
        return this.step(space, psi, leg);
      }
      const factors = this.factorsFor(space, psi, leg, count);
      if (hamiltonian.isStatic) {
        if (dt > this.checked * (1 + SLACK)) {
          if (!this.accepts(this.missedIn(psi, factors), dt, this.least === Infinity)) continue;
          this.checked = dt;
          if (this.normal < leg.to - leg.from) this.pace = this.allowed / this.normal;
        }
        this.roundings += order;
        return { psi: this.steady(psi, factors, dt), time };
      }
      const found = drivenStep(hamiltonian, this.rule, factors, psi, leg.from, negligible);
      if (!found) [this.allowed, this.since] = [dt / 2, leg.from + dt / 4];
      else if (this.accepts(this.missedIn(found.next, factors), dt, found.iterations <= FEW_ITERATIONS)) {
        // T is ill conditioned, by about this much.
        this.roundings += 2 ** (0.75 * order);
        return { psi: found.next, time };
      }
    }
  }
}
