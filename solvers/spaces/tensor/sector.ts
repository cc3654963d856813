/** The states of one symmetry on a tensor mesh, and the choice of eigensolver for them. */
import { largestMagnitude } from "../../kernels/arrays";
import { requireMemory } from "../../kernels/memory";
import { lowestBlock } from "../../linear/complex-blocks";
import { ceilingOf } from "../../linear/lanczos";
import { Blocks } from "../../linear/blocks";
import { chebyshevRoom, filterPass, growthRate, rayleighRitz, type Filterable } from "../../linear/chebyshev";
import { lobpcg, lobpcgRoom, type Preconditioned } from "../../linear/lobpcg";
import { demandOf, idealSize, shortfalls, wantedOf, type Goal, type Ritz } from "../../linear/ritz";
import { noiseOfInversion } from "../../linear/symmetric-eigen";
import type { Parity } from "../axis/parity";
import { contractedStart } from "./contraction";
import type { TensorOperator } from "./operator";
import type { TensorMesh } from "./tensor-mesh";

/** What the sectors of a mesh share. Energies are relative to the origin. */
export interface Guide {
  /** Roughly: the highest wanted level, its height above the lowest, and the gap above it to the top of a block. */
  top: number;
  span: number;
  gap: number;
  /** The least size of a block, where the levels crowd far more closely than the preconditioner knows. */
  crowd: number;
  /** What the gap is at most, where guards come down too slowly to show it. */
  mostGap: number;
  start(sector: Sector, from: number, to: number): Float64Array;
  /** The doubles that the preconditioner takes, and the preconditioner. */
  room(sector: Sector): number;
  preconditioner(sector: Sector, blocks: Blocks): Preconditioned;
  /** Set when the preconditioner is the method that the user has named. */
  isObligatory?: boolean;
  mayGoOn(): boolean;
}

/** The steps that the preconditioned solver is expected to take, for the gain of exp(-10) by a filter. Empirical. */
const EXPECTED_STEPS = 16;
/** A contraction pays for a block of at least this size, and at this share of the iteration's expected work. Empirical. */
const CONTRACTION = { count: 40, share: 0.2 };
const MOST_STALLS = 3;
/** A pass stalls unless its shortfall drops to this share, or a level sinks by this share of the span. Empirical. */
const PROGRESS = { shortfall: 0.7, sinking: 1e-9 };
/** The operations of a projection, over the size of a vector and the square of their count. Measured. */
const PROJECTION_COST = 16;
/** A block of up to `MOST_SIFTED` vectors is picked from this many times as many. Empirical. */
const [SIFTED, MOST_SIFTED] = [3, 30];
/** One pass of the filter is kept to a few seconds, so that progress shows and the budget holds. */
const [MOST_DEGREE, PASS_WORK] = [600, 2e10];

export class Sector {
  readonly H: TensorOperator;
  ritz: Ritz = { vectors: new Float64Array(), values: new Float64Array(), errors: new Float64Array() };
  /** Vectors that have not been through the eigensolver yet. */
  private fresh: Float64Array | undefined;
  /** Set if the sector is left idle: a coarser mesh has shown that it has no level up to this energy. */
  emptyUpTo = -Infinity;
  /** The rounding that the eigensolver adds to the matrix, as a level feels it. */
  solverNoise: (value: number) => number = () => 0;
  /** Whether its vectors stem from a contraction. The filter would take their fine ripples for large errors. */
  isContracted = false;
  private isExact = false;
  private stalls = 0;
  private ceiling: number | undefined;

  constructor(
    readonly mesh: TensorMesh,
    readonly parities: readonly Parity[],
    private readonly guide: Guide,
  ) {
    this.H = mesh.hamiltonian.inSector(parities);
  }

  get count(): number {
    return (this.fresh ?? this.ritz.vectors).length / this.H.size;
  }

  vector(index: number): Float64Array {
    return this.ritz.vectors.subarray(index * this.H.size, (index + 1) * this.H.size);
  }

  /** The mean in a state of a function that is given at each entry of a vector, or at each point for all channels. */
  meanOf(values: Float64Array, index: number): number {
    const vector = this.vector(index);
    let sum = 0;
    for (let start = 0; start < vector.length; start += values.length)
      for (let i = 0; i < values.length; i++) sum += vector[start + i] * vector[start + i] * values[i];
    return sum;
  }

