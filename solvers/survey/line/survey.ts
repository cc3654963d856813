/** A look at the whole potential before any mesh is laid: is it sound, where are its wells, how does it end? */
import { pooled, sortedUnique } from "../../kernels/arrays";
import { notANumber } from "../../model/faults";
import { failsByOverflow, findFeatures, probesAround } from "../../model/formulas/features";
import { boundaryOf, lowerBound, snappedToOrigin } from "../../numerics/roots";
import type { Problem, TaskOf } from "../../problem";
import { SolveError } from "../../result";
import { UNDERFLOW, withPositiveWeight } from "./faint-weight";
import { examineEnd, type End } from "./ends";
import { findPoles, type Pole } from "./poles";
import type { Samples } from "./tails";
import { lineOperator, type LineOperator } from "../../model/line-operator";
import { mirroredSpikes } from "../../model/spikes";
import { requireFinitelyMany } from "../selection";
import { BESIDE, FEWEST_PROBES } from "../../numerics/thresholds";

export interface Survey extends Samples {
  operator: LineOperator;
  ends: [End, End];
  /** Where the continuum starts; Infinity if there is none. */
  threshold: number;
  infinitelyMany: boolean;
  landmarks: number[];
  poles: Pole[];
  /** The minima of U, the deepest first. */
  minima: number[];
  /** The attractive delta functions. Each may hold a state of any depth, though U does not show it. */
  traps: number[];
  /** The point about which the problem is its own mirror image. */
  mirror?: number;
}

/** Wells beyond this many are sampled at their bottoms only. */
const CLOSELY_PROBED_WELLS = 6;
/** A mirror image may differ by a few roundings and no more: a slight tilt decides a tunnel splitting. */
const MIRRORED = 16 * Number.EPSILON;
/** A coefficient that is so many decades from its value in the middle is 0 or infinite, but for rounding. */
const REGULAR_DECADES = 15;

/** U where its formula fails although it has a value: sin(x) / x at 0, or inf / inf far out. */
export function mended({ operator, points, U, ends }: Survey, x: number, width: number): number {
  const beside = operator.U.at(x + BESIDE * width);
  if (beside > -Infinity) return beside;
  const limit = x < points[0] ? ends[0].limit : x > points[points.length - 1] ? ends[1].limit : Infinity;
  return limit < Infinity ? limit : U[Math.min(lowerBound(points, x), U.length - 1)];
}

function requireDefined(operator: LineOperator, points: Float64Array, U: Float64Array): void {
  const { axis, formulas, place } = operator;
  for (let first = 0; first < U.length; first++) {
    if (!Number.isNaN(U[first])) continue;
    let last = first;
    while (last + 1 < U.length && Number.isNaN(U[last + 1])) last++;
    const suspects = [first, (first + last) >> 1, last];
    if (suspects.some((index) => !failsByOverflow(formulas.U, [axis.name], [points[index]]))) {
      const edge = (good: number, bad: number) =>
        boundaryOf((x) => !Number.isNaN(operator.U.at(x)), points[good], points[bad]);
      const from = first > 0 ? edge(first - 1, first) : axis.from;
      const to = last + 1 < U.length ? edge(last + 1, last) : axis.to;
      throw notANumber(`from ${place(from)} to ${place(to)}`, operator.subject);
    }
    first = last;
  }
}

/** Drops the points at which the arithmetic, not the potential, has failed. */
function sample(operator: LineOperator, all: Float64Array): Samples {
  const [U, p, w] = [operator.U, operator.p, operator.w].map((evaluator) => evaluator.sample([all]));
  requireDefined(operator, all, U);
  const isVaried = operator.barrier !== operator.U;
  if (isVaried) operator.barrier.sample([all], U);
  const samples = { points: all.slice(), U, inertia: w };
  let kept = 0;
  for (let i = 0; i < all.length; i++) {
    if (p[i] < 0 || w[i] < 0) {
      const name = operator.problem.system.kind === "hamiltonian" ? "mass" : p[i] < 0 ? "diffusion" : "weight";
      throw new SolveError("not-positive", `${name} must be positive, but is negative at ${operator.place(all[i])}.`);
    }
    const inertia = w[i] / p[i];
    if (!(U[i] > -Infinity && inertia > 0 && inertia < Infinity)) continue;
    if (isVaried && !(Math.min(p[i], w[i]) > UNDERFLOW && Math.max(p[i], w[i]) < 1 / UNDERFLOW)) continue;
    samples.points[kept] = all[i];
    U[kept] = U[i];
    w[kept++] = inertia;
  }
  if (kept < FEWEST_PROBES) {
    const message = `${operator.subject} is -inf or undefined, or a coefficient is zero, almost everywhere in the domain.`;
    throw new SolveError("not-a-number", message);
  }
  return { points: samples.points.subarray(0, kept), U: U.subarray(0, kept), inertia: w.subarray(0, kept) };
}

