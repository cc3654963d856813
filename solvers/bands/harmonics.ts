/** The Fourier series of a smooth, periodic coefficient. */
import { remembered } from "../remembered";
import FFT from "fft.js";
import type { ComplexFormula } from "../formula";
import { dot, indicesOf, largestMagnitude, sizeOf, tabulate } from "../kernels/arrays";
import { findCentres } from "../model/formulas/structure";
import type { Axis } from "../problem";

/** The coefficient of exp(2 pi i sum of order[a] (x_a - from_a) / length_a). */
export interface Harmonic {
  order: number[];
  re: number;
  im: number;
}

/** The first and the last grid, by the number of coordinates. */
const [FIRST, LAST] = [
  [0, 128, 32, 16],
  [0, 4096, 256, 64],
];
/** As shares of the largest value: a coefficient that is only rounding, and a miss that shows a feature to be unresolved. */
const [NOISE, MISSED] = [2e-15, 1e-11];
/** A series is resolved if it has died out below this share of the grid, short of the half at which orders alias. */
const HIGHEST_ORDER = 0.45;

const fftOf = remembered((n: number) => new FFT(n));

/** Transforms interleaved values along every axis, in place. */
function transform(values: Float64Array, n: number, dimensions: number): void {
  const fft = fftOf(n);
  const [line, out] = [new Float64Array(2 * n), new Float64Array(2 * n)];
  for (let stride = 1; stride < n ** dimensions; stride *= n) {
    for (let start = 0; start < n ** dimensions; start++) {
      if (Math.floor(start / stride) % n !== 0) continue;
      for (let i = 0; i < 2 * n; i++) line[i] = values[2 * (start + (i >> 1) * stride) + (i & 1)];
      fft.transform(out, line);
      for (let i = 0; i < 2 * n; i++) values[2 * (start + (i >> 1) * stride) + (i & 1)] = out[i] / n;
    }
  }
}

/** Undefined if the series converges slowly, as at a kink, a pole or a seam at which the formula does not repeat. */
export function harmonicsOf({ re, im }: ComplexFormula, axes: readonly Axis[]): Harmonic[] | undefined {
  if (re.value !== undefined && im.value !== undefined)
    return [{ order: axes.map(() => 0), re: re.value, im: im.value }];
  const names = axes.map(({ name }) => name);
  const parts = [re, im].map((part) => part.compile(names));
  const middle = axes.map(({ from, to }) => (from + to) / 2);
  // A peak that is narrower than the grid lies where the formula's inner expressions vanish.
  const centres = findCentres([re, im], names, middle).centres.filter((point) =>
    point.every((x, a) => x >= axes[a].from && x <= axes[a].to),
  );
  for (let n = FIRST[axes.length]; n <= LAST[axes.length]; n *= 2) {
    const shape = axes.map(() => n);
    const samples = parts.map((part) =>
      part.grid(axes.map(({ from, to }) => tabulate(n, (i) => from + ((to - from) * i) / n))),
    );
    const values = tabulate(2 * sizeOf(shape), (i) => samples[i & 1][i >> 1]);
    const largest = largestMagnitude(values);
    if (!Number.isFinite(largest)) return undefined;
    transform(values, n, axes.length);
    const clear = (value: number) => (Math.abs(value) > NOISE * largest ? value : 0);
    const harmonics: Harmonic[] = [];
    for (let i = 0; 2 * i < values.length; i++) {
      const [a, b] = [clear(values[2 * i]), clear(values[2 * i + 1])];
      if (a || b) harmonics.push({ order: indicesOf(i, shape).map((m) => (2 * m > n ? m - n : m)), re: a, im: b });
    }
    const meets = (point: number[]) => {
      const turns = point.map((x, a) => (2 * Math.PI * (x - axes[a].from)) / (axes[a].to - axes[a].from));
      const misses = parts.map((part) => part.at(...point));
      for (const harmonic of harmonics) {
        const angle = dot(harmonic.order, turns);
        misses[0] -= harmonic.re * Math.cos(angle) - harmonic.im * Math.sin(angle);
        misses[1] -= harmonic.re * Math.sin(angle) + harmonic.im * Math.cos(angle);
      }
      return Math.hypot(...misses) <= MISSED * largest;
    };
    // A harmonic beyond the grid looks like a low one, but not between the points.
    const offGrid = axes.map(({ from, to }, a) => from + (to - from) * ((Math.SQRT2 * (a + 1)) % 1));
    const isResolved = harmonics.every(({ order }) => largestMagnitude(order) < HIGHEST_ORDER * n);
    if (isResolved && [offGrid, ...centres].every(meets)) return harmonics;
  }
  return undefined;
}
