/** The zeros of a formula in closed form, where they are lines or an ellipse. */
import type { Formula } from "../../../formula";
import { linspace } from "../../../kernels/arrays";
import { monomialsOf } from "../../../model/formulas/monomials";
import { replaced } from "../../../model/formulas/rewriting";
import { partsOf } from "../../../model/formulas/structure";
import { signChanges } from "../../../numerics/roots";
import type { Point } from "../mesh";
import { Branches, isWithin } from "./branches";
import { cross, inner } from "./points";

/** normal . point = offset, with a unit normal. */
export interface Line {
  kind: "line";
  normal: Point;
  offset: number;
}

/** `a` is the semiaxis along the unit vector `axis`. Both are 0 for a lone point. */
export interface Ellipse {
  kind: "ellipse";
  centre: Point;
  a: number;
  b: number;
  axis: Point;
}

/** What has no closed form is left as its formula. */
export type Locus = Line | Ellipse | { kind: "implicit"; level: Formula };

/** The coefficients of 1, x, y, x^2, x y and y^2. */
type Quadratic = number[];

/** A sum that is this much smaller than its terms is only their rounding. */
const CANCELLED = 16 * Number.EPSILON;
const sum = (a: number, b: number) => (Math.abs(a + b) <= CANCELLED * (Math.abs(a) + Math.abs(b)) ? 0 : a + b);

/** No part of a quadratic in two variables is longer. */
const LIMITS = { monomials: 6, power: 2 };

function quadraticOf(formula: Formula, names: readonly string[]): Quadratic | undefined {
  const quadratic = [0, 0, 0, 0, 0, 0];
  for (const { factor, powers } of monomialsOf(formula, LIMITS)) {
    const [i, j] = names.map((name) => powers.get(formula.variable(name)) ?? 0);
    const isPolynomial = [...powers].every(([{ name }, power]) => name !== undefined && (power === 1 || power === 2));
    if (!isPolynomial || i + j > 2) return undefined;
    quadratic[[0, 1, 3][i + j] + j] += factor;
  }
  return quadratic;
}

function lineOf(normal: Point, offset: number): Line {
  // A tilt by rounding, as that of cos(pi / 2), is taken out. One of the two normals is chosen, so that equal lines look equal.
  const length = Math.hypot(normal.x, normal.y);
  const [x, y] = [normal.x, normal.y].map((each) => (Math.abs(each) < CANCELLED * length ? 0 : each));
  const scale = (x || y) > 0 ? length : -length;
  return { kind: "line", normal: { x: x / scale + 0, y: y / scale + 0 }, offset: offset / scale + 0 };
}

/** Undefined for a parabola or a hyperbola. */
function conicOf(level: Formula, names: readonly string[]): Locus[] | undefined {
  if (level.parts().some(({ value }) => value !== undefined && !Number.isFinite(value))) return [];
  const quadratic = quadraticOf(level, names);
  if (!quadratic) return undefined;
  const [constant, x, y, xx, xy, yy] = quadratic;
  if (!(xx || xy || yy)) return x || y ? [lineOf({ x, y }, -constant)] : [];
  // In the principal axes u and v it is along u^2 + across v^2 + ..., where `along` is the larger in size.
  const [mean, spread] = [(xx + yy) / 2, Math.hypot(sum(xx, -yy), xy) / 2];
  const [sign, isRound] = [mean < 0 ? -1 : 1, spread <= CANCELLED * Math.abs(mean)];
  const along = mean + sign * spread;
  const across = isRound ? along : sum(xx * yy, -(xy * xy) / 4) / along;
  const angle = isRound ? 0 : Math.atan2(sign * xy, sign * (xx - yy)) / 2;
  const u = lineOf({ x: Math.cos(angle), y: Math.sin(angle) }, 0).normal;
  const v = { x: -u.y, y: u.x };
  const [slopeU, slopeV] = [u, v].map((axis) => inner(axis, { x, y }));
  if (across === 0 && Math.abs(slopeV) > CANCELLED * Math.hypot(x, y)) return undefined;
  const [u0, v0] = [-slopeU / (2 * along), across && -slopeV / (2 * across)];
  const centre = { x: u0 * u.x + v0 * v.x, y: u0 * u.y + v0 * v.y };
  // The formula itself gives the value at the centre without the cancellation of its expansion.
  const value = level.compile(names).at(centre.x, centre.y);
  const depth = Math.abs(value) <= CANCELLED * Math.abs(constant) ? 0 : -value;
  if (along * across < 0) {
    if (depth !== 0) return undefined;
    const ratio = Math.sqrt(-across / along);
    const normals = [ratio, -ratio].map((each) => ({ x: u.x + each * v.x, y: u.y + each * v.y }));
    return normals.map((normal) => lineOf(normal, inner(normal, centre)));
  }
  if (depth / along < 0) return [];
  const a = Math.sqrt(Math.abs(depth / along));
  if (across === 0) return [lineOf(u, u0 - a), lineOf(u, u0 + a)];
  return [{ kind: "ellipse", centre, a, b: Math.sqrt(Math.abs(depth / across)), axis: u }];
}

