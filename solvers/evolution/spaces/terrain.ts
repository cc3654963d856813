/** The first mesh of a problem, from its formulas and the reach of its initial state. */
import { TIME, type Formula } from "../../formula";
import { sortedUnique, stacked } from "../../kernels/arrays";
import { mayBreak } from "../../model/formulas/products";
import { observableTerms } from "../../model/observables";
import { termsOf } from "../../model/operator";
import { formulasOfStates } from "../../model/states";
import { coefficientParts } from "../../model/terms";
import { SAME_VALUE } from "../../numerics/thresholds";
import type { Axis, InitialState, Observable } from "../../problem";
import { cutsOf, type Model } from "../model";
import { middlesOf, type Plan } from "../plan";
import { narrowFeatures } from "../start/narrow-features";
import { laid, withCorners, type Terrain } from "./edges";
import { angleLine, elementLine, type Line } from "./lines";

// These thresholds are empirical.
/** The width of a first element, in spacings of an even grid for each degree. */
const WIDTH_PER_DEGREE = 0.55;
/** The lines across the box on which a step is looked at. */
const STATIONS = 9;
/** A corner is sharp if it is this many times as high as the kinetic energy of the start's grid. */
const SHARP = 3;
/** The two sides of a cut are sampled this share of a spacing from it. */
const BESIDE = 1e-7;

export interface Survey {
  model: Model;
  plan: Plan;
  initial: InitialState;
  observables: Observable[];
  end: number;
}

/** Whether a formula has a parity about both poles of an angle, as one of cos(theta) has. */
function hasParity(formula: Formula, { names }: Model, name: string, parity: number): boolean {
  const evaluator = formula.compile([...names, TIME]);
  const at = (theta: number) => evaluator.at(...names.map((each) => (each === name ? theta : 0.83)), 0.61);
  const isImage = (theta: number, image: number) =>
    Math.abs(at(image) - parity * at(theta)) <= SAME_VALUE * Math.abs(at(theta));
  return (
    !mayBreak(formula, [name]) &&
    [0.37, 1.21, 2.74].every((theta) => isImage(theta, -theta) && isImage(theta, 2 * Math.PI - theta))
  );
}

/** For each axis, the cuts at which a high potential fills one quarter of the plane around a point. */
function cornersOf({ model, plan }: Survey, cuts: number[][]): number[][] {
  const { names, masses, potential } = model;
  const V = potential[0].re.compile([...names, TIME]);
  const middle = plan.map(({ from, to }) => (from + to) / 2);
  const high = SHARP * Math.max(...plan.map(({ spacing }, axis) => (Math.PI / spacing) ** 2 / (2 * masses[axis])));
  const isCorner = (a: number, x: number, b: number, y: number) => {
    const beside = (axis: number, at: number) => [-1, 1].map((side) => at + side * BESIDE * plan[axis].spacing);
    const around = beside(a, x).flatMap((u) => beside(b, y).map((v) => V.at(...middle.with(a, u).with(b, v), 0)));
    return around.filter((value) => value - Math.min(...around) > high).length === 1;
  };
  return cuts.map((own, a) =>
    own.filter((x) => cuts.some((others, b) => b !== a && others.some((y) => isCorner(a, x, b, y)))),
  );
}

function decayRates({ model, plan }: Survey, index: number): Terrain["ratesAt"] {
  const { masses, diagonalOn } = model;
  const stations = plan.map((span) => middlesOf(span, STATIONS));
  const at = (x: number) => [...stacked(diagonalOn(stations.with(index, Float64Array.of(x))))];
  return (inside, across) => {
    const lower = at(across);
    return at(inside)
      .map((value, k) => Math.sqrt(2 * masses[index] * (value - lower[k])))
      .filter((rate) => rate > 0 && rate < Infinity);
  };
}

/** `degreeOf` is told whether the state has singular corners. */
export function firstLines(survey: Survey, degreeOf: (round: number, hasCorners: boolean) => number) {
  const { model, plan, observables, end } = survey;
  const own = termsOf(model.problem);
  const terms = [...own, ...observables.flatMap((each) => observableTerms(each, 1))];
  const formulas = [...new Set(coefficientParts(terms))].filter(({ value }) => value === undefined);
  const start = formulasOfStates(survey);
  const cuts = model.axes.map((axis) => {
    const deltas = terms.flatMap(({ at }) => (at?.variable === axis.name ? [at.position] : []));
    const broken = [...formulas, ...start].filter((formula) => mayBreak(formula, [axis.name]));
    return [...sortedUnique([...cutsOf(broken, axis), ...deltas])];
  });
  const corners = cornersOf(survey, cuts);
  const hasCorners = corners.flat().length > 0;
  const features = narrowFeatures(model, plan, observables, end);
  // What an absorber does to the state there is soon gone, however rough it is.
  const absorbers = model.channels === 1 ? [model.potential[0].im] : [];
  const suitsLegendre = (axis: Axis, index: number) =>
    axis.kind === "angle" &&
    cuts[index].length === 0 &&
    terms.every(({ left, right, coefficient: { re } }, k) => {
      return ![left, right].includes(index) || (k < own.length && left === right && !re.dependsOn(axis.name));
    }) &&
    formulas.every((formula) => absorbers.includes(formula) || hasParity(formula, model, axis.name, 1)) &&
    start.every((formula) => hasParity(formula, model, axis.name, (-1) ** axis.m));
  const lines = model.axes.map((axis, index): Line => {
    const { from, to, spacing } = plan[index];
    const narrow = features.map(({ point, widths }) => ({ at: point[index], width: widths[index] }));
    if (suitsLegendre(axis, index)) {
      // A plan never has fewer than a dozen points, however smooth the state.
      const waves = Math.max(Math.PI / spacing - 8, ...narrow.map(({ width }) => Math.PI / width));
      return angleLine(axis, Math.ceil(Math.max(4, waves)));
    }
    const terrain: Terrain = {
      axis,
      cuts: cuts[index],
      corners: corners[index],
      features: narrow.filter(({ width }) => width < Infinity),
      ratesAt: decayRates(survey, index),
      degreeOf: (round) => degreeOf(round, hasCorners),
    };
    const edges = laid(terrain, from, to, WIDTH_PER_DEGREE * terrain.degreeOf(0) * spacing);
    return elementLine(terrain, withCorners(terrain, edges, 0), 0);
  });
  return { lines, hasCorners };
}
