import { expect, test } from "vitest";
import { Budget, OutOfWork } from "../../../solvers/numerics/budget";
import { growToward } from "../../../solvers/numerics/grow-toward";
import { refine } from "../../../solvers/numerics/refine";
import { pinned } from "../../../solvers/numerics/stages";
import { PURE } from "../../../solvers/problem";
import { QUIET } from "../../../solvers/solve";

const trialOf = (values, size = 1, own = 0) => ({
  size,
  settings: {},
  quantities: { a: { unit: PURE, values, errors: values.map(() => own) } },
});
const errorOf = ({ quantities }) => quantities.a.errors[0];
const valueOf = ({ quantities }) => quantities.a.values[0];

function listening(seconds = Infinity) {
  const published = [];
  return { published, context: { ...QUIET, budget: new Budget(seconds), publish: (round) => published.push(round()) } };
}

/** Refines a sequence whose limit is 0. */
const refined = (sequence, options = {}, own = 0) =>
  refine({ tolerance: 1e-6, context: QUIET, trial: (n) => trialOf([sequence(n)], n, own), ...options });

test.each([0.01, 0.5, 0.7])("changes that shrink by %d give an error that covers the true one", (ratio) => {
  const best = refined((n) => ratio ** n, { tolerance: 1e-4, minRounds: 3 });
  expect(errorOf(best)).toBeLessThanOrEqual(1e-4);
  expect(errorOf(best)).toBeGreaterThanOrEqual(valueOf(best) * (1 - 1e-9));
  expect(best.rounds.at(-2).excess).toBeGreaterThan(1);
});

test("two rounds that agree by chance are not believed before minRounds", () => {
  const sequence = (n) => (n < 2 ? 0.1 : 0.01 ** n);
  expect(valueOf(refined(sequence))).toBe(0.1);
  expect(valueOf(refined(sequence, { minRounds: 3 }))).toBeLessThan(1e-6);
});

test.each([
  [1e-9, /Rounding/],
  [1e-4, /no finer grid/],
])("an error of %d that no round removes ends it, and is named", (own, limit) => {
  const best = refined((n) => own * 1e4 * 0.01 ** n, { tolerance: own / 100 }, own);
  expect(best.limit).toMatch(limit);
  expect(errorOf(best)).toBeGreaterThanOrEqual(own);
  expect(best.rounds.length).toBeLessThan(5);
});

test("rounds that gain nothing end it with the best one", () => {
  const best = refined((n) => (-1) ** n * (n < 3 ? 0.1 ** n : 0.01 * n));
  expect(best).toMatchObject({ limit: expect.stringMatching(/no longer helps/) });
  expect(best.size).toBeLessThan(best.rounds.length);
});

test("a lone round has an unknown error, and a lost value is a doubt", () => {
  const through = (...lists) => refine({ tolerance: 1, context: QUIET, trial: (n) => lists[n] && trialOf(lists[n]) });
  expect(errorOf(through([1]))).toBe(Infinity);
  expect(through([1, 2], [1]).incomplete).toBe(true);
});

test("each round is published through the last step, with unknown errors until they are believed", () => {
  const { published, context } = listening();
  const finish = (best) => ({ ...best, settings: { finished: true } });
  const best = refined((n) => 0.01 ** n, { context, finish, minRounds: 3 });
  expect(published.map(errorOf)).toEqual([Infinity, Infinity, expect.closeTo(0.0099), expect.closeTo(0.000099, 9)]);
  expect([...published, best].every(({ settings }) => settings.finished)).toBe(true);
});

test("a round that overdraws the budget is abandoned for the one before", () => {
  const { context } = listening(10);
  const best = refined((n) => (context.budget.spend(2 ** n), 0.5 ** n), { context });
  expect(best).toMatchObject({ size: 2, limit: expect.stringMatching(/work allowed.*time limit/) });
  expect(errorOf(best)).toBe(0.25);
});

test("pinned sizes are outside the budget, and take their errors from each round of the check", () => {
  const { published, context } = listening(1);
  const solve = () => (context.budget.spend(100), trialOf([0.25]));
  const result = pinned(context, solve, (inner) => refined((n) => 1e-4 ** n, { context: inner }));
  expect([...published, result].map(valueOf)).toEqual([0.25, 0.25, 0.25, 0.25, 0.25]);
  expect(errorOf(published[0])).toBe(Infinity);
  expect(errorOf(result)).toBeCloseTo(0.25, 6);
  expect(() => context.budget.spend(100)).toThrow(OutOfWork);
});

test("growing toward a reference publishes the true error of each size", () => {
  const { published, context } = listening();
  const growth = { first: 1, most: 1e3, next: (n) => 2 * n, solve: (n) => trialOf([n ** -2], n), limit: "" };
  expect(growToward(trialOf([0]), { tolerance: 0.02 }, context, growth).size).toBe(8);
  expect(published.map(errorOf)).toEqual([1, 1 / 4, 1 / 16]);
});

test("a count has no error, even in the first round that is shown", () => {
  const { published, context } = listening();
  const trial = (n) => {
    const { quantities, ...rest } = trialOf([10 ** (-4 * n)]);
    return { ...rest, quantities: { ...quantities, nodes: { unit: PURE, values: [2] } } };
  };
  refine({ tolerance: 1e-6, context, trial });
  expect(published[0].quantities).toMatchObject({ a: { errors: [Infinity] }, nodes: { errors: [0] } });
});

test("a round is told the work and the change of the one before, and may say why it is not begun", () => {
  const { context } = listening(100);
  const told = [];
  const trial = (n, _, { seconds, changes }) => {
    told.push([seconds, changes.a]);
    context.budget.spend(n + 1);
    return n < 3 ? trialOf([0.5 ** n], n) : "Too dear.";
  };
  expect(refine({ tolerance: 1e-6, context, trial })).toMatchObject({ size: 2, limit: "Too dear." });
  expect(told).toEqual([
    [0, undefined],
    [1, [0]],
    [2, [0.5]],
    [3, [0.25]],
  ]);
});
