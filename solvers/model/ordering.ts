/**
 * From products of momenta and functions, in the order written, to terms. The one rule is p f = f p - i f', so that
 *
 *     f p g p h = (p f + i f') g (h p - i h').
 *
 * The result is in a normal form, p C p + (S p + p S) / 2 + V with C symmetric in the coordinates. An operator has only
 * one, so it is Hermitian exactly when C, S and V are.
 */
import type { ComplexFormula } from "../formula";
import {
  conjugate,
  isConstant,
  isZero,
  mapParts,
  minus,
  multiply,
  overI,
  plus,
  real,
  scaled,
  timesI,
} from "./formulas/complex";
import { orZero, vanishes } from "./formulas/monomials";
import { traitsOf } from "./formulas/operations";
import { orderOf, type Momentum, type Term } from "./terms";
import { FORMULA_ROUNDING } from "../numerics/thresholds";

/** factors[0] p factors[1] p ... factors[n], with each momentum named by its coordinate. */
export interface Product {
  momenta: readonly string[];
  factors: readonly ComplexFormula[];
}

/** A factor that the rule would differentiate jumps, which would leave a delta function or its square. */
export class JumpingFactor extends Error {
  constructor(readonly coordinate: string) {
    super(`A factor jumps along ${coordinate}.`);
  }
}

const mayJump = ({ re, im }: ComplexFormula, name: string) =>
  [...re.parts(), ...im.parts()].some((part) => traitsOf(part).isStep && part.dependsOn(name));

function slope(factor: ComplexFormula, name: string): ComplexFormula {
  if (mayJump(factor, name)) throw new JumpingFactor(name);
  return mapParts(factor, (part) => part.derivative(name));
}

/** Adds up the products that differ only in their first factor. */
export function sumOfProducts(products: readonly Product[]): Product[] {
  const sums: Product[] = [];
  for (const next of products) {
    const isLike = ({ momenta, factors }: Product) =>
      momenta.join() === next.momenta.join() &&
      factors.every(({ re, im }, k) => k === 0 || (re === next.factors[k].re && im === next.factors[k].im));
    const like = sums.findIndex(isLike);
    if (like < 0) sums.push(next);
    else sums[like] = { ...next, factors: next.factors.with(0, plus(sums[like].factors[0], next.factors[0])) };
  }
  return sums.filter(({ factors }) => !factors.some(isZero));
}

export function productOf(a: readonly Product[], b: readonly Product[]): Product[] {
  const joined = (x: Product, y: Product): Product => {
    const seam = x.momenta.length;
    const factors = [...x.factors.slice(0, seam), multiply(x.factors[seam], y.factors[0]), ...y.factors.slice(1)];
    // A constant commutes with everything, and in front it lets like products meet.
    if (seam > 0 && isConstant(factors[seam])) {
      [factors[0], factors[seam]] = [multiply(factors[0], factors[seam]), real(factors[0].re.constant(1))];
    }
    return { momenta: [...x.momenta, ...y.momenta], factors };
  };
  return sumOfProducts(a.flatMap((x) => b.map((y) => joined(x, y))));
}

/** The coefficients of one entry of the matrix over the channels, by their two momenta. */
class Coefficients {
  private readonly sums = new Map<string, Pick<Term, "left" | "right" | "coefficient">>();

  constructor(
    private readonly names: readonly string[],
    private readonly zero: ComplexFormula,
  ) {}

  private add(left: Momentum, right: Momentum, part: ComplexFormula): void {
    if (isZero(part)) return;
    this.sums.set(`${left} ${right}`, { left, right, coefficient: plus(this.get(left, right), part) });
  }

  private get(left: Momentum, right: Momentum): ComplexFormula {
    return this.sums.get(`${left} ${right}`)?.coefficient ?? this.zero;
  }

