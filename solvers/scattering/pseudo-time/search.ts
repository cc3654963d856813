/**
 * Refines the box and the grid in turn, and follows each pole from run to run. A pole's error is the sum of its last
 * moves under a longer signal, a finer grid and a longer absorber. Poles have no fixed index, since those of the
 * continuum come and go, so this loop stands in for `refine`.
 */
import type { PseudoTimeOptions } from "../../catalog/methods/pseudo-time";
import { curvedBranches, partsInOneVariable } from "../../model/formulas/structure";
import { sizeOf } from "../../kernels/arrays";
import { distance } from "../../linear/complex-number";
import { findBreakpoints } from "../../model/formulas/features";
import { ASSUMED_RATIO, remainingError } from "../../numerics/refine";
import type { Observable } from "../../problem";
import { OutOfReach, type Context, type Round } from "../../result";
import { inversionCost, MOST_STEPS, OPERATIONS_PER_SECOND, stepCost, tooSlow } from "./cost";
import { dampingFor, gridFor, startVectors, type Grid } from "./grid";
import { layoutAt, type AxisLayout, type Plan } from "./layout";
import { durationOf, partners, settledPoles, type Field, type Pole } from "./poles";
import { Recursion } from "./recursion";
import { remembered } from "../../remembered";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

type Source = "grid" | "box";

export interface TrackedPole extends Pole {
  /** The means of the observables. */
  means: number[];
  /** For each source, the last two changes, the latest first, of the energy and then of each mean. */
  changes: Record<Source, number[][]>;
  /** The error of the energy, then those of the means. */
  errors: number[];
}

export interface Setting extends Record<Source, number> {
  vectors: number;
}

export interface Run {
  setting: Setting;
  grid: Grid;
  steps: number;
  poles: TrackedPole[];
  /** The same recursion from its start, or one with other start vectors or another strength. */
  restart(starts?: Float64Array[], factor?: number): Recursion;
}

export interface Quest {
  plan: Plan;
  field: Field;
  options: PseudoTimeOptions;
  observables: Observable[];
  context: Context<Findings>;
  /** The errors that a pole's energy and means should reach; Infinity if it is of no interest. */
  goals(pole: Pole & Partial<TrackedPole>, all: Pole[]): number[];
  measure?(run: Run): number[][];
  /** Those of a run that are reported. */
  select(poles: TrackedPole[]): Pick<Findings, "poles" | "doubt">;
}

export interface Findings {
  plan: Plan;
  /** The latest. */
  run: Run;
  runs: Run[];
  rounds: Round[];
  /** Set if there may be more poles at one energy than the start vectors can tell apart. */
  isSaturated: boolean;
  limit: string;
  poles: TrackedPole[];
  /** Why the list of poles may be incomplete. */
  doubt?: string;
}

const SATURATED = "More states may share one energy than there are start vectors. Raise vectors, or leave it out.";

const MOST_RUNS = 16;
const RUNS_WITHOUT_GAIN = 4;
const MOST_VECTORS = 16;
const COARSEST = -3;
// The thresholds below are empirical.
/** The share of the budget that the first run may take: as planned, at the coarsest, and with pinned sizes. */
const FIRST_SHARE = { usual: 0.04, coarsest: 0.2, pinned: 4 };
/** A run at pinned sizes counts as at most this share of the work that is left, which its check needs. */
const PINNED_SHARE = 0.2;
/** How many runs like it the work that is left must pay for, when one of the first two is lengthened, and a later one. */
const RUNS_TO_COME = { early: 5, late: 1.5 };
/** A signal is lengthened to at most this multiple of its first length. */
const LONGEST_SIGNAL = 30;
/** A pole's goal is this many times the error that its signal may leave, and that a settled grid may. */
const [SIGNAL_MARGIN, GRID_MARGIN] = [8, 5];
/** After a move longer than this share of the kinetic energy, the partner may be another pole. */
export const LONGEST_MOVE = 0.01;
/** Poles closer than this share of the signal's resolution coincide. */
const COINCIDENT = 1e-3;

