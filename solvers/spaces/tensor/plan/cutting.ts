/** Cuts an axis into pieces: at jumps, graded toward wells and singularities, and small where the potential varies. */
import { dot, largestMagnitude, linspace, sortedUnique } from "../../../kernels/arrays";
import { element } from "../../../numerics/element";
import { lowerBound } from "../../../numerics/roots";
import { canSplit, distinctCuts, HIDDEN } from "../../axis/partition";
import { withLayers } from "../../../survey/layers";
import { coreRadius } from "../../../survey/space/cores";
import { wellsBelow, type Range } from "../../../survey/space/profile";
import type { Cut } from "../../../survey/space/wells";
import { piecesBetween, type Piece } from "../../axis/lobatto";
import type { Needs } from "./plan";
import { BESIDE, SAME_VALUE } from "../../../numerics/thresholds";

export const HIGHEST_DEGREE = 32;
export const LOWEST_DEGREE = 3;
/** A piece may be this many times as wide as it is far from a feature. */
export const GROWTH = 3;
/** The width of the piece at the bottom of a well, in r.m.s. widths of its state. Empirical, as is the next. */
const WELL_PIECE = 7;
/** How much smaller than its bound the error of the innermost piece at a singularity is, for each order. */
const SINGULAR_MARGIN = 12;
/** States that keep this many of their widths away from a singularity are as good as smooth. Empirical. */
const WIDE_CORE = 0.5;
const TEST_DEGREE = 16;
const MOST_PIECES = 120;
/** The potential is tested on so many lines, of those that come within this many spans of the levels. Empirical. */
const [MOST_LINES, REACHED] = [8, 100];
/** It is unresolved if its last coefficients are so many times what matters, and this share of the middle ones. Empirical. */
const UNRESOLVED = { size: 30, decay: 0.02 };
/** The piece at a singularity is at least this share of its position wide, so that its nodes keep some digits. */
const THINNEST = 1e-10;

interface Feature {
  at: number;
  size: number;
}

/** At each point of the profile, the action from the nearest classically allowed point. */
function actionsOf({ profile: { points, levels, mass }, energy, setting, index }: Needs): (range: Range) => number {
  const rates = levels.map((level) => Math.sqrt(2 * mass * Math.max(0, level - energy)));
  const actions = rates.map((rate) => (rate > 0 ? Infinity : 0));
  for (const { position } of wellsBelow(setting.survey, energy))
    actions[Math.min(lowerBound(points, position[index]), points.length - 1)] = 0;
  const across = (i: number) => Math.min(rates[i - 1], rates[i]) * (points[i] - points[i - 1]);
  for (let i = 1; i < points.length; i++) actions[i] = Math.min(actions[i], actions[i - 1] + across(i));
  for (let i = points.length - 1; i > 0; i--) actions[i - 1] = Math.min(actions[i - 1], actions[i] + across(i));
  return ({ from, to }) =>
    Math.min(...actions.subarray(Math.max(0, lowerBound(points, from) - 1), lowerBound(points, to) + 1));
}

/** Splits until no piece is wider than the features near it allow. */
function graded(edges: readonly number[], features: readonly Feature[]): number[] {
  const split = (from: number, to: number): number[] => {
    const width = to - from;
    const allowed = ({ at, size }: Feature) => size + GROWTH * Math.max(0, from - at, at - to);
    const nearest = features.reduce((best, each) => (allowed(each) < allowed(best) ? each : best));
    const step = Math.min(allowed(nearest), width / 2);
    if (width <= 1.3 * allowed(nearest) || !(step > 0) || !canSplit(from, to, { from, to })) return [to];
    const isInside = nearest.at > from + step / 3 && nearest.at < to - step / 3;
    const middle = isInside ? nearest.at : nearest.at - from < to - nearest.at ? from + step : to - step;
    return [...split(from, middle), ...split(middle, to)];
  };
  return features.length === 0 ? [...edges] : edges.flatMap((to, i) => (i ? split(edges[i - 1], to) : [to]));
}

export class Cutter {
  /** The wave number that the potential's narrowest feature needs. */
  finest = 0;
  readonly singular: (Feature & { order: number; width: number })[];
  private readonly actionIn: (range: Range) => number;
  private readonly lines: Cut[];
  private readonly cores: Feature[];

