/**
 * `imaginary_time`: the levels of ever finer even grids in one box, extrapolated to zero spacing (Richardson).
 * See steps.ts for the relaxation on one grid.
 */
import { leastSquares } from "../../linear/least-squares";
import type { ImaginaryTimeOptions } from "../../catalog/methods/grids";
import { requireMemory } from "../../kernels/memory";
import { mapChanges, mapQuantities, refine, unchecked } from "../../numerics/refine";
import { finishing, muted, pinned } from "../../numerics/stages";
import type { TaskOf } from "../../problem";
import type { Quantity, Context, Solver } from "../../result";
import { Forecast, erraticShare, wallErrors, TOO_COSTLY } from "../grid/adaptive";
import { Measurement, type GridTrial } from "../grid/measurement";
import { momentumReach } from "../../spaces/tensor/plan/classical-plan";
import { Cutter } from "../../spaces/tensor/plan/cutting";
import { requireFewPoints } from "../../spaces/tensor/plan/layout";
import { leaksOf, widened, type Needs } from "../../spaces/tensor/plan/plan";
import { firstLevels, picked, searchFor, selected, settingFor, solutionOf } from "../grid/prepare";
import type { Located, Search } from "../grid/search";
import type { Setting } from "../../spaces/tensor/setting";
import type { Spectrum } from "../../spaces/tensor/spectrum";
import type { Range } from "../../survey/space/profile";
import { partsOf } from "../../model/formulas/structure";
import { closuresOf } from "../../spaces/axis/piecewise-mesh";
import { sizeOf } from "../../kernels/arrays";
import { describeShape } from "../../spaces/tensor/tensor-mesh";
import { tooFewPoints } from "../../survey/selection";
import { evenGrid, type EvenGrid, type Order } from "./even-grid";
import { cycleFor, stepperFor } from "./steps";
import { virialOf } from "./virial";
import { branchesOf } from "../../model/formulas/operations";

/** The grids' sizes are in these proportions. The first only finds the levels. */
const MULTIPLES = [3, 4, 6, 8, 11, 15, 20, 28, 40, 56, 80, 112, 160, 224];
const MOST_EXTRAPOLATED = 5;
/** The error at a curved wall, as a share of the grid's `guesswork`. Three points leave a wall softer than a mesh does. */
const OF_GUESSWORK = 1;
const MOST_WIDENINGS = 4;
/** The share of the error aimed for that the walls of the box may take. */
const MOST_LEAK = 0.05;
/** How much more a tail counts in an average than in a level: about four times the action at the wall. */
const TAIL_WEIGHT = 50;
/** The share of the change before the last that may remain after extrapolating on a smooth potential. Empirical. */
const LINGERING = 1e-3;
/** The error of the first grid, as a share of a level's own energy scale. Empirical. */
const COARSENESS = 0.15;
/** A gap between two breaks is a thin feature below this share of a neighbouring gap. */
const THIN = 0.25;
const IRREGULAR = "An even grid converges slowly at a jump, kink or singularity. Use method = lagrange_mesh.";

interface GridPlan {
  needs: Needs;
  /** The points of the grid are this times a multiple. */
  unit: number;
  mesh: EvenGrid;
}

/** An even grid follows no jump or kink, except one at its mirror, which falls between two cells. */
function forEvenGrids(setting: Setting, task: TaskOf<"levels">): { setting: Setting; order: Order } {
  const { survey, irregularities } = setting;
  const formulas = [...survey.surface.formulas, ...task.observables.map(({ position }) => position)];
  const jumps = branchesOf(partsOf(formulas)).flatMap(({ condition, isJump }) => (isJump ? [condition] : []));
  const isRough =
    irregularities.isRough || irregularities.breaks.some((list, axis) => list.some((x) => x !== survey.mirrors[axis]));
  const isPlain = survey.surface.axes.every(
    (axis) => axis.kind === "periodic" || (axis.kind === "interval" && !closuresOf(axis).includes("free")),
  );
  const isSmooth =
    irregularities.singularities.length + irregularities.breaks.flat().length + survey.poles.length === 0;
  return {
    setting: isRough ? { ...setting, irregularities: { ...irregularities, jumps, isRough } } : setting,
    order: isPlain && isSmooth ? 4 : 2,
  };
}

function planOf(needs: Needs, range: Range, unit: number, points: number, order: Order): GridPlan {
  return { needs, unit, mesh: evenGrid(needs.axis, range, points, order, needs.mirror !== undefined) };
}

