/**
 * Harmonic inversion by filter diagonalisation: the u_k and b_ak of a signal y_ab(t) = sum_k b_ak b_bk u_k^t, in a
 * window of arg u. After Wall and Neuhauser, J. Chem. Phys. 102 (1995), and Mandelshtam and Taylor, ibid. 107 (1997).
 *
 * The basis is the Fourier sums Psi_j = sum_{s<N} a_j^s f(s) of the vectors behind the signal, a_j = exp(-2 pi i j / N).
 * In it the p-th power of the propagator needs only the signal, and U_1 B = u U_0 B:
 *
 *   U_p(a, b) = [a D_p(a) - b D_p(b)] / (a - b),   D_p(a) = sum_{s<N} a^s [y(s + p) - y(s + N + p)]
 *   U_p(a, a) = sum_{s<N} a^s [(s + 1) y(s + p) + (N - 1 - s) y(s + N + p)]
 */
import { largestMagnitude, normOf, stacked, tabulate } from "../kernels/arrays";
import { complexEigenpairs } from "../linear/complex-eigen";
import {
  complexMatrix,
  conjugated,
  entry,
  product,
  rowBasis,
  solveLinear,
  transposed,
  type ComplexMatrix,
} from "../linear/complex-matrix";
import { argument, complex, distance, magnitude, polar, power, times, type Complex } from "../linear/complex-number";
import { addMultiple, bilinear, blend } from "../linear/complex-vectors";

/** Row t holds y_ab(t) in column a * L + b, for L start vectors. It must be symmetric in a and b. */
export type Signal = ComplexMatrix;

export interface Mode {
  u: Complex;
  /** arg u, on the same turn as the window. */
  angle: number;
  /** b_ak for each start vector, up to a common sign. */
  amplitudes: Complex[];
  /** |U_2 B - u^2 U_0 B| / |U_0 B|. It marks spurious modes, but is no bound on the error. */
  residual: number;
  /** The eigenvector is the sum of `coefficients[2 * (j * L + a)]` (interleaved) times Psi_{first + j} of vector a. */
  expansion: { first: number; period: number; coefficients: Float64Array };
}

export interface InversionOptions {
  /** The signal's noise over its largest value. Weaker structure is left unfitted. Default 1e-15. */
  noise?: number;
  /** Basis functions beyond each end of the window, which take up the lines outside it. Default 16. */
  margin?: number;
}

/** Wider windows are split, since the cost grows as the cube of the basis. Empirical. */
const LARGEST_BASIS = 160;
/** Modes that drift apart by less than this phase over the length of a sum are degenerate. */
const TWINS = 1e-6;
/** Structure counts as signal at these multiples of the noise of an entry, and of the rounding of a line. Empirical. */
const CLEAR = { ofNoise: 10, ofLine: 100 };
const CHUNK = 256;
/** The sums that a window needs: F_0, then D_p and U_p(a, a) for p = 0, 1, 2. */
const SUMS = 7;

const periodOf = (signal: Signal) => Math.floor((signal.rows - 1) / 2);
const vectorsOf = (signal: Signal) => Math.round(Math.sqrt(signal.columns));

/** The terms of the sums, less their factors a^s, for `count` values of s. */
function foldedTerms(signal: Signal, start: number, count: number): ComplexMatrix {
  const [period, width, { data }] = [periodOf(signal), 2 * signal.columns, signal];
  const terms = complexMatrix(count, SUMS * signal.columns);
  for (let s = start; s < start + count; s++) {
    const row = (s - start) * SUMS * width;
    for (let c = 0; c < width; c++) {
      terms.data[row + c] = data[s * width + c];
      for (let p = 0; p < 3; p++) {
        const early = data[(s + p) * width + c];
        // The one sample past the end cancels in U_2.
        const late = s + period + p < signal.rows ? data[(s + period + p) * width + c] : 0;
        terms.data[row + (1 + p) * width + c] = early - late;
        terms.data[row + (4 + p) * width + c] = (s + 1) * early + (period - 1 - s) * late;
      }
    }
  }
  return terms;
}

/** Row j holds the sums at a_{first + j}. The powers come from a table, so their rounding does not build up. */
function fourierSums(signal: Signal, first: number, size: number): ComplexMatrix {
  const period = periodOf(signal);
  const cosines = tabulate(period, (s) => Math.cos((2 * Math.PI * s) / period));
  const sines = tabulate(period, (s) => -Math.sin((2 * Math.PI * s) / period));
  const sums = complexMatrix(size, SUMS * signal.columns);
  for (let start = 0; start < period; start += CHUNK) {
    const count = Math.min(CHUNK, period - start);
    const powers = complexMatrix(size, count);
    for (let j = 0; j < size; j++) {
      const stride = (((first + j) % period) + period) % period;
      for (let s = 0, turn = (stride * start) % period; s < count; s++, turn = (turn + stride) % period) {
        powers.data[2 * (j * count + s)] = cosines[turn];
        powers.data[2 * (j * count + s) + 1] = sines[turn];
      }
    }
    product(powers, foldedTerms(signal, start, count)).data.forEach((value, index) => (sums.data[index] += value));
  }
  return sums;
}

