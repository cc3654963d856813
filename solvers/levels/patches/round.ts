/** The levels on one layout, with the errors that refining would not reveal, and where to refine. */
import { total } from "../../kernels/arrays";
import type { Pair } from "../../linear/block-lanczos";
import type { Budget } from "../../numerics/budget";
import { levelName, levelUnit, type TaskOf, type Unit } from "../../problem";
import { allowedError, SolveError } from "../../result";
import { errorOf } from "../../spaces/patches/adapt";
import type { Layout } from "../../spaces/patches/layout";
import { addShares, missedShares } from "../../spaces/patches/observed";
import { Pencil } from "../../spaces/patches/pencil";
import { piloted, roomyPencil } from "../../spaces/patches/pilot";
import type { Plane } from "../../spaces/patches/plane";
import { BELOW_ROUNDING, roundingOn, settingsOf, type PatchTrial } from "../../spaces/patches/rounds";
import { includeShells, noShells, scaledShells, shellMeter, totalOf } from "../../spaces/patches/shells";
import { PatchSpace } from "../../spaces/patches/space";
import { averages } from "../../states/averages";
import type { Combination } from "../../states/degenerate";
import { needsStates } from "../../states/states";
import { statesOf, type Enclosure } from "./enclosure";
import { APART, ZERO_LEVEL } from "../../numerics/thresholds";

/** For more levels than this, the layout is first adapted to a few of them. */
const MANY = 24;
/** The first level that is left out is resolved to this share of its height above the cutoff, or the last that is wanted. */
const CLEARANCE = 0.003;
/** However small a level is beside its unit, it is resolved to this share of its kinetic energy. */
const LOOSEST = 1e-4;
/** Averages converge more slowly than levels, which are asked for this much more accuracy. Empirical. */
const FOR_AVERAGES = 30;
/** Levels within this share of the spacing may mix in an average. */
const NEAR = 1e-2;
/** A level is taken to lie within this many of its estimated errors. Empirical. */
const SURELY = 10;
/** The error of the eigenvectors: its share of what the tolerance allows, and its limits. Empirical. */
const VECTORS = { share: 0.01, loosest: 1e-5, finest: 1e-12 };
/** Fewer functions than this for each level, and besides, leave the eigensolver no room for its blocks. */
const [ROOM_PER_LEVEL, ROOM] = [3, 20];

export interface LevelsTrial extends PatchTrial {
  /** Those that are reported, then any that were found beyond. */
  pairs: Pair[];
  combined: Combination[];
  /** Set if the first level that is left out lies at the cutoff. */
  isAtCutoff: boolean;
}

export class LevelRounds {
  private readonly name: string;
  private readonly unit: Unit;
  private readonly cutoff: number;

  constructor(
    private readonly plane: Plane,
    private readonly task: TaskOf<"levels">,
    private readonly budget: Budget,
    private readonly enclosure?: Enclosure,
  ) {
    [this.name, this.unit] = [levelName(plane.problem), levelUnit(plane.problem)];
    this.cutoff = Math.min(task.below, enclosure?.cutoff ?? Infinity);
  }

  private get strictness(): number {
    return needsStates(this.task) ? FOR_AVERAGES : 1;
  }

  private firstPencil(layout: Layout): { pencil: Pencil; isPiloted?: boolean } {
    const { plane, task, cutoff, budget, unit } = this;
    const { pencil, count } = roomyPencil(plane, layout, task.count, cutoff, budget);
    if (count <= MANY || this.enclosure) return { pencil };
    const bands = [1, count].map((index) => {
      const energy = pencil.ceiling(index);
      return { energy, allowed: allowedError(energy, unit, task.tolerance) / this.strictness };
    });
    return { pencil: piloted(pencil, bands, budget), isPiloted: true };
  }

  private pairsOn(pencil: Pencil, previous: LevelsTrial | undefined): Pair[] {
    const { task, cutoff } = this;
    const wanted = (countBelow: (value: number) => number) => {
      const count = Math.min(task.count + 1, cutoff < Infinity ? countBelow(cutoff) + 1 : Infinity);
      if (pencil.space.size >= pencil.space.plane.parts * (ROOM_PER_LEVEL * count + ROOM)) return count;
      throw new SolveError("too-few-functions", `This degree gives too few functions for ${count} levels. Raise it.`);
    };
    const hints = previous?.pairs.map(({ value }) => value) ?? [];
    const span = pencil.spacing + (hints.at(-1) ?? 0) - (hints.at(0) ?? 0);
    const share = Math.min(
      task.tolerance,
      ...hints.map((value) => allowedError(value, this.unit, task.tolerance) / span),
    );
    // The error of a level is the square of its vector's, and that of an average is not.
    const accuracy = VECTORS.share * (needsStates(task) ? share : Math.sqrt(share));
    const asked = Math.min(accuracy, VECTORS.loosest, (task.angle ?? 1) / 10);
    return pencil.lowest(wanted, hints, Math.max(asked, VECTORS.finest));
  }

