/** Thermal averages from quasi-Monte Carlo centres, doubled until their scatter meets the tolerance. */
import { randomSource } from "../../kernels/random";
import type { Round } from "../../result";
import { excessOf, type Integral, type Row } from "../averages";
import type { Chart } from "./chart";
import { OPERATIONS_PER_SECOND, type Job } from "./job";
import { LONGEST_SEQUENCE, Sampler } from "./sampling";
import { Sums, type Integrand } from "./sums";

const REPLICAS = 8;
/** The reported error, in standard errors of the mean: 99% of Student's law for this many replicas. */
const COVERAGE = 3.5;
const FIRST_POINTS = 128;
/** Sampling never gets further than the first, so each centre need not either. None is rougher than the second. */
const [FINEST, ROUGHEST] = [1e-5, 1e-2];
/** A tolerance that is missed by more than this gets only a share of the budget. */
const HOPELESS = 300;

function withScatter(integrand: Integrand, replicas: Sums[], points: number, bias: Row[]): Row[] {
  const total = replicas.reduce((sum, each) => sum.include(each, -Math.log(points * REPLICAS)), new Sums(integrand));
  const each = replicas.map((replica) => new Sums(integrand).include(replica, -Math.log(points)).rows());
  return total.rows().map(({ values, errors }, t) => ({
    values,
    errors: values.map((value, k) => {
      const squares = each.reduce((sum, rows) => sum + (rows[t].values[k] - value) ** 2, 0);
      return errors[k] + bias[t].errors[k] + COVERAGE * Math.sqrt(squares / (REPLICAS * (REPLICAS - 1)));
    }),
  }));
}

/** The error in each centre's own weight, which no sampling reveals: the change when a few are done more finely. */
function biasOf(sampler: Sampler, integrands: Integrand[]): Row[] {
  const addPoint = sampler.sequence();
  const [rough, fine] = integrands.map((integrand) => {
    const sums = new Sums(integrand);
    for (let index = 0; index < FIRST_POINTS; index++) addPoint(integrand, sums, index);
    return sums.rows();
  });
  return rough.map(({ values }, t) => ({ values, errors: values.map((x, k) => 2 * Math.abs(x - fine[t].values[k])) }));
}

export function bySampling(job: Job, chart: Chart): Integral {
  const { problem, task, context, model, allowance, samples, seed = 0 } = job;
  const accuracy = Math.min(Math.max(task.tolerance, FINEST), ROUGHEST) / 3;
  const integrandAt = (level: number) => model.integrand(task.temperatures.values, accuracy / 30 ** level, level);
  const integrand = integrandAt(1);
  const sampler = new Sampler(chart, integrand, randomSource(seed));
  const bias = biasOf(sampler, [integrand, integrandAt(2)]);
  const sequences = Array.from({ length: REPLICAS }, () => sampler.sequence());
  const replicas = sequences.map(() => new Sums(integrand));
  const rounds: Round[] = [];
  const first = samples ? 2 ** Math.ceil(Math.log2(samples / REPLICAS)) : FIRST_POINTS;
  for (let done = 0, points = first; ; done = points, points *= 2) {
    const before = integrand.work + sampler.work;
    for (let index = done; index < points; index++) {
      context.progress(`sampling ${REPLICAS * points} centres`, index / points);
      sequences.forEach((addPoint, r) => addPoint(integrand, replicas[r], index));
    }
    const rows = withScatter(integrand, replicas, points, bias);
    const excess = excessOf(problem, task, rows);
    rounds.push({ size: REPLICAS * points, excess });
    const canDouble =
      points < LONGEST_SEQUENCE &&
      2 * (integrand.work + sampler.work) < (excess > HOPELESS ? allowance / 4 : allowance);
    const advice = samples
      ? "Ask for more centres, or leave their number out."
      : `A tolerance of ${(1.5 * excess * task.tolerance).toExponential(0)} is within reach.`;
    const integral = {
      rows,
      rounds: [...rounds],
      settings: { centres: REPLICAS * points, rule: "quasi_monte_carlo", seed },
      limit: `The statistical error of ${REPLICAS * points} quasi-Monte Carlo centres limits it. ${advice}`,
    };
    if (samples) return integral;
    context.publish(() => integral);
    context.budget.spend((integrand.work + sampler.work - before) / OPERATIONS_PER_SECOND);
    if (!(excess > 1 && canDouble)) return integral;
  }
}
