/**
 * The lines of a signal, with their errors. Each way of finding them is run on the whole signal and on a shorter part,
 * so the error holds what neighbouring lines do to it. What the lines leave unexplained shows whether one is missing.
 */
import { tabulate } from "../../kernels/arrays";
import { magnitude, polar, scaled } from "../../linear/complex-number";
import { harmonicInversion, type Line } from "../../numerics/filter-diagonalisation";
import { PURE, type Unit, type Window } from "../../problem";
import { allowedError, floorOf, worstError, type Quantity, type ScaledUnit } from "../../result";
import { addLine, fitLines, powerOfTwoBelow, windowedSpectrum, type Peak, type Signal } from "./line-shape";

export interface Search {
  window: Window;
  weakest: number;
  tolerance: number;
  unit: Unit;
  /** The signal's rounding. */
  noise: number;
}

export interface Extraction {
  name: "filter_diagonalisation" | "line_shape";
  quantities: { energy: Quantity; weight: Quantity };
  /** The lines around the window too, and the weak ones. */
  all: Peak[];
  /** The largest error over the allowed one; Infinity if a line may be missing. */
  excess: number;
}

export const NO_LINES = {
  code: "no-lines",
  message: "The initial state has no line of at least min_weight in the window.",
};

/** The share of the signal that checks filter diagonalisation. */
const SHORTER = 0.75;
/** The power of the window under which the remainder is examined. Its side lobes are below 200 / d^9. */
const STEEP = 4;
/** A hundred times that factor, so that what leaks in from farther lines is a hundredth of the least weight. */
const SIDE_LOBES = 2e4;
/** The share of the spectrum by which the lines may miss it, since those outside the window are only roughly known. Empirical. */
const MISFIT = 0.01;
/** What the lines leave is faint below this share of the least weight, or this many times the noise. Empirical. */
const FAINT = { ofWeakest: 0.25, ofNoise: 100 };
/** Errors hold so many roundings of an energy, and so many times the noise in a weight. The fit goes as far below the noise. Empirical. */
const [ROUNDINGS, NOISES] = [8, 10];
/** A line whose modulus passes the least weight by this factor is not merely one at that limit. */
const ABOVE_LIMIT = 1.01;
/** Energies are held to this share of the window at least. */
const OF_WINDOW = 1e-4;
/** Levels closer than this share of the allowed error are one line. */
export const ONE_LINE = 0.25;
/** Lines are followed this share past the window, so that one on its end does not come and go between runs. */
export const WIDER = 0.0037;

const head = ({ re, im, step }: Signal, count: number): Signal => ({
  re: tabulate(count, (n) => re[n]),
  im: tabulate(count, (n) => im[n]),
  step,
});

const peakOf = ({ frequency, amplitude }: Line): Peak => ({ energy: frequency.re, weight: amplitude.re });

const lineOf = ({ energy, weight }: Peak): Line => ({
  frequency: { re: energy, im: 0 },
  amplitude: { re: weight, im: 0 },
  indicator: 0,
});

/** The window and as much around it as could leak in, within one turn. */
function surroundings(count: number, step: number, { window: [low, high], weakest }: Search): Window {
  const turn = (2 * Math.PI) / step;
  const margin = Math.min(((SIDE_LOBES / weakest) ** (1 / 9) * turn) / count, (0.999 * turn - (high - low)) / 2);
  return [low - Math.max(0, margin), high + Math.max(0, margin)];
}

/**
 * The unit in which energies are held to the tolerance. In a unit far larger than the window, every line would lie
 * within the tolerance of its neighbours, and be merged with them.
 */
export const resolvingUnit = (unit: Unit, [low, high]: Window, tolerance: number): ScaledUnit => ({
  ...unit,
  floor: Math.min(floorOf(unit), (OF_WINDOW * (high - low)) / tolerance),
});

/** Lines closer than the tolerance are one line: a degenerate level that the grid or the step has split. */
function merged(peaks: Peak[], { unit, tolerance }: Search): (Peak & { spread: number })[] {
  const lines: (Peak & { spread: number })[] = [];
  for (const { energy, weight } of peaks) {
    const last = lines.at(-1);
    if (!last || energy - last.energy > ONE_LINE * allowedError(energy, unit, tolerance))
      lines.push({ energy, weight, spread: 0 });
    else {
      const [gap, total] = [energy - last.energy, last.weight + weight];
      const share = Math.min(1, Math.abs(weight / total)) || 0;
      Object.assign(last, {
        energy: last.energy + share * gap,
        weight: total,
        spread: last.spread + Math.min(share, 1 - share) * gap,
      });
    }
  }
  return lines;
}

function without(signal: Signal, lines: Line[]): Signal {
  const [re, im, { step }] = [Float64Array.from(signal.re), Float64Array.from(signal.im), signal];
  for (const { frequency, amplitude } of lines)
    addLine(re, im, scaled(amplitude, -1), polar(Math.exp(frequency.im * step), -frequency.re * step));
  return { re, im, step };
}