/** The width of the thinnest wall or barrier: two jumps or kinks that lie close, unlike the even rows of a table. */
function thinnest({ setting, index }: Needs, { from, to }: Range): number {
  const edges = [from, ...setting.irregularities.breaks[index].filter((x) => x > from && x < to), to];
  const gaps = edges.slice(1).map((x, k) => x - edges[k]);
  return Math.min(...gaps.slice(1, -1).filter((gap, k) => gap < THIN * Math.max(gaps[k], gaps[k + 2])));
}

/** A first grid with about twice the points that a sine mesh would need for the classical momenta and their tails. */
function firstPlan(needs: Needs, order: Order): GridPlan {
  const range = widened(needs, needs.range, [0, 0], 1.5);
  const cutter = new Cutter(needs);
  cutter.pieces(false);
  const { classical, whole } = momentumReach(needs);
  const momentum = Math.max(3 * classical, 0.9 * whole, 0.7 * cutter.finest, Math.PI / thinnest(needs, range));
  const unit = 2 * Math.ceil((momentum * (range.to - range.from)) / Math.PI / MULTIPLES[0] / 2);
  requireFewPoints(needs, unit * MULTIPLES[2]);
  return planOf(needs, range, unit, unit * MULTIPLES[0], order);
}

/** The weights that cancel the leading powers of the spacing, h^order, h^(order + 2), ... */
function richardsonWeights(sizes: readonly number[], order: Order): number[] {
  const spacings = sizes.map((size) => sizes[sizes.length - 1] / size);
  const powers = sizes.map((_, k) => spacings.map((h) => (k === 0 ? 1 : h ** (order + 2 * (k - 1)))));
  return leastSquares(powers, [sizes.map((_, k) => Number(k === 0))])[0];
}

function extrapolated(trials: readonly GridTrial[], order: Order): Record<string, Quantity> {
  const weights = richardsonWeights(
    trials.map(({ spectrum }) => spectrum.mesh.shape[0]),
    order,
  );
  return mapQuantities(trials[trials.length - 1].quantities, ({ values, ...rest }, name) => {
    const sum = (term: (quantity: Quantity, weight: number) => number) =>
      trials.reduce((total, trial, g) => total + term(trial.quantities[name], weights[g]), 0);
    return {
      ...rest,
      values: values.map((last, k) => last + sum((each, weight) => weight * (each.values[k] - last))),
      errors: values.map((_, k) => sum((each, weight) => Math.abs(weight) * (each.errors?.[k] ?? 0))),
    };
  });
}

class Relaxation {
  private plans: GridPlan[];
  private spectrum: Spectrum;
  private readonly measurement: Measurement;
  /** The walls' effect on each level, over the error aimed for. */
  private leak = 0;

  constructor(
    private readonly search: Search<GridPlan>,
    private readonly located: Located<GridPlan>,
    private readonly task: TaskOf<"levels"> & { options: ImaginaryTimeOptions },
    private readonly order: Order,
  ) {
    ({ plans: this.plans, spectrum: this.spectrum } = located);
    this.measurement = new Measurement(search, located.guess, task.observables, virialOf(search.setting));
  }

  private resized(points: readonly number[]): GridPlan[] {
    return this.plans.map((plan, axis) => planOf(plan.needs, plan.mesh, plan.unit, points[axis], this.order));
  }

  private moveTo(plans: GridPlan[]): void {
    [this.plans, this.spectrum] = [plans, this.search.spectrumOn(plans, this.located.guess, this.spectrum)];
  }

  private trial(previous?: GridTrial, spectrum = this.spectrum, measurement = this.measurement): GridTrial {
    const { guess } = this.located;
    const { scale, survey } = this.search.setting;
    const trial = measurement.trialOn(spectrum, previous?.levels);
    const [step] = cycleFor(spectrum.mesh, Math.max(guess.top - guess.ground, 0) + scale, this.task.options.step);
    return { ...trial, settings: { ...trial.settings, step: step / survey.surface.problem.unit({ time: 1 }).size } };
  }

  /** Widens the box until its walls no longer matter, since the grids that follow must all share it. */
  private fitBox(): void {
    const { search, located } = this;
    for (let pass = 0; ; pass++) {
      const levels = this.measurement.converge(this.spectrum);
      const densities = this.spectrum.densities(levels, ({ energy }) => 1 / search.aim(energy, located.guess));
      const leaks = this.plans.map(({ needs, mesh }, axis) => leaksOf(needs, mesh, densities[axis]));
      this.leak = Math.max(...leaks.flat());
      if (this.leak < MOST_LEAK || pass === MOST_WIDENINGS) return;
      const wider = this.plans.map(({ needs, mesh, unit }, axis) => {
        const range = widened(
          needs,
          mesh,
          leaks[axis].map((leak) => leak / MOST_LEAK),
          0,
        );
        const more = 2 * Math.round((unit * (range.to - range.from)) / (mesh.to - mesh.from) / 2);
        return planOf(needs, range, more, more * MULTIPLES[0], this.order);
      });
      this.moveTo(wider);
    }
  }

