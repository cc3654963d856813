/** The animation of a state on a product of meshes, and its exported arrays. */
import { coordinateArrays } from "../../figures/arrays";
import { mapPlot } from "../../figures/maps";
import { TIME } from "../../formula";
import { largestMagnitude, outerProduct, stacked } from "../../kernels/arrays";
import { centrifugal } from "../../model/axes";
import { WALL } from "../../model/walls";
import { axisUnit, type Problem } from "../../problem";
import type { Figures } from "../../result";
import type { CurvesPlot, Plot, PlotAxis, Series } from "../../plot";
import { densityOf, gridOf, mapWave, type Wave } from "../../states/states";
import { waveIn } from "../grid/layout";
import type { Model } from "../model";
import { channelsOf } from "../start/start";
import { headOf, type Frame, type Scene } from "./camera";
import { View, type Drawn, type Snapshot } from "./view";

/** A curve below this share of its peak lies within the width of its line. */
const SEEN = 3e-3;

/** The points go on further, into tails that matter to the packet's momenta. */
function seenRange(x: Float64Array, densities: Float64Array[], peak: number): [number, number] {
  const seen = x.filter((_, i) => densities.some((density) => density[i] >= SEEN * peak));
  const [from, to] = [seen[0], seen[seen.length - 1]];
  const margin = 0.1 * (to - from);
  return [Math.max(x[0], from - margin), Math.min(x[x.length - 1], to + margin)];
}

/** The weights of x are exported as `x_weights` too. */
export function withAliases({ domain }: Problem, arrays: Figures["arrays"]): Figures["arrays"] {
  const weighted = domain.coordinates.filter((name) => `weights_${name}` in arrays);
  return { ...arrays, ...Object.fromEntries(weighted.map((name) => [`${name}_weights`, arrays[`weights_${name}`]])) };
}

export class Film implements Scene<Snapshot> {
  readonly problem: Problem;
  readonly shape: number[];
  private readonly view: View;

  /** `tensorOf` gives a state's amplitudes at the points. `energy` is where a curve is drawn over the potential. */
  constructor(
    private readonly model: Model,
    private readonly meshes: Drawn[],
    private readonly tensorOf: (psi: Float64Array) => Float64Array,
    private readonly energy: number,
  ) {
    this.problem = model.problem;
    this.shape = meshes.map(({ points }) => points.length);
    this.view = new View(model, meshes);
  }

  arrays() {
    const { problem, meshes, shape } = this;
    const at = gridOf(meshes.map(({ points }) => points));
    return withAliases(problem, coordinateArrays(problem, { at, shape, axes: meshes }));
  }

  waveOf(psi: Float64Array): Wave {
    const weights = outerProduct(this.meshes.map((mesh) => mesh.weights));
    return mapWave(waveIn(this.tensorOf(psi)), (part) =>
      part.map((value, i) => value / Math.sqrt(weights[i % weights.length])),
    );
  }

  shotOf(psi: Float64Array): Snapshot {
    return this.view.snapshot(this.tensorOf(psi));
  }

  /** Where the points cannot follow the phase, only the density is drawn. */
  animation(shown: Frame<Snapshot>[], all: Frame<Snapshot>[]): Plot {
    const { problem, channels } = this.model;
    const { points, waves, hasPhase } = this.view.framing(all.map(({ shot }) => shot));
    const frames = waves(shown.map(({ shot }) => shot)).map((shot, k) => ({ ...shown[k], shot }));
    const isWave = hasPhase && (points.length === 1 || channels === 1);
    const { value, ...head } = headOf(problem, frames, isWave);
    if (points.length === 1) return { ...head, ...this.curves(points[0], frames, value, isWave) };
    const sheets = frames.map(({ name, shot }) => ({ name, ...(isWave ? shot : { re: densityOf(shot, channels) }) }));
    const canvas = { pixels: points, paint: (values: Float64Array) => new Float32Array(values) };
    const contours = this.contours(points, frames[0].time);
    return mapPlot(problem, canvas, { ...head, value, animated: true, contours }, sheets);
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
    const [potential] = this.model.diagonalOn(points, time);
    const isWall = (value: number) => value > WALL;
    const reach = this.reach([potential.filter((value) => !isWall(value))]);
    if (!reach && !potential.some(isWall)) return undefined;
    const clamped = (value: number) => (reach ? Math.max(reach.bottom, Math.min(value, this.energy + reach.depth)) : 0);
    return Float32Array.from(potential, (value) => (isWall(value) ? Infinity : clamped(value)));
  }

  private curves(x: Float64Array, frames: Frame<Wave>[], value: PlotAxis, isWave: boolean): Omit<CurvesPlot, "title"> {
    const { model, energy } = this;
    const [[axis], [mass]] = [model.axes, model.masses];
    const named = (name: string, channel: number) => (model.channels > 1 ? `${name} ${channel}` : name);
    const waves = frames.map(({ shot }) => channelsOf(shot, model.channels));
    const densities = waves.map((each) => each.map((wave) => densityOf(wave, 1)));
    const peak = Math.max(...densities.flat().map(largestMagnitude));
    const isStatic = !model.potential.some(({ re }) => re.dependsOn(TIME));
    const potentials = (isStatic ? frames.slice(0, 1) : frames).map(({ time }) =>
      model.diagonalOn([x], time).map((V) => V.map((value, i) => value + centrifugal(axis, x[i]) / (2 * mass))),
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
      const { re, im } = waves[frame][c];
      const common = { name: named(value.label, c), x, baseline };
      return isWave
        ? { ...common, y: drawn(re), imag: im && drawn(im, 0), scale }
        : { ...common, y: drawn(densities[frame][c]) };
    };
    const range: [number, number] = [bottom - 0.06 * depth, energy + 1.1 * depth];
    return {
      kind: "curves",
      x: { label: axis.name, unit: axisUnit(model.problem, axis), range: seenRange(x, densities.flat(), peak) },
      y: reach ? { label: "energy", unit: model.problem.unit({ energy: 1 }), range } : value,
      series: isStatic ? backgrounds[0] : [],
      frames: frames.map(({ name }, frame) => ({
        name,
        series: [...(isStatic ? [] : backgrounds[frame]), ...waves[frame].map((_, c) => packet(frame, c))],
      })),
    };
  }
}