/** Whether the potential has jumps, kinks or poles that the references cannot take up. Errors then fall erratically. */
function isRough({ survey }: Plan, layout: AxisLayout[]): boolean {
  const { formulas, names } = survey.surface;
  const isExposed = layout.map(({ isCoupled, line }) => isCoupled || !line);
  const hasBreaks = (axis: number) =>
    findBreakpoints(partsInOneVariable(formulas, names[axis]), names[axis], survey.aligned[axis].probes).length > 0;
  return isExposed.some(
    (exposed, axis) => exposed && (survey.poles.length > 0 || curvedBranches(formulas).length > 0 || hasBreaks(axis)),
  );
}

/** A run as shown before the search ends. Its last change may be small by chance, so the one before counts too. */
function cautious(run: Run, source: Source): Run {
  const poles = run.poles.map((pole) => {
    const before = pole.changes[source].at(1);
    return { ...pole, errors: pole.errors.map((error, index) => Math.max(error, before?.[index] ?? 0)) };
  });
  return { ...run, poles };
}

class Search {
  private readonly layoutAt = remembered((box: number) => layoutAt(this.quest.plan, box));
  private readonly runs: Run[] = [];
  private readonly rounds: Round[] = [];
  private isRough = false;

  constructor(private readonly quest: Quest) {}

  private gridAt({ box, grid: level }: Setting): Grid {
    const { plan, options, observables } = this.quest;
    const observed = observables.map(({ position }) => position);
    return gridFor(plan, this.layoutAt(box), { level, points: options.points, observed });
  }

  /** Long enough for the fastest wave to cross the region a few times, or as long as an earlier run needed. */
  private firstSteps(grid: Grid): number {
    const { plan, field, options } = this.quest;
    const { masses } = plan.survey.surface;
    const crossings = plan.region.map(
      ({ from, to }, axis) => (to - from) * Math.sqrt(masses[axis] / (2 * plan.kinetic)),
    );
    const earlier = this.runs.map((run) => durationOf(run.grid, field, run.steps));
    const duration = earlier.length > 0 ? Math.min(...earlier) : 15 / plan.kinetic + 1.5 * Math.max(...crossings);
    return options.steps ?? duration / durationOf(grid, field, 1);
  }

  private costPerStep(grid: Grid, { vectors }: Setting): number {
    const { field, measure } = this.quest;
    return (stepCost(grid, vectors) * (measure ? 3 : 1) + inversionCost(grid, field, vectors)) / OPERATIONS_PER_SECOND;
  }

  private costOf(grid: Grid, setting: Setting): number {
    const steps = this.firstSteps(grid);
    return steps <= MOST_STEPS ? this.costPerStep(grid, setting) * steps : Infinity;
  }

  /** The planned setting, or a coarser one if that would leave no time to check it. */
  private start(): { setting: Setting; grid: Grid } {
    const { plan, options, context } = this.quest;
    const vectors = options.vectors ?? plan.region.length + 1;
    for (let level = 0; ; level--) {
      const setting = { box: level, grid: Math.max(-1, Math.ceil(level / 2)), vectors };
      try {
        const grid = this.gridAt(setting);
        const share = this.costOf(grid, setting) / context.budget.seconds;
        if (share < FIRST_SHARE[(options.points ?? options.steps) ? "pinned" : level > COARSEST ? "usual" : "coarsest"])
          return { setting, grid };
        throw tooSlow(grid, options);
      } catch (error) {
        if (!(error instanceof OutOfReach) || level === COARSEST) throw error;
      }
    }
  }

