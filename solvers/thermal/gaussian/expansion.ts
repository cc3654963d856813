/** Writes a formula, where that is possible, as a sum of polynomials times exponentials of quadratics. */
import { rewritten } from "../../model/formulas/rewriting";
import { monomialsOf } from "../../model/formulas/monomials";
import type { Formula } from "../../formula";
import { total } from "../../kernels/arrays";

/** Coefficients by their powers, joined with commas: 3 x y^2 is "1,2" -> 3. */
export type Polynomial = Map<string, number>;

/** factor * exp(exponent) */
export interface Piece {
  factor: Polynomial;
  exponent: Polynomial;
}

/** Beyond these, closed forms would cost more than a quadrature. */
const MOST = { pieces: 40, monomials: 4000, power: 24 };

export const powersOf = (key: string): number[] => key.split(",").map(Number);
const degreeOf = (p: Polynomial) => Math.max(0, ...[...p.keys()].map((key) => total(powersOf(key))));
const scaled = (p: Polynomial, factor: number): Polynomial => new Map([...p].map(([key, c]) => [key, factor * c]));

function accumulate(into: Polynomial, key: string, coefficient: number): void {
  const sum = (into.get(key) ?? 0) + coefficient;
  if (sum === 0) into.delete(key);
  else into.set(key, sum);
}

export function plus(a: Polynomial, b: Polynomial): Polynomial {
  const sum = new Map(a);
  for (const [key, c] of b) accumulate(sum, key, c);
  return sum;
}

function times(a: Polynomial, b: Polynomial): Polynomial {
  const product: Polynomial = new Map();
  const right = [...b].map(([key, c]) => ({ powers: powersOf(key), c }));
  for (const [key, coefficient] of a) {
    const left = powersOf(key);
    for (const { powers, c } of right) accumulate(product, powers.map((n, i) => n + left[i]).join(), coefficient * c);
  }
  return product;
}

export function differentiated(p: Polynomial, i: number): Polynomial {
  const derivative: Polynomial = new Map();
  for (const [key, c] of p) {
    const powers = powersOf(key);
    const power = powers[i]--;
    if (power > 0) derivative.set(powers.join(), power * c);
  }
  return derivative;
}

export const derivativeOf = ({ factor, exponent }: Piece, i: number): Piece => ({
  factor: plus(differentiated(factor, i), times(factor, differentiated(exponent, i))),
  exponent,
});

export const polynomialOf = (pieces: Piece[] | undefined): Polynomial | undefined =>
  pieces?.every(({ exponent }) => exponent.size === 0) ? (pieces.at(0)?.factor ?? new Map()) : undefined;

function inExponentials(part: Formula): Formula {
  const { operation, operands } = part;
  if (operation !== "cosh" && operation !== "sinh") return part;
  const [up, down] = [operands[0], operands[0].apply("neg")].map((each) => each.apply("exp"));
  return (operation === "cosh" ? up.plus(down) : up.minus(down)).over(2);
}

/** Undefined if the formula is not of that kind, or would be too long. */
export function expand(formula: Formula, variables: readonly string[]): Piece[] | undefined {
  const pieces = new Map<string, Piece>();
  for (const { factor, powers } of monomialsOf(rewritten(formula.parts(), inExponentials), MOST)) {
    let exponent: Polynomial = new Map();
    for (const [{ name, operation, operands }, power] of powers) {
      if (name !== undefined && Number.isInteger(power) && power >= 0 && power <= MOST.power) continue;
      const inner = operation === "exp" ? polynomialOf(expand(operands[0], variables)) : undefined;
      if (!inner || degreeOf(inner) > 2) return undefined;
      exponent = plus(exponent, scaled(inner, power));
    }
    const key = [...exponent].sort().join(" ");
    const piece = pieces.get(key) ?? { factor: new Map(), exponent };
    accumulate(piece.factor, variables.map((name) => powers.get(formula.variable(name)) ?? 0).join(), factor);
    pieces.set(key, piece);
  }
  return pieces.size <= MOST.pieces ? [...pieces.values()] : undefined;
}
