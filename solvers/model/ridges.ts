/** Curves in the plane along which the potential rises as 1 / distance or faster. Every state vanishes on them. */
import { TIME, type Formula } from "../formula";
import { linspace, tabulate } from "../kernels/arrays";
import { boundaryOf } from "../numerics/roots";
import { axesOf, type Problem } from "../problem";
import { remembered } from "../remembered";
import { potentialMatrix } from "./operator";
import { risesAsWall, SPACING } from "./walls";
import { BESIDE } from "../numerics/thresholds";

const PROBES = 24;

/** The formula as a product, without its powers and signs. */
function factorsOf(formula: Formula): Formula[] {
  const { operation, operands } = formula;
  if (operation === "mul") return operands.flatMap(factorsOf);
  return ["pow", "div", "sqrt", "abs", "neg"].includes(operation) ? factorsOf(operands[0]) : [formula];
}

const divisorsOf = (formula: Formula) =>
  formula.parts().flatMap(({ operation, operands: [a, b] }) => {
    if (operation === "div") return factorsOf(b);
    return operation === "pow" && (b.value ?? 0) < 0 ? factorsOf(a) : [];
  });

/** Whether the potential of every channel rises so, toward a point from which the given step leads away. */
export function risesToRidge(problem: Problem, [x, y]: number[], [dx, dy]: number[]): boolean {
  return potentialMatrix(problem).every((row, channel) => {
    const potential = row[channel].re.compile([...problem.domain.coordinates, TIME]);
    const [near, far] = [1, SPACING].map((times) => potential.at(x + times * dx, y + times * dy, 0));
    return far > 0 && near < Infinity && risesAsWall(near, far);
  });
}

/** Evenly spread if the axis is finite, and otherwise over many scales. None is a round number. */
function probesOn({ from, to } = { from: -Infinity, to: Infinity }): Float64Array {
  if (Number.isFinite(to - from)) return linspace(0.013, 0.991, PROBES).map((share) => from + share * (to - from));
  const anchor = [from, to].find(Number.isFinite) ?? 0;
  const both = tabulate(PROBES, (k) => anchor + Math.sinh(1.37 * (k - PROBES / 2 + 0.3)));
  return both.filter((x) => x > from && x < to);
}

function isRidge(problem: Problem, divisor: Formula): boolean {
  const [xs, ys] = [0, 1].map((axis) => probesOn(axesOf(problem).at(axis)));
  const level = divisor.compile(problem.domain.coordinates);
  return ys.some((probe, row) => {
    // Off the probes of x, which would lie on a diagonal.
    const y = probe + 0.41 * ((ys[row + 1] ?? probe) - probe);
    const values = level.sample([xs, y]);
    const k = values.findIndex((value, i) => value * values[i + 1] < 0);
    if (k < 0) return false;
    const x = boundaryOf((at) => level.at(at, y) * values[k] > 0, xs[k], xs[k + 1]);
    return risesToRidge(problem, [x, y], [BESIDE * (xs[k + 1] - xs[k]), 0]);
  });
}

/** Formulas of both coordinates that change sign across a ridge. The cuts of one axis follow any other. */
export const ridgesOf = remembered((problem: Problem): Formula[] => {
  const names = problem.domain.coordinates;
  if (names.length !== 2) return [];
  const isOfBoth = ({ variables }: Formula) =>
    variables.length === 2 && names.every((name) => variables.includes(name));
  const divisors = new Set(divisorsOf(potentialMatrix(problem)[0][0].re).filter(isOfBoth));
  return [...divisors].filter((divisor) => isRidge(problem, divisor));
});
