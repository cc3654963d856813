/** Levels on tensor meshes that size themselves: the states show what each axis lacks, and then all grow finer. */
import { largestMagnitude, sizeOf } from "../../kernels/arrays";
import { fitsInMemory } from "../../kernels/memory";
import { MORE_TIME } from "../../numerics/budget";
import { mapChanges, refine } from "../../numerics/refine";
import type { Observable } from "../../problem";
import { Measurement, type GridTrial } from "./measurement";
import type { Survey } from "../../survey/space/survey";
import { GROWTH } from "../../spaces/tensor/plan/cutting";
import { MOST_AXIS_POINTS } from "../../spaces/tensor/plan/layout";
import type { Plan } from "../../spaces/tensor/plan/plan";
import type { Context } from "../../result";
import { distanceFrom } from "../../states/distance";
import { indicesIn } from "../../states/states";
import type { Located, Search } from "./search";
import { meanIn, type Level, type Spectrum } from "../../spaces/tensor/spectrum";
import { doublesFor } from "../../spaces/tensor/tensor-mesh";
import { ALL_DIGITS } from "../../numerics/thresholds";

const MOST_MENDINGS = 8;
/** A first mesh whose states show at most this many times the error aimed for is worth comparing with the next. */
const GOOD_ENOUGH = 2;
/** States have settled once they change by this multiple of the angle that an iteration may leave, or by rounding. */
const [SETTLED, STATE_ROUNDING] = [30, 1e-13];
/** A curve that states reach with less than this probability does not slow their convergence. */
const UNEXPOSED = 1e-10;
// These thresholds are empirical.
/** The shares of the budget for mending the first mesh, and for a rough potential, which repays little of a long wait. */
const [MENDING_SHARE, ROUGH_SHARE] = [0.5, 0.3];
/** The work grows as this power of the points: in a dense solve on one axis, and in an iteration on several. */
const COST_POWER = { dense: 3, iterative: 1.3 };
/** A jump this many times the span of the levels acts as a wall. */
const WALL_LIKE = 300;
/**
 * Two meshes may agree by chance, so this share of the change before may remain: on a smooth potential, a rough one,
 * and at such a wall.
 */
const LINGERING = { smooth: 0.1, rough: 0.65, wall: 1 };
/** The share of the aim that stays as error: for each unit of a mesh's excess, up to the most that counts, and of its leak. */
const [PER_EXCESS, MOST_EXCESS, PER_LEAK] = [0.05, 10, 0.1];
/** The share of the aim that stays for the quadrature, which the states do not show and a polynomial is free of. */
const OF_QUADRATURE = { singular: 0.2, polynomial: 0, other: 0.05 };
/** The error at a curved wall, as a share of the mesh's `guesswork`. On disks, balls and polygons it stays below 0.4. */
const OF_GUESSWORK = 0.45;
/** A point is at the cut-off of the potential if it is within this share of the height. */
const AT_CUT_OFF = 1e-6;
/** At the critical strength itself the error falls as one over the number of pieces, of which there are no more. */
const MOST_CHANGES = 100;

const ROUGH = "A jump or kink of the potential along a curve makes the levels converge slowly. Smooth it if you can.";
export const TOO_COSTLY = `A finer mesh would take too long. Ask for fewer levels. ${MORE_TIME}`;

/** Judges whether the budget allows the next mesh, by the work on the last. */
export class Forecast {
  private last = { work: 0, size: 1 };
  private mark: number;

  constructor(
    private readonly search: Search,
    private readonly count: number,
  ) {
    this.mark = search.startedAt;
  }

  /** Call after each solve. */
  record({ mesh }: Spectrum): void {
    const { arena, context } = this.search.setting;
    context.budget.settle(arena);
    const { spent } = context.budget;
    [this.last, this.mark] = [{ work: spent - this.mark, size: sizeOf(mesh.shape) }, spent];
  }

  /** Whether the work up to and on these meshes stays within a share of the budget. */
  allows(plans: readonly Pick<Plan, "mesh">[], share = 1): boolean {
    const shape = plans.map(({ mesh }) => mesh.positions.length);
    return this.allowsShape(shape, 2 ** plans.filter(({ mesh }) => mesh.isMirrored).length, share);
  }

  allowsShape(shape: readonly number[], sectors: number, share = 1): boolean {
    const { survey, irregularities, context, parts } = this.search.setting;
    const expected =
      this.last.work * (sizeOf(shape) / this.last.size) ** COST_POWER[shape.length === 1 ? "dense" : "iterative"];
    const isAffordable = context.budget.allows(expected, share * (irregularities.isRough ? ROUGH_SHARE : 1));
    const fits =
      Math.max(...shape) <= MOST_AXIS_POINTS &&
      fitsInMemory(doublesFor(shape, parts * survey.surface.channels, sectors, this.count));
    return isAffordable && fits;
  }
}

/** How much of the change before the last may remain: more if a jump is so high that the mesh takes it for a wall. */
export function erraticShare({ spectrum: { mesh }, levels }: GridTrial): number {
  const span = levels[levels.length - 1].energy - levels[0].energy + mesh.setting.scale;
  return largestMagnitude(mesh.hamiltonian.onChannel(0)) > WALL_LIKE * span ? LINGERING.wall : LINGERING.rough;
}

/** The largest probability that a state has in the cells that a curved jump or kink crosses. */
function exposureOf(spectrum: Spectrum, levels: readonly Level[]): number {
  const { sampler, setting } = spectrum.mesh;
  const curves = setting.irregularities.curves.map((curve) => curve.compile(setting.survey.surface.names));
  const marks = sampler.markCrossed(curves);
  return Math.max(...levels.map((level) => meanIn(level, marks)));
}

