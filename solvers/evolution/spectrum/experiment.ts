/** One run for `solve spectrum`: it lengthens the autocorrelation until its lines are sure. */
import { total } from "../../kernels/arrays";
import { unchecked } from "../../numerics/refine";
import type { TaskOf, Window } from "../../problem";
import { OutOfReach, SolveError, type Context, type Figures } from "../../result";
import { GAIN, type Experiment, type Run, type Stepping } from "../converge";
import { eigenfunctionFigures, signalArrays, spectrumPlot } from "../figures/spectrum";
import { isUniform } from "../grid/mesh";
import type { Launch, Method } from "../method";
import type { Plan } from "../plan";
import { narrowFeatures } from "../start/narrow-features";
import type { Start } from "../start/start";
import { Watch } from "../watch";
import { DiagonalRecording, isDiagonal } from "./diagonal";
import type { Peak, Signal } from "./line-shape";
import { extractLines, resolvingUnit, WIDER, type Extraction, type Search } from "./lines";
import { Recording, type Sampling } from "./recording";
import type { Scope } from "./scope";

export interface SpectrumJob {
  task: TaskOf<"spectrum">;
  start: Start;
  scope: Scope;
  context: Context;
  isListed(energy: number, weight: number): boolean;
  /** The count of the budget past which another method is quicker. */
  mostWork: number;
}

// These thresholds are empirical.
const [FEWEST_SAMPLES, MOST_SAMPLES, GROWTH] = [128, 2 ** 20, 1.6];
/** The share of the budget for one signal, and the nominal seconds for each sample of a window that spans a whole turn. */
const [SIGNAL_SHARE, ANALYSIS] = [1 / 6, 1e-3];
/** The share of the tolerance that the signal may take, and how often it grows in vain before that is given up. */
const [SHARE, PATIENCE] = [0.3, 4];
/** Lines are followed down to this share of the least weight, so that one on that limit does not come and go. */
const WEAKER = 0.83;
/** Past this excess, lines are a blend, whose error does not fall at all until it is resolved. */
const BLENDED = 1e3;
/** In turns of a sample's phase: the window's reach below the grid's energies and below the lowest well, and its greatest width. */
const TURNS = { belowGrid: 0.01, belowWell: 0.5, widest: 0.9 };
/** A turn spans this many times the grid's energies; more if they cut the window short, for the finer grid that checks it. */
const HEADROOM = { usual: 1.15, cutShort: 2.2 };
/** A signal is at most 1, so past this the steps are unstable. Its noise is at least so many roundings. */
const [UNSTABLE, LEAST_ROUNDINGS] = [10, 10];
/** The resolution that the plot aims at, as parts of the window, and the nanoseconds that it may take. */
const [WIDTHS_SHOWN, LONGEST_SHOWN] = [100, 1.5e9];
const MOST_STATES = [0, 40, 24, 8];

/** A lower bound on the energies of a grid. */
function bottomOf({ propagator: { grid }, remainder }: Launch): number {
  const entries = remainder
    .map(({ re }, entry) => (entry % (grid.channels + 1) === 0 ? re : re.apply("abs").apply("neg")))
    .map((lowest) => grid.rangeOn(grid.sample(lowest))[0]);
  const rows = Array.from({ length: grid.channels }, (_, row) =>
    total(entries.slice(row * grid.channels, (row + 1) * grid.channels)),
  );
  return grid.meshes.reduce(
    (sum, mesh) => sum + (isUniform(mesh) ? 0 : Math.min(...mesh.modes().energies)),
    Math.min(...rows),
  );
}

/** The part of the window that a signal can tell from its aliases. */
function windowFor({ scope }: SpectrumJob, launch: Launch, interval: number, isTooLong: boolean): Window {
  const [turn, bottom] = [(2 * Math.PI) / interval, bottomOf(launch)];
  const low = Math.max(scope.window[0], bottom - TURNS.belowGrid * turn, scope.lowest - TURNS.belowWell * turn);
  if (isTooLong && scope.window[1] - low > turn) {
    throw new SolveError(
      "aliased",
      "The window is wider than 2 pi over the step, so its lines alias. Use a shorter step.",
    );
  }
  const high = Math.max(
    low,
    Math.min(scope.window[1], (isTooLong ? low : Math.min(low, scope.lowest)) + TURNS.widest * turn),
  );
  const margin = WIDER * (high - low);
  return [low - margin, high + Math.min(margin, scope.headroom)];
}

