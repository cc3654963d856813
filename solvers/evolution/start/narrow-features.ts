/** The narrow features of the Hamiltonian and the observables, which could hide between the points of a grid, where no later check would notice them. */
import { TIME, type Formula } from "../../formula";
import { realParts } from "../../model/formulas/complex";
import { findFeatures } from "../../model/formulas/features";
import { observableShapes } from "../../model/observables";
import { writtenTerms } from "../../model/operator";
import { coefficientParts, orderOf } from "../../model/terms";
import { BESIDE } from "../../numerics/thresholds";
import type { Axis, Observable } from "../../problem";
import { crestsOf } from "../crests";
import type { Model } from "../model";
import type { Plan, Span } from "../plan";
import { separated, sliceOf } from "../../model/formulas/products";
import { centresOf } from "./packet";

export interface Feature {
  point: number[];
  /** Infinity along an axis on which it has no end. */
  widths: number[];
}

const RATIO = Math.SQRT2;
/** Shares of a run, uneven so that no period hides a feature at all of them. */
const MOMENTS = [0, 0.23, 0.5, 0.77, 1];
/** The sites of a lattice are sought this many lengths of the first box beyond each of its ends. */
const BOXES_AHEAD = 5;
/** A site that is wider than this share of a crest's spacing fills so much of its cell that any grid meets some. Empirical. */
const THIN = 0.5;
/** A second difference is noise below these shares of the values, and of what the rounding of x does to them. Empirical. */
const NOISE = { ofValue: 1e-10, ofPlace: 1e-13 };
/** The search starts no nearer than this share of x, and a curvature that keeps this share of itself is that of a smooth formula. */
const [NEAREST, STEADY] = [1e-10, 0.9];

/** The distance at which the second difference about a point stops growing like its square. */
function widthAt(f: (x: number) => number, x: number, { from, to }: { from: number; to: number }, reach: number) {
  let [highest, isSmooth] = [0, false];
  const centre = f(x);
  // At the end of an axis, the feature is taken as its own mirror image.
  const beside = (distance: number) =>
    [-distance, distance].map((offset) => f(x + offset < from || x + offset > to ? x - offset : x + offset));
  const noise = NOISE.ofValue * Math.max(...[centre, ...beside(reach / 16)].map(Math.abs).filter(Number.isFinite));
  for (let distance = Math.max(BESIDE * reach, NEAREST * Math.abs(x)); distance < reach / 2; distance *= RATIO) {
    const [left, right] = beside(distance);
    const difference = Math.abs((left + right) / 2 - centre);
    if (!(difference > noise + (NOISE.ofPlace * Math.abs(x * (right - left))) / distance)) continue;
    const curvature = difference / distance ** 2;
    isSmooth ||= highest > 0 && curvature > STEADY * highest;
    if (isSmooth && curvature < highest / 2) return distance;
    highest = isSmooth ? Math.max(highest, curvature) : curvature;
  }
  return Infinity;
}

/** The thin wells and barriers of a lattice, in and around a box. */
function sitesOf(slice: Formula, axis: Axis, { from, to }: Span): number[] {
  const ahead = BOXES_AHEAD * (to - from);
  const range = { from: Math.max(axis.from, from - ahead), to: Math.min(axis.to, to + ahead) };
  const evaluator = slice.compile([axis.name]);
  return crestsOf(slice, axis.name, findFeatures([slice], axis.name, range, []).probes)
    .filter(({ at, spacing }) => widthAt((x) => evaluator.at(x), at, axis, 4 * spacing) < THIN * spacing)
    .map(({ at }) => at);
}

/** Features narrower than the first plan's box. A potential that does not separate is looked at several times up to `end`. */
export function narrowFeatures(model: Model, plan: Plan, observables: readonly Observable[] = [], end = 0): Feature[] {
  const { names, axes } = model;
  const times = MOMENTS.map((share) => share * end);
  const besidePotential = writtenTerms(model.problem).filter((term) => term.at?.variable === TIME || orderOf(term) > 0);
  const shapes = [
    ...realParts(model.potential),
    ...coefficientParts(besidePotential),
    ...observables.flatMap(observableShapes),
  ]
    .flatMap((part) => separated(part, TIME))
    .flatMap(({ other }) => (other.dependsOn(TIME) ? times.map((time) => other.substitute({ [TIME]: time })) : [other]))
    .filter((shape) => shape.value === undefined);
  return [...new Set(shapes)].flatMap((shape) => {
    const evaluator = shape.compile(names);
    const centres = centresOf(model, [shape]);
    const onLines = axes.flatMap((axis, index) => {
      const slice = sliceOf(shape, names, centres[0], index);
      const { landmarks } = findFeatures([slice], axis.name, axis);
      return [...landmarks, ...sitesOf(slice, axis, plan[index])].map((x) => centres[0].with(index, x));
    });
    return [...centres, ...onLines].map((point) => ({
      point,
      widths: axes.map((axis, index) =>
        widthAt((x) => evaluator.at(...point.with(index, x)), point[index], axis, plan[index].to - plan[index].from),
      ),
    }));
  });
}

/** Makes a plan fine enough to touch every feature in its box. */
export function seeing(plan: Plan, features: Feature[]): Plan {
  const near = features.filter(({ point }) => point.every((x, axis) => x >= plan[axis].from && x <= plan[axis].to));
  return plan.map((span, axis) => ({
    ...span,
    spacing: near.reduce((least, { widths }) => Math.min(least, widths[axis]), span.spacing),
  }));
}
