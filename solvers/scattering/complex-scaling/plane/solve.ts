/**
 * `complex_scaling` in two coordinates. Each open axis turns into the complex plane beyond the wells (exterior scaling,
 * on the joined meshes of Rescigno and McCurdy, Phys. Rev. A 62, 2000). Every round finds all eigenvalues in the window
 * anew, at another angle, and the states of its poles say where the next mesh must be finer or longer.
 */
import type { ScalingOptions } from "../../../catalog/methods/scattering";
import { complex, type Complex } from "../../../linear/complex-number";
import { has } from "../../../model/features";
import { refine, type Past, type Trial } from "../../../numerics/refine";
import { inUnit, type TaskOf, type Unit } from "../../../problem";
import type { Solver, Warning } from "../../../result";
import {
  allowedFor,
  blamingBroadPoles,
  confines,
  resonanceQuantities,
  widthLimitWarnings,
  widthSetting,
  windowBelow,
  withoutGain,
  zeroWidthWarnings,
  type KnownPole,
} from "../../pole-report";
import { planeFigures } from "./figures";
import { firstPaths, isEndless } from "./first-paths";
import { improved, NEGLIGIBLE, type Faults, type Path } from "./path";
import { Scene } from "./scene";
import { SpectrumSearch, type PlanePole, type Spectrum } from "./spectrum";
import { tiltIn } from "../../channels/route";

const MOST_ROUNDS = 12;
/** Without `max_width`, widths are sought up to this share of the window's length. */
const DEFAULT_WIDTH = 0.5;
/** The search reaches beyond the window by this share of its length, since a coarse mesh misplaces a pole. */
const MARGIN = 0.0313;
/** The error of an element is about this share of the energy in its highest polynomial. Empirical. */
const OF_HIGHEST = 0.03;
/** The share of the allowed error that one element or end may take. */
const PART = 0.1;
/** Outside the window it is enough to be sure that a pole is outside: its gap is this many times its error. */
const SURELY_OUTSIDE = 30;
/** A window that rises above the onset by less than this share of its length ends on it. */
const ON_ONSET = 1e-6;
/** A round takes about this many times the work of the one before. */
const GROWTH = 2;

const UNSETTLED =
  "The number of poles has not settled. Lower max_width, or narrow the window and keep it clear of the thresholds.";

/** The rectangle of energies that is asked for. */
class Quest {
  readonly maxWidth: number;
  readonly unit: Unit;
  /** Nothing leaves below this energy. */
  private readonly onset: number;
  private readonly isReal: boolean;

  constructor(
    scene: Scene,
    private readonly task: TaskOf<"resonances">,
  ) {
    const [low, high] = task.window;
    this.maxWidth = task.max_width ?? DEFAULT_WIDTH * (high - low);
    this.unit = scene.problem.unit({ energy: 1 });
    this.onset = Math.min(...scene.profiles.flatMap(({ limits }) => limits));
    this.isReal = !has(scene.problem, "absorbing");
    if (!this.isReal || this.onset < high - ON_ONSET * (high - low)) return;
    throw isEndless(scene, this.onset) ? confines() : windowBelow(this.onset, this.unit);
  }

  get region() {
    const [low, high] = this.task.window;
    const margin = MARGIN * (high - low);
    const left = this.isReal ? Math.max(low - margin, this.onset) : low - margin;
    return { left, right: high + margin, bottom: -0.53 * this.maxWidth - margin / 10, top: margin / 10 };
  }

  /** How far outside it an energy lies; 0 within. */
  gapTo({ re, im }: Complex): number {
    const [low, high] = this.task.window;
    return Math.max(0, low - re, re - high, -im - this.maxWidth / 2);
  }

  allowed = (energy: Complex): number =>
    Math.max(this.gapTo(energy) / SURELY_OUTSIDE, allowedFor(energy, this.unit, this.task.tolerance));

  warnings({ continuum, crowded }: Spectrum, poles: KnownPole[]): Warning[] {
    const warnings = widthLimitWarnings(this.task, this.maxWidth, this.unit);
    const [low, high] = this.task.window;
    const corners = crowded.flatMap(({ left, right, top }) =>
      [left, right].map((re) => complex(Math.max(low, Math.min(re, high)), top)),
    );
    const crossing = [...continuum, ...corners].filter((energy) => this.gapTo(energy) === 0).map(({ re }) => re);
    if (crossing.length > 0) {
      const [first, last] = [Math.min(...crossing), Math.max(...crossing)].map((energy) =>
        inUnit(energy, this.unit, 3),
      );
      const place = first === last ? `near ${first}` : `between ${first} and ${last}`;
      const message = `The turned continuum crosses the window ${place}. It may hide a pole that is broad, or close to a threshold. Lower max_width, or keep the window clear of the thresholds.`;
      warnings.push({ code: "unsearched", message });
    }
    return [...warnings, ...zeroWidthWarnings(poles, this.unit)];
  }
}

