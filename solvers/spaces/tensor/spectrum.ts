/** The lowest levels of a tensor mesh: those of its sectors, merged so that none is missing. */
import { congruent, dense, multiplyInto, transpose } from "../../linear/dense";
import { guardsFor, idealSize, type Goal } from "../../linear/ritz";
import { foldedValues, unfolding } from "../axis/parity";
import { Sector, type Guide } from "./sector";
import { isSeparableFarOut, Separable } from "./separable";
import { interpolation, outsideWalls, plainVectors, startingVectors } from "./start";
import { levelCounter, wellsBelow } from "../../survey/space/profile";
import { sizeOf } from "../../kernels/arrays";
import { describeShape, type TensorMesh } from "./tensor-mesh";
import { remembered } from "../../remembered";

export interface Level {
  energy: number;
  /** What the eigensolver has left, and the distance to the states outside its block. */
  error: number;
  gap: number;
  sector: Sector;
  index: number;
}

/** The mean in a level's state of a function at the nodes of the whole mesh. */
export const meanIn = ({ sector, index }: Level, values: Float64Array): number =>
  sector.meanOf(foldedValues(values, sector.mesh.shape, sector.parities), index);

/** The lowest `count` levels below an energy, and any others within `window` of the last. */
export interface Demand {
  count: number;
  below: number;
  window?: number;
  accuracy(energy: number, gap: number): number;
}

/** Rough guesses of the lowest and the highest wanted level, and of their number. */
export interface Guess {
  ground: number;
  top: number;
  count: number;
}

/** Makes a guide's preconditioner that of another method. */
export type Stepper = (guide: Guide) => Pick<Guide, "room" | "preconditioner">;

/** How well the sectors know their levels before they share out the count, relative to their span. */
const FIRST_ACCURACY = 0.03;
const MOST_ADVANCES = 400;
/** An iteration that ends early has lost no level if each is known to this share of the gap above its block. Empirical. */
const SURELY_COMPLETE = 1e-4;
/** A sector's lowest level may still sink by this many of its errors. Empirical. */
const MOST_SINKING = 10;
/** A grid of finite differences needs no separable Hamiltonian but for a start, which on a longer axis costs too much. */
const LONGEST_DIAGONALISED = 100;

/** In a field a block should hold the levels up to this share of the cyclotron energy above the wanted ones. */
const CROWDING = 0.05;
/** But its products, the square of its count times the size of a vector, stay below this. */
const MOST_CROWDED = 5e7;

function crowdIn({ setting: { survey, continuum }, axes, sectors, hamiltonian }: TensorMesh, { top }: Guess): number {
  const { dressing } = survey.surface;
  if (!dressing) return 0;
  const energy = Math.min(top + CROWDING * dressing.cyclotron, (3 * top + continuum.threshold) / 4);
  const count = levelCounter(survey, axes, energy)(energy) / sectors.length;
  return Math.ceil(Math.min(count, Math.sqrt(MOST_CROWDED / hamiltonian.size)));
}

