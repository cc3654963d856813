/** What the analysis of formulas knows of each operation. One that is smooth and steady needs no row. */
import type { Formula, Operand, Operation } from "../../formula";

interface Traits {
  /** Two expressions of the operands. The value jumps or kinks where they cross. */
  sides?(...operands: Formula[]): [Formula, Operand];
  /** Set if the value is constant between such places, and so jumps at them. */
  isStep?: boolean;
  /** Set if the value is 1 on one side and 0 on the other. */
  isCondition?: boolean;
  /** Set if the value differs only where the sides meet, so that it has no branches to part. */
  isPointlike?: boolean;
  /** Set if it steps through the whole numbers, so that two points may have any number of jumps between them. */
  isStaircase?: boolean;
  /** The expression in which it oscillates, in radians. */
  phase?(...operands: Formula[]): Formula;
  /** Set if it only passes its operands on, so that their zeros mark nothing. */
  isLinear?: boolean;
}

const OPERATIONS: Partial<Record<Operation, Traits>> = {
  add: { isLinear: true },
  sub: { isLinear: true },
  neg: { isLinear: true },
  select: { isLinear: true },
  less: { sides: (a, b) => [a, b], isStep: true, isCondition: true },
  lessOrEqual: { sides: (a, b) => [a, b], isStep: true, isCondition: true },
  equal: { sides: (a, b) => [a, b], isStep: true, isPointlike: true },
  min: { sides: (a, b) => [a, b] },
  max: { sides: (a, b) => [a, b] },
  abs: { sides: (a) => [a, 0] },
  sign: { sides: (a) => [a, 0], isStep: true },
  // Its branches are the even and the odd stairs.
  floor: {
    sides: (a) => [a.minus(a.over(2).apply("floor").times(2)), 1],
    isStep: true,
    isStaircase: true,
    phase: (a) => a,
  },
  sin: { phase: (a) => a },
  cos: { phase: (a) => a },
  tan: { phase: (a) => a },
  besselj: { phase: (_, a) => a },
};

export const traitsOf = ({ operation }: Formula): Traits => OPERATIONS[operation] ?? {};

export const oscillates = (part: Formula): boolean => traitsOf(part).phase !== undefined;

export const hasBranches = (part: Formula): boolean => Boolean(traitsOf(part).sides) && !traitsOf(part).isPointlike;

export const isJump = (part: Formula): boolean => hasBranches(part) && Boolean(traitsOf(part).isStep);

/** Whether a formula holds an `if`, a jump or a kink. */
export const hasSwitch = (formula: Formula): boolean =>
  formula.parts().some((part) => part.operation === "select" || hasBranches(part));

/** The expression that vanishes where a part jumps or kinks. */
export function marginOf(part: Formula): Formula | undefined {
  const sides = traitsOf(part).sides?.(...part.operands);
  return sides && sides[0].minus(sides[1]);
}

/** The conditions that choose between branches: 1 on one side of each jump or kink, and 0 on the other. */
export const branchesOf = (parts: readonly Formula[]): { condition: Formula; isJump: boolean }[] =>
  parts.filter(hasBranches).map((part) => {
    const { sides, isCondition, isStep = false } = traitsOf(part);
    const [left, right] = sides?.(...part.operands) ?? [part, 0];
    return { condition: isCondition ? part : left.apply("less", right), isJump: isStep };
  });

/** Whether a part is an == that holds only along a curve. `not` is an equality too, but of a condition. */
export const isThinEquality = (part: Formula): boolean =>
  Boolean(traitsOf(part).isPointlike) && !part.operands.some(isPiecewiseConstant);

const isPiecewiseConstant = (part: Formula): boolean =>
  Boolean(traitsOf(part).isStep) ||
  (part.operation === "select" &&
    part.operands.slice(1).every((each) => each.value !== undefined || isPiecewiseConstant(each)));

/** Whether a part leaves a polynomial one, powers aside. */
export const isArithmetic = ({ operation, operands }: Formula): boolean =>
  ["constant", "variable", "add", "sub", "neg", "mul"].includes(operation) ||
  (operation === "div" && operands[1].value !== undefined);