  solve(layout: Layout, previous: LevelsTrial | undefined, isPinned: boolean): LevelsTrial {
    const { plane, task, cutoff, budget, name, unit, enclosure, strictness } = this;
    const { pencil, isPiloted } =
      isPinned || previous ? { pencil: new Pencil(new PatchSpace(plane, layout), budget) } : this.firstPencil(layout);
    const { space, spacing } = pencil;
    const pairs = this.pairsOn(pencil, previous);
    const meter = shellMeter(space, pencil.stiffness);
    const [shells, rounding] = [noShells(space), roundingOn(plane)];

    const levels = pairs.slice(0, task.count + 1).map(({ value, vector }, k) => {
      const own = meter(vector);
      const size = totalOf(own);
      const noise = rounding * (Math.abs(value) + size + ZERO_LEVEL * spacing);
      const allowed = Math.max(
        Math.min(allowedError(value, unit, task.tolerance), LOOSEST * (size + spacing)) / strictness,
        noise / BELOW_ROUNDING,
      );
      const isIn = k < task.count && value + noise < cutoff;
      const height = value - (k < task.count ? cutoff : Math.min(cutoff, pairs[k - 1].value));
      const importance = 1 / Math.max(allowed, isIn ? 0 : CLEARANCE * height);
      const estimate = errorOf(space, own);
      includeShells(shells, importance, own);
      return { value, noise, allowed, isIn, estimate, excess: importance * estimate };
    });
    const count = levels.filter(({ isIn }) => isIn).length;
    const guard = count < task.count ? levels[count] : undefined;
    const isAtCutoff = guard !== undefined && guard.value - cutoff <= guard.noise + SURELY * guard.estimate;

    let kept = count;
    while (count > 0 && strictness > 1 && pairs.at(kept) && pairs[kept].value - pairs[kept - 1].value < NEAR * spacing)
      kept++;
    const states = statesOf(space, pairs.slice(0, kept));
    const values = states.energies;
    const leaks = enclosure?.inspect(
      pencil,
      states,
      levels.slice(0, count),
      count < task.count ? cutoff : undefined,
      previous !== undefined,
    );
    const errors = levels.slice(0, count).map(({ noise }, k) => noise + (leaks?.errors[k] ?? 0));
    const observed = averages(states, task, {
      count,
      levels: values.map((energy, k) => {
        const { noise, estimate } = levels[Math.min(k, levels.length - 1)];
        const change = Math.abs(energy - (previous?.pairs.at(k)?.value ?? energy));
        const blur =
          APART * (noise + (leaks?.errors[k] ?? 0) + Math.min(Math.max(change, SURELY * estimate), LOOSEST * spacing));
        return { energy, rounding: noise, blur, angle: leaks?.angles[k] };
      }),
    });
    const excess = Math.max(...levels.map((level) => level.excess));
    // No one level has the worst error of every cell.
    const scaled = scaledShells(shells, excess / errorOf(space, shells) || 1);
    const reported = pairs.slice(0, count).map(({ vector }) => vector);
    const missed = missedShares(space, reported, count > 0 ? task.observables : []);
    const leastChanges = { [name]: levels.slice(0, count).map(({ estimate }) => estimate) };
    // The next level may yet sink below the last.
    const next = count === task.count ? levels.at(count) : undefined;
    const overlap = next ? levels[count - 1].value - (next.value - next.estimate) : 0;
    if (overlap > 0) leastChanges[name][count - 1] += overlap;
    missed.forEach((shares, o) => {
      const { name } = task.observables[o];
      leastChanges[name] = reported.map(() => total(shares) * (observed.quantities[name].scale ?? 0));
    });
    addShares(space, scaled, missed, task.tolerance);
    return {
      size: space.size,
      space,
      shells: scaled,
      isPiloted,
      pairs,
      combined: observed.combined,
      isAtCutoff,
      isLast: leaks?.isTooSmall,
      incomplete: leaks?.isTooSmall || (isAtCutoff && guard.estimate > guard.allowed),
      settings: { ...settingsOf(space), ...enclosure?.settings() },
      quantities: { [name]: { unit, values: values.slice(0, count), errors }, ...observed.quantities },
      leastChanges,
      warnings: observed.warnings,
      limit: observed.limit,
    };
  }
}
