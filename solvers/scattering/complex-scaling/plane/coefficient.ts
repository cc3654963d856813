/** A coefficient of the Hamiltonian on complex paths. Each `if`, jump and kink keeps the branch that it has on the axis. */
import type { ComplexFormula, Evaluator, Formula } from "../../../formula";
import { mapParts, real } from "../../../model/formulas/complex";
import { traitsOf } from "../../../model/formulas/operations";
import { WALL } from "../../../model/walls";
import { OutOfReach } from "../../../result";
import { folded } from "../../../model/formulas/rewriting";

/** Points of a path: the real parameter t, and the complex coordinate that it stands for. */
export interface PathPoints {
  t: Float64Array;
  re: Float64Array;
  im: Float64Array;
}

export const onAxis = (t: Float64Array): PathPoints => ({ t, re: t, im: new Float64Array(t.length) });

const chosen = (condition: Formula, a: ComplexFormula, b: ComplexFormula): ComplexFormula => ({
  re: condition.apply("select", a.re, b.re),
  im: a.im === b.im ? a.im : condition.apply("select", a.im, b.im),
});

function imageOf(part: Formula, operands: ComplexFormula[]): ComplexFormula | undefined {
  const [a, b] = part.operands;
  const [first, second, third] = operands;
  if (part.name !== undefined) return { re: part.variable(`@re ${part.name}`), im: part.variable(`@im ${part.name}`) };
  // A table of one coordinate is constant beyond its rows, where the rays begin.
  if (traitsOf(part).isStep || (part.table && part.variables.length === 1)) return real(part);
  if (part.table) return undefined;
  if (part.operation === "select") return chosen(a, second, third);
  if (part.operation === "min") return chosen(a.apply("less", b), first, second);
  if (part.operation === "max") return chosen(a.apply("less", b), second, first);
  if (part.operation === "abs") return mapParts(first, (each) => each.times(a.apply("sign")));
  const slots = part.operands.map((each, i) => (each.value === undefined ? part.variable(`@${i}`) : each));
  const replacements = Object.fromEntries(operands.map((each, i) => [`@${i}`, each]));
  return part.withOperands(slots).continued(replacements);
}

const continued = (formula: Formula, turned: readonly string[]) =>
  folded<ComplexFormula>(formula, (part, operands) => {
    const image = turned.some((name) => part.dependsOn(name)) ? imageOf(part, operands) : real(part);
    if (image) return image;
    const message = `complex_scaling cannot continue this ${part.operation} to complex coordinates. Write it as a formula that can be.`;
    throw new OutOfReach("no-continuation", message);
  });

export class Coefficient {
  /** The real part, on the real axes. */
  readonly plain: Evaluator;
  private readonly parts: Evaluator[];

  /** `turned` names the coordinates that leave the axis. */
  constructor({ re, im }: ComplexFormula, names: readonly string[], turned: readonly string[]) {
    const [a, b] = [continued(re, turned), continued(im, turned)];
    const variables = names.flatMap((name) => [name, `@re ${name}`, `@im ${name}`]);
    this.parts = [a.re.minus(b.im), a.im.plus(b.re)].map((part) => part.compile(variables));
    this.plain = re.compile(names);
  }

  /** The real and imaginary parts on the product of two lists of points. A wall is Infinity. */
  on([first, second]: readonly PathPoints[]): Float64Array[] {
    const { length } = second.t;
    const plain = this.plain.grid([first.t, second.t]);
    const [re, im] = this.parts.map((part) => {
      const values = new Float64Array(plain.length);
      first.t.forEach((t, i) => {
        const inputs = [t, first.re[i], first.im[i], second.t, second.re, second.im];
        part.sample(inputs, values.subarray(i * length, (i + 1) * length));
      });
      return values;
    });
    plain.forEach((value, at) => {
      // Complex division overflows where the real formula has long settled.
      if (!(value <= WALL) || Number.isNaN(re[at] + im[at])) [re[at], im[at]] = [value > WALL ? Infinity : value, 0];
    });
    return [re, im];
  }
}