  /** Extrapolation keeps the walls' effect. An average feels it more than a level, weighting the tails as it does. */
  private addLeak(quantities: Record<string, Quantity>): void {
    const { search, located } = this;
    for (const [name, quantity] of Object.entries(quantities)) {
      quantity.errors = quantity.errors?.map((error, k) => {
        const energy = quantities.energy.values[k];
        const lever =
          name === "energy" ? 1 : (TAIL_WEIGHT * Math.abs(quantity.values[k])) / search.scaleOf(energy, located.guess);
        return error + this.leak * search.aim(energy, located.guess) * lever;
      });
    }
  }

  pinned(points: readonly number[]): GridTrial {
    const { search, located, task } = this;
    const { channels } = search.setting.survey.surface;
    const size = channels * sizeOf(points);
    const count = Math.min(located.guess.count, size);
    requireMemory(size * (6 * count + 60), `${count} levels on a grid of ${describeShape(points)} points`);
    const spectrum = search.spectrumOn(this.resized(points), located.guess).startFrom(this.spectrum, located.guess.top);
    const measurement = new Measurement(
      search,
      { ...located.guess, count },
      task.observables,
      virialOf(search.setting),
    );
    return this.trial(undefined, spectrum, measurement);
  }

  refined(context: Context<GridTrial>): GridTrial {
    const { search, located, order, task } = this;
    const { irregularities } = search.setting;
    if (located.guess.count === 0) return this.trial();
    this.fitBox();
    const isIrregular = irregularities.isRough || irregularities.singularities.length > 0;
    const forecast = new Forecast(search, located.guess.count);
    const grids = [this.trial()];
    return refine<GridTrial>({
      tolerance: task.tolerance,
      context,
      minRounds: 3,
      trial: (round, _, { changes }) => {
        forecast.record(this.spectrum);
        const multiple = MULTIPLES.at(round + 1);
        if (!multiple) return undefined;
        const shape = this.plans.map(({ unit }) => unit * multiple);
        if (round > 1 && !forecast.allowsShape(shape, this.spectrum.sectors.length)) return TOO_COSTLY;
        this.moveTo(this.resized(shape));
        const trial = this.trial(grids.at(-1));
        grids.push(trial);
        const quantities = extrapolated(grids.slice(1).slice(irregularities.isRough ? -1 : -MOST_EXTRAPOLATED), order);
        this.addLeak(quantities);
        const [share, ofWalls] = [isIrregular ? erraticShare(trial) : LINGERING, wallErrors(trial, OF_GUESSWORK)];
        const leastChanges = mapChanges(changes, (before, name, k) =>
          Math.max(share * before, name === "energy" ? ofWalls[k] : 0),
        );
        return { ...trial, quantities, leastChanges };
      },
      finish: (best) => ({ ...best, limit: isIrregular ? IRREGULAR : best.limit }),
    });
  }
}

/** Extrapolation may take a level past its neighbour. */
function inOrder(trial: GridTrial): GridTrial {
  const { values, errors = [] } = trial.quantities.energy;
  const order = [...values.keys()].sort((j, k) =>
    Math.abs(values[j] - values[k]) > errors[j] + errors[k] ? values[j] - values[k] : j - k,
  );
  return picked(trial, order);
}

export const solveInImaginaryTime: Solver<"levels", ImaginaryTimeOptions> = (problem, task, context) => {
  const { points, step } = task.options;
  const { setting, order } = forEvenGrids(settingFor(problem, task, context), task);
  const search = searchFor(setting, task, {
    planFor: (needs) => firstPlan(needs, order),
    stepper: stepperFor(step),
    coarseness: COARSENESS,
    hasAverages: true,
  });
  const located = search.locate();
  const relaxation = new Relaxation(search, located, task, order);
  const refined = (outer: Context) =>
    finishing(
      outer,
      (inner: Context<GridTrial>) => relaxation.refined(inner),
      (trial) => solutionOf(selected(search, inOrder(trial), located.doubt)),
    );
  if (!points) return refined(context);
  const own = context.budget.waiving(() => relaxation.pinned(points));
  if (!context.estimate) return solutionOf(selected(search, own, located.doubt));
  context.publish(() => unchecked(solutionOf(own)));
  const reference = refined(muted(context));
  const count = reference.quantities.energy.values.length;
  const warnings = [...(reference.warnings ?? []), ...tooFewPoints(own.spectrum.mesh.hamiltonian.order, count)];
  const kept = { ...firstLevels(own, count), warnings };
  return pinned(context, () => solutionOf(kept), reference);
};
