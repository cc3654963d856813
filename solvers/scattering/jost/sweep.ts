/**
 * One partial wave at many energies. The matrix that carries (u, u') across a piece is an entire function of the
 * energy, and a dozen Chebyshev polynomials give it to rounding wherever the piece holds at most three radians. So a
 * band of energies on the same pieces needs only that many solves of each.
 */
import { tabulate } from "../../kernels/arrays";
import { complex } from "../../linear/complex-number";
import { realMatrix } from "../../linear/dense";
import type { Budget } from "../../numerics/budget";
import type { Step, Waves } from "../channels/track";
import { Frame, roundingAcross, secondsToCross, sizeOn } from "./frame";
import type { Amplitudes, PartialWave, Setup, SharedSetup } from "./partial-wave";

/** The set-ups of so many pieces in all are kept between rounds. */
const MOST_KEPT_STEPS = 2e6;
/** The series of cos(3 sqrt(x)) on [-1, 1] has reached rounding by then. */
const TERMS = 13;
/** Fewer energies are solved faster one by one. */
const SMALLEST_BAND = 32;
/** A band spans this ratio of wave numbers, or any up to so many radians within the range of its lowest energy. */
const [BAND_RATIO, BAND_RADIANS] = [3, 60];
/** How many roundings of a single solve the series has, and how much cheaper it is. Empirical. */
const [SERIES_NOISE, SERIES_GAIN] = [6, 20];

/** For each number of terms: the Chebyshev points, and the matrix that takes values at them to coefficients. */
const RULES = Array.from({ length: TERMS + 1 }, (_, terms) => {
  const angles = tabulate(terms, (j) => (Math.PI * (j + 0.5)) / terms);
  const analysis = realMatrix(terms, terms, (k, j) => ((k ? 2 : 1) * Math.cos(k * angles[j])) / terms).values;
  return { points: angles.map(Math.cos), analysis };
});

/** If the squared phase across a piece varies by z either way, the term n is at most 2 cosh(3) (z / 2)^n / (2n)!. */
function termsFor({ piece }: Step, { energy, inertia }: Waves): number {
  const z = inertia * piece.track.summaryOf(piece).heaviest * energy.im * (piece.to - piece.from) ** 2;
  let [terms, size] = [0, 20];
  while (terms < TERMS && size > Number.EPSILON / 10) size *= z / (4 * ++terms * (2 * terms - 1));
  return terms;
}

/** Fills in the coefficients of the four entries, degree by degree, and returns how many. The band is `energy.re` plus or minus `energy.im`. */
function seriesAcross(step: Step, waves: Waves, order: number, series: Float64Array): number {
  const terms = termsFor(step, waves);
  const { points, analysis } = RULES[terms];
  const frame = new Frame(1);
  const { re, im } = frame;
  series.fill(0);
  for (let j = 0; j < terms; j++) {
    // The equation is real, so the two parts of one solution are both columns.
    re[0] = im[1] = 1;
    re[1] = im[0] = 0;
    frame.advance(step, { ...waves, energy: complex(waves.energy.re + waves.energy.im * points[j]) }, order);
    for (let degree = 0; degree < terms; degree++) {
      const share = analysis[degree * terms + j];
      series[4 * degree] += share * re[0];
      series[4 * degree + 1] += share * im[0];
      series[4 * degree + 2] += share * re[1];
      series[4 * degree + 3] += share * im[1];
    }
  }
  return terms;
}

