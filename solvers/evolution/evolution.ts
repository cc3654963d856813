/** `solve evolution`: one run of a method through the times asked for, watched, measured and filmed. */
import { largestMagnitude } from "../kernels/arrays";
import { unchecked } from "../numerics/refine";
import type { TaskOf } from "../problem";
import type { Context } from "../result";
import { negligibleAt, requireBounded, roundingOf, SLACK } from "./accuracy";
import type { Experiment, Run, Stepping } from "./converge";
import { Camera, FRAMES } from "./figures/camera";
import { Film } from "./figures/film";
import { seriesPlots } from "./figures/series";
import type { Guard } from "./growth";
import { Log } from "./log";
import { Meter, type Reading } from "./meter";
import type { Launch, Method } from "./method";
import { timeIn, type Model } from "./model";
import type { Plan } from "./plan";
import { panelsOf, segmentsOf, type Segment } from "./schedule";
import { roughnessOf } from "./start/jumps";
import { narrowFeatures } from "./start/narrow-features";
import type { Start } from "./start/start";
import { STRIP, Watch } from "./watch";

/** The most steps between two looks at the state, and the most nominal seconds between two reports of progress. */
const [STEPS_PER_LOOK, LONGEST_SILENCE] = [16, 0.2];
/** In steps of the grid: what a look and a measurement cost. Empirical. */
const MEASURING = 1;
/** The times reached so far are published whenever the work on them has grown by this factor, or first reaches a silence. */
const NEWS = 1.5;

export interface Course {
  segments: Segment[];
  /** The longest time for which the state may go unseen. */
  interval: number;
  /** Nominal, for all its steps. */
  seconds: number;
  guard?: Guard;
  publish?: Context<Run>["publish"];
}

export interface Job {
  model: Model;
  task: TaskOf<"evolution">;
  start: Start;
  context: Context;
}

/** Takes the steps of a course, and reports at its times. */
export function follow(job: Job, { propagator, remainder, settings, roundings }: Launch, course: Course): Run {
  const { model, task, context } = job;
  const { grid } = propagator;
  const total = course.segments.reduce((sum, { steps }) => sum + steps, 0);
  const meter = new Meter(model, grid, remainder, task.observables, job.start.probes);
  const roughness = roughnessOf(model, task, job.start);
  const log = new Log(model.problem, task, { error: job.start.error, roughness });
  const watch = course.guard && new Watch(model, grid);
  const first = meter.read(0);
  const energy = new Map(first).get("energy") as Reading;
  const camera = context.wantsFigures
    ? new Camera(new Film(model, grid.meshes, grid.tensorOf, energy.value), task.times)
    : undefined;
  const series = () => seriesPlots(log.quantities, task.tolerance);
  const message = `${total} steps on ${grid.shape.join(" x ")} points`;
  const timeUnit = model.problem.unit({ time: 1 });
  let [taken, longest, due] = [0, 0, LONGEST_SILENCE / course.seconds];
  const sofar = (): Run => ({
    size: total,
    settings: { ...settings, step: longest / timeUnit.size, steps: total },
    quantities: { ...log.quantities },
    warnings: job.start.warnings,
    leaks: watch?.peak,
  });
  const look = (time: number) => {
    const advice = "Use a shorter step, or check the sign of the imaginary potential: an absorber is negative.";
    requireBounded(grid.engine.overlap(grid.psi, grid.psi).re, () => timeIn(model.problem, time), advice);
    if (watch) course.guard?.(watch.read(), total && taken / total);
    camera?.shoot(time, grid.psi);
    context.progress(message, total && taken / total);
    if (camera) context.preview(() => [camera.preview(), ...series()]);
  };
  grid.engine.withThreads(() => {
    look(0);
    for (const { from, to, steps, reports } of course.segments) {
      const dt = (to - from) / steps;
      const stride = Math.max(1, Math.floor(course.interval / dt + SLACK));
      for (let done = 0; done < steps;) {
        const count = Math.min(stride, steps - done);
        propagator.advance(from + done * dt, dt, count);
        [done, taken, longest] = [done + count, taken + count, Math.max(longest, dt)];
        context.budget.spend((course.seconds * count) / total);
        look(from + done * dt);
      }
      for (let report = 0; report < reports; report++) {
        const time = task.times[log.quantities.time?.values.length ?? 0];
        const relative = roundingOf((taken * roundings) / 2, energy.size * time, taken);
        const leak = largestMagnitude(watch?.peak.edges.flat() ?? []);
        const isLeaking = leak > 2 * negligibleAt(task.tolerance);
        log.add(time, taken === 0 && time === 0 ? first : meter.read(time), relative, isLeaking ? leak : 0);
        camera?.keep(time, grid.psi);
      }
      if (reports > 0 && taken / total > due && taken < total) {
        course.publish?.(() => ({ ...unchecked(sofar()), incomplete: true }));
        due = (NEWS * taken) / total;
      }
    }
  });
  return { ...sofar(), figures: camera && (() => camera.figures(series())) };
}

export function evolution(job: Job, method: Method): Experiment {
  const { model, task, start, context } = job;
  const { mesher } = method;
  const end = task.times[task.times.length - 1];
  const frame = end / FRAMES[model.axes.length];
  let panels: Float64Array | undefined;
  const segmentsFor = ({ step, parts, isPinned }: Stepping) =>
    segmentsOf(task.times, step, isPinned ? undefined : (panels ??= panelsOf(model.problem, start.plan, end))).map(
      (segment) => ({
        ...segment,
        steps: parts * segment.steps,
      }),
    );
  /** The time in which the fastest wave that the grid holds crosses both strips of a box. */
  const crossing = (plan: Plan) =>
    Math.min(
      ...mesher.spacings(plan).map((spacing, index) => {
        const [{ from, to }, axis] = [plan[index], model.axes[index]];
        return from === axis.from && to === axis.to
          ? Infinity
          : (2 * STRIP * (to - from) * model.masses[index] * spacing) / Math.PI;
      }),
    );
  const stepsOf = (stepping: Stepping) => segmentsFor(stepping).reduce((sum, { steps }) => sum + steps, 0);
  const cost = (plan: Plan, stepping: Stepping) =>
    method.cost(plan, stepsOf(stepping) + MEASURING * task.times.length) / 1e9;
  let features: Experiment["features"] | undefined;
  return {
    method,
    isSeries: true,
    get features() {
      return (features ??= narrowFeatures(model, start.plan, task.observables, end));
    },
    firstPlan: start.planLeaving,
    baseStep: (plan) => Math.min(method.order(plan) < Infinity ? method.baseStep(plan) : crossing(plan), frame),
    cost,
    run(plan, stepping, guard, publish) {
      const seconds = cost(plan, stepping);
      const silence = (end * LONGEST_SILENCE) / seconds;
      const unseen = guard ? Math.min(crossing(plan), STEPS_PER_LOOK * stepping.step) : Infinity;
      const course = {
        segments: segmentsFor(stepping),
        interval: Math.min(frame, silence, unseen),
        seconds,
        guard,
        publish,
      };
      return follow(job, method.launch(plan, start, context.threads), course);
    },
  };
}
