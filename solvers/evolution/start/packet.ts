/** An initial state given as a formula: where it is, and how fine a grid it needs, at whatever scale. */
import type { ComplexFormula, Formula } from "../../formula";
import { middleOf } from "../../model/axes";
import { realParts } from "../../model/formulas/complex";
import { findCentres, partsInOneVariable } from "../../model/formulas/structure";
import { dot, largestMagnitude, pointOf, tabulate } from "../../kernels/arrays";
import { failsByOverflow, findFeatures } from "../../model/formulas/features";
import { boundaryOf } from "../../numerics/roots";
import { BESIDE } from "../../numerics/thresholds";
import { SolveError } from "../../result";
import { notFinite, type Model } from "../model";
import { middlesOf, within, type Plan } from "../plan";
import { sliceOf } from "../../model/formulas/products";
import { lazy } from "../../states/states";
import type { Start } from "./start";

const SCATTERED_POINTS = 4000;
const MOST_PEAKS = 24;
const CLIMBS = 2;
/** Past this, the state is taken never to end. */
const FARTHEST = 1e25;
/** A moment that grows by this factor on finer samples is too singular to integrate. Empirical. */
const DIVERGING = 1.5;

const inside = ({ axes }: Model, point: number[]) =>
  point.map((x, i) => Math.min(Math.max(x, axes[i].from), axes[i].to));

/** Where the linear expressions in some formulas vanish: x - 3 marks a feature at 3. */
export function centresOf(model: Model, formulas: Formula[]): number[][] {
  const anchor = model.axes.map(middleOf);
  const { centres } = findCentres(formulas, model.names, anchor);
  return [...centres, anchor].map((centre) => inside(model, centre));
}

/** The state on a line through a point. */
interface Cut {
  slices: Formula[];
  probes: Float64Array;
  sizes: Float64Array;
}

class Packet {
  private readonly cuts = new Map<string, Cut>();
  private readonly parts: Formula[];
  /** The sum of the moduli, which unlike the density overflows only if they do. */
  private readonly size: Formula;

  constructor(
    private readonly model: Model,
    components: ComplexFormula[],
  ) {
    this.parts = realParts(components).filter((part) => part.value !== 0);
    this.size = this.parts
      .map((part) => part.apply("abs"))
      .reduce((sum, part) => sum.plus(part), components[0].re.constant(0));
  }

  sizeAt(point: number[]): number {
    const size = this.size.compile(this.model.names).at(...point);
    return size < Infinity ? size : 0;
  }

  private cut(point: number[], axis: number): Cut {
    const key = point.with(axis, NaN).join();
    const known = this.cuts.get(key);
    if (known) return known;
    const { names, axes } = this.model;
    const slices = this.parts.map((part) => sliceOf(part, names, point, axis));
    const { probes } = findFeatures(slices, names[axis], axes[axis]);
    const sizes = this.size.compile(names).sample(point.map((x, index) => (index === axis ? probes : x)));
    const cut = { slices, probes, sizes: sizes.map((size) => (size < Infinity ? size : 0)) };
    this.cuts.set(key, cut);
    return cut;
  }

  /** The best of points scattered over every scale, for a state that vanishes on the lines through its centres. */
  private scattered(): number[] {
    const { axes, names } = this.model;
    const probes = axes.map((axis) => findFeatures(partsInOneVariable(this.parts, axis.name), axis.name, axis).probes);
    const inputs = probes.map((list, axis) =>
      tabulate(SCATTERED_POINTS, (k) => list[Math.floor(list.length * ((k * Math.sqrt([2, 3, 5][axis])) % 1))]),
    );
    const sizes = this.size.compile(names).sample(inputs);
    const best = sizes.reduce((top, size, k) => (size < Infinity && !(size <= sizes[top]) ? k : top), 0);
    return inputs.map((list) => list[best]);
  }

  private climb(from: number[]): number[] {
    const point = [...from];
    for (let move = 0; move < CLIMBS * from.length; move++) {
      const axis = move % from.length;
      const { probes, sizes } = this.cut(point, axis);
      const best = sizes.reduce((top, size, k) => (size > sizes[top] ? k : top), 0);
      if (sizes[best] > this.sizeAt(point)) point[axis] = probes[best];
    }
    return point;
  }

  /** The highest first. A centre counts too, since climbing may leave its own hill for a higher one. */
  readonly peaks = lazy((): number[][] => {
    if (this.model.axes.length === 1) return [this.climb(inside(this.model, [0]))];
    const centres = centresOf(this.model, this.parts).slice(0, MOST_PEAKS);
    const found = [...centres, ...[this.scattered(), ...centres].map((point) => this.climb(point))];
    return [...new Map(found.map((point) => [point.join(), point])).values()].sort(
      (a, b) => this.sizeAt(b) - this.sizeAt(a),
    );
  });