function findMinima(operator: LineOperator, points: Float64Array): number[] {
  const slope = operator.formulas.U.derivative(operator.axis.name).compile([operator.axis.name]);
  const slopes = slope.sample([points]);
  const minima: { x: number; value: number }[] = [];
  for (let i = 0, falling = -1; i < points.length; i++) {
    if (slopes[i] < 0) falling = i;
    if (!(slopes[i] > 0) || falling < 0) continue;
    const turn = boundaryOf((at) => slope.at(at) < 0, points[falling], points[i]);
    const x = snappedToOrigin((at) => slope.at(at), turn);
    minima.push({ x, value: operator.U.at(x) });
    falling = -1;
  }
  return minima
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => a.value - b.value)
    .map(({ x }) => x);
}

function isMirroredAbout(operator: LineOperator, points: Float64Array, centre: number): boolean {
  const images = pooled(points.length);
  for (let i = 0; i < points.length; i++) images[i] = 2 * centre - points[i];
  const { name } = operator.axis;
  return Object.values(operator.formulas).every((formula) => {
    if (formula.value !== undefined) return true;
    const [here, there] = [points, images].map((at) => formula.compile([name]).sample([at]));
    const slopes = formula.derivative(name).compile([name]).sample([points]);
    for (let i = 0; i < points.length; i++) {
      const rounding = Math.abs(here[i]) + Math.abs(slopes[i] || 0) * (Math.abs(points[i]) + Math.abs(centre));
      const difference = Math.abs(here[i] - there[i]);
      if (difference > MIRRORED * rounding || difference === Infinity) return false;
    }
    return true;
  });
}

function findMirror(operator: LineOperator, points: Float64Array, marks: number[][]): number | undefined {
  const { axis, ends, spikes } = operator;
  if (ends[0].value * ends[1].slope !== -ends[1].value * ends[0].slope) return undefined;
  if (Number.isFinite(axis.from) !== Number.isFinite(axis.to)) return undefined;
  const middles = marks.filter(({ length }) => length > 0).map((list) => (Math.min(...list) + Math.max(...list)) / 2);
  const candidates = Number.isFinite(axis.from) ? [(axis.from + axis.to) / 2] : [0, ...middles];
  return candidates.find((centre) => mirroredSpikes(spikes, axis, centre) && isMirroredAbout(operator, points, centre));
}

export function surveyOf(operator: LineOperator): Survey {
  const { axis, formulas } = operator;
  const isRegular = (x: number) =>
    Number.isFinite(operator.U.at(x)) &&
    [operator.p, operator.w].every(
      (f) => Math.abs(Math.log10(f.at(x) / f.at((axis.from + axis.to) / 2))) < REGULAR_DECADES,
    );
  const singularEnds = [axis.from, axis.to].filter((end) => Number.isFinite(end) && !isRegular(end));
  const { probes, landmarks } = findFeatures(Object.values(formulas), axis.name, axis, singularEnds);
  const minima = findMinima(operator, probes);
  const places = operator.spikes.map(({ at }) => at);
  const extra = [...minima, ...places.filter((at) => at > axis.from)];
  for (const minimum of minima.slice(0, CLOSELY_PROBED_WELLS)) {
    const reach = 4 * Math.abs(minimum);
    if (!landmarks.includes(minimum))
      probesAround(minimum, Math.max(axis.from, minimum - reach), Math.min(axis.to, minimum + reach), extra);
  }
  const all = new Float64Array(probes.length + extra.length);
  all.set(probes);
  all.set(extra, probes.length);
  const samples = sample(operator, sortedUnique(all));
  if (samples.U.every((value) => value === Infinity)) {
    throw new SolveError("no-room", `${operator.subject} is infinite everywhere in the domain.`);
  }
  const poles = findPoles(operator, landmarks);
  const ends: [End, End] = [examineEnd(operator, samples, 0), examineEnd(operator, samples, 1)];
  const threshold = Math.min(ends[0].limit, ends[1].limit);
  const mirror = findMirror(operator, samples.points, [landmarks, minima, places]);
  const spikes = mirror === undefined ? undefined : mirroredSpikes(operator.spikes, axis, mirror);
  return {
    ...samples,
    operator: spikes?.length ? { ...operator, spikes } : operator,
    ends,
    threshold,
    infinitelyMany: threshold === Infinity || ends.some((end) => end.limit === threshold && end.bindsForever),
    landmarks,
    poles,
    minima,
    traps: operator.spikes
      .filter(({ at, strength }) => strength < 0 && operator.U.at(at) !== Infinity)
      .map(({ at }) => at),
    mirror,
  };
}

/** The survey of a problem whose task must not ask for infinitely many levels. */
export function surveyForLevels(problem: Problem, task: TaskOf<"levels">): Survey {
  const survey = surveyOf(lineOperator(withPositiveWeight(problem)));
  requireFinitelyMany(task, survey, survey.operator.unit);
  return survey;
}
