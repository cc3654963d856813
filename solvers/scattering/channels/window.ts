/** The region of the complex plane that a resonance task asks about, cut at the thresholds. */
import type { Rectangle } from "../../numerics/argument-principle";
import { distance, complex, type Complex } from "../../linear/complex-number";
import type { TaskOf, Unit } from "../../problem";
import { SolveError } from "../../result";
import { requireOnePiece, thresholdsOf, type Channels } from "./channels";
import { between } from "./matrix-samples";
import { Router } from "./route";
import type { Sheet } from "./sheet";
import { accuracyFor } from "./track";
import { confines, windowBelow } from "../pole-report";
import { NEAR_POWER } from "./tail";
import { BESIDE, SAME_VALUE, SUM_ROUNDING } from "../../numerics/thresholds";

export interface Strip {
  sheet: Sheet;
  box: Rectangle;
}

export interface Pole {
  sheet: Sheet;
  energy: Complex;
}

/** Poles within this share of the window's length from the axis are narrow. It is odd, so that none lies on the line. */
const NARROW_DEPTH = 0.00473;
/** Odd shares by which a box overhangs: of the window sideways, of `maxWidth` down, and of its own length up. */
export const OVERHANG = { side: 0.0137, down: 0.5083, up: 0.0731 };

export class SearchWindow {
  readonly low: number;
  readonly high: number;
  readonly maxWidth: number;
  readonly unit: Unit;
  /** The finite ones. */
  readonly thresholds: number[];
  /** Where the continuum starts; -inf if the potential falls without end. */
  readonly onset: number;
  /** The largest kinetic energy in the window, as a scale. */
  readonly reach: number;

  constructor(
    readonly channels: Channels,
    readonly task: TaskOf<"resonances">,
  ) {
    requireOnePiece(channels);
    const all = thresholdsOf(channels);
    [this.low, this.high] = task.window;
    this.unit = channels.problem.unit({ energy: 1 });
    this.onset = all[0] ?? Infinity;
    this.thresholds = all.filter(Number.isFinite);
    if (this.onset === Infinity && channels.isReal) throw confines();
    const origins = Number.isFinite(this.onset) ? [this.onset] : [];
    this.reach = Math.max(this.high - this.low, ...origins.flatMap((at) => [this.high - at, at - this.low]));
    this.maxWidth = task.max_width ?? 2 * this.reach;
    this.requireFinitelyMany();
  }

  /** An attractive 1 / r tail holds a whole Rydberg series below the threshold of a closed channel. */
  private requireFinitelyMany(): void {
    const { edges, probes, sampleVarying, coulomb, isReal, energyText } = this.channels;
    for (const { tail } of edges) {
      const { residue } = tail ?? {};
      if (!tail || !residue) continue;
      const x = probes[tail.lastClear];
      const rest = sampleVarying(Float64Array.of(x)).map((value, at) => value - residue[at]);
      const crowded = tail.thresholds.find((threshold, c) => {
        const charge =
          coulomb + (tail.power < 1 + NEAR_POWER ? Math.abs(x) * between(tail.basis[c], rest, tail.basis[c], 0) : 0);
        return charge < 0 && threshold > this.low && threshold <= this.high && (threshold > this.onset || !isReal);
      });
      if (crowded === undefined) continue;
      const message = `There are infinitely many resonances: they crowd toward ${energyText(crowded)}. End the window below that.`;
      throw new SolveError("infinitely-many", message);
    }
  }

  /** Only `jost_mesh` has something to find below it, for a real potential. */
  requireAboveThreshold(): void {
    if (this.high <= this.onset && this.channels.isReal) throw windowBelow(this.onset, this.unit);
  }

  router(accuracy = accuracyFor(this.task.tolerance)): Router {
    const { channels } = this;
    const { floor, inertia } = channels;
    // Without a threshold the wavelength is that in the nearest well, or else that of the window's size.
    const wells = [...floor].filter((value, i) => value < floor[i - 1] && value <= floor[i + 1] && value < this.high);
    const kinetic = Number.isFinite(this.onset)
      ? this.reach
      : Math.max(this.reach, this.high - Math.min(this.high, ...wells));
    return new Router(channels, this.high, 2 / Math.sqrt(inertia * kinetic), accuracy);
  }

  /** To the nearest threshold, where the Jost function has a branch point. */
  clearance(energy: Complex): number {
    return Math.min(...this.thresholds.map((threshold) => distance(energy, complex(threshold))));
  }

  /** A little larger than the window, so that no pole of it lies on the boundary. */
  strips(): Strip[] {
    const { low, high, maxWidth, reach, channels, onset } = this;
    const margin = Math.max(OVERHANG.side * (high - low), BESIDE * Math.abs(high));
    const gain = channels.samples.reduce((most, value, at) => (at % 2 ? Math.max(most, value) : most), 0);
    const bottom = -Math.max(OVERHANG.down * maxWidth, margin);
    const cuts = [-Infinity, ...this.thresholds, Infinity];
    return cuts.slice(1).flatMap((next, i): Strip[] => {
      const apart = (threshold: number) =>
        Number.isFinite(threshold) ? SAME_VALUE * reach + SUM_ROUNDING * Math.abs(threshold) : 0;
      const [left, right] = [
        Math.max(low - margin, cuts[i] + apart(cuts[i]), Math.min(low, (low + cuts[i]) / 2)),
        Math.min(high + margin, next - apart(next), Math.max(high, (high + next) / 2)),
      ];
      if (!(left < right && cuts[i] < high && next > low)) return [];
      const box = { left, right, bottom, top: OVERHANG.up * (right - left) + Math.min(1.1 * gain, -bottom) };
      // Below the continuum a real potential has bound states on the first sheet; a complex one lets them decay.
      const isVirtual = next === onset && channels.isReal;
      return [{ sheet: isVirtual ? { open: onset, isVirtual } : { open: cuts[i] }, box }];
    });
  }

  /** The strips, cut into the layer along the axis and all the rest. */
  layers(): { near: Strip[]; far: Strip[] } {
    const cut = -NARROW_DEPTH * (this.high - this.low);
    const [near, far]: Strip[][] = [[], []];
    for (const { sheet, box } of this.strips()) {
      const isDeep = !sheet.isVirtual && box.bottom < 4 * cut;
      (sheet.isVirtual ? far : near).push({ sheet, box: isDeep ? { ...box, bottom: cut } : box });
      if (isDeep) far.push({ sheet, box: { ...box, top: cut } });
    }
    return { near, far };
  }

  holds({ re, im }: Complex): boolean {
    return re >= this.low && re <= this.high && 2 * Math.abs(im) <= this.maxWidth;
  }
}