  /** The stretches of a line through a point on which the state exceeds a size, and the wavenumber in each. */
  humps(point: number[], axis: number, least: number) {
    const { slices, probes, sizes } = this.cut(point, axis);
    const [line, highest] = [this.model.axes[axis], largestMagnitude(sizes)];
    const edge = (last: number, step: number) =>
      last + step < 0 || last + step === probes.length
        ? line[step < 0 ? "from" : "to"]
        : boundaryOf((x) => this.sizeAt(point.with(axis, x)) > least, probes[last], probes[last + step]);
    const runs: [number, number][] = [];
    sizes.forEach((size, k) => {
      if (!(size > least)) return;
      if (sizes[k - 1] > least) runs[runs.length - 1][1] = k;
      else runs.push([k, k]);
    });
    const humps: { from: number; to: number }[] = [];
    for (const [first, last] of runs) {
      let hump = { from: edge(first, -1), to: edge(last, 1) };
      // A node does not end a hump.
      for (let before; (before = humps.at(-1)); humps.pop()) {
        if (hump.from - before.to > Math.max(hump.to - hump.from, before.to - before.from)) break;
        hump = { from: before.from, to: hump.to };
      }
      humps.push(hump);
    }
    return humps.map(({ from, to }) => {
      if (!(to - from < FARTHEST)) {
        const message = `initial does not decay along ${line.name}, so it cannot be normalised. Give it an envelope.`;
        throw new SolveError("bad-initial", message);
      }
      return { from, to, highest, wavenumber: wavenumberOf(slices, line.name, from, to) };
    });
  }
}

/**
 * The wavenumber of the fastest part, from exact derivatives: no sampling of the state itself can tell a fast packet
 * from its alias. The third derivative brings out a weak fast part, unless it is too singular to integrate.
 */
function wavenumberOf(slices: Formula[], name: string, from: number, to: number): number {
  const orders = [slices];
  for (let order = 0; order < 3; order++) orders.push(orders[order].map((part) => part.derivative(name)));
  const [coarse, fine] = [257, 601].map((count) => {
    const points = middlesOf({ from, to }, count);
    const sampled = orders.map((parts) => parts.map((part) => part.compile([name]).sample([points])));
    const unit = Math.max(...sampled[0].flatMap((values) => [...values].filter(Number.isFinite).map(Math.abs)));
    const moments = sampled.map((parts) =>
      parts
        .map((values) => values.map((value) => (Number.isFinite(value) ? value / unit : 0)))
        .reduce((sum, values) => sum + dot(values, values), 0),
    );
    return { mean: Math.sqrt(moments[1] / moments[0]) || 0, fastest: Math.sqrt(moments[3] / moments[2]) || 0 };
  });
  return Math.max(fine.mean, fine.fastest < DIVERGING * coarse.fastest ? fine.fastest : 0);
}

/** `negligible` is the share of the probability that may be left out. */
function planFor(model: Model, packet: Packet, negligible: number): Plan {
  if (model.axes.length === 0) return [];
  const peaks = packet.peaks();
  const least = Math.sqrt(negligible) * packet.sizeAt(peaks[0]);
  if (!(least > 0)) {
    throw new SolveError(
      "bad-initial",
      "initial is zero or undefined everywhere in the domain, so it cannot be normalised.",
    );
  }
  return model.axes.map((axis, index) => {
    const humps = peaks.flatMap((peak) => (packet.sizeAt(peak) > least ? packet.humps(peak, index, least) : []));
    const [from, to] = [Math.min(...humps.map((hump) => hump.from)), Math.max(...humps.map((hump) => hump.to))];
    // A Gaussian cut off at this level spans about as many points as this logarithm.
    const spread = (highest: number, length: number) => (4 * Math.log(highest / least)) / length;
    const widest = Math.max(...humps.map((hump) => hump.to - hump.from));
    const needs = humps.map(
      ({ from, to, highest, wavenumber }) => wavenumber + spread(highest, Math.max(to - from, widest / 1e3)),
    );
    const margin = 0.08 * (to - from);
    return within(axis, { from: from - margin, to: to + margin, spacing: Math.PI / Math.max(...needs) });
  });
}

/** With `plan` given, the state is not looked for. */
export function packetStart(model: Model, components: ComplexFormula[], negligible: number, plan?: Plan): Start {
  const sample = (part: Formula, points: Float64Array[]) => {
    const values = part.compile(model.names).grid(points);
    let isChecked = false;
    for (let index = 0; index < values.length; index++) {
      if (Number.isFinite(values[index])) continue;
      const point = pointOf(index, points);
      isChecked ||= Number.isNaN(values[index]) && failsByOverflow(part, model.names, point);
      if (!isChecked || !Number.isNaN(values[index])) throw notFinite("initial", values[index], model.place(point));
      // Overflow in a tail, or a limit such as sin(x) / x at 0.
      const beside = point.map((x, axis) => x + BESIDE * Math.abs((points[axis].at(1) ?? 0) - points[axis][0]));
      values[index] = part.compile(model.names).at(...beside) || 0;
    }
    return values;
  };
  const packet = lazy(() => new Packet(model, components));
  return {
    plan: plan ?? planFor(model, packet(), negligible),
    planLeaving: (share) => planFor(model, packet(), share),
    error: 0,
    warnings: [],
    sample: (points) =>
      components.map(({ re, im }) => ({ re: sample(re, points), im: im.value === 0 ? undefined : sample(im, points) })),
  };
}
