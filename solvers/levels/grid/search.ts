/**
 * Finds out where the wanted levels lie and how many there are: a semiclassical guess sets a first mesh, and the
 * levels found on it correct the guess until the mesh suits them.
 */
import { requireMemory } from "../../kernels/memory";
import { FLOPS } from "../../numerics/budget";
import { inUnit, type Unit } from "../../problem";
import { allowedError, OutOfReach } from "../../result";
import { takeCensus } from "./census";
import { isUniform } from "./drift-census";
import { needsOf } from "../../spaces/tensor/plan/layout";
import type { Needs, Plan } from "../../spaces/tensor/plan/plan";
import type { Setting } from "../../spaces/tensor/setting";
import { Spectrum, type Guess, type Level, type Stepper } from "../../spaces/tensor/spectrum";
import { boxFor, levelCounter, oscillatorBox } from "../../survey/space/profile";
import { sizeOf, total } from "../../kernels/arrays";
import { TensorMesh } from "../../spaces/tensor/tensor-mesh";
import { SAME_VALUE } from "../../numerics/thresholds";

export interface Request {
  count: number;
  below: number;
  tolerance: number;
  unit: Unit;
  /** The share of their own energy scale to which the states must be resolved, beside the tolerance. */
  resolution?: number;
  angle?: number;
}

/** A way to discretise: the mesh for each axis, and perhaps its own steps toward the levels. */
export interface Discretisation<P> {
  planFor(needs: Needs): P;
  stepper?: Stepper;
  /** The error of its first mesh, relative to the span of the levels. */
  coarseness?: number;
  /** Whether it reports averages of its own, for which the states must be resolved whatever the unit of energy. */
  hasAverages?: boolean;
}

export interface Located<P = Plan> {
  plans: P[];
  spectrum: Spectrum;
  /** Its count is exact: the levels to refine. With `below`, the last of them may lie above it. */
  guess: Guess;
  /** What to say if there may be more levels than were found. */
  doubt?: string;
}

/** However loose the tolerance, states are resolved to this share of their own energy scale. */
const LOOSEST = 1e-5;
/** Rounding in the eigensolver leaves about this share of the span of the levels, so no mesh aims lower. */
const TIGHTEST = 1e-14;
const MOST_LAYOUTS = 12;
/** The action that the coarsest mesh resolves. */
const LEAST_ACTION = 3;
/** The share of the work that is left which the first mesh may take. */
const FIRST_SHARE = 1 / 3;
/** A first mesh that would take more gives up action in steps, while it has this much. */
const COARSENING = { step: 1.5, above: 5 };

// These are empirical margins, in shares of a level's own energy scale.
/** How well a level is located where a limit on the energy, or a plateau, makes it matter; and elsewhere. */
const LOCATED = { closely: 1e-3, roughly: 0.06 };
/** The error of a first mesh, by which a level above `below` may yet come down under it. */
const COARSENESS = { smooth: 1e-3, rough: 0.05 };
/** A sector whose lowest level lies this far above the wanted ones is not solved on the next mesh. */
const IDLE_ABOVE = 0.3;
/** A mesh suits levels that end at most this far above or below the guess that it was laid for. */
const SUITED = { above: 0.2, below: 1.5 };

/** A box laid for less than this share of the binding that was found is needlessly wide. Empirical. */
const LEAST_BINDING = 0.3;
/** A level within this share of the span above `below` is refined too. Empirical. */
const CLOSE_ABOVE = 0.02;
/** Without a census, weaker states are sought in so many wider boxes, each for a binding this many times smaller. */
const [MOST_WIDENINGS, WEAKER] = [2, 5];

/** What the search tells of itself as it goes. */
export interface Lookout {
  /** The nominal seconds to expect for the first mesh. */
  planned(seconds: number): void;
  /** The levels on a mesh that has not been checked. */
  found(levels: readonly Level[], spectrum: Spectrum): void;
}

/** The energy, between two others, below which about `count` levels lie. */
function energyHolding(held: (energy: number) => number, count: number, low: number, high: number): number {
  for (let halving = 0, most = held(high); halving < 60 && (halving < 8 || most > 1.1 * count); halving++) {
    const middle = (low + high) / 2;
    const there = held(middle);
    if (there < count) low = middle;
    else [high, most] = [middle, there];
  }
  return high;
}

