/**
 * The lowest eigenpairs of a symmetric matrix whose rows are short, as on a joined mesh. The signs in
 * H - shift = L D L^T count the eigenvalues below the shift; bisection isolates one, and Rayleigh quotient iteration
 * finishes it. The cost is linear in the size, and huge entries from small pieces do not spread.
 * Without pivoting, a state on a ring loses digits if its nodes fall on rows, so callers compare two meshes.
 */
import { dot, normOf, tabulate } from "../kernels/arrays";
import { unfolded, type Bracket } from "./symmetric-eigen";

/** The lower triangle. Row i runs from column `first[i]` to i, and entry (i, j) is at `offsets[i] + j`. */
export class Envelope {
  readonly offsets: Int32Array;
  readonly entries: Float64Array;

  constructor(readonly first: Int32Array) {
    let length = 0;
    this.offsets = first.map((column, i) => (length += i + 1 - column) - i - 1);
    this.entries = new Float64Array(length);
  }

  /** With `band` entries before the diagonal in each row. */
  static banded(size: number, band: number): Envelope {
    return new Envelope(new Int32Array(size).map((_, i) => Math.max(0, i - band)));
  }

  get size(): number {
    return this.first.length;
  }

  diagonal(i: number): number {
    return this.entries[this.offsets[i] + i];
  }

  dense(): Float64Array {
    const { size, first, offsets, entries } = this;
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      for (let j = first[i]; j <= i; j++) matrix[i * size + j] = matrix[j * size + i] = entries[offsets[i] + j];
    }
    return matrix;
  }

  leading(size: number): Envelope {
    const block = new Envelope(this.first.subarray(0, size));
    block.entries.set(this.entries.subarray(0, block.entries.length));
    return block;
  }
}

/** L D L^T of a matrix less a shift, without pivoting. */
export class Factors {
  private readonly L: Float64Array;
  private readonly inverses: Float64Array;

  constructor(private readonly matrix: Envelope) {
    this.L = new Float64Array(matrix.entries.length);
    this.inverses = new Float64Array(matrix.size);
  }

  /** Factorises, and returns how many eigenvalues lie below the shift. */
  shiftTo(shift: number): number {
    const { L, inverses } = this;
    const { first, offsets, entries, size } = this.matrix;
    let below = 0;
    for (let i = 0; i < size; i++) {
      const row = offsets[i];
      for (let j = first[i]; j < i; j++) {
        let sum = entries[row + j];
        for (let k = Math.max(first[i], first[j]), other = offsets[j]; k < j; k++) sum -= L[row + k] * L[other + k];
        L[row + j] = sum;
      }
      let pivot = entries[row + i] - shift;
      for (let j = first[i]; j < i; j++) {
        const scaled = L[row + j] * inverses[j];
        pivot -= scaled * L[row + j];
        L[row + j] = scaled;
      }
      if (pivot < 0) below++;
      inverses[i] = 1 / (pivot || 1e-20 * Math.abs(entries[row + i]) || 1e-200);
    }
    return below;
  }

  solved(source: Float64Array): Float64Array {
    const { L, inverses } = this;
    const { first, offsets, size } = this.matrix;
    const x = source.slice();
    for (let i = 0; i < size; i++) for (let j = first[i]; j < i; j++) x[i] -= L[offsets[i] + j] * x[j];
    for (let i = 0; i < size; i++) x[i] *= inverses[i];
    for (let i = size - 1; i > 0; i--) for (let j = first[i]; j < i; j++) x[j] -= L[offsets[i] + j] * x[i];
    return x;
  }
}

/** The size of the perturbation that rounding adds to the matrix, as a normalised vector feels it. */
export function noiseOf(matrix: Envelope, vector: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += vector[i] * vector[i] * Math.abs(matrix.diagonal(i));
  return 4 * Number.EPSILON * sum;
}

export interface Eigenpair {
  value: number;
  vector: Float64Array;
  noise: number;
}

const MOST_SHIFTS = 150;
/** No shift parts a double level of a ring. So during these shifts, a bracket that still holds two is iterated as it is. */
const PAIR_SHIFTS = { from: 3, to: 7 };
/** Vectors closer than this many times the noise are kept orthogonal by force. */
const CLUSTER = 1e9;