  private listen(setting: Setting, grid: Grid): Run {
    const { plan, field, options, context, goals } = this.quest;
    const restart = (starts = startVectors(plan, grid, setting.vectors), factor = 1) =>
      new Recursion(grid, dampingFor(plan, grid, options.damping ?? "I", factor * (options.strength ?? 1)), starts);
    const first = this.firstSteps(grid);
    const affordable =
      context.budget.left / this.costPerStep(grid, setting) / RUNS_TO_COME[this.runs.length < 2 ? "early" : "late"];
    const earlier = this.runs.at(-1)?.poles ?? [];
    const known = earlier.filter((pole) => goals(pole, earlier)[0] < Infinity);
    const { poles, steps } = settledPoles(grid, restart(), {
      field,
      steps: [
        first,
        options.steps ?? Math.ceil(Math.max(first, Math.min(affordable, LONGEST_SIGNAL * first, MOST_STEPS))),
      ],
      goal(pole, all) {
        const twin = known[partners(known, all).indexOf(pole)] as TrackedPole | undefined;
        return Math.min(goals(pole, all)[0], twin ? goals(twin, earlier)[0] : Infinity) / SIGNAL_MARGIN;
      },
      onProgress: (fraction) =>
        context.progress(`run ${this.runs.length + 1}, ${grid.shape.join(" x ")} points`, fraction),
    });
    const most = (options.points ?? options.steps) ? PINNED_SHARE * context.budget.left : Infinity;
    context.budget.spend(Math.min(most, this.costPerStep(grid, setting) * steps));
    const untracked = (pole: Pole) => ({ ...pole, means: [], changes: { grid: [], box: [] }, errors: [] });
    return { setting, grid, steps, restart, poles: poles.map(untracked) };
  }

  /** What is left after the last change of one source: more than that change, if they shrink slowly or erratically. */
  private remaining({ changes, signalError }: TrackedPole, source: Source, index: number): number {
    if (source === "grid" && this.quest.options.points) return 0;
    const [last, before] = changes[source].map((change) => change[index] ?? Infinity) as (number | undefined)[];
    if (last === undefined) return Infinity;
    if (source === "grid" && this.isRough) return 2 * (last + (before ?? Infinity));
    if (before === undefined) return remainingError(last, ASSUMED_RATIO.slow);
    // The noise of a mean is not known, so neither is its trend.
    return index > 0 ? last : remainingError(last, last / before, signalError);
  }

  private track(run: Run, base?: Run, source?: Source): void {
    const { centre, halfWidth } = run.grid;
    const means = this.quest.measure?.(run);
    const earlier = partners(run.poles, base?.poles ?? []);
    run.poles.forEach((pole, k) => {
      const partner = earlier[k];
      pole.means = means?.[k] ?? [];
      if (partner && source) {
        const move = distance(pole.energy, partner.energy);
        const change = [move, ...pole.means.map((mean, index) => Math.abs(mean - (partner.means[index] ?? Infinity)))];
        const isSame = move < LONGEST_MOVE * this.quest.plan.kinetic;
        const inherited = (list: number[][]) => (isSame ? list : list.map(() => change));
        pole.changes = { grid: inherited(partner.changes.grid), box: inherited(partner.changes.box) };
        pole.changes[source] = [change, ...partner.changes[source].slice(0, 1)];
      }
      const rounding = [
        pole.signalError + 4 * Number.EPSILON * (Math.abs(centre) + 4 * halfWidth),
        ...pole.means.map((mean) => FORMULA_ROUNDING * Math.abs(mean)),
      ];
      pole.errors = rounding.map(
        (own, index) => own + this.remaining(pole, "grid", index) + this.remaining(pole, "box", index),
      );
    });
    this.runs.push(run);
  }

  /** The largest error over its goal, and the source whose refinement would help most, if any would. */
  private verdict({ poles }: Run): { excess: number; source?: Source } {
    let [excess, worst] = [0, { share: 0, source: undefined as Source | undefined }];
    for (const pole of poles) {
      this.quest.goals(pole, poles).forEach((goal, index) => {
        excess = Math.max(excess, pole.errors[index] / goal || 0);
        if (goal === Infinity || pole.errors[index] <= goal) return;
        for (const source of ["box", "grid"] as const) {
          const error = this.remaining(pole, source, index);
          if (error / goal > worst.share && (index > 0 || error > 2 * pole.signalError))
            worst = { share: error / goal, source };
        }
      });
    }
    return { excess, source: worst.source };
  }

  /** Whether some poles of interest coincide in as great a number as there are start vectors. */
  private isSaturated({ poles, grid, steps, setting }: Run): boolean {
    const { field, goals, plan } = this.quest;
    const reach = COINCIDENT / durationOf(grid, field, steps);
    const isFull = (pole: Pole) =>
      poles.filter(({ energy }) => distance(energy, pole.energy) < reach).length >= setting.vectors;
    return (
      (plan.region.length > 1 || setting.vectors > 1) &&
      poles.some((pole) => goals(pole, poles)[0] < Infinity && isFull(pole))
    );
  }