/** How far each level may be off because the mesh misplaces a curved wall: a share of the mesh's `guesswork`. */
export function wallErrors({ spectrum: { mesh }, levels }: GridTrial, share: number): number[] {
  const guesswork = mesh.setting.irregularities.isRough && mesh.sampler.guesswork();
  return levels.map((level) => (guesswork ? share * meanIn(level, guesswork) : 0));
}

/** About how much the cut-off of the potential lowers a level. It shrinks too slowly for two meshes to show it. */
function loweringOf({ sector, index }: Level): number {
  const { cutOff } = sector.mesh;
  if (cutOff === Infinity) return 0;
  const height = cutOff - sector.ritz.values[index];
  const marks = sector.H.onChannel(0).map((V) => Number(V > cutOff - AT_CUT_OFF * height));
  return (sector.meanOf(marks, index) * height) / 2;
}

/**
 * Each round shrinks the innermost piece at a steep pole, and the error with a power of it. Close to the critical
 * strength, the changes still to come add up to many times the last. This is twice that many.
 */
function changesToCome({ poles }: Survey): number {
  const sums = poles.map(({ root }) => (root ? 2 / ((GROWTH + 1) ** root.order - 1) : 0));
  return Math.min(MOST_CHANGES, Math.max(0, ...sums));
}

export function refineLevels(
  search: Search,
  located: Located,
  observables: readonly Observable[],
  context: Context<GridTrial>,
): GridTrial {
  const { guess } = located;
  const { irregularities } = search.setting;
  const measurement = new Measurement(search, guess, observables);
  if (guess.count === 0) return measurement.trialOn(located.spectrum);
  const forecast = new Forecast(search, guess.count);
  let { plans, spectrum } = located;
  const review = (levels: readonly Level[]) => {
    forecast.record(spectrum);
    const densities = spectrum.densities(
      levels,
      ({ energy }) => 1 / search.aim(energy, guess) / Math.sqrt(levels.length),
    );
    return plans.map((plan, axis) => plan.review(densities[axis]));
  };
  const moveTo = (next: Plan[]) => ([plans, spectrum] = [next, search.spectrumOn(next, guess, spectrum)]);

  const first = measurement.converge(spectrum);
  irregularities.isRough &&= exposureOf(spectrum, first) > UNEXPOSED;
  let reviews = review(first);
  for (let pass = 0; pass < MOST_MENDINGS && reviews.some(({ excess }) => excess > GOOD_ENOUGH); pass++) {
    const mended = reviews.map((each) => each.mended());
    if (!forecast.allows(mended, MENDING_SHARE)) break;
    moveTo(mended);
    reviews = review(measurement.converge(spectrum));
  }

  // Energies at rounding leave the states with only half of their digits, so those are followed until they settle.
  const { angle, tolerance, count } = search.request;
  if (angle !== undefined && tolerance <= ALL_DIGITS && !irregularities.isRough) {
    const last = Math.max(0, Math.min(guess.count - 1, count - 2));
    let states = measurement.trialOn(spectrum).states();
    for (
      let change = 1, before = Infinity;
      change > Math.max(SETTLED * angle, STATE_ROUNDING) && change < before / 2;
    ) {
      const finer = reviews.map((each) => each.finer(2));
      if (!forecast.allows(finer, MENDING_SHARE)) break;
      moveTo(finer);
      const [coarser, trial] = [states, measurement.trialOn(spectrum)];
      [states, reviews] = [trial.states(), review(trial.levels)];
      [before, change] = [change, distanceFrom(states, indicesIn(states), coarser, last)];
    }
  }

  const minRounds = irregularities.isRough ? 3 : 2;
  const toCome = changesToCome(search.setting.survey);
  return refine<GridTrial>({
    tolerance: search.request.tolerance,
    context,
    minRounds,
    trial(round, previous, { changes }) {
      if (!previous) return measurement.trialOn(spectrum);
      if (round > 1) reviews = review(previous.levels);
      const finer = reviews.map((each) => each.finer(round));
      if (!forecast.allows(finer, round === 1 ? Infinity : 1)) return TOO_COSTLY;
      moveTo(finer);
      const trial = measurement.trialOn(spectrum, previous.levels);
      // A level may be missing from it, which would shift all above.
      if (trial.incomplete && !previous.incomplete && round >= minRounds) return undefined;
      // The states of the coarser mesh bound its error, which two meshes that agree by chance would hide.
      const shown = reviews.map(({ excess, leak }) =>
        Math.max(PER_EXCESS * Math.min(excess, MOST_EXCESS), PER_LEAK * leak),
      );
      const { singularities, isPolynomial, isRough } = irregularities;
      const share = Math.max(
        ...shown,
        OF_QUADRATURE[singularities.length > 0 ? "singular" : isPolynomial ? "polynomial" : "other"],
      );
      const unseen = wallErrors(trial, OF_GUESSWORK).map((error, k) => error + loweringOf(trial.levels[k]));
      const leastChanges = mapChanges(changes, (before, name, k) => {
        const [{ energy }, value] = [previous.levels[k], trial.quantities[name].values[k]];
        const lever = name === "energy" ? 1 : Math.abs(value) / search.scaleOf(energy, guess);
        const aim = lever * search.aim(energy, guess);
        const last = Math.abs(value - previous.quantities[name].values[k]);
        const lingering = isRough ? LINGERING.rough * before : Math.min(LINGERING.smooth * before, aim);
        return Math.max(lingering, share * aim, lever * unseen[k], toCome * last);
      });
      return { ...trial, leastChanges };
    },
    finish: (best) => ({
      ...best,
      limit: irregularities.isRough ? ROUGH : search.affordable > 0 ? TOO_COSTLY : best.limit,
    }),
  });
}
