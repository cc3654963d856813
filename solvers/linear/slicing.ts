/**
 * The lowest pairs of a sparse pencil, slice by slice. Each factorisation of K - shift M counts the eigenvalues below
 * its shift, and the search ends only when that many have been found: so none can be missed, whatever its multiplicity.
 */
import { OutOfReach } from "../result";
import { Lanczos, type Pair, type Run, type ShiftedPencil } from "./block-lanczos";
import { LANES } from "./quartets";

export interface Search {
  /** Ascending estimates of the lowest values, such as those of a coarser mesh. There is at least one. */
  hints: readonly number[];
  /** A rough distance between neighbouring values. */
  spacing: number;
  accuracy: number;
}

export interface Slicing extends Search {
  /** How many pairs, given the means to count the eigenvalues below any value. */
  count(countBelow: (value: number) => number): number;
}

/** A shift, and the number of eigenvalues below it. */
interface Mark {
  shift: number;
  count: number;
}

/** The pairs that a run seeks on each side of its shift. More make it orthogonalise too long. Empirical. */
const HALF_SLICE = 16;
/** The known pairs that a run is kept apart from: at least these, and at most. */
const [LOCKED, MOST_LOCKED] = [24, 400];
/** The blocks of a run, besides those. */
const RUN_BLOCKS = 44;
/** The accuracy of a sample. */
const ROUGH = 1e-3;
/** Factorisations in a row that may find no pair. A bisection over all doubles would need about this many. */
const MOST_FRUITLESS = 80;
/** Values within this share of the usual spacing are found together, however many they are. */
const CLUSTER = 0.01;
/** Shifts keep off the middle of an interval, where symmetric problems put eigenvalues. */
const OFF_CENTRE = 0.4871;
/** A value nearer to the shift than this share of the distance to the farthest would drown that one in rounding. */
const TOO_NEAR = 1e-6;
/** Known pairs within this factor in distance are kept apart together, and the window ends halfway into such a gap. */
const [SAME_DISTANCE, WINDOW] = [1.01, 0.995];

class Slicer {
  private readonly marks: Mark[] = [];
  private found: Pair[] = [];
  private lanczos?: { blocks: number; runner: Lanczos };

  constructor(
    private readonly pencil: ShiftedPencil,
    private readonly slicing: Search,
  ) {}

  mark(shift: number): Mark {
    const mark = { shift, count: this.pencil.factorise(shift) };
    this.marks.push(mark);
    this.marks.sort((a, b) => a.shift - b.shift);
    return mark;
  }

  private missingBelow({ shift, count }: Mark): number {
    return count - this.found.filter(({ value }) => value < shift).length;
  }

  /** The nearest on each side of an eigenvalue. */
  private marksAround(index: number): [Mark | undefined, Mark | undefined] {
    return [this.marks.findLast(({ count }) => count <= index), this.marks.find(({ count }) => count > index)];
  }

  /** A shift with about `index` eigenvalues below it, between two marks, either of which may be absent. */
  private shiftFor(index: number, low: Mark | undefined, high: Mark | undefined): number {
    const { hints, spacing } = this.slicing;
    const [from, to] = [low?.shift ?? -Infinity, high?.shift ?? Infinity];
    const beyond = Math.max(spacing * Math.max(1, index - hints.length), hints[hints.length - 1] - hints[0]);
    const hinted = (k: number) =>
      k < hints.length ? hints[k] : hints[hints.length - 1] + (index > hints.length ? beyond : spacing) * 2;
    const gapAt = (k: number) => hinted(k) - hinted(k - 1);
    let [k] = [index, index + 1, index + 2].map((each) => Math.max(1, each)).sort((a, b) => gapAt(b) - gapAt(a));
    // A shift within a cluster would lie too near its members to count them.
    while (k < hints.length && gapAt(k) < CLUSTER * spacing) k++;
    const guess = hinted(k - 1) + OFF_CENTRE * gapAt(k);
    if (guess > from && guess < to) return guess;
    const reach = 2 * (spacing + this.marks[this.marks.length - 1].shift - this.marks[0].shift);
    if (!low && to > hints[0]) return this.shiftFor(index, { shift: hints[0] - spacing, count: 0 }, high);
    if (!low || !high) return low ? from + reach : to - reach;
    const share = (index - low.count + OFF_CENTRE) / (high.count - low.count + 1);
    return from + Math.min(Math.max(share, OFF_CENTRE / 2), 1 - OFF_CENTRE / 2) * (to - from);
  }