const recordingOf = (method: Method, plan: Plan, launch: Launch, sampling: Sampling) =>
  isDiagonal(method, plan)
    ? new DiagonalRecording(launch, sampling.dt * sampling.steps)
    : new Recording(launch.propagator, sampling, method.isSymmetric);

/** What a run has found, and how to repeat it. */
interface Findings {
  plan: Plan;
  sampling: Sampling;
  signal: Signal;
  search: Search;
  all: Peak[];
}

function figuresOf(job: SpectrumJob, method: Method, { plan, sampling, signal, search, all }: Findings): Figures {
  const [{ task, start, context }, { model }, [low, high]] = [job, method.mesher, search.window];
  const again = () => recordingOf(method, plan, method.launch(plan, start, context.threads), sampling);
  // Filter diagonalisation is done long before peaks stand apart, so the plot gets a longer signal where that is cheap.
  const resolving = (2 * Math.PI * WIDTHS_SHOWN) / ((high - low) * signal.step);
  const affordable = LONGEST_SHOWN / (method.cost(plan, sampling.steps) - method.cost(plan, 0));
  const count = Math.floor(Math.min(resolving, affordable, MOST_SAMPLES / 16));
  const longer = count > signal.re.length ? again() : undefined;
  longer?.grid.engine.withThreads(() =>
    longer.extendTo(count, (share) => context.progress("drawing the spectrum", share)),
  );
  const known = all.filter(({ weight }) => weight > 1e-6 * search.weakest);
  const lines = known.filter(({ energy, weight }) => job.isListed(energy, weight));
  const plot = spectrumPlot(longer ?? signal, search.window, lines, task.min_weight, model.problem.unit({ energy: 1 }));
  const arrays = signalArrays(model, longer ?? signal);
  const strongest = lines.toSorted((a, b) => b.weight - a.weight).slice(0, MOST_STATES[plan.length]);
  const wanted = [...known.keys()].filter((k) => strongest.includes(known[k]));
  if (wanted.length === 0) return { plots: [plot], arrays };
  context.progress("building the eigenfunctions");
  const [recording, energies] = [again(), known.map(({ energy }) => energy)];
  const states = recording.grid.engine.withThreads(() => recording.statesAt(energies, wanted, signal.re.length));
  const [own, rows] = [wanted.map((k) => energies[k]), wanted.map((k) => lines.indexOf(known[k]))];
  const more = eigenfunctionFigures(model, recording.grid, states, own, rows);
  return { plots: [plot, ...more.plots], arrays: { ...arrays, ...more.arrays } };
}

