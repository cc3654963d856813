/** Expectation values on a joined mesh, by a Gauss rule that has no node on a piece's singular end. */
import { dot, tabulate } from "../../numerics/arrays";
import { element } from "../../numerics/element";
import type { Observable } from "../../problem";
import { SolveError, type Quantity } from "../../result";
import type { Survey } from "../line/survey";
import type { JoinedLevels } from "./joined-levels";

/** The states and their slopes at the points of a quadrature over the whole mesh. */
function resample({ operator }: Survey, { mesh, levels }: JoinedLevels) {
  const gauss = element(2 * mesh.pieces[0].rule.size);
  const total = mesh.pieces.length * gauss.size;
  const [points, weights] = [new Float64Array(total), new Float64Array(total)];
  const [values, slopes] = [0, 1].map(() => levels.map(() => new Float64Array(total)));
  mesh.pieces.forEach(({ from, to, rule }, e) => {
    const offset = e * gauss.size;
    const cardinals = Array.from(gauss.nodes, (x) => rule.cardinals(x));
    points.set(gauss.placed(from, to), offset);
    weights.set(
      gauss.weights.map((weight, i) => (weight * operator.w.at(points[offset + i]) * (to - from)) / 2),
      offset,
    );
    levels.forEach(({ state }, k) => {
      const atNodes = tabulate(rule.size, (i) => (rule.slopeAt(i, state[e]) * 2) / (to - from));
      cardinals.forEach((row, i) => {
        values[k][offset + i] = dot(row, state[e]);
        slopes[k][offset + i] = dot(row, atNodes);
      });
    });
  });
  return { points, weights, values, slopes };
}

/** `solved` may hold more levels than the `count` reported; those above still mix with them. */
export function observe(survey: Survey, solved: JoinedLevels, count: number, observables: Observable[]) {
  const quantities: Record<string, Quantity> = {};
  let isDegenerate = false;
  if (observables.length === 0) return { quantities, isDegenerate };
  const { operator } = survey;
  const { levels } = solved;
  const { points, weights, values, slopes } = resample(survey, solved);
  for (const { name, unit, position, momentumSquared } of observables) {
    const evaluator = position.compile([operator.axis.name]);
    const f = evaluator.sample([points]);
    const undefinedPoint = f.findIndex((value, i) => !Number.isFinite(value) && values.some((state) => state[i] !== 0));
    if (undefinedPoint >= 0)
      throw new SolveError("not-a-number", `${name} is not finite at ${operator.place(points[undefinedPoint])}.`);
    const between = (j: number, k: number, signed = true) =>
      weights.reduce((sum, weight, i) => {
        const term =
          (values[j][i] && f[i] * values[j][i] * values[k][i]) + momentumSquared[0] * slopes[j][i] * slopes[k][i];
        return sum + weight * (signed ? term : Math.abs(term));
      }, 0);
    const norm = (k: number) => weights.reduce((sum, weight, i) => sum + weight * values[k][i] ** 2, 0);
    const means = levels.map((_, k) => between(k, k) / norm(k));
    const errors = levels.slice(0, count).map(({ energy, parity, noise, kinetic, singular, cutOff }, k) => {
      let error = between(k, k, false) * (64 * Number.EPSILON + (kinetic > 0 ? Math.min(1, singular / kinetic) : 0));
      for (const { at, probability } of cutOff) error += 10 * probability * Math.abs(evaluator.at(at) || 0);
      // Rounding turns a state toward its neighbours by noise / gap, and by any angle if they are degenerate.
      for (let j = Math.max(0, k - 4); j < Math.min(levels.length, k + 5); j++) {
        if (j === k || levels[j].parity !== parity) continue;
        const angle = Math.min(1, noise / Math.abs(levels[j].energy - energy));
        const mixing = angle * Math.abs(between(j, k)) + angle * angle * Math.abs(means[j] - means[k]);
        isDegenerate ||= angle > 1e-6 && mixing > error;
        error += mixing;
      }
      return error;
    });
    quantities[name] = { unit, values: means.slice(0, count), errors };
  }
  return { quantities, isDegenerate };
}