const isLonePoint = (locus: Locus): locus is Ellipse => locus.kind === "ellipse" && locus.a === 0;

const PART = "@part";
const ANGLE_SAMPLES = 1441;

/** Formulas whose zeros hold those of a level, and are simpler. Undefined if there are none. */
function factorsOf(level: Formula, names: readonly string[]): Formula[] | undefined {
  const { operation, operands } = level;
  if (operation === "neg" || operation === "mul" || operation === "div") return [...operands];
  if (operation === "pow" && operands[1].value !== undefined) return [operands[0]];
  for (const part of level.parts()) {
    if (part.operation !== "sqrt" && part.operation !== "atan2") continue;
    const outer = replaced(level, new Map([[part, level.variable(PART)]]));
    const [first, second] = part.operands;
    if (part.operation === "atan2" && outer.variables.length === 1) {
      const [f, angles] = [outer.compile([PART]), linspace(-Math.PI, Math.PI, ANGLE_SAMPLES)];
      const zeros = signChanges((angle) => f.at(angle), angles, f.sample([angles]));
      return zeros.map((angle) => first.times(Math.cos(angle)).minus(second.times(Math.sin(angle))));
    }
    const factor = outer.derivative(PART);
    if (part.operation === "atan2" || factor.dependsOn(PART)) continue;
    const squared = outer
      .substitute({ [PART]: 0 })
      .apply("pow", 2)
      .minus(factor.times(factor).times(first));
    // Squaring smooths a curve where its root ceases to exist, but would put a singular point at the tip of a cone.
    if (conicOf(squared, names) || !conicOf(first, names)?.every(isLonePoint)) return [squared];
  }
  return undefined;
}

/** Curves that hold every zero of a smooth formula, and perhaps more. */
function lociOf(level: Formula, names: readonly string[]): Locus[] {
  if (level.value !== undefined) return [];
  return (
    conicOf(level, names) ??
    factorsOf(level, names)?.flatMap((each) => lociOf(each, names)) ?? [{ kind: "implicit", level }]
  );
}

/** Without repeats: lines first, then ellipses. */
export function distinctLoci(levels: readonly Formula[], names: readonly string[]): Locus[] {
  const loci = levels.flatMap((level) => lociOf(level, names));
  const keyed = new Map(loci.map((locus) => [locus.kind === "implicit" ? locus.level : JSON.stringify(locus), locus]));
  return ["line", "ellipse", "implicit"].flatMap((kind) => [...keyed.values()].filter((locus) => locus.kind === kind));
}

export function meetingOf(a: Line, b: Line): Point {
  const determinant = a.normal.x * b.normal.y - a.normal.y * b.normal.x;
  return {
    x: (a.offset * b.normal.y - b.offset * a.normal.y) / determinant,
    y: (b.offset * a.normal.x - a.offset * b.normal.x) / determinant,
  };
}

/** The points at which a root, a logarithm, a quotient or an angle in the formulas is singular. */
export function polesOf(formulas: readonly Formula[], names: readonly string[]): Point[] {
  const branches = new Branches(names);
  const lociIn = (formula: Formula) =>
    isWithin(formula, names) ? branches.of(formula).flatMap((each) => lociOf(each, names)) : [];
  return partsOf(formulas).flatMap(({ operation, operands: [a, b] }) => {
    if (operation === "atan2") {
      const [[first], [second]] = [lociIn(a), lociIn(b)];
      const isCrossing = first?.kind === "line" && second?.kind === "line" && cross(first.normal, second.normal) !== 0;
      return isCrossing ? [meetingOf(first, second)] : [];
    }
    const isRoot = operation === "pow" && b.value !== undefined && !(Number.isInteger(b.value) && b.value > 0);
    const base = operation === "div" ? b : isRoot || operation === "sqrt" || operation === "log" ? a : undefined;
    return (base ? lociIn(base) : []).filter(isLonePoint).map(({ centre }) => centre);
  });
}
