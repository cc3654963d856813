/** Where the waves on a line become free, and their WKB form k^(-1/2) exp(+-i int k dx) from there on. */
import type { Evaluator } from "../../formula";
import { NoLimit } from "../../survey/line/tails";
import { lineOperator } from "../../model/line-operator";
import type { Box } from "../../survey/line/semiclassical";
import { surveyOf, type Survey } from "../../survey/line/survey";
import { findBreakpoints } from "../../model/formulas/features";
import type { Problem } from "../../problem";
import { SolveError } from "../../result";
import { BESIDE } from "../../numerics/thresholds";

/** Whether a range is more than the probes on the two sides of one jump, which at 0 lie far below 1e-25. */
export const hasLength = (from: number, to: number): boolean => to - from > BESIDE * Math.abs(to) + 1e-25;

const doesNotDecay = (where: string) =>
  new SolveError(
    "no-decay",
    `The potential does not decay to a constant ${where}, so there are no free waves to scatter. Cut it off there, or use solve levels.`,
  );

/** The survey of a potential that has a finite limit on both sides. */
export function surveyOpenLine(problem: Problem): Survey {
  let survey: Survey;
  try {
    survey = surveyOf(lineOperator(problem));
  } catch (error) {
    if (error instanceof NoLimit) throw doesNotDecay(error.where);
    if (!(error instanceof SolveError && error.code === "unbounded-below")) throw error;
    const where = / (at .*?), so /.exec(error.message)?.[1] ?? "somewhere";
    throw new SolveError(
      error.code,
      `The potential falls to -inf ${where}, so no wave can be carried across. Soften it.`,
    );
  }
  const side = survey.ends.findIndex(({ limit }) => limit === Infinity);
  if (side >= 0) throw doesNotDecay(`as ${survey.operator.axis.name} -> ${side ? "inf" : "-inf"}`);
  return survey;
}

export class Asymptotes {
  private readonly slope: Evaluator;
  private readonly curvature: Evaluator;

  constructor(private readonly survey: Survey) {
    const { formulas, axis } = survey.operator;
    const slope = formulas.U.derivative(axis.name);
    [this.slope, this.curvature] = [slope, slope.derivative(axis.name)].map((each) => each.compile([axis.name]));
  }

  /** About the amplitude that the WKB form misses at x. Derivatives that overflow belong to a vanished tail. */
  defect(x: number, energy: number): number {
    const { operator, inertia } = this.survey;
    const kinetic = energy - operator.U.at(x);
    const bends = Math.abs(this.curvature.at(x) || 0) + (this.slope.at(x) || 0) ** 2 / kinetic;
    return kinetic <= 0 ? Infinity : bends / (inertia[0] * kinetic ** 2) || 0;
  }

  /** The range outside which that defect is below `precision`, at this energy and above. */
  box(energy: number, precision: number): Box {
    const { points, U, ends, operator, inertia, poles } = this.survey;
    const marks = [...findBreakpoints([operator.formulas.U], operator.axis.name, points), ...poles.map(({ at }) => at)];
    const matters = (side: number) => (x: number, i: number) =>
      (side ? marks.some((mark) => mark >= x) : marks.some((mark) => mark <= x)) ||
      Math.abs(U[i] - ends[side].limit) > (energy - ends[side].limit) / 4 ||
      this.defect(x, energy) > precision;
    const [first, last] = [points.findIndex(matters(0)), points.findLastIndex(matters(1))];
    if (first === 0 || last === points.length - 1) {
      throw doesNotDecay(`fast enough as ${operator.axis.name} -> ${first === 0 ? "-inf" : "inf"}`);
    }
    const found = [points[first - 1], last < 0 ? undefined : points[last + 1]].filter((x) => x !== undefined);
    const [from, to] = found.length > 0 ? [Math.min(...found), Math.max(...found)] : [0, 0];
    // Clear of the outermost jump.
    const margin = 1e-3 * (hasLength(from, to) ? to - from : 1 / Math.sqrt(inertia[0] * (energy - ends[0].limit)));
    return { from: from - margin, to: to + margin };
  }

  /** The flux-normalised waves have y = cos / size and p y' = -size sin - drag y, or the same with cos -> sin. */
  wave(x: number, energy: number): { size: number; drag: number } {
    const { operator, inertia } = this.survey;
    const [p, kinetic] = [operator.p.at(x), energy - operator.U.at(x)];
    return {
      size: Math.sqrt(p * Math.sqrt(inertia[0] * kinetic)),
      drag: (-p * (this.slope.at(x) || 0)) / (4 * kinetic),
    };
  }
}