  startFrom(vectors: Float64Array): void {
    this.fresh = vectors;
  }

  /** Whether the goal is met, and the next level is known to lie above it. */
  isSettled(goal: Goal): boolean {
    if (goal.cutoff < this.emptyUpTo) return true;
    if (this.fresh || this.count === 0) return false;
    const wanted = wantedOf(this.ritz.values, goal);
    if (this.isExact) return wanted < this.count || wanted === goal.most || this.count === this.H.order;
    return (wanted < this.count - 1 || wanted === goal.most) && largestMagnitude(shortfalls(this.ritz, goal)) <= 1;
  }

  /** Whether rounding, not the lack of steps, keeps it from its goal. */
  get isStuck(): boolean {
    return this.stalls >= MOST_STALLS;
  }

  private solveDensely(count: number): void {
    const { H, guide } = this;
    requireMemory(4 * H.size ** 2, `A mesh of ${H.size} points`);
    const { arena } = this.mesh.setting;
    const matrix = H.parts === 1 && H.chains.length === 0 ? { re: H.toDense().values } : H.toHermitian(arena);
    const { values, vectors, shift } = lowestBlock(matrix, H.order, count, { ceiling: guide.top, span: guide.span });
    arena.work += 6 * H.size ** 3;
    this.ritz = { vectors, values, errors: values.map(() => 0) };
    this.solverNoise = (value) => noiseOfInversion(value, values[0], shift);
    [this.fresh, this.isExact] = [undefined, true];
  }

  /** A term in p mixes the states of the start, so the best are first picked from a larger number. */
  private sift(count: number): void {
    const [{ H }, { arena }] = [this, this.mesh.setting];
    const start = this.guide.start(this, 0, SIFTED * count);
    const { vectors } = arena.use(chebyshevRoom(SIFTED * count, H.size, H.parts) + H.room, (space) =>
      rayleighRitz({ apply: H.bind(space, arena) }, new Blocks(space, H.size, arena, H.parts), space.copy(start)),
    );
    this.fresh = vectors.slice(0, count * H.size);
  }

  /** Drops the highest vectors, or adds new ones. */
  private resize(count: number): void {
    const { size } = this.H;
    if (count > this.count) {
      const vectors = new Float64Array(count * size);
      vectors.set(this.fresh ?? this.ritz.vectors);
      vectors.set(this.guide.start(this, this.count, count), this.count * size);
      [this.fresh, this.stalls] = [vectors, 0];
    } else if (count < this.count - 1 && !this.fresh) {
      const { vectors, values, errors } = this.ritz;
      this.ritz = {
        vectors: vectors.subarray(0, count * size),
        values: values.subarray(0, count),
        errors: errors.subarray(0, count),
      };
    }
  }

  /** The largest kinetic energy plus Gershgorin's bound on the potential. Other terms have no simple bound. */
  private spectrumCeiling(): number {
    const { H } = this;
    const [{ entries, channels, points }, { arena }] = [H, this.mesh.setting];
    if (H.chains.length > 0) {
      return arena.use(3 * H.size + H.room + 32, (space) =>
        ceilingOf({ apply: H.bind(space, arena) }, new Blocks(space, H.size, arena)),
      );
    }
    let most = -Infinity;
    for (let row = 0; row < channels; row++) {
      const sums = this.H.onChannel(row).slice();
      for (let column = 0; column < channels; column++) {
        if (column !== row) entries[row * channels + column]?.forEach((value, i) => (sums[i] += Math.abs(value)));
      }
      for (let i = 0; i < points; i++) most = Math.max(most, sums[i]);
    }
    return most + this.mesh.kineticCeiling();
  }

  /** The operations that each solver is expected to take for one vector of a block. */
  private costsFor(count: number): { filter: number; descent: number } {
    const { H, guide } = this;
    this.ceiling ??= this.spectrumCeiling();
    // The levels may prove far denser than was guessed, as on a plateau beside a deep well.
    const { values } = this.ritz;
    const gap = Math.min(
      guide.gap,
      values.length > 2 ? 3 * (values[values.length - 1] - values[(values.length - 1) >> 1]) : Infinity,
    );
    const degree = 10 / growthRate(guide.top, guide.top + gap, Math.max(this.ceiling, guide.top + 2 * guide.gap));
    const transforms = 4 * H.size * H.shape.reduce((sum, n) => sum + n + 4, 0);
    const step = 2 * H.cost + transforms + H.parts * (40 * count * H.size + 500 * H.parts ** 2 * count ** 2);
    return { filter: degree * H.cost, descent: EXPECTED_STEPS * step };
  }