/** Weyl's estimate of the energy below which `count` levels lie, or of how many lie below an energy. */
export function firstGuess({ survey, continuum, scale, irregularities }: Setting, { count, below }: Request): Guess {
  const { threshold, infinitelyMany } = continuum;
  const { channels, axes } = survey.surface;
  const [{ level, value }] = survey.wells;
  const leastBinding = Number.isFinite(value)
    ? Math.min(scale, Math.max(survey.threshold - value, 1e-3 * scale)) / 2
    : 0;
  const ground = Math.min(level, threshold - leastBinding);
  const isOpen = below >= threshold && threshold < Infinity;
  // In a field a mesh grows with the fourth power of its box, so the first guess keeps further from the threshold.
  const nearness = survey.surface.dressing ? 4 : infinitelyMany ? 20 : 8;
  const ceiling = Math.max(ground, isOpen ? threshold - (threshold - ground) / nearness : below);
  // Weyl counts from the bottom of a valley, but its states start at the threshold.
  const lift =
    threshold < Infinity ? Math.min(threshold - survey.threshold, Math.max(0, ground - survey.threshold)) : 0;
  // Between far walls, a potential that levels off holds many more states than its wells do.
  const mayLevelOff = !irregularities.isPolynomial && axes.some(({ from, to }) => Number.isFinite(to - from));
  let span = Math.min(scale * (1 + 2 * count ** (1 / axes.length)), ceiling - ground);
  for (let step = 0; ; step++, span = Math.min(4 * span, ceiling - ground)) {
    const top = ground + span;
    const counter = levelCounter(survey, mayLevelOff ? boxFor(survey, top, 1) : oscillatorBox(survey, top, 1), top);
    const held = (energy: number) => (counter(energy - lift) * (1 + channels)) / 2;
    const most = held(top);
    if (most < count && span < ceiling - ground && step < 40) continue;
    if (most < count) return { ground, top, count: Math.ceil(most) + 1 };
    // Weyl knows no zero-point energy, which in a narrow well is most of a level.
    // In a field it does know that.
    const least =
      mayLevelOff || survey.surface.dressing
        ? ground
        : Math.min(ceiling, ground + scale * (count ** (1 / axes.length) - 1));
    return { ground, top: Math.max(energyHolding(held, count, ground, top), least), count };
  }
}

export class Search<P extends Pick<Plan, "mesh"> = Pick<Plan, "mesh">> {
  /** The least error to aim for, where the one that the tolerance asks for is beyond the budget. */
  affordable = 0;
  /** The budget's count before the latest mesh of `locate`. */
  startedAt = 0;

  constructor(
    readonly setting: Setting,
    readonly request: Request,
    private readonly discretisation: Discretisation<P>,
  ) {}

  /** The energy scale of a level itself: its kinetic energy or its binding, whichever is less. */
  scaleOf(energy: number, { ground }: Guess): number {
    const { continuum, scale } = this.setting;
    return Math.min(
      Math.max(0, energy - ground) + scale,
      Math.max(Math.abs(continuum.threshold - energy), SAME_VALUE * scale),
    );
  }

  /** The error that a mesh should leave in a level. */
  aim(energy: number, guess: Guess): number {
    const { tolerance, unit, resolution = 1 } = this.request;
    const own = this.scaleOf(energy, guess);
    const wanted = Math.min(allowedError(energy, unit, tolerance), Math.min(LOOSEST, resolution) * own) / 2;
    return Math.max(wanted, this.affordable * own, TIGHTEST * (guess.top - guess.ground + this.setting.scale));
  }

  spectrumOn(plans: readonly Pick<Plan, "mesh">[], guess: Guess, previous?: Spectrum): Spectrum {
    const axes = plans.map(({ mesh }) => mesh);
    const isEven = axes.every(({ name }) => name === "sine" || name === "fourier" || name === "hermite");
    const mesh = new TensorMesh(this.setting, axes, guess.count, isEven ? guess.top : Infinity);
    const spectrum = new Spectrum(mesh, guess, this.discretisation.stepper);
    const own = this.scaleOf(guess.top, guess);
    return previous ? spectrum.startFrom(previous, guess.top + LOCATED.closely * own, IDLE_ABOVE * own) : spectrum;
  }

  /** The operations to expect for a first solve on some meshes. Empirical. */
  private costOf(plans: readonly P[], count: number): number {
    const lengths = plans.map(({ mesh }) => mesh.positions.length / (mesh.isMirrored ? 2 : 1));
    const sectors = 2 ** plans.filter(({ mesh }) => mesh.isMirrored).length;
    const { survey, parts } = this.setting;
    const [size, block] = [parts * survey.surface.channels * sizeOf(lengths), (1.2 * count) / sectors + 4];
    if (plans.length === 1) return this.discretisation.stepper ? 0 : 6 * sectors * size ** 3;
    return 20 * parts * sectors * block * size * (6 * total(lengths) + 30 * Math.min(block, 30));
  }

  layOut(guess: Guess): P[] {
    const { top, ground, count } = guess;
    requireMemory(5 * count ** 2, `${count} levels`);
    const actionAt = (energy: number) => Math.log(this.scaleOf(energy, guess) / this.aim(energy, guess)) / 2;
    // The lower states are smaller, so their tighter bounds matter less.
    for (let action = Math.max(LEAST_ACTION, actionAt(top), actionAt(ground) - 1); ; action -= COARSENING.step) {
      const plans = needsOf(this.setting, guess, action).map(this.discretisation.planFor);
      if (
        !(action >= COARSENING.above && action < Infinity) ||
        this.costOf(plans, count) / FLOPS < FIRST_SHARE * this.setting.context.budget.left
      )
        return plans;
      this.affordable = Math.exp(-2 * (action - COARSENING.step));
    }
  }

