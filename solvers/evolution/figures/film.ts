/** The animation of a run. It keeps a fixed number of small frames, however many steps there are. */
import { TIME } from "../../formula";
import { largestMagnitude, stacked } from "../../kernels/arrays";
import { WALL } from "../../model/walls";
import { amplitudeUnit } from "../../problem";
import type { SampledArray } from "../../result";
import { waveOf, type CurvesPlot, type Plot, type PlotAxis, type Series } from "../../plot";
import { SLACK } from "../accuracy";
import { timeIn, type Model } from "../model";
import { densityOf, View, type Drawn, type Snapshot } from "./view";

/** Frames after the first, by dimension. */
export const FRAMES = [0, 100, 48, 16];
/** On a line, more times than that get a frame each, up to this many, for a finer map against time. */
const MOST_ASKED = 400;
/** The states at all the times are exported if they hold no more numbers than this, and otherwise the last. */
export const MOST_EXPORTED = 2e6;

/** A curve below this share of its peak lies within the width of its line. */
const SEEN = 3e-3;

/** The points go on further, into tails that matter to the packet's momenta. */
function seenRange(x: Float64Array, densities: Float64Array[], peak: number): [number, number] {
  const seen = x.filter((_, i) => densities.some((density) => density[i] >= SEEN * peak));
  const [from, to] = [seen[0], seen[seen.length - 1]];
  const margin = 0.1 * (to - from);
  return [Math.max(x[0], from - margin), Math.min(x[x.length - 1], to + margin)];
}

interface Frame {
  time: number;
  name: string;
  /** The real and imaginary parts of each channel in turn. */
  parts: Float64Array[];
}

export function isFrameDue(frames: { time: number }[], time: number, interval: number): boolean {
  const slot = (at: number) => Math.floor(at / interval + SLACK);
  return frames.length === 0 || slot(time) > slot(frames[frames.length - 1].time);
}

export class Film {
  private readonly view: View;
  private readonly frames: { time: number; snapshot: Snapshot }[] = [];
  private readonly states: Float64Array[][] = [];
  readonly keepsAll: boolean;
  readonly interval: number;

  /** `energy` is where a curve is drawn over the potential. */
  constructor(
    private readonly model: Model,
    private readonly grid: Drawn,
    private readonly times: number[],
    private readonly energy: number,
  ) {
    this.view = new View(model, grid);
    this.keepsAll = times.length * grid.psi.length <= 2 * MOST_EXPORTED;
    const asked = model.axes.length === 1 ? Math.min(times.length - 1, MOST_ASKED) : 0;
    this.interval = times[times.length - 1] / Math.max(FRAMES[model.axes.length], asked);
  }

  isDue(time: number): boolean {
    return isFrameDue(this.frames, time, this.interval);
  }

  /** Takes a frame if one is due. */
  shoot(time: number): void {
    if (this.isDue(time)) this.frames.push({ time, snapshot: this.view.snapshot(this.grid.psi) });
  }

  /** Called at each time that is reported. */
  keep(isLast: boolean): void {
    if (this.keepsAll || isLast) this.states.push(this.view.unpacked(this.grid.psi));
  }

  arrays(): Record<string, SampledArray> {
    const times = Float64Array.from(this.keepsAll ? this.times : this.times.slice(-1));
    return {
      ...this.view.gridArrays(),
      state_times: { unit: this.model.problem.unit({ time: 1 }), shape: [times.length], values: times },
      states: this.view.statesArray(this.states),
    };
  }

  /** While the run goes on, only its latest frame is drawn. Where the points cannot follow the phase, only the density is. */
  animation(isRunning = false): Plot {
    const { model, view } = this;
    const { problem } = model;
    const { points, parts, hasPhase } = view.framing(this.frames.map(({ snapshot }) => snapshot));
    const unit = problem.unit({ time: 1 });
    const shown = this.frames.slice(isRunning ? -1 : 0);
    const frames = parts(shown.map(({ snapshot }) => snapshot)).map((own, k) => {
      return { time: shown[k].time, name: timeIn(problem, shown[k].time, 4), parts: own };
    });
    const isWave = hasPhase && (points.length === 1 || model.channels === 1);
    const common = {
      title: "Density",
      times: { label: "time", unit, points: Float64Array.from(frames, ({ time }) => time) },
      wave: isWave ? waveOf(problem) : undefined,
    };
    const value = isWave
      ? { label: "ψ", unit: amplitudeUnit(problem) }
      : { label: "|ψ|²", unit: amplitudeUnit(problem, 2) };
    if (points.length === 1) return { ...common, ...this.curves(points[0], frames, value, isWave) };
    const layerOf = ({ name, parts: own }: Frame) =>
      isWave
        ? { name, values: new Float32Array(own[0]), imag: new Float32Array(own[1]) }
        : { name, values: new Float32Array(densityOf(own)) };
    const layers = frames.map(layerOf);
    return {
      ...common,
      kind: "map",
      axes: view.mapAxes(points),
      value,
      layers,
      animated: true,
      contours: this.contours(points, frames[0].time),
    };
  }