function guideFor(mesh: TensorMesh, guess: Guess): Guide {
  const { survey, continuum, origin, scale, context, arena } = mesh.setting;
  const top = guess.top - origin;
  const spread = Math.max(guess.top - guess.ground, 0) + scale;
  // In a field the kinetic energy of the states is far above their spread.
  const span = Math.max(spread, survey.surface.dressing?.cyclotron ?? 0);
  const binding = continuum.threshold - guess.top;
  const isOpen = binding < span;
  const wells = wellsBelow(survey, guess.top);
  const envelopes = remembered(() => Separable.ofEnvelopes(mesh, top));
  const isSimple = !isOpen && survey.poles.length === 0;
  const separable = remembered(() => {
    const atExits =
      isOpen && !continuum.exits[0].isOblique && isSeparableFarOut(mesh) ? Separable.ofExits(mesh) : undefined;
    // Where high walls line two valleys, their sum is far too deep at the crossing.
    if (atExits && atExits.ground() + Math.min(...atExits.offsets) > top - 10 * span) return atExits;
    return isSimple && !mesh.hasDrift && envelopes().spread < 0.7 * span ? envelopes() : Separable.ofWalls(mesh, top);
  });
  const start = remembered(() => {
    const isAlmostSeparable = isSimple && envelopes().spread < (wells.length === 1 ? 2 : 0.5) * span;
    return isAlmostSeparable ? { separable: envelopes(), span, wells: [] } : { separable: separable(), span, wells };
  });
  const perSector = guess.count / mesh.sectors.length;
  const clearance = (spread * guardsFor(perSector)) / (perSector + guardsFor(perSector));
  const mostGap = mesh.hasDrift ? Math.max(clearance, CROWDING * (survey.surface.dressing?.cyclotron ?? 0)) : Infinity;
  return {
    top,
    span,
    gap: Math.min(clearance / mesh.shape.length, Math.max(binding, 1e-12 * span)),
    mostGap,
    start: ({ H, parities }, from, to) =>
      mesh.axes[0].name === "uniform" && Math.max(...H.shape) > LONGEST_DIAGONALISED
        ? plainVectors(mesh, H, parities, { span, wells }, top, from, to)
        : startingVectors(mesh, H, parities, start(), from, to),
    crowd: crowdIn(mesh, guess),
    room: ({ H, parities }) => separable().room(H, parities),
    preconditioner: ({ H, parities }, blocks) => ({
      precondition: separable().bindPreconditioner(blocks, arena, H, parities, span, mostGap),
    }),
    mayGoOn() {
      context.progress(`${describeShape(mesh.shape)} points`);
      return context.budget.settle(arena);
    },
  };
}

export class Spectrum {
  readonly sectors: Sector[];
  /** False once a demand could not be met for sure: a level may then be missing. */
  isComplete = true;
  private readonly guide: Guide;

  constructor(
    readonly mesh: TensorMesh,
    private readonly guess: Guess,
    stepper?: Stepper,
  ) {
    const guide = guideFor(mesh, guess);
    this.guide = stepper ? { ...guide, ...stepper(guide), isObligatory: true } : guide;
    this.sectors = mesh.sectors.map((parities) => new Sector(mesh, parities, this.guide));
  }

  /**
   * Starts from the states of another mesh that lie below an energy, and their guards. A sector whose lowest level
   * was more than `clearance` above that is left idle.
   */
  startFrom(other: Spectrum, below: number, clearance = Infinity): this {
    if (other.mesh.sectors.join(";") !== this.mesh.sectors.join(";")) return this;
    const isDense = this.mesh.shape.length === 1 && !this.guide.isObligatory;
    const interpolate = remembered(() => interpolation(other.mesh, this.mesh));
    const goal = { cutoff: below - this.mesh.setting.origin, most: Infinity, accuracy: () => 0 };
    this.sectors.forEach((sector, s) => {
      const { ritz, H, parities, emptyUpTo, isContracted } = other.sectors[s];
      const lowest = ritz.values.length > 0 ? ritz.values[0] - MOST_SINKING * ritz.errors[0] - clearance : emptyUpTo;
      if (lowest > goal.cutoff && clearance < Infinity) sector.emptyUpTo = lowest;
      else if (ritz.values.length > 0 && !isDense) {
        const count = Math.min(ritz.values.length, idealSize(ritz.values, goal));
        const vectors = interpolate()(ritz.vectors.slice(0, count * H.size), H, parities);
        sector.isContracted = isContracted;
        sector.startFrom(outsideWalls(vectors, sector.H, Math.max(goal.cutoff, ritz.values[count - 1])));
      }
    });
    return this;
  }

  /** Every level that the sectors hold, ascending. Only those of the last demand are sure. */
  get levels(): Level[] {
    const { origin } = this.mesh.setting;
    const all = this.sectors.flatMap((sector) => {
      const { values, errors } = sector.ritz;
      const top = values[values.length - 1];
      return Array.from(values, (value, index) => ({
        energy: origin + value,
        error: errors[index],
        gap: top - value,
        sector,
        index,
      }));
    });
    return all.filter(({ energy }) => energy < Infinity).sort((a, b) => a.energy - b.energy);
  }