/** U_p, using a / (a - b) = (1 + i cot(pi (j - k) / N)) / 2. */
function propagatorMatrix(sums: ComplexMatrix, p: number, vectors: number, period: number): ComplexMatrix {
  const cotangents = tabulate(2 * sums.rows, (gap) => 1 / Math.tan((Math.PI * (gap - sums.rows)) / period));
  return complexMatrix(sums.rows * vectors, sums.rows * vectors, (row, column) => {
    const [j, k] = [Math.floor(row / vectors), Math.floor(column / vectors)];
    const pair = (row % vectors) * vectors + (column % vectors);
    if (j === k) return entry(sums, j, (4 + p) * vectors * vectors + pair);
    const a = entry(sums, j, (1 + p) * vectors * vectors + pair);
    const b = entry(sums, k, (1 + p) * vectors * vectors + pair);
    const cotangent = cotangents[sums.rows + j - k];
    return complex((a.re + b.re - cotangent * (a.im - b.im)) / 2, (a.im + b.im + cotangent * (a.re - b.re)) / 2);
  });
}

const rowOf = ({ columns, data }: ComplexMatrix, row: number) =>
  data.subarray(2 * row * columns, 2 * (row + 1) * columns);

/** Makes the rows B of `vectors` obey B^T S B = 1, and those of equal u orthogonal in the same product. */
function orthonormalise(
  vectors: ComplexMatrix,
  overlap: ComplexMatrix,
  areTwins: (j: number, k: number) => boolean,
): void {
  const duals = product(vectors, overlap);
  for (let k = 0; k < vectors.rows; k++) {
    for (let j = 0; j < k; j++) {
      if (!areTwins(j, k)) continue;
      const share = bilinear(rowOf(duals, j), rowOf(vectors, k));
      for (const matrix of [vectors, duals]) addMultiple(rowOf(matrix, k), -share.re, -share.im, rowOf(matrix, j));
    }
    const factor = power(bilinear(rowOf(duals, k), rowOf(vectors, k)), -0.5);
    for (const row of [rowOf(vectors, k), rowOf(duals, k)]) blend(row, factor, complex(0), row);
  }
}

/** Solves U_1 B = u U_0 B on the range of U_0, for the wanted u. The B are the rows of `coefficients`. */
function solvePencil([u0, u1]: ComplexMatrix[], threshold: number, period: number, isWanted: (u: Complex) => boolean) {
  const { basis, lengths } = rowBasis(u0, threshold);
  const left = conjugated(basis);
  left.data.forEach(
    (value, index) => (left.data[index] = value / Math.sqrt(lengths[Math.floor(index / (2 * basis.columns))])),
  );
  const right = transposed(left);
  const [overlap, step] = [u0, u1].map((matrix) => product(product(left, matrix), right));
  const reduced = solveLinear(overlap, step).solution;
  const pairs = (reduced ? complexEigenpairs(reduced, isWanted) : []).filter(({ vector }) => vector.length > 0);
  const vectors = { rows: pairs.length, columns: basis.rows, data: stacked(pairs.map(({ vector }) => vector)) };
  orthonormalise(vectors, overlap, (j, k) => period * distance(pairs[j].value, pairs[k].value) < TWINS);
  return { values: pairs.map(({ value }) => value), coefficients: product(vectors, left) };
}

