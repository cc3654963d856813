/**
 * The weak form on a quadrature grid of the reference domain:
 *   a(u, v) = sum of [grad u . (J^-1 A J^-T) grad v + c u v] |det J| w,
 * with J the chart's Jacobian, A the diffusion, c the reaction and w the weights of the rules.
 */
import { UNKNOWN, type Formula } from "../../../formula";
import { outerProduct, times } from "../../../kernels/arrays";
import { SolveError } from "../../../result";
import { nodesOf, type Nodes, type Rule } from "../basis/tree";
import { cofactorsOf, place, positionAt, sidesOf, type Chart } from "../geometry/chart";
import type { Operator } from "../../../model/divergence-form";
import { SUM_ROUNDING } from "../../../numerics/thresholds";

/** The sum over the grid of `field` times field `left` of v and field `right` of u; see `Transform` for the numbers. */
export interface Term {
  left: number;
  right: number;
  field: Float64Array;
}

/** A symmetric form. Each term has left <= right, and one with left < right also stands for its mirror image. */
export type Form = Term[];

export const valueTerm = (field: Float64Array): Term => ({ left: 0, right: 0, field });

/** With compensation for its rounding, which would grow with the size of a grid. */
export function total(values: Float64Array): number {
  let [sum, lost] = [0, 0];
  for (let q = 0; q < values.length; q++) {
    const next = sum + values[q];
    lost += values[q] - (next - sum);
    sum = next;
  }
  return sum + lost;
}

export class Grid {
  readonly nodes: Nodes;
  readonly position: Float64Array[];
  /** Each point's share of the domain. It is zero on a Robin end. */
  readonly volume: Float64Array;
  /** Entry [i][a] is the slope of reference axis a along coordinate i; undefined for the identity. */
  private readonly inverse?: Float64Array[][];

  constructor(
    readonly operator: Operator,
    chart: Chart,
    private readonly rules: Rule[],
  ) {
    this.nodes = nodesOf(rules);
    const { position, jacobian } = chart.sample(this.nodes, true);
    this.position = position;
    this.volume = outerProduct(rules.map(({ weights }) => weights));
    if (!jacobian) {
      if (operator.measure.value !== 1) this.volume = times(this.volume, this.raw(operator.measure));
      return;
    }
    const { cofactors, determinant } = cofactorsOf(jacobian);
    const sign = Math.sign(determinant[determinant.length >> 1]);
    for (let q = 0; q < determinant.length; q++) {
      if (!(sign * determinant[q] > 0)) this.refuse("folded-map", "The map onto the region folds", q);
      this.volume[q] *= sign * determinant[q];
    }
    for (const entry of cofactors.flat()) for (let q = 0; q < entry.length; q++) entry[q] /= determinant[q];
    this.inverse = cofactors;
  }

  private refuse(code: string, fault: string, q: number): never {
    throw new SolveError(code, `${fault} at ${place(this.operator.problem, positionAt(this.position, q))}.`);
  }

  private raw(formula: Formula, u: Float64Array | number = 0): Float64Array {
    const out = new Float64Array(this.position[0].length);
    if (formula.value !== undefined) return out.fill(formula.value);
    return formula.compile([...this.operator.problem.domain.coordinates, UNKNOWN]).sample([...this.position, u], out);
  }

  /** A formula's values, which must be finite. `what` names it in the message. */
  sample(formula: Formula, what: string, u?: Float64Array): Float64Array {
    const values = this.raw(formula, u);
    for (let q = 0; q < values.length; q++) {
      if (Number.isFinite(values[q])) continue;
      if (this.volume[q] > 0) this.refuse("not-a-number", `${what} is not finite`, q);
      values[q] = 0;
    }
    return values;
  }

  /** The terms of grad u . matrix grad v, without those that are zero. */
  gradientForm(matrix: (Float64Array | undefined)[][]): Form {
    const { inverse, volume } = this;
    const entry = (a: number, b: number) => {
      if (!inverse) return matrix[a][b] && times(matrix[a][b], volume);
      const field = new Float64Array(volume.length);
      matrix.forEach((row, i) =>
        row.forEach((values, j) => {
          const [left, right] = [inverse[i][a], inverse[j][b]];
          if (values) for (let q = 0; q < field.length; q++) field[q] += left[q] * values[q] * right[q] * volume[q];
        }),
      );
      return field;
    };
    const own = matrix.map((_, a) => entry(a, a));
    const terms = own.flatMap((field, a) => (field ? [{ left: a + 1, right: a + 1, field }] : []));
    for (const { left: first, field: one } of [...terms]) {
      for (const { left: second, field: other } of terms.filter(({ left, right }) => left === right && left > first)) {
        const field = entry(first - 1, second - 1);
        // Where the chart's axes cross at right angles this term is only rounding.
        const matters = field?.some((value, q) => value * value > SUM_ROUNDING ** 2 * Math.abs(one[q] * other[q]));
        if (field && matters) terms.push({ left: first, right: second, field });
      }
    }
    return terms;
  }

