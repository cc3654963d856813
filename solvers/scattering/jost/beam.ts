/** What comes in on a radial or polar axis: the energies, with the threshold among them, and the partial waves. */
import { partialWavesOf } from "../../catalog/scattering-tasks";
import { PARTIAL_WAVE } from "../../formula";
import { complexMatrix } from "../../linear/complex-matrix";
import { complex } from "../../linear/complex-number";
import { has } from "../../model/features";
import { writtenTerms } from "../../model/operator";
import { axesOf, type Problem, type TaskOf } from "../../problem";
import type { Context, Quantity, Warning } from "../../result";
import { forHigherWave, surveyChannels } from "../channels/channels";
import { isOnThreshold, openEnergies } from "../open-energies";
import type { Collision, Solved, Term } from "./cross-sections";
import { lowEnergyLimit, whyNoLength } from "./low-energy";
import { PartialWave } from "./partial-wave";
import { maximumOf } from "../../kernels/arrays";
import { SUM_ROUNDING } from "../../numerics/thresholds";

/** k times the range, at which a phase is near enough to its limit to tell the multiple of pi. */
const NEAR_LIMIT = 1e-3;
/** The same, at which a cross-section is its limit to rounding. */
const AT_LIMIT = 1e-20;

export class Beam {
  readonly isPlane: boolean;
  /** The listed waves; of all, the first two. */
  readonly waves: PartialWave[];
  readonly first: PartialWave;
  readonly threshold: number;
  /** Those that have a row in the result. */
  readonly energies: number[];
  readonly warnings: Warning[];
  private readonly limit: Record<string, Quantity> = {};

  constructor(
    readonly problem: Problem,
    { energies, tolerance }: TaskOf<"scattering">,
    context: Context,
  ) {
    this.isPlane = axesOf(problem)[0].kind === "polar";
    this.waves = partialWavesOf(problem).map((order) => this.waveOf(order, energies, tolerance));
    [this.first] = this.waves;
    this.threshold = Math.max(...this.waves.map(({ thresholds, entrance }) => thresholds[entrance]));
    const sWave = this.waves.find(({ channels }) => channels.l === 0);
    const isAsked = energies.some((energy) => this.isThreshold(energy));
    const reason = sWave && isAsked ? whyNoLength(sWave) : undefined;
    if (sWave && isAsked && !reason)
      this.limit = lowEnergyLimit(new PartialWave(sWave.channels, -Infinity, tolerance), context);
    const hasLength = "scattering_length" in this.limit;
    const fault = (energy: string, threshold: string) =>
      `The energy ${energy} is at or below threshold, ${threshold}. ${reason ? `${reason} ` : ""}Give energies above it, or use solve levels for bound states.`;
    // With absorption the cross-section grows without limit toward the threshold.
    const onThreshold = !hasLength ? "idle" : this.first.channels.isReal ? "kept" : "used";
    const open = openEnergies(energies, this.threshold, problem.unit({ energy: 1 }), fault, onThreshold);
    this.energies = open.energies;
    this.warnings = open.warnings.map((each) => (reason ? { ...each, message: `${each.message} ${reason}` } : each));
  }

  waveOf(order: number, energies: readonly number[], tolerance: number): PartialWave {
    const channels = surveyChannels(this.problem, this.isPlane ? order - 0.5 : order);
    return new PartialWave(channels, maximumOf(energies), tolerance);
  }

  /** The waves 0, 1, 2, ... of a sum. Most share one survey and one track, so each is good only until the next. */
  *allWaves(energies: readonly number[], tolerance: number): Generator<PartialWave, never> {
    const { problem } = this;
    const usesOrder = writtenTerms(problem).some(
      ({ coefficient: { re, im } }) => re.dependsOn(PARTIAL_WAVE) || im.dependsOn(PARTIAL_WAVE),
    );
    yield this.waveOf(0, energies, tolerance);
    const second = this.waveOf(1, energies, tolerance);
    yield second;
    for (let order = 2; ; order++) {
      if (usesOrder || has(problem, "variable-mass")) {
        yield this.waveOf(order, energies, tolerance);
        continue;
      }
      const channels = forHigherWave(second.channels, second.channels.l + order - 1);
      yield new PartialWave(channels, maximumOf(energies), tolerance, second.track.raiseTo(channels));
    }
  }

  isThreshold(energy: number): boolean {
    return isOnThreshold(energy, this.threshold);
  }

  private get range(): number {
    return Math.max(Math.abs(this.limit.scattering_length?.values[0] ?? 0), this.first.tail.weakFrom);
  }

  /** The energy above the threshold at which the wave is about as long as the potential's range. */
  get naturalEnergy(): number {
    return 1 / (this.first.channels.inertia * this.first.tail.weakFrom ** 2);
  }

  /** The energies at which waves are solved: for the threshold, one just above it. */
  solvable(energies: readonly number[]): number[] {
    const above = Math.max(
      (NEAR_LIMIT / this.range) ** 2 / this.first.channels.inertia,
      SUM_ROUNDING * Math.abs(this.threshold),
    );
    return energies.map((energy) => (this.isThreshold(energy) ? this.threshold + above : energy));
  }

  /** Takes the rows of the threshold to their limit, where S = 1. */
  atLimit({ wave, amplitudes, phases }: Solved, energies: readonly number[]): Solved {
    const { count: n } = wave.channels;
    const isLimit = (i: number) => this.isThreshold(energies[i]);
    return {
      wave,
      amplitudes: amplitudes.map((each, i) => (isLimit(i) ? { T: complexMatrix(n, n), error: 0 } : each)),
      phases: phases.map((phase, i) => (isLimit(i) ? Math.PI * Math.round(phase / Math.PI) + 0 : phase)),
    };
  }

  collisionAt(energy: number, terms: Term[]): Collision {
    const { first, isPlane } = this;
    const { entrance, thresholds, channels } = first;
    const { isReal, count: n } = channels;
    if (!this.isThreshold(energy)) {
      const k = first.tail.waveNumbers(energy).map((each, c) => (energy > thresholds[c] ? each : 0));
      return { k, entrance, eta: first.sommerfeld(k[entrance]), isPlane, isReal, terms };
    }
    const { values, errors = [0] } = this.limit.scattering_length;
    const k = thresholds.map((_, c) => (c === entrance ? AT_LIMIT / this.range : 0));
    const T = complexMatrix(n, n, (c, d) => complex(c === d ? -k[c] * values[0] : 0));
    return { k, entrance, eta: 0, isPlane, isReal, terms: [{ order: 0, T, error: k[entrance] * errors[0] }] };
  }

  collisionsOf(solved: readonly Solved[], energies: readonly number[]): Collision[] {
    const ascending = solved.toSorted((a, b) => a.wave.order - b.wave.order);
    const termsAt = (i: number) => ascending.map(({ wave, amplitudes }) => ({ order: wave.order, ...amplitudes[i] }));
    return energies.map((energy, i) => this.collisionAt(energy, termsAt(i)));
  }

  /** The quantities of a result, from those that go by energy. */
  reported(quantities: Record<string, Quantity>): Record<string, Quantity> {
    return { energy: { unit: this.problem.unit({ energy: 1 }), values: this.energies }, ...quantities, ...this.limit };
  }
}