  /** Replaces two coefficients by their mean, and returns half the first one's excess over the second. */
  private levelled(left: Momentum, right: Momentum): ComplexFormula {
    const [first, second] = [this.get(left, right), this.get(right, left)];
    const excess = mapParts(scaled(minus(first, second), 0.5), orZero);
    const coefficient = isZero(excess) ? first : scaled(plus(first, second), 0.5);
    this.sums.set(`${left} ${right}`, { left, right, coefficient });
    this.sums.set(`${right} ${left}`, { left: right, right: left, coefficient });
    return excess;
  }

  include({ momenta, factors }: Product): void {
    const [a, b] = momenta.map((name) => this.names.indexOf(name));
    const [f, g, h] = factors;
    if (momenta.length === 0) return this.add("none", "none", f);
    if (momenta.length === 1) {
      if (!mayJump(g, momenta[0]) && !isConstant(f)) {
        this.add("none", a, multiply(f, g));
        return this.add("none", "none", overI(multiply(f, slope(g, momenta[0]))));
      }
      this.add(a, "none", multiply(f, g));
      return this.add("none", "none", timesI(multiply(slope(f, momenta[0]), g)));
    }
    const [df, dh] = [slope(f, momenta[0]), slope(h, momenta[1])];
    const between = (first: ComplexFormula, last: ComplexFormula) => multiply(multiply(first, g), last);
    this.add(a, b, between(f, h));
    this.add(a, "none", overI(between(f, dh)));
    this.add("none", b, timesI(between(df, h)));
    this.add("none", "none", between(df, dh));
  }

  normalForm(): Pick<Term, "left" | "right" | "coefficient">[] {
    const { names } = this;
    names.forEach((second, b) =>
      names.slice(0, b).forEach((first, a) => {
        // Where N jumps, p_a N p_b - p_b N p_a is a term on the interface, and must stay as it is.
        const twist = minus(this.get(a, b), this.get(b, a));
        if (mayJump(twist, first) || mayJump(twist, second)) return;
        const N = this.levelled(a, b);
        this.add("none", b, overI(slope(N, first)));
        this.add("none", a, timesI(slope(N, second)));
      }),
    );
    names.forEach((name, a) => this.add("none", "none", timesI(slope(this.levelled("none", a), name))));
    return [...this.sums.values()]
      .map((term) => ({ ...term, coefficient: mapParts(term.coefficient, orZero) }))
      .filter(({ coefficient }) => !isZero(coefficient));
  }
}

/** The normal form of a matrix of sums of products, none with more than two momenta. Throws `JumpingFactor`. */
export function normalTerms(matrix: readonly (readonly Product[])[][], names: readonly string[]): Term[] {
  return matrix.flatMap((entries, row) =>
    entries.flatMap((products, column) => {
      if (products.length === 0) return [];
      const coefficients = new Coefficients(names, real(products[0].factors[0].re.constant(0)));
      products.forEach((product) => coefficients.include(product));
      return coefficients.normalForm().map((term) => ({ ...term, row, column }));
    }),
  );
}

const isAdjointPlace = (a: Term, b: Term) =>
  a.left === b.right && a.right === b.left && a.row === b.column && a.column === b.row;

/** The same terms of a normal form with exactly conjugate partners, or undefined if they are not Hermitian. */
export function asHermitian(terms: readonly Term[]): Term[] | undefined {
  const exact: Term[] = [];
  for (const [index, term] of terms.entries()) {
    const partner = terms.findIndex((other) => isAdjointPlace(term, other));
    if (partner < 0) return undefined;
    const adjoint = conjugate(terms[partner].coefficient);
    const { re, im } = minus(term.coefficient, adjoint);
    const agrees = (gap: typeof re, size: typeof re) =>
      gap.value === undefined ? vanishes(gap) : Math.abs(gap.value) <= FORMULA_ROUNDING * Math.abs(size.value ?? 0);
    if (!agrees(re, adjoint.re) || !agrees(im, adjoint.im)) return undefined;
    exact.push(partner < index ? { ...term, coefficient: adjoint } : term);
  }
  return exact.sort((a, b) => orderOf(b) - orderOf(a));
}