  constructor(private readonly needs: Needs) {
    const { setting, index, action, mirror, energy } = needs;
    const { survey, irregularities } = setting;
    this.actionIn = actionsOf(needs);
    const all = irregularities.singularities
      .filter(({ axes }) => axes.includes(index))
      .map((singularity) => {
        const { position, order, widths } = singularity;
        const at = mirror !== undefined && position[index] < mirror ? 2 * mirror - position[index] : position[index];
        const left = action - this.actionIn({ from: at, to: at });
        const size =
          2 * widths[index] * Math.min(1, SINGULAR_MARGIN ** Math.min(order, 2) * Math.exp(-2 * left)) ** (1 / order);
        const core = coreRadius(survey, singularity, index, energy, action);
        return { at, size: Math.max(size, core, THINNEST * Math.abs(at)), order, width: widths[index], core };
      })
      .filter(({ at }) => at >= needs.range.from && at <= needs.range.to);
    this.singular = all.filter(({ core, width }) => core <= WIDE_CORE * width);
    this.cores = all.filter(({ core, width }) => core > WIDE_CORE * width);
    const isReached = ({ values }: Cut) =>
      values.some((value) => value < energy + REACHED * (energy - setting.origin + setting.scale));
    this.lines =
      irregularities.isPolynomial || irregularities.isRough
        ? []
        : survey.cuts.filter((cut) => cut.axis === index && isReached(cut)).slice(0, MOST_LINES);
  }

  /** Whether some entry of the potential, on a line through a well, is far from a polynomial on a piece. */
  private isUnresolved({ through, probes, axis }: Cut, from: number, to: number): boolean {
    const { setting, action, profile } = this.needs;
    const rule = element(TEST_DEGREE + 1);
    const amplitude = Math.exp(-this.actionIn({ from, to }));
    const inner = probes.subarray(
      lowerBound(probes, from + BESIDE * (to - from)),
      lowerBound(probes, to - BESIDE * (to - from)),
    );
    const width = Math.min(to - from, WELL_PIECE * setting.survey.wells[0].widths[axis]);
    // The size, in units of the potential, of an error that would matter.
    const matters = Math.exp(-2 * action) / (amplitude ** 2 * profile.mass * width * (to - from));
    const cardinals = new Float64Array(rule.size);
    return setting.survey.surface.evaluators.some((evaluator) => {
      const [values, seen] = [rule.placed(from, to), inner].map((points) =>
        evaluator.grid(through.map((x, other) => (other === axis ? points : x))),
      );
      if (!values.every(Number.isFinite)) return false;
      const noise = SAME_VALUE * largestMagnitude(values) * (1 + Math.abs(from) / (to - from));
      const tail = rule.coefficientsNear(TEST_DEGREE, values);
      const isSlow = tail > UNRESOLVED.decay * rule.coefficientsNear(TEST_DEGREE / 2, values);
      if (tail > noise && tail > UNRESOLVED.size * matters && isSlow) return true;
      return seen.some((value, i) => {
        const extent = ((inner[i + 1] ?? to) - (inner[i - 1] ?? from)) / (to - from);
        if (!(extent * Math.abs(value - values[0]) > matters)) return false;
        const fitted = dot(rule.cardinals((2 * (inner[i] - from)) / (to - from) - 1, cardinals), values);
        const departure = Math.abs(value - fitted);
        return departure > HIDDEN * tail + noise && departure * extent > matters;
      });
    });
  }

  private resolved(edges: readonly number[]): number[] {
    const { axis } = this.needs;
    const landmarks = sortedUnique(this.lines.flatMap((line) => line.landmarks));
    // Beside these the potential need not be smooth for the states to be.
    const excused = [
      ...this.singular.map(({ at }) => at),
      ...(axis.kind === "interval" || axis.kind === "periodic" ? [] : [0]),
    ];
    let pieces = edges.length;
    const split = (from: number, to: number): number[] => {
      const isOpen =
        pieces < MOST_PIECES &&
        canSplit(from, to, this.needs.range) &&
        !excused.includes(from) &&
        !excused.includes(to) &&
        !this.cores.some(({ at, size }) => at + size > from && at - size < to);
      if (!isOpen || !this.lines.some((line) => this.isUnresolved(line, from, to))) return [to];
      const mark = landmarks[lowerBound(landmarks, from + 0.1 * (to - from))];
      const middle = mark < to - 0.1 * (to - from) ? mark : (from + to) / 2;
      pieces++;
      this.finest = Math.max(this.finest, (2 * TEST_DEGREE) / (to - from));
      return [...split(from, middle), ...split(middle, to)];
    };
    return edges.flatMap((to, i) => (i ? split(edges[i - 1], to) : [to]));
  }

