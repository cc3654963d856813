/** `solve evolution` on any space. */
import { dot } from "../../kernels/arrays";
import { unsupported } from "../../model/features";
import { real } from "../../model/formulas/complex";
import { channelCount } from "../../model/operator";
import { observableTerms } from "../../model/observables";
import { inEveryChannel } from "../../model/terms";
import { unchecked, type Trial } from "../../numerics/refine";
import { anyFormula, type Problem, type TaskOf } from "../../problem";
import type { Context, Figures, Solution } from "../../result";
import { negligibleAt, roundingOf } from "../accuracy";
import { Camera } from "../figures/camera";
import { seriesPlots } from "../figures/series";
import { Log } from "../log";
import { probabilityOf, type Reading } from "../meter";
import { panelsOf } from "../schedule";
import { dynamicsOf, type Flight } from "./flight";
import { inRounds, type Setup } from "./rounds";
import { Unsuited } from "./space";
import { Varying } from "./varying";

/** The first round publishes the times that it has reached whenever its work has doubled, from this many nominal seconds. */
const FIRST_NEWS = 0.3;
/** With more probability astray, another method is better. */
const MOST_STRAYED = 1e-3;

/** The real part of the mean, which leaves out an absorber. */
function meanOf(operator: Varying, { space, psi }: Pick<Flight, "space" | "psi">, time: number): Reading {
  const image = new Float64Array(psi.length);
  operator.at(space, time)(psi, image);
  let size = 0;
  for (let i = 0; i < psi.length; i += 2)
    size += Math.sqrt((psi[i] ** 2 + psi[i + 1] ** 2) * (image[i] ** 2 + image[i + 1] ** 2));
  return { value: dot(psi, image), size };
}

export const settingsOf = (problem: Problem, { stepper, space, longestStep, steps }: Flight) => ({
  scheme: stepper.name,
  ...space.settings(),
  step: longestStep / problem.unit({ time: 1 }).size,
  steps,
});

export function evolve(problem: Problem, task: TaskOf<"evolution">, context: Context, setup: Setup): Solution {
  const { times, tolerance } = task;
  const end = times[times.length - 1];
  const isLocal =
    !unsupported(problem, task, ["probability"]) && task.observables.every(({ probability }) => probability);
  const dynamics = { ...dynamicsOf(problem, panelsOf(problem, setup.box, end)), horizon: isLocal ? end : undefined };
  const [channels, coefficient] = [channelCount(problem), real(anyFormula(problem).constant(1))];
  const projectors = channels > 1 ? inEveryChannel({ left: "none", right: "none", coefficient }, channels) : [];
  const populations = projectors.map((term) => new Varying([term], dynamics.when));
  const observed = task.observables.map(
    (each) => new Varying(observableTerms(each, channels), dynamics.when, each.name),
  );

  const stray = setup.stray && new Varying(setup.stray.terms, dynamics.when);

  const read = (flight: Flight, psi: Float64Array, time: number): [string, Reading][] => {
    const mean = (operator: Varying) => meanOf(operator, { space: flight.space, psi }, time);
    const probability = (value: number) => ({ value, size: Math.sqrt(value) });
    const norm = dot(psi, psi);
    return [
      ["norm", { value: norm, size: norm }],
      // What has passed an edge unheeded feels the wrong potential, but the energy is that of the start.
      ["energy", meanOf(dynamics.hamiltonian, { space: flight.space, psi: isLocal ? flight.start : psi }, time)],
      ["survival", probabilityOf(flight.start, psi)],
      ...populations.map((each, k): [string, Reading] => [`population_${k}`, probability(mean(each).value)]),
      ...task.observables.map(({ name }, k): [string, Reading] => {
        const probe = setup.start.probes?.get(name);
        return [name, probe ? probabilityOf(flight.amplitudesOf(probe), psi) : mean(observed[k])];
      }),
    ];
  };

  const filmed = (again: () => Flight, { quantities }: Log): Figures => {
    const [flight, series] = [again(), seriesPlots(quantities, tolerance)];
    const scene = flight.space.scene(meanOf(dynamics.hamiltonian, flight, 0).value);
    if (!scene) return { plots: series, arrays: {} };
    const camera = new Camera(scene, times);
    const shoot = () => camera.shoot(flight.time, flight.psi);
    shoot();
    for (const time of times) {
      flight.advance(time, shoot, camera.interval);
      camera.keep(time, flight.psi);
    }
    return camera.figures(series);
  };

  return inRounds(setup, dynamics, tolerance, context, (flight, round, again): Trial => {
    const log = new Log(problem, task, setup.start);
    const sofar = () => ({
      size: flight.space.size,
      settings: settingsOf(problem, flight),
      quantities: { ...log.quantities },
    });
    let strayed = 0;
    const progress = () => {
      if (stray) strayed = Math.max(strayed, meanOf(stray, flight, 0).value);
      if (strayed > MOST_STRAYED) throw new Unsuited("at-wall", setup.stray?.advice ?? "");
      context.progress(`round ${round + 1}, on ${flight.space.size} amplitudes`, flight.time / end);
    };
    progress();
    // With little work left, every time that is reached is worth having.
    let due = context.budget.spent + (context.budget.allows(2 * FIRST_NEWS) ? FIRST_NEWS : 0);
    for (const time of times) {
      // Only a step shows whether the space resolves the Hamiltonian, so the start is read after the first.
      const isStart = time === 0 && dynamics.kicks.at(0)?.time !== 0;
      flight.advance(isStart ? (times.find((each) => each > 0) ?? 0) : time, progress);
      const readings = read(flight, isStart ? flight.start : flight.psi, time);
      const { roundings } = flight.stepper;
      log.add(time, readings, roundingOf(roundings, readings[1][1].size * time, roundings), strayed);
      if (round > 0 || context.budget.spent < due) continue;
      context.publish(() => ({ ...unchecked(sofar()), incomplete: true }));
      due = context.budget.spent + Math.min(context.budget.spent, context.budget.left / 4);
    }
    const limit = strayed > negligibleAt(tolerance) ? setup.stray?.advice : undefined;
    return { ...sofar(), limit, figures: () => filmed(again, log) };
  });
}