/** The modes of a basis of `size` functions whose angles lie within `reach` of its middle. */
function modesOfBasis(signal: Signal, first: number, size: number, reach: number, noise: number): Mode[] {
  const [period, vectors] = [periodOf(signal), vectorsOf(signal)];
  const sums = fourierSums(signal, first, size);
  const matrices = [0, 1, 2].map((p) => propagatorMatrix(sums, p, vectors, period));
  // White noise adds about noise * N^1.5 to an entry, and a line's own rounding follows its peak.
  const rounding = Math.max(
    CLEAR.ofNoise * largestMagnitude(signal.data) * period ** 1.5,
    CLEAR.ofLine * largestMagnitude(matrices[0].data),
  );
  const middle = (2 * Math.PI * (first + (size - 1) / 2)) / period;
  const offset = (u: Complex) => argument(times(u, polar(1, -middle)));
  const { values, coefficients } = solvePencil(matrices, noise * rounding, period, (u) => Math.abs(offset(u)) <= reach);

  const projections = complexMatrix(size * vectors, vectors, (row, b) =>
    entry(sums, Math.floor(row / vectors), (row % vectors) * vectors + b),
  );
  const [overlaps, misfits, amplitudes] = [matrices[0], matrices[2], projections].map((matrix) =>
    product(coefficients, matrix),
  );
  return values.map((u, k) => {
    const square = times(u, u);
    addMultiple(rowOf(misfits, k), -square.re, -square.im, rowOf(overlaps, k));
    return {
      u,
      angle: middle + offset(u),
      amplitudes: Array.from({ length: vectors }, (_, a) => entry(amplitudes, k, a)),
      residual: normOf(rowOf(misfits, k)) / normOf(rowOf(overlaps, k)),
      expansion: { first, period, coefficients: rowOf(coefficients, k) },
    };
  });
}

/** The middle of the widest gap between modes within `reach` of `border`: no mode there is lost or counted twice. */
function seam(modes: Mode[], border: number, reach: number): number {
  const near = modes.map(({ angle }) => angle).filter((angle) => Math.abs(angle - border) < reach);
  const stops = [border - reach, ...near.sort((a, b) => a - b), border + reach];
  const gaps = stops.slice(1).map((stop, index) => stop - stops[index]);
  const widest = gaps.indexOf(Math.max(...gaps));
  return stops[widest] + gaps[widest] / 2;
}

/** The modes with `from` <= arg u <= `to`, ascending. The window spans at most one turn. */
export function modesInWindow(
  signal: Signal,
  [from, to]: [number, number],
  { noise = 1e-15, margin = 16 }: InversionOptions = {},
): Mode[] {
  const period = periodOf(signal);
  if (period < 1) return [];
  const spacing = (2 * Math.PI) / period;
  const widest = Math.max(LARGEST_BASIS / vectorsOf(signal) - 2 * margin, 2 * margin, 8);
  const pieces = Math.max(1, Math.ceil((to - from) / spacing / widest));
  const border = (piece: number) => from + ((to - from) * piece) / pieces;
  let found: Mode[] = [];
  for (let piece = 0; piece < pieces; piece++) {
    const [low, high] = [Math.floor(border(piece) / spacing), Math.ceil(border(piece + 1) / spacing)];
    const size = Math.min(high - low + 1 + 2 * margin, period);
    const first = Math.round((low + high - size + 1) / 2);
    const modes = modesOfBasis(signal, first, size, ((high - low) / 2 + 2) * spacing, noise);
    const cut = piece === 0 ? from : seam([...found, ...modes], border(piece), spacing);
    found = [...found.filter(({ angle }) => angle < cut), ...modes.filter(({ angle }) => angle >= cut)];
  }
  return found.filter(({ angle }) => angle <= to).sort((a, b) => a.angle - b.angle);
}

/** A blend of lines from outside the basis has a residual that spans several basis functions. Empirical. */
const GHOSTLY = 60;

export const isGhost = ({ residual, expansion }: Mode): boolean =>
  !(residual < Math.min(1, GHOSTLY / expansion.period));

export interface Line {
  /** A decaying line has a negative imaginary part. */
  frequency: Complex;
  amplitude: Complex;
  /**
   * A rough error of the frequency: tiny for a true line, and near the spacing of the lines for a spurious one. It is
   * no bound, and reads far too low on too short a signal. Take errors from two signal lengths.
   */
  indicator: number;
}

/**
 * The lines of c(t) = sum_k amplitude_k exp(-i frequency_k t), sampled at t = 0, step, 2 step..., whose frequencies
 * have real parts in `window`, ascending. The window may lie anywhere, but lines 2 pi / step apart are aliases.
 *
 * Lines are resolved, however close, once the signal lasts over 4 pi times their mean density; twice that is safe.
 * Spurious lines have tiny amplitudes or large indicators.
 */
export function harmonicInversion(
  samples: { re: ArrayLike<number>; im: ArrayLike<number> },
  step: number,
  [low, high]: [number, number],
  options: InversionOptions = {},
): Line[] {
  const signal = complexMatrix(samples.re.length, 1, (t) => complex(samples.re[t], -samples.im[t]));
  const modes = modesInWindow(signal, [low * step, high * step], options).filter((mode) => !isGhost(mode));
  return modes.map(({ u, angle, amplitudes: [b], residual }) => {
    const { re, im } = times(b, b);
    return {
      frequency: complex(angle / step, Math.log(magnitude(u)) / step),
      amplitude: complex(re, -im),
      indicator: residual / (2 * step),
    };
  });
}
