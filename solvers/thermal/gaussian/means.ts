/**
 * The mean of a formula, and of its gradient and Hessian, over a normal law in y = sqrt(mass) (x - origin).
 * Each term is averaged over only the linear combinations that it depends on, so a pair potential costs a
 * one-dimensional integral however many coordinates there are.
 */
import { isArithmetic } from "../../model/formulas/operations";
import type { Formula } from "../../formula";
import { dot, unitVectors } from "../../kernels/arrays";
import { summandsOf, sumOf } from "../../model/formulas/summands";
import { expand, plus, polynomialOf, type Polynomial } from "./expansion";
import { inClosedForm, type Averaged } from "./moments";
import { QuadratureMeans } from "./quadrature";

/** A slope with less than this share of its length outside the earlier ones depends on them, but for rounding. */
const DEPENDENT = 1e-13;

export interface Frame {
  names: string[];
  origin: number[];
  /** The square roots of the masses. */
  stretch: number[];
}

/** The terms that depend on the same k orthonormal combinations of the y. */
interface Group {
  forms: number[][];
  parts: Averaged[];
  mean: Float64Array;
  covariance: Float64Array;
  out: Float64Array;
}

/** The slopes, in y, of the largest parts of a term that are linear in the coordinates. */
function linearParts(term: Formula, { names, stretch }: Frame): number[][] {
  const linear = new Set<Formula>();
  const largest = new Set<Formula>();
  for (const part of term.parts()) {
    const { operation, operands } = part;
    const keepsLinear = isArithmetic(part) && (operation !== "mul" || operands[0].value !== undefined);
    if (keepsLinear && operands.every((operand) => linear.has(operand))) linear.add(part);
    else for (const operand of operands) if (linear.has(operand)) largest.add(operand);
  }
  return [...largest].map((part) => names.map((name, i) => (part.derivative(name).value ?? 0) / stretch[i]));
}

/** An orthonormal basis of the directions in which a term varies. */
function formsOf(term: Formula, frame: Frame): number[][] {
  const forms: number[][] = [];
  for (const slope of linearParts(term, frame)) {
    const rest = forms.reduce((left, form) => left.map((value, i) => value - dot(form, left) * form[i]), slope);
    const length = Math.hypot(...rest) * Math.sign(rest.find((value) => value !== 0) ?? 0);
    if (Math.abs(length) > DEPENDENT * Math.hypot(...slope)) forms.push(rest.map((value) => value / length));
  }
  if (forms.length > 0 && forms.length < term.variables.length) return forms;
  return unitVectors(frame.names.length).filter((_, i) => term.dependsOn(frame.names[i]));
}

/** A formula of the coordinates, as one of the combinations. */
function along(formula: Formula, forms: number[][], { names, origin, stretch }: Frame) {
  const variables = forms.map((_, k) => `@${k}`);
  const summands = (i: number) => forms.map((form, k) => formula.variable(variables[k]).times(form[i] / stretch[i]));
  const coordinate = (i: number) => sumOf(summands(i), formula).plus(origin[i]);
  return { variables, formula: formula.substitute(Object.fromEntries(names.map((name, i) => [name, coordinate(i)]))) };
}

export class Mean {
  /** The value, then the gradient, then the Hessian. */
  private readonly out: Float64Array;
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
  private readonly polynomial: Averaged;
  private readonly groups: Group[];
  private readonly d: number;
  readonly cost: number;

  /** `level` sets the order of any quadrature; `subject` names the formula in messages. */
  constructor(
    formula: Formula,
    frame: Frame,
    private readonly withDerivatives: boolean,
    level: number,
    subject: string,
  ) {
    const d = (this.d = frame.names.length);
    this.out = new Float64Array(withDerivatives ? 1 + d + d * d : 1);
    this.gradient = this.out.subarray(1, 1 + d);
    this.hessian = this.out.subarray(1 + d);

    let factor: Polynomial = new Map();
    const others = new Map<string, { forms: number[][]; terms: Formula[] }>();
    for (const term of summandsOf(formula)) {
      const whole = along(term, unitVectors(d), frame);
      const polynomial = polynomialOf(expand(whole.formula, whole.variables));
      if (polynomial) factor = plus(factor, polynomial);
      else {
        const forms = formsOf(term, frame);
        others.set(forms.join(), { forms, terms: [...(others.get(forms.join())?.terms ?? []), term] });
      }
    }
    this.polynomial = inClosedForm({ factor, exponent: new Map() }, d, withDerivatives);
    this.groups = [...others.values()].map(({ forms, terms }) => {
      const k = forms.length;
      const { formula: sum, variables } = along(sumOf(terms, formula), forms, frame);
      const parts = expand(sum, variables)?.map((piece) => inClosedForm(piece, k, withDerivatives)) ?? [
        new QuadratureMeans(sum, variables, withDerivatives, level, subject),
      ];
      const [mean, covariance, out] = [k, k * k, 1 + k + k * k].map((length) => new Float64Array(length));
      return { forms, parts, mean, covariance, out };
    });
    this.cost = this.groups.reduce(
      (sum, { forms, parts }) => parts.reduce((more, { cost }) => more + cost, sum + 4 * (forms.length * d) ** 2),
      this.polynomial.cost,
    );
  }

  /** Returns the mean value, and leaves the means of the derivatives in `gradient` and `hessian`. */
  over(mean: Float64Array, covariance: Float64Array): number {
    const { out, groups } = this;
    for (let i = 0; i < out.length; i++) out[i] = 0;
    this.polynomial.addTo(out, mean, covariance);
    for (let g = 0; g < groups.length; g++) this.addGroup(groups[g], mean, covariance);
    return out[0];
  }

  private addGroup(group: Group, mean: Float64Array, covariance: Float64Array): void {
    const { d, gradient, hessian } = this;
    const { forms, out } = group;
    const k = forms.length;
    for (let a = 0; a < k; a++) {
      group.mean[a] = dot(forms[a], mean);
      for (let b = 0; b < k; b++) {
        let sum = 0;
        for (let i = 0; i < d; i++) {
          if (forms[a][i]) for (let j = 0; j < d; j++) sum += forms[a][i] * covariance[i * d + j] * forms[b][j];
        }
        group.covariance[a * k + b] = sum;
      }
    }
    for (let i = 0; i < out.length; i++) out[i] = 0;
    for (const part of group.parts) part.addTo(out, group.mean, group.covariance);
    this.out[0] += out[0];
    if (!this.withDerivatives) return;
    for (let a = 0; a < k; a++) {
      for (let i = 0; i < d; i++) {
        const entry = forms[a][i];
        if (!entry) continue;
        gradient[i] += entry * out[1 + a];
        for (let b = 0; b < k; b++) {
          for (let j = 0; j < d; j++) hessian[i * d + j] += entry * out[1 + k + a * k + b] * forms[b][j];
        }
      }
    }
  }
}
