/** Recognises rational and Gaussian potentials from their expressions. */
import type { Formula } from "../../formula";

/** Coefficients, the constant first. */
export type Polynomial = number[];

export interface Rational {
  numerator: Polynomial;
  denominator: Polynomial;
}

const HIGHEST_DEGREE = 40;

function trimmed(polynomial: Polynomial): Polynomial {
  return polynomial.slice(0, Math.max(1, polynomial.findLastIndex((coefficient) => coefficient !== 0) + 1));
}

export function sumOf(a: Polynomial, b: Polynomial, factor = 1): Polynomial {
  return trimmed(Array.from({ length: Math.max(a.length, b.length) }, (_, k) => (a[k] ?? 0) + factor * (b[k] ?? 0)));
}

export function productOf(a: Polynomial, b: Polynomial): Polynomial {
  const product = new Array<number>(a.length + b.length - 1).fill(0);
  a.forEach((first, i) => b.forEach((second, j) => (product[i + j] += first * second)));
  return trimmed(product);
}

/** Cancels common powers of the variable, and scales the denominator's lowest coefficient to 1. */
function ratio(numerator: Polynomial, denominator: Polynomial): Rational | undefined {
  const lowest = denominator.findIndex(Boolean);
  const common = numerator.some(Boolean) ? Math.min(lowest, numerator.findIndex(Boolean)) : 0;
  if (lowest < 0 || Math.max(numerator.length, denominator.length) - common > HIGHEST_DEGREE + 1) return undefined;
  const reduce = (polynomial: Polynomial) => polynomial.slice(common).map((value) => value / denominator[lowest]);
  const reduced = { numerator: reduce(numerator), denominator: numerator.some(Boolean) ? reduce(denominator) : [1] };
  return [...reduced.numerator, ...reduced.denominator].every(Number.isFinite) ? reduced : undefined;
}

function combine({ operation, operands }: Formula, [a, b]: Rational[]): Rational | undefined {
  if (operation === "neg") return ratio(productOf(a.numerator, [-1]), a.denominator);
  if (operation === "mul") return ratio(productOf(a.numerator, b.numerator), productOf(a.denominator, b.denominator));
  if (operation === "div") return ratio(productOf(a.numerator, b.denominator), productOf(a.denominator, b.numerator));
  if (operation === "add" || operation === "sub") {
    const sign = operation === "add" ? 1 : -1;
    if (a.denominator.join() === b.denominator.join())
      return ratio(sumOf(a.numerator, b.numerator, sign), a.denominator);
    const numerator = sumOf(productOf(a.numerator, b.denominator), productOf(b.numerator, a.denominator), sign);
    return ratio(numerator, productOf(a.denominator, b.denominator));
  }
  const power = operands[1]?.value ?? NaN;
  if (operation !== "pow" || !Number.isInteger(power) || Math.abs(power) > HIGHEST_DEGREE) return undefined;
  const raised = (base: Polynomial) => Array.from({ length: Math.abs(power) }, () => base).reduce(productOf, [1]);
  return power > 0
    ? ratio(raised(a.numerator), raised(a.denominator))
    : ratio(raised(a.denominator), raised(a.numerator));
}

/** Builds a form for each part from those of its operands. */
function formsOf<Form>(formula: Formula, formOf: (part: Formula, operands: (Form | undefined)[]) => Form | undefined) {
  const forms = new Map<Formula, Form | undefined>();
  for (const part of formula.parts())
    forms.set(
      part,
      formOf(
        part,
        part.operands.map((operand) => forms.get(operand)),
      ),
    );
  return forms.get(formula);
}

/** A formula of one variable x as a ratio of polynomials in s, where x = centre + scale s. */
export function rationalForm(formula: Formula, centre = 0, scale = 1): Rational | undefined {
  return formsOf<Rational>(formula, (part, operands) => {
    if (part.value !== undefined) return ratio([part.value], [1]);
    if (part.name !== undefined) return ratio([centre, scale], [1]);
    return operands.every((operand) => operand !== undefined) ? combine(part, operands) : undefined;
  });
}

/** offset + amplitude exp(exponent) */
interface Exponential {
  offset: number;
  amplitude: number;
  exponent?: Formula;
}

function exponentialForm(part: Formula, [a, b]: (Exponential | undefined)[]): Exponential | undefined {
  const { operation, operands, value } = part;
  const times = (form: Exponential, factor: number) => ({
    ...form,
    offset: form.offset * factor,
    amplitude: form.amplitude * factor,
  });
  const raised = (form: Exponential, power: number) =>
    form.offset === 0
      ? { offset: 0, amplitude: form.amplitude ** power, exponent: form.exponent?.times(power) }
      : undefined;
  const product = (first: Exponential, second: Exponential | undefined): Exponential | undefined => {
    if (!second) return undefined;
    if (!first.exponent || !second.exponent)
      return first.exponent ? times(first, second.offset) : times(second, first.offset);
    if (first.offset !== 0 || second.offset !== 0) return undefined;
    return { offset: 0, amplitude: first.amplitude * second.amplitude, exponent: first.exponent.plus(second.exponent) };
  };
  if (value !== undefined) return { offset: value, amplitude: 0 };
  if (operation === "exp") return { offset: 0, amplitude: 1, exponent: operands[0] };
  if (operation === "pow" && operands[0].value)
    return { offset: 0, amplitude: 1, exponent: operands[1].times(Math.log(operands[0].value)) };
  if (operation === "neg") return a && times(a, -1);
  if (!a || !b) return undefined;
  if (operation === "mul") return product(a, b);
  if (operation === "div") return b.exponent ? product(a, raised(b, -1)) : times(a, 1 / b.offset);
  if (operation === "pow") return b.exponent ? undefined : raised(a, b.offset);
  if ((operation !== "add" && operation !== "sub") || (a.exponent && b.exponent && a.exponent !== b.exponent))
    return undefined;
  const added = times(b, operation === "add" ? 1 : -1);
  return {
    offset: a.offset + added.offset,
    amplitude: a.amplitude + added.amplitude,
    exponent: a.exponent ?? b.exponent,
  };
}

/** limit - depth exp(-(x - centre)^2 / width^2) */
export interface GaussianWell {
  limit: number;
  depth: number;
  centre: number;
  width: number;
}

export function gaussianWell(formula: Formula): GaussianWell | undefined {
  const { offset = 0, amplitude = 0, exponent } = formsOf(formula, exponentialForm) ?? {};
  const quadratic = exponent && rationalForm(exponent);
  if (!exponent || quadratic?.denominator.length !== 1 || quadratic.numerator.length !== 3) return undefined;
  const [, linear, square] = quadratic.numerator;
  const centre = -linear / (2 * square) || 0;
  const depth = -amplitude * Math.exp(exponent.compile(exponent.variables).at(centre));
  return square < 0 && depth > 0 ? { limit: offset, depth, centre, width: 1 / Math.sqrt(-square) } : undefined;
}