  private prefersFilter(): boolean {
    if (this.guide.isObligatory || this.isContracted) return false;
    const { filter, descent } = this.costsFor(Math.max(this.count, this.guide.crowd));
    return filter < descent;
  }

  /** A first block that is all but converged, if that is the cheaper way. */
  private contracted(count: number): Float64Array | undefined {
    const { top, span, isObligatory } = this.guide;
    if (isObligatory || count < CONTRACTION.count) return undefined;
    const { filter, descent } = this.costsFor(count);
    const mostWork = CONTRACTION.share * count * Math.min(filter, descent);
    return contractedStart(this.H, { count, top, span, mostWork }, this.mesh.setting.arena);
  }

  private filter(goal: Goal): void {
    const { H } = this;
    const { arena } = this.mesh.setting;
    const { fresh, ritz } = this;
    this.ritz = arena.use(chebyshevRoom(this.count, H.size, H.parts) + 2 * H.room + 8 * H.size, (space) => {
      const operator: Filterable = {
        ceiling: this.ceiling ?? Infinity,
        mostGap: this.guide.mostGap,
        leastDegree: this.mesh.hasDrift ? (PROJECTION_COST * H.parts * this.count * H.size) / H.cost : 0,
        batch: H.batch,
        mostDegree: Math.max(40, Math.min(MOST_DEGREE, PASS_WORK / (this.count * H.cost))),
        apply: H.bind(space, arena),
        shifted: (factor, shift) => H.bind(space, arena, factor, shift),
      };
      const blocks = new Blocks(space, H.size, arena, H.parts);
      return fresh ? rayleighRitz(operator, blocks, space.copy(fresh)) : filterPass(operator, blocks, ritz, goal);
    });
    if (fresh) return;
    const [before, after] = [ritz, this.ritz].map((each) => largestMagnitude(shortfalls(each, goal)));
    const hasSunk = this.ritz.values.some((value, k) => ritz.values[k] - value > PROGRESS.sinking * this.guide.span);
    this.stalls = after < PROGRESS.shortfall * before || hasSunk ? 0 : this.stalls + 1;
  }

  private descend(goal: Goal, isRitz: boolean): void {
    const { H, guide } = this;
    const { arena } = this.mesh.setting;
    const { isStalled, ...ritz } = arena.use(
      lobpcgRoom(this.count, H.size, false, H.parts) + H.room + guide.room(this),
      (space) => {
        const blocks = new Blocks(space, H.size, arena, H.parts);
        const operator = { apply: H.bind(space, arena), ...guide.preconditioner(this, blocks) };
        return lobpcg(operator, blocks, this.fresh ?? this.ritz.vectors, demandOf(goal), guide.mayGoOn, isRitz);
      },
    );
    this.ritz = ritz;
    this.stalls = isStalled ? this.stalls + 2 : 0;
  }

  /** Works toward a goal. `expected` is the size of block to start with. */
  advance(goal: Goal, expected: number): void {
    const { H, guide } = this;
    this.emptyUpTo = -Infinity;
    let count = this.fresh ? this.count : this.count === 0 ? expected : idealSize(this.ritz.values, goal);
    count = Math.max(count, guide.crowd);
    if (H.order <= 3 * count + 12 || (H.shape.length === 1 && !guide.isObligatory)) {
      count = Math.max(count, this.isExact ? 2 * this.count : 0);
      return this.solveDensely(Math.min(count, H.order));
    }
    if (this.count === 0 && this.mesh.hasDrift && count <= MOST_SIFTED) this.sift(count);
    const contracted = this.count === 0 ? this.contracted(count) : undefined;
    if (this.count === 0) [this.fresh, this.isContracted] = [contracted, contracted !== undefined];
    this.resize(count);
    // For so large a block, a needless projection costs almost as much as the step that finishes it.
    const isRitz = this.isContracted && this.fresh === contracted && this.stalls === 0;
    if (this.prefersFilter()) this.filter(goal);
    else this.descend(goal, isRitz);
    this.fresh = undefined;
  }
}
