/**
 * `adi`. A solution by splitting gives the box, a first spacing and the errors. Open options are halved round by round
 * and extrapolated, since the errors of the scheme run in known powers of the spacing and the step.
 */
import type { AdiOptions } from "../../catalog/methods/evolution";
import { sizeOf } from "../../kernels/arrays";
import { has } from "../../model/features";
import { growToward } from "../../numerics/grow-toward";
import { mapQuantities, refine, unchecked } from "../../numerics/refine";
import { muted, pinned, through } from "../../numerics/stages";
import type { Problem, TaskOf } from "../../problem";
import type { Context, Solution } from "../../result";
import type { Run } from "../converge";
import { evolution, follow, type Job } from "../evolution";
import { FRAMES } from "../figures/camera";
import { describeGrid, Grid, gridMemory } from "../grid/grid";
import { requireMemory } from "../../kernels/memory";
import { modelOf } from "../model";
import { isSettled, pinnedPlan, startOf } from "../options";
import { gridSettings, isArtificial, Mesher, type Plan } from "../plan";
import { panelsOf, segmentsOf, type Segment } from "../schedule";
import { converged } from "../sketches";
import { splitting } from "../splitting/method";
import { load } from "../start/start";
import { differenceMesh, type Cells } from "./differences";
import { Adi } from "./stepper";

/** Points times steps in a nominal second, and the share of the budget for the largest run of a refinement. */
const [WORK_PER_SECOND, LARGEST_SHARE] = [1.5e7, 1 / 3];
const MOST_HALVINGS = 30;
/** The solution by splitting is this many times more accurate than asked, since its errors add to those that it reveals. */
const TIGHTER = 4;
/** The first step, times the highest kinetic energy of the splitting's grid. */
const FIRST_STEP = 4;
/** The first grid's spacing over that of the splitting's, and the share by which its box grows in each round. */
const [FIRST_SPACING, WIDENING] = [1.2, 0.04];

const secondsFor = (cells: Cells[], segments: Segment[]) =>
  (sizeOf(cells.map(({ count }) => count)) * segments.reduce((sum, { steps }) => sum + steps, 1)) / WORK_PER_SECOND;

function runOn(job: Job, options: AdiOptions, cells: Cells[], segments: Segment[]): Run {
  const { model, task, start } = job;
  const { correction = "midpoint" } = options;
  const shape = cells.map(({ count }) => Math.floor(count));
  requireMemory(gridMemory(shape, 1, 8), describeGrid(shape));
  const meshes = cells.map((each, axis) => differenceMesh(model.axes[axis], each, model.masses[axis]));
  const grid = new Grid({ meshes, names: model.names, channels: 1, fields: 0, threads: 1 });
  load(start, grid);
  const launch = {
    propagator: new Adi(model, grid, meshes, correction),
    remainder: model.potential,
    settings: { correction, ...gridSettings(model, meshes) },
    roundings: 8,
  };
  const interval = task.times[task.times.length - 1] / FRAMES[meshes.length];
  return follow(job, launch, { segments, interval, seconds: secondsFor(cells, segments) });
}

/** A finer run's values, less the part of their error that has fallen by 2^power since a coarser one. */
function extrapolated(fine: Run, coarse: Run, power: number): Run {
  const quantities = mapQuantities(fine.quantities, (quantity, name) => {
    const before = coarse.quantities[name].values;
    return { ...quantity, values: quantity.values.map((value, i) => value + (value - before[i]) / (2 ** power - 1)) };
  });
  return { ...fine, quantities };
}

function cellsFor({ model }: Job, plan: Plan, points: number[] | undefined, round: number): Cells[] {
  return plan.map((span, index) => {
    const axis = model.axes[index];
    if (points) return { ...span, count: points[index] + (axis.kind === "polar" && span.from === 0 ? 0.5 : 1) };
    const count = Math.ceil((span.to - span.from) / (FIRST_SPACING * span.spacing));
    const spacing = (span.to - span.from) / count;
    // Whole cells, so that the spacing still halves exactly.
    const [below, above] = [span.from - axis.from, axis.to - span.to].map((room, side) =>
      isArtificial(axis, span, side) ? Math.min(round * Math.ceil(WIDENING * count), Math.ceil(room / spacing) - 1) : 0,
    );
    return {
      from: span.from - below * spacing,
      to: span.to + above * spacing,
      count: (count + below + above) * 2 ** round,
    };
  });
}

export async function evolveByAdi(
  problem: Problem,
  task: TaskOf<"evolution"> & { options: AdiOptions },
  context: Context,
): Promise<Solution> {
  const { options, tolerance, times } = task;
  const { step, points, correction = "midpoint" } = options;
  const model = modelOf(problem, task.initial);
  const job = { model, task, context, start: await startOf(model, task, context) };
  const mesher = new Mesher(model, task.observables);
  const scout = evolution({ ...job, context: { ...context, wantsFigures: false } }, splitting(mesher, { options: {} }));
  const check =
    isSettled(model, options, context) && step
      ? undefined
      : converged(scout, job.start.plan, tolerance / TIGHTER, muted(context));
  const plan = points ? pinnedPlan(model, points, check?.plan ?? job.start.plan) : (check?.plan ?? job.start.plan);
  const end = times[times.length - 1];
  const firstStep = Math.min(end / 8, FIRST_STEP / Math.max(...mesher.kineticLimits(plan)));
  const base = step ? segmentsOf(times, step) : segmentsOf(times, firstStep, panelsOf(model.problem, plan, end));
  const isSymmetric = step !== undefined || correction === "midpoint" || !has(problem, "driven");
  const powers = isSymmetric ? [2, 4, 6] : correction === "derivative" ? [2, 3, 4] : [1, 2, 3];
  let table: Run[] = [];
  const sizesIn = (round: number): [Cells[], Segment[]] => [
    cellsFor(job, plan, points, round),
    base.map((segment) => ({ ...segment, steps: segment.steps * (step ? 1 : 2 ** round) })),
  ];
  let last = 0;
  const longest = Math.min(LARGEST_SHARE * context.budget.seconds, context.budget.left / 2);
  while (!(step && points) && last < MOST_HALVINGS && secondsFor(...sizesIn(last + 1)) <= longest) last++;
  /** The most extrapolated values of a round. */
  const solve = (round: number): Run => {
    const row = [runOn(job, options, ...sizesIn(round))];
    table.slice(0, powers.length).forEach((coarse, k) => row.push(extrapolated(row[k], coarse, powers[k])));
    table = row;
    const best = row[row.length - 1];
    return { ...best, settings: { ...best.settings, extrapolations: row.length - 1 } };
  };
  if (check && !step && !points) {
    const limit = "adi is only of second order. Try splitting.";
    return growToward(check, task, context, { first: 0, most: last, next: (round) => round + 1, solve, limit });
  }
  const trial = (round: number) => (round <= last ? solve(round) : undefined);
  const solvePinned = (): Run => {
    const run =
      step && points ? solve(0) : refine<Run>({ tolerance, context: through(context, unchecked), trial, minRounds: 3 });
    return context.estimate ? { ...run, limit: undefined } : run;
  };
  return check ? pinned(context, solvePinned, check) : context.budget.waiving(solvePinned);
}