function solveBand(wave: PartialWave, setup: SharedSetup, energies: readonly number[], order: number): Amplitudes[] {
  const { waves, start, steps } = setup;
  const count = energies.length;
  const chebyshev = new Float64Array(count * TERMS);
  energies.forEach((energy, i) => {
    const x = (energy - waves.energy.re) / waves.energy.im || 0;
    for (let degree = 0, at = i * TERMS; degree < TERMS; degree++, at++)
      chebyshev[at] = degree < 2 ? (degree ? x : 1) : 2 * x * chebyshev[at - 1] - chebyshev[at - 2];
  });
  const [u, slope, noise, nodes] = [start.values[0], start.slopes[0], 0, 0].map((value) =>
    new Float64Array(count).fill(value),
  );
  const series = new Float64Array(4 * TERMS);
  for (const step of steps) {
    const terms = seriesAcross(step, waves, order, series);
    const k = sizeOn(step, waves);
    const rounding = SERIES_NOISE * roundingAcross(step, waves, k);
    for (let i = 0; i < count; i++) {
      const before = u[i];
      const bent = slope[i];
      let value = 0;
      let rise = 0;
      for (let degree = terms - 1; degree >= 0; degree--) {
        const factor = chebyshev[i * TERMS + degree];
        value += factor * (series[4 * degree] * before + series[4 * degree + 1] * bent);
        rise += factor * (series[4 * degree + 2] * before + series[4 * degree + 3] * bent);
      }
      const scale = 1 / Math.sqrt(k * value * value + (rise * rise) / k);
      if (value < 0 !== before < 0) nodes[i]++;
      u[i] = scale * value;
      slope[i] = scale * rise;
      noise[i] = scale * scale * noise[i] + rounding;
    }
  }
  return setup.outside.map((outside, i) =>
    wave.matched({ u: u[i], slope: slope[i], noise: noise[i], nodes: nodes[i] }, outside, setup.errors[i]),
  );
}

export class Sweep {
  private readonly bands: { indices: number[]; energies: number[]; setup: SharedSetup }[] = [];
  private readonly singles: number[] = [];
  private readonly setups: Setup[] = [];
  private keptSteps = 0;

  constructor(
    readonly wave: PartialWave,
    private readonly energies: readonly number[],
    private readonly budget: Budget,
  ) {
    const { count, isReal, inertia } = wave.channels;
    const ascending = [...energies.keys()].sort((a, b) => energies[a] - energies[b]);
    const k = ascending.map((i) => Math.sqrt(inertia * (energies[i] - wave.thresholds[0])));
    for (let first = 0; first < ascending.length;) {
      let end = first;
      if (count === 1 && isReal && first + SMALLEST_BAND <= k.length) {
        const fastest = Math.max(BAND_RATIO * k[first], BAND_RADIANS / wave.cutFor(energies[ascending[first]]).at);
        while (k[end] <= fastest) end++;
      }
      if (end - first < SMALLEST_BAND) {
        this.singles.push(ascending[first++]);
        continue;
      }
      const indices = ascending.slice(first, end);
      const own = indices.map((i) => energies[i]);
      this.bands.push({ indices, energies: own, setup: wave.setUpBand(own) });
      first = end;
    }
  }

  private setupAt(index: number): Setup {
    const setup = this.setups[index] ?? this.wave.setUp(this.energies[index]);
    if (!this.setups[index] && (this.keptSteps += setup.steps.length) < MOST_KEPT_STEPS) this.setups[index] = setup;
    return setup;
  }

  private secondsOfBand({ indices, setup }: Sweep["bands"][number]): number {
    return secondsToCross(setup.steps.length * (TERMS + indices.length / SERIES_GAIN), 1);
  }

  /** Nominal, for one solve. */
  get seconds(): number {
    const { singles, bands, wave } = this;
    const pieces = singles.length && singles.length * this.setupAt(singles[singles.length >> 1]).steps.length;
    return bands.reduce((sum, band) => sum + this.secondsOfBand(band), secondsToCross(pieces, wave.channels.count));
  }

  /** `progress` is told the share that is done. */
  solve(order: number, progress?: (share: number) => void): Amplitudes[] {
    const { wave, budget } = this;
    const found = Array<Amplitudes>(this.energies.length);
    let done = 0;
    for (const band of this.bands) {
      progress?.(done / found.length);
      budget.spend(this.secondsOfBand(band));
      solveBand(wave, band.setup, band.energies, order).forEach((each, i) => (found[band.indices[i]] = each));
      done += band.indices.length;
    }
    for (const index of this.singles) {
      progress?.(done++ / found.length);
      const setup = this.setupAt(index);
      budget.spend(secondsToCross(setup.steps.length, wave.channels.count));
      found[index] = wave.solve(setup, order);
    }
    return found;
  }
}
