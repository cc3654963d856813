/**
 * Multiplies formulas out, to see what cancels. (p - A)^2 holds A^2, and completing the square takes it away again; far
 * from the origin only an exact cancellation leaves the true potential.
 */
import type { Formula } from "../../formula";
import { hasSwitch } from "./operations";
import { SAME_VALUE } from "../../numerics/thresholds";

/** factor times a product of powers of atoms, which are the parts that cannot be multiplied out. */
export interface Monomial {
  factor: number;
  powers: ReadonlyMap<Formula, number>;
}

/** A part with more monomials than this, or a higher power of a sum, stays whole. */
const USUAL_LIMITS = { monomials: 400, power: 12 };
/** Like monomials whose sum is this small against their sizes have cancelled, but for rounding. */
const CANCELLED = 1e-13;

class Expansion {
  hasCancelled = false;
  private readonly numbers = new Map<Formula, number>();
  private readonly sums = new Map<Formula, Monomial[]>();

  constructor(
    formula: Formula,
    private readonly most = USUAL_LIMITS,
  ) {
    for (const part of formula.parts()) {
      this.numbers.set(part, this.numbers.size);
      const sum = this.expand(part);
      const isUseful = sum && sum.length <= most.monomials && sum.every(({ factor }) => Number.isFinite(factor));
      this.sums.set(part, isUseful ? sum : [{ factor: 1, powers: new Map([[part, 1]]) }]);
    }
  }

  of(part: Formula): Monomial[] {
    return this.sums.get(part) as Monomial[];
  }

  private gathered(monomials: Monomial[]): Monomial[] {
    const like = new Map<string, Monomial & { size: number }>();
    for (const { factor, powers } of monomials) {
      const key = Array.from(powers, ([atom, power]) => `${this.numbers.get(atom)}^${power.toPrecision(12)}`).sort();
      const sum = like.get(key.join()) ?? { factor: 0, size: 0, powers };
      like.set(key.join(), { ...sum, factor: sum.factor + factor, size: sum.size + Math.abs(factor) });
    }
    const kept = [...like.values()].filter(({ factor, size }) => !(Math.abs(factor) <= CANCELLED * size));
    this.hasCancelled ||= kept.length < like.size;
    return kept;
  }

  private product(a: Monomial[], b: Monomial[]): Monomial[] | undefined {
    if (a.length * b.length > 4 * this.most.monomials) return undefined;
    const times = (x: Monomial, y: Monomial) => {
      const powers = new Map(x.powers);
      for (const [atom, power] of y.powers) {
        const total = power + (powers.get(atom) ?? 0);
        if (Math.abs(total) < SAME_VALUE) powers.delete(atom);
        else powers.set(atom, total);
      }
      return { factor: x.factor * y.factor, powers };
    };
    return this.gathered(a.flatMap((x) => b.map((y) => times(x, y))));
  }

  private power(base: Formula, exponent: number): Monomial[] | undefined {
    const sum = this.of(base);
    if (Number.isInteger(exponent) && sum.length === 1) {
      const [{ factor, powers }] = sum;
      const raised = Array.from(powers, ([atom, power]) => [atom, power * exponent] as const);
      return [{ factor: factor ** exponent, powers: new Map(raised) }];
    }
    if (!Number.isInteger(exponent) || exponent < 1 || exponent > this.most.power) {
      return [{ factor: 1, powers: new Map([[base, exponent]]) }];
    }
    let result: Monomial[] | undefined = sum;
    for (let k = 1; k < exponent && result; k++) result = this.product(result, sum);
    return result;
  }

  private expand({ operation, operands: [a, b], value }: Formula): Monomial[] | undefined {
    if (value !== undefined) return value === 0 ? [] : [{ factor: value, powers: new Map() }];
    const negated = (part: Formula) => this.of(part).map(({ factor, powers }) => ({ factor: -factor, powers }));
    if (operation === "neg") return negated(a);
    if (operation === "add") return this.gathered([...this.of(a), ...this.of(b)]);
    if (operation === "sub") return this.gathered([...this.of(a), ...negated(b)]);
    if (operation === "mul") return this.product(this.of(a), this.of(b));
    if (operation === "div") return this.product(this.of(a), this.power(b, -1) as Monomial[]);
    if (operation === "sqrt") return this.power(a, 0.5);
    return operation === "pow" && b.value !== undefined ? this.power(a, b.value) : undefined;
  }
}

export const monomialsOf = (formula: Formula, most = USUAL_LIMITS): Monomial[] =>
  new Expansion(formula, most).of(formula);

/** `like` gives the graph. */
const fromMonomials = (monomials: readonly Monomial[], like: Formula): Formula =>
  monomials.reduce(
    (sum, { factor, powers }) =>
      sum.plus(
        [...powers].reduce((term, [atom, power]) => term.times(atom.apply("pow", power)), like.constant(factor)),
      ),
    like.constant(0),
  );

/** The formula without the parts that cancel. If there are none it stays as written, which rounds best. */
export function cancelled(formula: Formula): Formula {
  if (formula.value !== undefined) return formula;
  const expansion = new Expansion(formula);
  return expansion.hasCancelled ? fromMonomials(expansion.of(formula), formula) : formula;
}

const SEEDS = [1e-5, 0.037, 0.37, -0.81, 1.3, 2.9, -7.7, 17, 211];

/** Whether a formula is zero everywhere. An analytic one is, if its monomials cancel at some arbitrary points. */
export function vanishes(formula: Formula): boolean {
  if (formula.value !== undefined) return formula.value === 0;
  const monomials = monomialsOf(formula);
  if (monomials.length < 2) return monomials.length === 0;
  if (hasSwitch(formula) || formula.parts().some(({ table }) => table)) return false;
  const { variables } = formula;
  const points = variables.map((_, index) =>
    Float64Array.from(SEEDS, (seed, k) => seed * (1 + 0.31 * ((index * (k + 1)) % 5))),
  );
  const columns = monomials.map((each) => fromMonomials([each], formula).compile(variables).sample(points));
  const shares = SEEDS.map((_, k) => {
    const [sum, size] = columns.reduce(([a, b], values) => [a + values[k], b + Math.abs(values[k])], [0, 0]);
    return Math.abs(sum) / size;
  }).filter((share) => !Number.isNaN(share));
  return shares.length > 2 && shares.every((share) => share <= 10 * CANCELLED);
}

/** Zero if it vanishes, and otherwise as it is. */
export const orZero = (formula: Formula): Formula => (vanishes(formula) ? formula.constant(0) : formula);