  /** The decay rates into a step across the axis, on lines through the wells and between the other axes' steps. */
  private ratesAt(inside: number, across: number): number[] {
    const { setting, index, energy, profile } = this.needs;
    const { surface, wells } = setting.survey;
    const lines = setting.irregularities.breaks.map((breaks, axis) => {
      const width = wells[0].widths[axis];
      const beside = breaks.flatMap((x) => [x - 1e-3 * width, x + 1e-3 * width]);
      return sortedUnique([wells[0].position[axis], ...beside].map((x) => surface.inside(axis, x)));
    });
    const [high, low] = [inside, across].map((x) => surface.grid(lines.with(index, Float64Array.of(x))));
    return Array.from(high, (value, i) => Math.sqrt(2 * profile.mass * (value - Math.max(energy, low[i]))));
  }

  /** The degree that resolves the states on a piece, roughly. */
  private degreeOf(range: Range): number {
    const { profile, energy, action, momenta } = this.needs;
    const { from, to } = range;
    const { points, levels, mass } = profile;
    const lowest = Math.min(...levels.subarray(Math.max(0, lowerBound(points, from) - 1), lowerBound(points, to) + 1));
    const left = Math.max(0, action - this.actionIn(range));
    const first = Math.min(lowerBound(points, from), points.length - 1);
    const inside = Math.min(...levels.subarray(first, Math.max(first + 1, lowerBound(points, to))));
    const momentum = momenta
      ? Math.max(...momenta.subarray(first, Math.max(first + 1, lowerBound(points, to))))
      : Math.sqrt(2 * mass * Math.max(0, energy - Math.max(lowest, Math.min(inside, energy))));
    const phase = (momentum * (to - from)) / 2;
    let digits = left;
    for (const { at, order, width } of this.singular) {
      digits = Math.min(
        digits,
        left + 1.5 + (order / 2) * Math.log(Math.max(Math.abs(from - at), Math.abs(to - at)) / (2 * width)),
      );
    }
    return Math.max(LOWEST_DEGREE, Math.round(phase + Math.max(0, digits) * (0.75 + 0.2 * Math.cbrt(phase))));
  }

  /** The pieces of the axis, or of its upper half if it is mirrored. */
  pieces(isMirrored: boolean): Piece[] {
    const { setting, index, range, mirror = 0, energy } = this.needs;
    const from = isMirrored ? mirror : range.from;
    const folded = (x: number) => (isMirrored && x < mirror ? 2 * mirror - x : x);
    const breaks = setting.irregularities.breaks[index].map(folded);
    const wanted = [...breaks, ...this.singular.map(({ at }) => folded(at))];
    const edges = distinctCuts({ from, to: range.to }, wanted, SAME_VALUE, setting.survey.wells[0].widths[index]);
    const wells = wellsBelow(setting.survey, energy).map(({ position, widths }) => ({
      at: folded(position[index]),
      size: WELL_PIECE * widths[index],
    }));
    const fine = this.resolved(graded([...edges, range.to], [...wells, ...this.singular]));
    const neighbours = fine
      .slice(1)
      .flatMap((to, i) => [fine[i], to].map((at) => ({ at, size: 2 * GROWTH * (to - fine[i]) })));
    // The two sides of a dipole are no step.
    const isBarePole = (edge: number) => wanted.includes(edge) && !breaks.includes(edge);
    const all = withLayers(
      this.finest > 0 ? graded(fine, neighbours) : fine,
      (edge) => edge > from && edges.includes(edge) && !isBarePole(edge),
      (inside, across) => this.ratesAt(inside, across),
    );
    return all.slice(1).flatMap((to, i) => {
      const degree = this.degreeOf({ from: all[i], to });
      const parts = Math.min(Math.ceil(degree / HIGHEST_DEGREE), MOST_PIECES);
      return piecesBetween(linspace(all[i], to, parts + 1), parts === 1 ? degree : Math.ceil(degree / parts + 4));
    });
  }
}