  private reach(sectors: readonly Sector[], goalNow: () => Goal, expected: number): void {
    for (let advances = 0; ; advances++) {
      const goal = goalNow();
      const open = sectors.filter((sector) => !sector.isSettled(goal));
      const hasStarted = open.every((sector) => sector.ritz.values.length > 0);
      if (open.every((sector) => sector.isStuck) || advances > MOST_ADVANCES || (!this.guide.mayGoOn() && hasStarted)) {
        const loose = {
          ...goal,
          accuracy: (value: number, gap: number) => Math.max(goal.accuracy(value, gap), SURELY_COMPLETE * gap),
        };
        this.isComplete = open.every((sector) => sector.isSettled(loose));
        return;
      }
      for (const sector of open) if (!sector.isStuck) sector.advance(goal, expected);
    }
  }

  /** Iterates until a demand is met, and returns its levels. */
  converge({ count, below, window = 0, accuracy }: Demand): Level[] {
    const { origin } = this.mesh.setting;
    const { guide } = this;
    const sectors = this.sectors.filter(({ emptyUpTo }) => emptyUpTo === -Infinity);
    const share = Math.min(
      count,
      Math.ceil(Math.min(count, this.guess.count) / sectors.length + (sectors.length > 1 ? 1 : 0)),
    );
    const expected = share + guardsFor(share);
    if (sectors.some((sector) => sector.count === 0)) {
      const first = {
        cutoff: below - origin,
        most: share,
        accuracy: (value: number, gap: number) =>
          Math.max(accuracy(value + origin, gap), FIRST_ACCURACY * Math.min(guide.span, 10 * guide.gap, 10 * gap)),
      };
      this.reach(sectors, () => first, expected);
    }
    const cutoff = () => {
      const values = new Float64Array(this.sectors.flatMap(({ ritz }) => [...ritz.values])).sort();
      return Math.min(below, origin + (values.at(count - 1) ?? Infinity) + window);
    };
    // Vectors from another mesh have no values yet.
    for (const sector of sectors) {
      if (sector.ritz.values.length === 0)
        sector.advance({ cutoff: -Infinity, most: 0, accuracy: () => Infinity }, expected);
    }
    const most = window > 0 ? 2 * count + 50 : count;
    // The sum with the origin rounds, and must not lose the last level.
    const slack = 4 * Number.EPSILON * (Math.abs(origin) + Math.abs(this.guess.top));
    this.reach(
      this.sectors,
      () => ({ cutoff: cutoff() - origin + slack, most, accuracy: (value, gap) => accuracy(value + origin, gap) }),
      expected,
    );
    const last = cutoff();
    return this.levels.filter(({ energy }) => energy <= last).slice(0, most);
  }

  /** For each axis, the sum over some levels of weight times the state's density matrix along that axis. */
  densities(levels: readonly Level[], weightOf: (level: Level) => number): Float64Array[] {
    const { shape, setting } = this.mesh;
    const totals = shape.map((n) => new Float64Array(n * n));
    for (const sector of this.sectors) {
      const { H, parities } = sector;
      const own = levels.filter((level) => level.sector === sector);
      if (own.length === 0) continue;
      const folded = setting.arena.use(H.size + H.room, (space) => {
        const [x, sums] = [space.array(H.size), H.shape.map((n) => space.array(n * n))];
        for (const level of own) {
          x.set(sector.vector(level.index));
          H.shape.forEach((n, axis) => {
            const after = sizeOf(H.shape.slice(axis + 1));
            // Along the last axis, the whole vector is one slab.
            const length = after === 1 ? H.size : n * after;
            for (let start = 0; start < H.size; start += length) {
              const slab = after === 1 ? transpose(dense(x, H.size / n)) : dense(x.subarray(start, start + length), n);
              multiplyInto(space.kernel, slab, transpose(slab), sums[axis], true, weightOf(level));
            }
          });
        }
        return sums.map((sum, axis) => dense(sum.slice(), H.shape[axis]));
      });
      folded.forEach((sum, axis) => {
        const unfold = unfolding(shape[axis], parities[axis]);
        const { values } = parities[axis] === 0 ? sum : congruent(unfold, sum);
        for (let i = 0; i < values.length; i++) totals[axis][i] += values[i];
      });
    }
    return totals;
  }
}