  /** Whether a mesh laid for one guess will do for levels that end at `top`. */
  private suits(guess: Guess, top: number): boolean {
    const { threshold } = this.setting.continuum;
    const own = this.scaleOf(top, guess);
    const binding = threshold < Infinity ? (threshold - guess.top) / (threshold - top) : 1;
    return top - guess.top < SUITED.above * own && guess.top - top < SUITED.below * own && binding > LEAST_BINDING;
  }

  private weaklyBound(): string {
    const threshold = inUnit(this.setting.continuum.threshold, this.request.unit);
    return `There may be another bound state too close to the threshold at ${threshold} to be told from the continuum.`;
  }

  /** With `below`, the next level too, if it is well bound: it may come down on a finer mesh. */
  private withNext(found: Level[], spectrum: Spectrum): Level[] {
    const { count, below } = this.request;
    const next = spectrum.levels.at(found.length);
    const { threshold } = this.setting.continuum;
    const isClose =
      next &&
      next.energy - below <
        Math.min((threshold - below) / 2, CLOSE_ABOVE * (below - spectrum.levels[0].energy + this.setting.scale));
    return next && found.length < count && (isClose || (found.length === 0 && next.energy < threshold))
      ? [...found, next]
      : found;
  }

  locate(lookout?: Lookout): Located<P> {
    const { setting, request } = this;
    const { threshold, infinitelyMany } = setting.continuum;
    if (isUniform(setting)) {
      const none = { ground: threshold - setting.scale, top: threshold - setting.scale, count: 0 };
      const plans = needsOf(setting, none, LEAST_ACTION, 1).map(this.discretisation.planFor);
      return { plans, spectrum: this.spectrumOn(plans, none), guess: none };
    }
    let guess = firstGuess(setting, request);
    let [count, previous, doubt] = [request.count, undefined as Spectrum | undefined, undefined as string | undefined];
    let isCounted = false;
    for (let attempt = 0, widenings = 0; attempt < MOST_LAYOUTS; attempt++) {
      const plans = this.layOut(guess);
      if (attempt === 0) lookout?.planned(this.costOf(plans, guess.count) / FLOPS);
      this.startedAt = setting.context.budget.spent;
      const spectrum = this.spectrumOn(plans, guess, previous);
      const window =
        (this.discretisation.coarseness ?? COARSENESS[setting.irregularities.isRough ? "rough" : "smooth"]) *
        this.scaleOf(request.below, guess);
      const isCut = request.below < threshold;
      const below = isCounted ? Infinity : isCut ? request.below + window : threshold;
      const accuracy = (energy: number) =>
        below < Infinity || !setting.irregularities.isPolynomial
          ? LOCATED.closely * this.scaleOf(Math.min(energy, guess.top), guess)
          : LOCATED.roughly * this.scaleOf(guess.top, guess);
      let found = spectrum.converge({ count, below, accuracy });
      if (found.length > 0) lookout?.found(found, spectrum);
      if (isCut) found = this.withNext(found, spectrum);
      const ground = Math.min(spectrum.levels[0].energy, threshold < Infinity ? guess.top : Infinity);
      previous = undefined;

      if (found.length === count || isCut) {
        const top = Math.max(found.at(-1)?.energy ?? -Infinity, found.length < count ? request.below : -Infinity);
        const next = { ground, top: top < threshold ? top : guess.top, count: found.length };
        if (isCounted || this.suits({ ...guess, ground }, next.top) || attempt > MOST_LAYOUTS / 2)
          return { plans, spectrum, guess: next, doubt };
        guess = { ...next, count: Math.max(1, found.length) };
        continue;
      }
      const census =
        infinitelyMany || widenings > 0
          ? undefined
          : takeCensus(setting, { ...guess, ground, count: found.length + 2 }, count);
      if (!census && (infinitelyMany || widenings++ < MOST_WIDENINGS)) {
        guess = {
          ground,
          top: threshold - (threshold - guess.top) / WEAKER,
          count: Math.min(count, 2 * found.length + 4),
        };
        continue;
      }
      const energies = census?.energies ?? found.map(({ energy }) => energy);
      if (!census || census.isInDoubt || energies.length < found.length) doubt = this.weaklyBound();
      [count, isCounted, previous] = [energies.length, true, census?.spectrum ?? spectrum];
      if (count === 0) return { plans, spectrum, guess: { ...guess, count }, doubt };
      guess = { ground: energies[0], top: energies[count - 1], count };
    }
    throw new OutOfReach(
      "no-mesh",
      "No mesh was found that holds these levels. Ask for fewer, or give the domain walls.",
    );
  }
}