  sampleMatrix(matrix: Formula[][], what: string): (Float64Array | undefined)[][] {
    const distinct = new Map(
      [...new Set(matrix.flat())].map((each) => [each, each.value === 0 ? undefined : this.sample(each, what)]),
    );
    return matrix.map((row) => row.map((each) => distinct.get(each)));
  }

  private requireDefinite(matrix: (Float64Array | undefined)[][]): void {
    const isConstant = this.operator.diffusion.flat().every(({ value }) => value !== undefined);
    const isDiagonal = matrix.every((row, i) => row.every((entry, j) => i === j || !entry));
    for (let q = 0; q < (isConstant ? 1 : this.volume.length); q++) {
      const at = (i: number, j: number) => (j < matrix.length ? (matrix[i][j]?.[q] ?? 0) : Number(i === j));
      const second = at(1, 1) - at(0, 1) ** 2 / at(0, 0);
      const third = at(2, 2) - at(0, 2) ** 2 / at(0, 0) - (at(1, 2) - (at(0, 1) * at(0, 2)) / at(0, 0)) ** 2 / second;
      if ((at(0, 0) > 0 && second > 0 && third > 0) || this.volume[q] === 0) continue;
      this.refuse("bad-coefficient", `diffusion must be positive${isDiagonal ? "" : " definite"}, but it is not`, q);
    }
  }

  /** What the operator's sheets add to the source times the volume. Each has a node of no weight on its axis. */
  sheetLoad(): Float64Array {
    const { operator, rules } = this;
    const load = new Float64Array(this.volume.length);
    for (const { axis, at, density } of operator.sheets) {
      const { nodes } = rules[axis];
      const own = nodes.map((_, k) => Number(k === nodes.lastIndexOf(at)));
      const area = outerProduct(rules.map(({ weights }, a) => (a === axis ? own : weights)));
      const values = this.raw(density.times(operator.measure));
      area.forEach((share, q) => {
        if (share && !Number.isFinite(values[q])) this.refuse("not-a-number", "The flux is not finite", q);
        if (share) load[q] += share * values[q];
      });
    }
    return load;
  }

  /** A source, given on the grid, times the volume, with the sheets. */
  loadOf(source: Float64Array): Float64Array {
    return this.sheetLoad().map((sheet, q) => sheet + source[q] * this.volume[q]);
  }

  /** The weight times the volume. */
  mass(): Float64Array {
    const weight = this.sample(this.operator.weight, "weight");
    const wrong = weight.findIndex((value, q) => !(value > 0) && this.volume[q] > 0);
    if (wrong >= 0) this.refuse("bad-coefficient", "weight must be positive, but it is not", wrong);
    return times(weight, this.volume);
  }

  /**
   * The form a as its gradient terms and the field of its u v term. `stiffness` is the least mean diffusion over the
   * squared width: a reaction of that size matters as much as the diffusion does.
   */
  weakForm(): { gradients: Form; reaction: Float64Array; stiffness: number } {
    const { operator, rules, volume } = this;
    const diffusion = this.sampleMatrix(operator.diffusion, "diffusion");
    this.requireDefinite(diffusion);
    const what = operator.problem.system.kind === "equation" ? "reaction" : "The potential";
    const reaction = times(this.sample(operator.reaction, what), volume);
    const along = diffusion.map((row, a) => row[a] ?? volume);
    rules.forEach(({ faces }, a) => {
      if (!faces) return;
      const area = outerProduct(rules.map(({ weights }, b) => (a === b ? faces : weights)));
      times(area, this.raw(operator.measure)).forEach((share, q) => (reaction[q] += share * along[a][q]));
    });
    const rates = sidesOf(this.position).map((side, a) => total(times(along[a], volume)) / total(volume) / side ** 2);
    return { gradients: this.gradientForm(diffusion), reaction, stiffness: Math.min(...rates) };
  }
}