  /** The lowest value worth showing, and how far above it the packet's energy or the walls lie. */
  private reach(potentials: Float64Array[]): { bottom: number; depth: number } | undefined {
    const { energy } = this;
    const finite = stacked(potentials).filter(Number.isFinite).sort();
    const [least, most] = [finite[0], finite[finite.length - 1]];
    if (!(least < most)) return undefined;
    // The very bottom may be a pole, and the top a wall.
    const [low, high] = [0.03, 0.9].map((share) => finite[Math.floor(share * finite.length)]);
    const depth = Math.max(energy - low, (high - energy) / 2) || most - least;
    return { bottom: Math.min(energy, Math.max(least, low - depth / 2)), depth };
  }

  private contours(points: Float64Array[], time: number): Float32Array | undefined {
    const potential = this.view.potential(points, 0, time);
    const isWall = (value: number) => value > WALL;
    const reach = this.reach([potential.filter((value) => !isWall(value))]);
    if (!reach && !potential.some(isWall)) return undefined;
    const clamped = (value: number) => (reach ? Math.max(reach.bottom, Math.min(value, this.energy + reach.depth)) : 0);
    return Float32Array.from(potential, (value) => (isWall(value) ? Infinity : clamped(value)));
  }

  private curves(x: Float64Array, frames: Frame[], value: PlotAxis, isWave: boolean): Omit<CurvesPlot, "title"> {
    const { model, view, energy } = this;
    const channels = [...Array(model.channels).keys()];
    const named = (name: string, channel: number) => (model.channels > 1 ? `${name} ${channel}` : name);
    const densities = frames.map(({ parts }) => channels.map((c) => densityOf(parts.slice(2 * c, 2 * c + 2))));
    const peak = Math.max(...densities.flat().map(largestMagnitude));
    const isStatic = !model.potential.some(({ re }) => re.dependsOn(TIME));
    const potentials = (isStatic ? frames.slice(0, 1) : frames).map(({ time }) =>
      channels.map((channel) => view.potential([x], channel, time)),
    );
    const reach = this.reach(potentials.flat());
    const { bottom = 0, depth = 0 } = reach ?? {};
    const clip = (at: number) => Math.max(bottom - 20 * depth, Math.min(at, energy + 20 * depth));
    const backgrounds = potentials.map((each) =>
      (reach ? each : []).map((y, c): Series => ({
        name: named("potential", c),
        x,
        y: y.map(clip),
        style: "background",
      })),
    );
    const baseline = reach && energy;
    const scale = reach ? (isWave ? (0.6 * depth) / Math.sqrt(peak) : depth / peak) : 1;
    const drawn = (part: Float64Array, offset = baseline ?? 0) => part.map((at) => offset + scale * at);
    const packet = (frame: number, c: number): Series => {
      const { parts } = frames[frame];
      const common = { name: named(value.label, c), x, baseline };
      return isWave
        ? { ...common, y: drawn(parts[2 * c]), imag: drawn(parts[2 * c + 1], 0), scale }
        : { ...common, y: drawn(densities[frame][c]) };
    };
    const { label, unit } = view.mapAxes([x])[0];
    const range: [number, number] = [bottom - 0.06 * depth, energy + 1.1 * depth];
    return {
      kind: "curves",
      x: { label, unit, range: seenRange(x, densities.flat(), peak) },
      y: reach ? { label: "energy", unit: model.problem.unit({ energy: 1 }), range } : value,
      series: isStatic ? backgrounds[0] : [],
      frames: frames.map(({ name }, frame) => ({
        name,
        series: [...(isStatic ? [] : backgrounds[frame]), ...channels.map((c) => packet(frame, c))],
      })),
    };
  }
}
