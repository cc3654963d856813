/** `observe name = expression`: a function of the coordinates, plus constant multiples of p and p^2. */
import { TIME } from "../../solvers/formula";
import type { Observable } from "../../solvers/problem";
import type { Assignment } from "../syntax/ast";
import { NUMBER } from "../units/dimension";
import type { Setting } from "./keys";
import { momentumVariable } from "./reader";

export function readObservable(
  setting: Setting,
  entry: Assignment<"observe">,
  inTime: boolean,
): Observable | undefined {
  const { reader, names, units } = setting;
  const momenta = names.map(momentumVariable);
  const given = reader.given(entry.value, entry.name.text);
  const formula = reader.real(given, undefined, [...names, ...momenta, ...(inTime ? [TIME] : [])]);
  if (!formula || given.value?.kind !== "scalar") return undefined;
  const atRest = Object.fromEntries(momenta.map((momentum) => [momentum, 0]));
  const slopes = momenta.map((momentum) => formula.derivative(momentum));
  const momentum = slopes.map((slope, index) => slope.substitute({ [momenta[index]]: 0 }).value ?? NaN);
  const momentumSquared = slopes.map((slope, index) => (slope.derivative(momenta[index]).value ?? NaN) / 2);
  const branchesOnMomentum = formula
    .parts()
    .some(
      (part) =>
        !["variable", "add", "sub", "mul", "div", "neg", "pow"].includes(part.operation) &&
        momenta.some((each) => part.dependsOn(each)),
    );
  if (branchesOnMomentum || ![...momentum, ...momentumSquared].every(Number.isFinite)) {
    const message = `A momentum can be observed only as a constant times p_${names[0]} or p_${names[0]}^2, added to the rest.`;
    return reader.report.error(entry.value, "unsupported", message);
  }
  const unit = units.of(given.value.dimension ?? NUMBER);
  return { name: entry.name.text, unit, position: formula.substitute(atRest), momentum, momentumSquared };
}
