/** Records a run for its animation and arrays. It keeps a fixed number of small frames, however many steps there are. */
import { waveArray } from "../../figures/arrays";
import { sizeOf } from "../../kernels/arrays";
import { channelCount } from "../../model/operator";
import { waveOf, type Plot } from "../../plot";
import { amplitudeUnit, type Problem } from "../../problem";
import type { Figures } from "../../result";
import type { Wave } from "../../states/states";
import { SLACK } from "../accuracy";
import { timeIn } from "../model";

/** Frames after the first, by dimension. */
export const FRAMES = [0, 100, 48, 16];
/** On a line, more times than that get a frame each, up to this many, for a finer map against time. */
const MOST_ASKED = 400;
/** The states at all the times are exported if they hold no more numbers than this, and otherwise the last. */
const MOST_EXPORTED = 2e6;

export interface Frame<Shot> {
  time: number;
  name: string;
  shot: Shot;
}

/** How the states of one discretisation are drawn and exported. */
export interface Scene<Shot = unknown> {
  problem: Problem;
  /** Of the exported points, which `arrays` gives. */
  shape: number[];
  arrays(): Figures["arrays"];
  waveOf(psi: Float64Array): Wave;
  shotOf(psi: Float64Array): Shot;
  /** Of some frames, within a picture that suits all. */
  animation(shown: Frame<Shot>[], all: Frame<Shot>[]): Plot;
}

/** What every animation says of itself: it shows psi, or only the density. */
export const headOf = (problem: Problem, frames: Frame<unknown>[], isWave: boolean) => ({
  title: "Density",
  times: { label: "time", unit: problem.unit({ time: 1 }), points: Float64Array.from(frames, ({ time }) => time) },
  wave: isWave ? waveOf(problem) : undefined,
  value: { label: isWave ? "ψ" : "|ψ|²", unit: amplitudeUnit(problem, isWave ? 1 : 2) },
});

export class Camera {
  /** The longest time between two frames. */
  readonly interval: number;
  private readonly frames: Frame<unknown>[] = [];
  private readonly states: Wave[] = [];
  private readonly shape: number[];
  private readonly exported: number[];

  constructor(
    private readonly scene: Scene,
    times: number[],
  ) {
    const [{ length: dimensions }, channels] = [scene.problem.domain.coordinates, channelCount(scene.problem)];
    const asked = dimensions === 1 ? Math.min(times.length - 1, MOST_ASKED) : 0;
    this.interval = times[times.length - 1] / Math.max(FRAMES[dimensions], asked);
    this.shape = channels > 1 ? [channels, ...scene.shape] : scene.shape;
    this.exported = times.length * sizeOf(this.shape) <= MOST_EXPORTED ? times : times.slice(-1);
  }

  /** Called at the start and after every step. Takes a frame if one is due. */
  shoot(time: number, psi: Float64Array): void {
    const { frames, scene } = this;
    const slot = (at: number) => Math.floor(at / this.interval + SLACK);
    if (frames.length === 0 || slot(time) > slot(frames[frames.length - 1].time))
      frames.push({ time, name: timeIn(scene.problem, time, 4), shot: scene.shotOf(psi) });
  }

  /** Called at each time that is reported. */
  keep(time: number, psi: Float64Array): void {
    if (time === this.exported[this.states.length]) this.states.push(this.scene.waveOf(psi));
  }

  /** While the run goes on, only its latest frame is drawn. */
  preview(): Plot {
    return this.scene.animation(this.frames.slice(-1), this.frames);
  }

  figures(series: Plot[]): Figures {
    const { scene, frames, states, exported } = this;
    const { problem } = scene;
    const arrays = {
      ...scene.arrays(),
      state_times: { unit: problem.unit({ time: 1 }), shape: [exported.length], values: Float64Array.from(exported) },
      states: waveArray(amplitudeUnit(problem), states, this.shape),
    };
    return { plots: [scene.animation(frames, frames), ...series], arrays };
  }
}