const costsOf = ({ shortfalls }: PlanePole): Faults[] =>
  shortfalls.map(({ elements, ends }) => ({ elements: elements.map((each) => OF_HIGHEST * each), ends }));

/** The worst over the poles. With no pole to go by, every part is improved by one step. */
function faultsOf(path: Path, a: number, poles: PlanePole[], quest: Quest): Faults {
  const worst = (cost: (costs: Faults) => number) =>
    poles.length === 0
      ? 1
      : Math.max(...poles.map((pole) => cost(costsOf(pole)[a]) / (PART * quest.allowed(pole.energy))));
  const { from, to } = path.profile.axis;
  return {
    elements: path.elements.map((_, e) => worst(({ elements }) => elements[e])),
    ends: [from, to].map((end, side) => (Number.isFinite(end) ? 0 : worst(({ ends }) => ends[side]))),
  };
}

/** What the parts that are too good to improve cost a pole. No change between rounds shows it. */
const unimproved = (pole: PlanePole, faults: Faults[]) =>
  costsOf(pole)
    .flatMap((costs, a) =>
      (["elements", "ends"] as const).flatMap((kind) => costs[kind].filter((_, i) => faults[a][kind][i] < NEGLIGIBLE)),
    )
    .reduce((sum, cost) => sum + cost, 0);

interface Round extends Trial {
  next: Path[];
  spectrum: Spectrum;
  listed: PlanePole[];
}

export const planeResonances: Solver<"resonances", ScalingOptions> = (problem, task, context) => {
  const { budget } = context;
  const scene = new Scene(problem, task.window);
  const quest = new Quest(scene, task);
  const first = firstPaths(scene, task.options.angle);
  const search = new SpectrumSearch(scene, quest.region, quest.allowed, context);

  function trial(round: number, previous: Round | undefined, { seconds }: Past): Round | undefined {
    if (round === MOST_ROUNDS || (round > 1 && !budget.allows(GROWTH * seconds))) return undefined;
    const paths = previous?.next ?? first.paths;
    const angle = task.options.angle ?? first.angle * tiltIn(round);
    const spectrum = search.on(paths, angle);
    const faults = paths.map((path, a) => faultsOf(path, a, spectrum.poles, quest));
    // A state that the first box cannot hold has no pole there to ask for more.
    const isLevel = (a: number, side: number) => !isEndless(scene, scene.profiles[a].limits[side]);
    if (round === 0)
      faults.forEach(
        (each, a) => (each.ends = each.ends.map((excess, side) => (isLevel(a, side) ? Infinity : excess))),
      );
    const listed = spectrum.poles.filter(({ energy }) => quest.gapTo(energy) === 0);
    const known = listed.map((pole) => ({
      energy: withoutGain(pole.energy),
      error: pole.noise + unimproved(pole, faults) + Math.max(0, pole.energy.im),
    }));
    const points = spectrum.operator.lines.map(({ size }) => size);
    return {
      next: paths.map((path, a) => improved(path, faults[a])),
      spectrum,
      listed,
      size: points[0] * points[1],
      settings: { angle: Number(angle.toPrecision(12)), points, ...widthSetting(quest.maxWidth, quest.unit) },
      quantities: resonanceQuantities(known, quest.unit),
      figures: () => planeFigures(scene, spectrum, listed, quest.maxWidth),
    };
  }

  return refine<Round>({
    tolerance: task.tolerance,
    context,
    trial,
    minRounds: 3,
    finish(best) {
      const { errors = [] } = best.quantities.energy;
      const known = best.listed.map(({ energy }, i) => ({ energy, error: errors[i] }));
      const isSettled = !best.incomplete && errors.every(Number.isFinite);
      const explained = isSettled ? blamingBroadPoles(best, task.tolerance) : { ...best, limit: UNSETTLED };
      return { ...explained, warnings: quest.warnings(best.spectrum, known) };
    },
  });
};