export function spectrum(job: SpectrumJob, method: Method): Experiment {
  const { task, start, scope, context } = job;
  const { mesher } = method;
  const { model } = mesher;
  const [unit, timeUnit] = [model.problem.unit({ energy: 1 }), model.problem.unit({ time: 1 })];
  /** The length of signal that was last enough. */
  let duration = 0;

  /** The longest interval at which no line that the grid can hold is the alias of another. */
  const intervalFor = (plan: Plan) => {
    const kinetic = total(mesher.kineticLimits(plan));
    const top = Math.min(scope.highestPotential, scope.lowest + 4 * kinetic) + kinetic;
    return (2 * Math.PI) / (HEADROOM[scope.window[1] > top ? "cutShort" : "usual"] * (top - scope.lowest));
  };
  const samplingFor = (plan: Plan, { step, parts }: Stepping): Sampling => ({
    dt: step / parts,
    steps: parts * Math.max(1, Math.floor(intervalFor(plan) / step)),
  });
  const costOf = (plan: Plan, { steps }: Sampling, samples: number) =>
    (isDiagonal(method, plan)
      ? method.cost(plan, 0) + 8 * samples * mesher.shapeOf(plan)[0]
      : method.cost(plan, samples * steps * (method.isSymmetric ? 0.6 : 1))) / 1e9;

  const run: Experiment["run"] = (plan, stepping, guard, publish): Run => {
    const launch = method.launch(plan, start, context.threads);
    const { grid } = launch.propagator;
    guard?.({ ...new Watch(model, grid).read(), walls: plan.map(() => 0) }, 0);
    const sampling = samplingFor(plan, stepping);
    const recording = recordingOf(method, plan, launch, sampling);
    const signal = { re: recording.re, im: recording.im, step: recording.step };
    const window = windowFor(job, launch, signal.step, stepping.isPinned === true && signal.step > intervalFor(plan));
    const turns = ((window[1] - window[0]) * signal.step) / (2 * Math.PI);
    const settingsSoFar = (lines: Extraction) => ({
      ...launch.settings,
      step: sampling.dt / timeUnit.size,
      steps: recording.taken,
      duration: (signal.re.length * signal.step) / timeUnit.size,
      extraction: lines.name,
    });
    const { search, lines } = grid.engine.withThreads(() => {
      let [idle, least, paid] = [0, Infinity, 0];
      for (
        let count = Math.max(FEWEST_SAMPLES, Math.round(duration / signal.step));
        ;
        count = Math.round(GROWTH * count)
      ) {
        const due = costOf(plan, sampling, count) + 2 * ANALYSIS * turns * count;
        if (context.budget.spent + due - paid > job.mostWork)
          throw new OutOfReach("too-long", "These lines need a long signal. projection is quicker.");
        context.budget.spend(due - paid);
        paid = due;
        recording.extendTo(count, (share) =>
          context.progress(`${count} samples on ${grid.shape.join(" x ")} points`, share),
        );
        if (!(Math.abs(signal.re[count - 1]) < UNSTABLE)) {
          throw new SolveError("diverged", "The state has grown without bound. Use a shorter step.");
        }
        const noise = Number.EPSILON * (LEAST_ROUNDINGS + Math.sqrt(recording.taken * launch.roundings));
        const search = {
          window,
          weakest: WEAKER * task.min_weight,
          tolerance: task.tolerance,
          unit: resolvingUnit(unit, window, task.tolerance),
          noise,
        };
        const lines = extractLines(signal, search);
        context.preview(() => [spectrumPlot(signal, window, [], task.min_weight, unit)]);
        idle = lines.excess < GAIN * least || lines.excess > BLENDED ? 0 : idle + 1;
        least = Math.min(least, lines.excess);
        const next = GROWTH * count;
        const isSpent =
          next > MOST_SAMPLES ||
          costOf(plan, sampling, next) + ANALYSIS * turns * next > SIGNAL_SHARE * context.budget.seconds;
        if (lines.excess <= SHARE || isSpent || idle >= (lines.excess <= 1 ? 1 : PATIENCE)) return { search, lines };
        const settings = settingsSoFar(lines);
        publish?.(() => unchecked({ size: count, settings, quantities: lines.quantities, incomplete: true }));
      }
    });
    if (lines.excess <= 1) duration = signal.re.length * signal.step;
    const { weight } = lines.quantities;
    const errors = weight.values.map((value, k) => (weight.errors?.[k] ?? 0) + 2 * start.error * Math.sqrt(value));
    return {
      size: recording.taken,
      settings: settingsSoFar(lines),
      quantities: { ...lines.quantities, weight: { ...weight, errors } },
      incomplete: lines.excess === Infinity,
      limit:
        lines.excess > 1
          ? "The signal limits it: some lines are too close or too weak. Narrow the window, raise min_weight, loosen the tolerance, or start from a state with fewer lines."
          : undefined,
      figures: () => figuresOf(job, method, { plan, sampling, signal, search, all: lines.all }),
    };
  };
  return {
    method,
    isSeries: false,
    features: narrowFeatures(model, scope.plan),
    baseStep: (plan) => Math.min(method.baseStep(plan), intervalFor(plan)),
    cost(plan, stepping) {
      const sampling = samplingFor(plan, stepping);
      return costOf(plan, sampling, Math.max(FEWEST_SAMPLES, duration / (sampling.dt * sampling.steps)));
    },
    run,
  };
}