/** The heights of the spectrum across a window, as the middle of the signal shows it. */
function heightsIn(signal: Signal, [low, high]: Window): Float64Array {
  const size = 2 * powerOfTwoBelow(signal.re.length);
  const [S, spacing] = [windowedSpectrum(signal, size, STEEP), (2 * Math.PI) / (size * signal.step)];
  const first = Math.floor(low / spacing);
  return tabulate(Math.ceil(high / spacing) - first + 1, (m) => magnitude(S(first + m)));
}

/** Continued to negative times, so that t = 0 is its middle. */
function mirrored({ re, im, step }: Signal): Signal {
  const [last, count] = [re.length - 1, 2 * re.length - 2];
  return {
    re: tabulate(count, (n) => re[Math.abs(n - last)]),
    im: tabulate(count, (n) => Math.sign(n - last) * im[Math.abs(n - last)]),
    step,
  };
}

/**
 * Whether the lines are all that the window holds. The signal of a packet dies as it leaves, and is silent until it
 * returns. So the lines must also explain the start of the signal, where none can cancel another.
 */
function explains(lines: Line[], signal: Signal, { window, weakest, noise }: Search): boolean {
  const isFaint = (height: number) => height <= Math.max(FAINT.ofWeakest * weakest, FAINT.ofNoise * noise);
  if (!heightsIn(without(signal, lines), window).every(isFaint)) return false;
  const sharp = lines.map((line) => lineOf(peakOf(line)));
  const [whole, rest] = [signal, without(signal, sharp)].map((each) => heightsIn(mirrored(each), window));
  return rest.every((height, m) => isFaint(height) || height <= MISFIT * whole[m]);
}

function judged(name: Extraction["name"], signal: Signal, search: Search, lines: Line[], shorter: Peak[]): Extraction {
  const { window, weakest, noise, unit, tolerance } = search;
  const isInside = (energy: number) => energy >= window[0] && energy <= window[1];
  const [found, checks] = [lines.map(peakOf), shorter].map((peaks) => merged(peaks, search));
  const kept = found.filter(({ energy, weight }) => isInside(energy) && weight >= weakest);
  const partners = kept.map((line) =>
    checks
      .filter(({ weight }) => weight > line.weight / 2)
      .reduce<Peak>((a, b) => (Math.abs(b.energy - line.energy) < Math.abs(a.energy - line.energy) ? b : a), {
        energy: Infinity,
        weight: Infinity,
      }),
  );
  const duration = signal.re.length * signal.step;
  const rounding = ({ energy, weight }: Peak) =>
    ROUNDINGS * Number.EPSILON * (Math.abs(energy) + 1 / signal.step) + noise / weight / duration;
  const quantities = {
    energy: {
      unit,
      values: kept.map(({ energy }) => energy),
      errors: kept.map((line, k) => Math.abs(line.energy - partners[k].energy) + line.spread + rounding(line)),
    },
    weight: {
      unit: PURE,
      values: kept.map(({ weight }) => weight),
      errors: kept.map((line, k) => Math.abs(line.weight - partners[k].weight) + NOISES * noise),
    },
  };
  // A blend of unresolved lines has a complex or negative weight, and must not be dropped as if it were weak.
  const isBlend = ({ frequency, amplitude }: Line) =>
    isInside(frequency.re) &&
    amplitude.re < weakest &&
    magnitude(amplitude) * Math.exp(Math.max(0, frequency.im) * duration) > ABOVE_LIMIT * weakest;
  const isWhole = !lines.some(isBlend) && explains(lines, signal, search);
  return { name, quantities, all: found, excess: isWhole ? worstError(quantities, tolerance).excess : Infinity };
}

function byFilterDiagonalisation(signal: Signal, search: Search): Extraction {
  const [whole, shorter] = [signal, head(signal, Math.round(SHORTER * signal.re.length))].map((part) =>
    harmonicInversion(part, signal.step, surroundings(signal.re.length, signal.step, search), {
      noise: search.noise / NOISES,
      margin: 32,
    }),
  );
  return judged("filter_diagonalisation", signal, search, whole, shorter.map(peakOf));
}

function byLineShape(signal: Signal, search: Search): Extraction {
  const count = powerOfTwoBelow(signal.re.length);
  const [whole, half] = [count, count / 2].map((length) =>
    fitLines(head(signal, length), surroundings(count / 8, signal.step, search), search.weakest / 100),
  );
  return judged("line_shape", head(signal, count), search, whole.map(lineOf), half);
}

/** The better of the two. The line shape cannot see a close pair, so it never overrules a longer list. */
export function extractLines(signal: Signal, search: Search): Extraction {
  const [fitted, filtered] = [byLineShape(signal, search), byFilterDiagonalisation(signal, search)];
  const countOf = ({ quantities }: Extraction) => quantities.energy.values.length;
  return fitted.excess < filtered.excess && countOf(fitted) >= countOf(filtered) ? fitted : filtered;
}