/** One step of inverse iteration: the new unit vector, and its eigenvalue less the shift. */
function iterate(factors: Factors, x: Float64Array, partners: Eigenpair[]) {
  const y = factors.solved(x);
  for (const { vector } of [...partners, ...partners]) {
    const share = dot(vector, y);
    for (let i = 0; i < y.length; i++) y[i] -= share * vector[i];
  }
  const norm = normOf(y);
  for (let i = 0; i < y.length; i++) y[i] /= norm;
  return { vector: y, offset: dot(x, y) / norm };
}

/** `ceiling` and `span` are rough guesses of the highest eigenvalue and of its height above the lowest. */
export function lowestOfEnvelope(matrix: Envelope, wanted: number, guess: Bracket): Eigenpair[] {
  const factors = new Factors(matrix);
  const count = Math.min(wanted, matrix.size);
  const outward = (direction: number, isFarEnough: (below: number) => boolean) => {
    const first = Math.max(guess.span, 1e-14 * Math.abs(guess.ceiling), 1e-300);
    for (let distance = first; distance < Infinity; distance *= 4) {
      const shift = guess.ceiling + direction * distance;
      const below = factors.shiftTo(shift);
      if (isFarEnough(below)) return { shift, below };
    }
    throw new RangeError("The matrix has entries that are not finite.");
  };
  let low = outward(-1, (below) => below === 0);
  /** The shifts tried above the current eigenvalue, descending. */
  const above = [outward(1, (below) => below >= count)];
  const pairs: Eigenpair[] = [];
  for (let k = 0; k < count; k++) {
    for (; above[above.length - 1].below <= k; above.pop()) low = above[above.length - 1];
    const start = tabulate(
      matrix.size,
      (i) => Math.sin((i + 1) * (i + k + 1.3)) / (1 + Math.abs(matrix.diagonal(i)) / guess.span) ** 0.25,
    );
    let pair: Eigenpair = { value: NaN, vector: start, noise: 0 };
    for (let shifts = 1; ; shifts++) {
      let high = above[above.length - 1];
      const isInside = pair.value > low.shift && pair.value < high.shift && shifts % 8 !== 0;
      const shift = isInside ? pair.value : (low.shift + high.shift) / 2;
      const below = factors.shiftTo(shift);
      if (below > k) above.push((high = { shift, below }));
      else low = { shift, below };
      const isLast = high.shift - low.shift <= 4 * Number.EPSILON * Math.abs(shift) || shifts === MOST_SHIFTS;
      const held = high.below - low.below;
      const isPair = held === 2 && shifts >= PAIR_SHIFTS.from && shifts <= PAIR_SHIFTS.to;
      if (held > 1 && !isPair && !isLast) continue;

      const partners = pairs.filter(({ value, noise }, j) => j === k - 1 || shift - value < CLUSTER * noise);
      let step = iterate(factors, isInside ? pair.vector : start, partners);
      for (let more = isLast ? 2 : 1; more > 0; more--) step = iterate(factors, step.vector, partners);
      pair = { value: shift + step.offset, vector: step.vector, noise: noiseOf(matrix, step.vector) };
      const noise = pair.noise + 4 * Number.EPSILON * Math.abs(shift);
      if (isLast) break;
      if (Math.abs(step.offset) > noise) continue;
      // It may be a neighbour that lies on the edge of the bracket; a count on the other side tells.
      if (factors.shiftTo(shift + (below > k ? -4 : 4) * noise) > k !== below > k) break;
      pair.value = NaN;
    }
    pairs.push(pair);
  }
  return pairs;
}

/**
 * The same for a matrix that is unchanged by reversing its rows and columns, and whose halves meet in the middle row
 * or not at all. The vectors then have exact parity, even when a pair is degenerate to rounding.
 */
export function lowestOfMirrored(matrix: Envelope, count: number, guess: Bracket) {
  const { size } = matrix;
  const half = size >> 1;
  const pairs = [1, -1].flatMap((parity) => {
    const block = matrix.leading(parity > 0 ? size - half : half);
    if (block.size > half)
      for (let j = block.first[half]; j < half; j++) block.entries[block.offsets[half] + j] *= Math.SQRT2;
    const found = lowestOfEnvelope(block, (count >> 1) + 1, guess);
    return found.map((pair) => ({ ...pair, parity, vector: unfolded(pair.vector, size, parity) }));
  });
  return pairs.sort((a, b) => a.value - b.value).slice(0, count);
}