  /** The lowest mark with at least `count` eigenvalues below it, and if possible not many more. */
  ceiling(count: number): Mark {
    for (let tries = 0; tries < MOST_FRUITLESS; tries++) {
      const [low, high] = this.marksAround(count - 1);
      const isCluster = low && high && high.shift - low.shift < CLUSTER * this.slicing.spacing;
      if (high && (high.count <= 1.2 * count + 2 * LANES || isCluster)) return high;
      this.mark(this.shiftFor(count, low, high));
    }
    throw lost();
  }

  private runAt(mark: Mark, above: number): void {
    const { shift } = mark;
    const distance = ({ value }: Pair) => Math.abs(value - shift);
    const nearest = this.found.toSorted((a, b) => distance(a) - distance(b));
    let locked = Math.min(LOCKED, nearest.length);
    // The window must not cut a cluster, whose members can only be told apart by their vectors.
    while (
      locked < Math.min(nearest.length, MOST_LOCKED) &&
      distance(nearest[locked]) < SAME_DISTANCE * distance(nearest[locked - 1])
    )
      locked++;
    const [known, others] = [nearest.slice(0, locked), nearest.slice(locked)];
    const edge = (side: number) => {
      const first = others.find(({ value }) => side * (value - shift) > 0);
      return shift + side * WINDOW * (first ? distance(first) : Infinity);
    };
    const blocks = RUN_BLOCKS + Math.ceil(Math.max(locked, LOCKED) / LANES);
    if (!this.lanczos || this.lanczos.blocks < blocks)
      this.lanczos = { blocks, runner: new Lanczos(this.pencil, blocks) };
    const below = Math.min(this.missingBelow(mark), 2 * HALF_SLICE);
    const { accuracy } = this.slicing;
    const pairs = this.lanczos.runner.run({ shift, known, window: [edge(-1), edge(1)], below, above, accuracy });
    const least = Math.min(...pairs.map(distance));
    this.found = [...this.found, ...pairs.filter((pair) => TOO_NEAR * distance(pair) < least)];
    this.found.sort((a, b) => a.value - b.value);
  }

  lowest(count: number): Pair[] {
    const top = this.ceiling(count);
    for (let fruitless = 0; fruitless < MOST_FRUITLESS; fruitless++) {
      const before = this.found.length;
      if (this.missingBelow(top) === 0) return this.found.slice(0, top.count);
      const high = this.marks.find((mark) => this.missingBelow(mark) > 0);
      if (!high || this.missingBelow(top) < 0) break;
      const low = this.marks.findLast(({ shift }) => shift < high.shift);
      const index = this.nextIndex(low, high, top);
      const mark = this.mark(this.shiftFor(index, ...this.marksAround(index)));
      const [below, all] = [mark, top].map((each) => this.missingBelow(each));
      if (below <= 3 * HALF_SLICE || fruitless > MOST_FRUITLESS / 8)
        this.runAt(mark, Math.min(HALF_SLICE, all - below));
      if (this.found.length > before) fruitless = 0;
    }
    throw lost();
  }

  /** The index of an eigenvalue among the first that are missing, which lie between two marks. */
  private nextIndex(low: Mark | undefined, high: Mark, top: Mark): number {
    const [first, missing] = [low?.count ?? 0, this.missingBelow(high)];
    const isFresh = !this.found.some(({ value }) => value > high.shift);
    if (isFresh) return high.count - missing + Math.min(HALF_SLICE, this.missingBelow(top) >> 1);
    // What a run has passed over lies far below its shift.
    return first + Math.min(HALF_SLICE, missing >> 1);
  }
}

const lost = () =>
  new OutOfReach(
    "no-convergence",
    "The levels that were found do not match their count. The problem may be too badly scaled.",
  );

/** A value with at least `count` eigenvalues below it, and not many more. */
export const ceilingOf = (pencil: ShiftedPencil, count: number, search: Search): number =>
  new Slicer(pencil, search).ceiling(count).shift;

/** A few rough pairs near a shift. */
export function sampleNear(pencil: ShiftedPencil, shift: number): Pair[] {
  const below = Math.min(pencil.factorise(shift), LANES);
  const run: Run = { shift, known: [], window: [-Infinity, Infinity], below, above: LANES - below, accuracy: ROUGH };
  return new Lanczos(pencil, RUN_BLOCKS).run(run);
}

/** Ascending. There may be more than were asked for, and then they too are complete. */
export function lowestBySlicing(pencil: ShiftedPencil, slicing: Slicing): Pair[] {
  const slicer = new Slicer(pencil, slicing);
  const count = slicing.count((value) => slicer.mark(value).count);
  return count > 0 ? slicer.lowest(count) : [];
}
