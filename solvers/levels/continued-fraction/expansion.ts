/** A rational potential expanded in a basis of some scale: its fractions, their levels, and the states in space. */
import { BESIDE } from "../../numerics/thresholds";
import { rationalForm, sumOf, type Polynomial, type Rational } from "../../model/formulas/line-forms";
import { largestMagnitude } from "../../kernels/arrays";
import { bisect } from "../../numerics/roots";
import { SolveError } from "../../result";
import type { Survey } from "../../survey/line/survey";
import { evenBasis, oscillatorBasis, sturmianBasis, type Basis } from "./basis";
import { MatrixFraction, ScalarFraction, type Fraction, type State } from "./fractions";
import { OrthogonalBasis } from "../../numerics/orthogonal";

/** An odd coefficient below this share of its neighbours is what rounding left when the centre was moved. */
const LEFT_BY_ROUNDING = 1e-11;
/** A level is first bracketed this near to its guess, and kept orthogonal to those within so many brackets. */
const [FIRST_BRACKET, CLUSTER] = [1e-12, 1e5];

export interface ExpandedLevel extends State {
  basis: Basis;
}

const valueOf = (polynomial: Polynomial, s: number) =>
  polynomial.reduceRight((sum, coefficient) => sum * s + coefficient);

/** To within the rounding of an expansion about a shifted centre. */
const isEven = (polynomial: Polynomial) =>
  polynomial.every(
    (value, k) =>
      k % 2 === 0 ||
      Math.abs(value) <= LEFT_BY_ROUNDING * (Math.abs(polynomial[k - 1]) + Math.abs(polynomial[k + 1] ?? 0)),
  );

/** Moves a term g / s^2 of the potential into the centrifugal one. */
function withoutInverseSquare(V: Rational, l: number): [Rational, number] {
  if (V.denominator[0] !== 0 || V.denominator[1] !== 0) return [V, l];
  const [g, rest] = [V.numerator[0], V.denominator.slice(2)];
  const numerator = sumOf(V.numerator, rest, -g).slice(1);
  const hasPole = Boolean(numerator[0]);
  const reduced = {
    numerator: hasPole ? numerator : [...numerator.slice(1), 0],
    denominator: hasPole ? [0, ...rest] : rest,
  };
  return [reduced, Math.sqrt(Math.max(0, (l + 0.5) ** 2 + g)) - 0.5];
}

export class Expansion {
  readonly bases: Basis[];
  /** The unit of the fractions' energies. */
  readonly quantum: number;

  constructor(
    private readonly survey: Survey,
    readonly centre: number,
    readonly scale: number,
  ) {
    const { operator, inertia, mirror, points } = survey;
    const { axis, potential } = operator;
    this.quantum = 1 / (inertia[0] * scale * scale);
    const V = rationalForm(potential.over(this.quantum), centre, scale);
    if (!V) throw new SolveError("not-a-number", "The coefficients of the potential overflow at this scale.");
    // At the centre, the basis itself takes care of a pole.
    const pole = points.find(
      (x) => !(valueOf(V.denominator, (x - centre) / scale) > 0) && Math.abs(x - centre) > BESIDE * scale,
    );
    const [at = pole] = [
      ...survey.poles.map((each) => each.at),
      ...(axis.from < 0 && V.denominator[0] === 0 ? [centre] : []),
    ];
    if (at !== undefined) {
      throw new SolveError(
        "pole",
        `The denominator of the potential vanishes near ${operator.place(at)}. Use method = steps.`,
      );
    }
    if (axis.kind === "interval") {
      const isSymmetric = centre === mirror && isEven(V.denominator);
      this.bases = isSymmetric ? [evenBasis(V, -1, 1), evenBasis(V, 0, -1)] : [oscillatorBasis(V)];
      return;
    }
    const [rest, l] = withoutInverseSquare(V, axis.kind === "radial" ? axis.l[0] : "m" in axis ? axis.m - 0.5 : 0);
    // Oscillator states are a poor basis for the exponential tail of a state below a threshold.
    const suitsOscillator = isEven(rest.numerator) && isEven(rest.denominator) && survey.threshold === Infinity;
    this.bases = [suitsOscillator ? evenBasis(rest, l) : sturmianBasis(rest, l)];
  }

  get isScalar(): boolean {
    return this.bases.every(ScalarFraction.fits);
  }

  get block(): number {
    return this.isScalar ? 1 : MatrixFraction.blockOf(this.bases[0]);
  }

  /** Bisects on the count, starting from a guess of the level and of its error. */
  private levelOf(fraction: Fraction, index: number, guess: number, spread: number): number {
    const beyond = (direction: number) => {
      let distance = spread;
      while (fraction.levelsBelow(guess + direction * distance) > index !== direction > 0 && distance < 1e200)
        distance *= 64;
      return guess + direction * distance;
    };
    const [low, high] = bisect(
      (energy) => fraction.levelsBelow(energy) <= index,
      [beyond(-1), beyond(1)],
      (from, to) => to - from <= 2 * Number.EPSILON * Math.max(Math.abs(from), 0.1),
    );
    return (low + high) / 2;
  }

  /** One level for each guess, as far as the terms go. */
  levels(terms: number, guesses: readonly number[]): ExpandedLevel[] {
    const { bases, quantum } = this;
    const fractions = bases.map((basis) =>
      this.isScalar ? new ScalarFraction(basis, terms) : new MatrixFraction(basis, terms),
    );
    const found: ExpandedLevel[] = [];
    guesses.slice(0, terms * bases.length).forEach((guess, n) => {
      const [basis, fraction] = [bases[n % bases.length], fractions[n % bases.length]];
      const spread = FIRST_BRACKET * (1 + Math.abs(guess / quantum));
      const energy = this.levelOf(fraction, Math.floor(n / bases.length), guess / quantum, spread);
      const partners = found.filter((other) => other.basis === basis && energy - other.energy < CLUSTER * spread);
      found.push({ ...fraction.stateAt(energy, partners), basis });
    });
    return found
      .map((level) => ({ ...level, energy: level.energy * quantum, rounding: level.rounding * quantum }))
      .sort((a, b) => a.energy - b.energy);
  }

  /** The sums of the basis functions. */
  sample(levels: readonly ExpandedLevel[], points: Float64Array): Float64Array[] {
    const { centre, scale } = this;
    const samples = levels.map(() => new Float64Array(points.length));
    for (const basis of this.bases) {
      const own = levels.flatMap(({ basis: its, coefficients }, k) =>
        its === basis ? [{ coefficients, out: samples[k] }] : [],
      );
      const lengths = own.map(({ coefficients: c }) => {
        const negligible = 1e-15 * largestMagnitude(c);
        return c.findLastIndex((value) => Math.abs(value) > negligible) + 1;
      });
      const functions = new Float64Array(Math.max(0, ...lengths));
      const orthogonal = new OrthogonalBasis(basis.family, functions.length);
      points.forEach((x, i) => {
        const s = (x - centre) / scale || 1e-100;
        orthogonal.functionsAt(basis.position(s), functions);
        const factor =
          basis.factor(s) / Math.sqrt(scale * (this.survey.operator.axis.kind === "polar" ? s * scale : 1));
        own.forEach(({ coefficients, out }, k) => {
          let sum = 0;
          for (let n = 0; n < lengths[k]; n++) sum += coefficients[n] * functions[n];
          out[i] = factor * sum;
        });
      });
    }
    return samples;
  }
}