  private findingsOf(run: Run, limit = ""): Findings {
    const [{ plan, select }, isSaturated] = [this.quest, this.isSaturated(run)];
    const { poles, doubt } = select(run.poles);
    const history = { runs: [...this.runs], rounds: [...this.rounds] };
    return { plan, run, ...history, limit, isSaturated, poles, doubt: isSaturated ? SATURATED : doubt };
  }

  private runAt(setting: Setting, grid: Grid, base?: Run, source?: Source): Run {
    let run = this.listen(setting, grid);
    while (
      !this.quest.options.vectors &&
      run.setting.vectors < MOST_VECTORS &&
      this.quest.context.budget.left > 0 &&
      this.isSaturated(run)
    ) {
      run = this.listen({ ...setting, vectors: Math.min(MOST_VECTORS, 2 * run.setting.vectors) }, grid);
    }
    this.track(run, base, source);
    const sofar = this.findingsOf(source ? cautious(run, source) : run);
    this.quest.context.publish(() => sofar);
    return run;
  }

  /** The run with one source refined; undefined if that is unaffordable and there is a result without it. */
  private refined(base: Run, source: Source, isNeeded: boolean): Run | undefined {
    const next = { ...base.setting, [source]: base.setting[source] + 1 };
    // The absorber of scheme II repels more as the spectrum widens, so a finer grid needs a longer one.
    if (source === "grid" && this.quest.options.damping === "II") next.box += 2;
    try {
      const grid = this.gridAt(next);
      const cost = this.costOf(grid, next);
      if (cost === Infinity) throw tooSlow(grid, this.quest.options);
      return isNeeded || this.quest.context.budget.allows(cost) ? this.runAt(next, grid, base, source) : undefined;
    } catch (error) {
      if (isNeeded || !(error instanceof OutOfReach)) throw error;
      return undefined;
    }
  }

  /**
   * Refines the grid while the box is small. If a finer grid then changes next to nothing, the coarser one will do for
   * the larger boxes, with twice that change as its error.
   */
  private withSettledGrid(first: Run): Run {
    let [coarse, fine] = [first, first];
    for (let round = 0; round < 2; round++) {
      [coarse, fine] = [fine, this.refined(fine, "grid", round === 0 || this.isRough) ?? fine];
      const isSettled = (pole: TrackedPole) =>
        this.quest
          .goals(pole, fine.poles)
          .every((goal, index) => goal === Infinity || this.remaining(pole, "grid", index) < goal / GRID_MARGIN);
      if (coarse === fine || this.isRough || !fine.poles.every(isSettled)) continue;
      partners(coarse.poles, fine.poles).forEach((partner, k) => {
        coarse.poles[k].changes.grid =
          partner?.changes.grid.slice(0, 1).map((change) => change.map((each) => 2 * each)) ?? [];
      });
      return coarse;
    }
    return fine;
  }

  converge(): Findings {
    const { setting, grid } = this.start();
    this.isRough = isRough(this.quest.plan, grid.layout);
    let run = this.runAt(setting, grid);
    if (!this.quest.options.points) run = this.withSettledGrid(run);
    const { rounds } = this;
    let limit = "The method reached its largest size.";
    let source: Source | undefined = "box";
    for (let best = Infinity, fruitless = 0; source && this.runs.length < MOST_RUNS;) {
      const finer = this.refined(run, source, rounds.length === 0);
      if (!finer) break;
      run = finer;
      const verdict = this.verdict(run);
      rounds.push({ size: sizeOf(run.grid.shape), excess: verdict.excess });
      [best, fruitless] = verdict.excess < best / 2 ? [verdict.excess, 0] : [best, fruitless + 1];
      source = fruitless < RUNS_WITHOUT_GAIN ? verdict.source : undefined;
      if (!source) limit = "Refining no longer helps. Try another method.";
    }
    if (this.isRough)
      limit = "The potential has jumps or poles that the grid cannot follow. Smooth them, or loosen the tolerance.";
    return this.findingsOf(run, limit);
  }
}

export const search = (quest: Quest): Findings => new Search(quest).converge();
