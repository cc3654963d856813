/** How a problem behaves at each end of its domain, and what becomes of the user's condition there. */
import { unboundedBelow } from "../../model/faults";
import type { LineOperator } from "../../model/line-operator";
import { SolveError } from "../../result";
import { AGREEMENT, Approach } from "./approach";
import { classifyEnd, type Condition, type EndClass, type Exponents } from "./classification";
import { examineTail, type Samples } from "./tails";

/** An end at which a coefficient vanishes or is infinite, or an infinite one that waves reach in a finite phase. */
export interface Singularity extends Exponents, EndClass {
  approach: Approach;
  errors: { a: number; g: number };
}

export interface End {
  /** Where the continuum that belongs to this end starts; Infinity if there is none. */
  limit: number;
  /** Whether the tail is long enough to hold infinitely many states, as -1/r does. */
  bindsForever: boolean;
  /**
   * `wall`: y = 0. `free`: a Neumann or Robin condition among ordinary coefficients. `bounded`: y need not vanish, but
   * the coefficients cannot be evaluated at the end itself.
   */
  kind: "wall" | "free" | "bounded";
  singularity?: Singularity;
}

const CLOSED = { limit: Infinity, bindsForever: false };

/** A far wall will do where states decay at least as this power of x, and are down by exp(-action) within the samples. */
const CONFINING = { power: 1, action: 30 };
/** U is bounded if (w / p) U d^2 falls with at least this power, which is 2 less the blur of its measurement. */
const BOUNDED_POWER = 1.99;

function conditionOf({ axis, ends }: LineOperator, side: 0 | 1, { a }: Exponents): Condition {
  const { value, slope } = ends[side];
  if (slope === 0 || !Number.isFinite(side ? axis.to : axis.from)) return "dirichlet";
  // On a radial axis, Neumann's condition looks like Robin's only while the diffusion is finite.
  return value === 0 || (axis.kind !== "interval" && a !== 0) ? "neumann" : "robin";
}

function classified(operator: LineOperator, side: 0 | 1, exponents: Exponents): EndClass {
  const { axis, subject } = operator;
  const at = side ? axis.to : axis.from;
  const condition = conditionOf(operator, side, exponents);
  const found = classifyEnd(exponents, condition);
  if (found.type === "oscillatory") {
    if (!Number.isFinite(at))
      throw unboundedBelow(`as ${axis.name} -> ${side ? "inf" : "-inf"}`, "Give the domain a wall there.", subject);
    const advice = "It falls too steeply: add a repulsive core, or start the domain further out.";
    throw unboundedBelow(`at ${operator.place(at)}`, advice, subject);
  }
  if (!found.objection) return found;
  const name = axis.kind === "periodic" ? "periodic" : condition;
  throw new SolveError(
    "singular-end",
    `A ${name} end cannot apply at ${operator.place(at)}, since ${found.objection}.`,
  );
}

function isConfined({ barrier }: LineOperator, { rungs }: Approach): boolean {
  const powers = rungs.map(({ x, area }) => Math.sqrt(Math.max(0, barrier.at(x)) * area) || 0);
  const action = powers.reduce((sum, power) => sum + power) * Math.log(rungs[0].offset / rungs[1].offset);
  return powers[0] >= CONFINING.power && action > CONFINING.action;
}

/** A weight that decays, or a diffusion that grows, can bring infinity within a finite phase. Then it has no continuum. */
function examineInfiniteEnd(operator: LineOperator, samples: Samples, side: 0 | 1): End {
  if (operator.barrier !== operator.U) {
    const approach = new Approach(operator, samples.points, side);
    const exponents = approach.exponents();
    if (exponents && exponents.kappa > 0) {
      const singularity = { ...exponents, ...classified(operator, side, exponents), approach };
      return { ...CLOSED, kind: "wall", singularity: isConfined(operator, approach) ? undefined : singularity };
    }
  }
  return { ...examineTail(operator, samples, side), kind: "wall" };
}

/** Where the continuum of a finite end starts, if waves never reach it: the energy at which its two powers meet. */
function remoteLimit({ place, subject }: LineOperator, approach: Approach): number {
  const { value, error } = approach.limit(({ U, a, area }) => U + (1 - a) ** 2 / 4 / area);
  if (value > -Infinity) return Math.abs(value) <= AGREEMENT * error ? 0 : value;
  throw unboundedBelow(`at ${place(approach.anchor)}`, "Start the domain further out.", subject);
}

function examineFiniteEnd(operator: LineOperator, { points }: Samples, side: 0 | 1): End {
  const approach = new Approach(operator, points, side);
  const exponents = approach.exponents();
  const plain: End = { ...CLOSED, kind: operator.ends[side].slope === 0 ? "wall" : "free" };
  if (!exponents) return plain;
  const { a, kappa, g, strengthPower } = exponents;
  const isBounded = g === 0 && strengthPower > BOUNDED_POWER && Number.isFinite(operator.U.at(approach.anchor));
  const isOrdinary = a === 0 && kappa === 2 && isBounded;
  if (isOrdinary && approach.isSmooth) return plain;
  const singularity = { ...exponents, ...classified(operator, side, exponents), approach };
  const isRemote = kappa <= 0;
  const vanishes = singularity.power > 0 || (isRemote && a <= 1);
  return {
    limit: isRemote ? remoteLimit(operator, approach) : Infinity,
    bindsForever: false,
    kind: vanishes ? "wall" : isOrdinary ? "free" : "bounded",
    singularity,
  };
}

export function examineEnd(operator: LineOperator, samples: Samples, side: 0 | 1): End {
  const at = side ? operator.axis.to : operator.axis.from;
  return (Number.isFinite(at) ? examineFiniteEnd : examineInfiniteEnd)(operator, samples, side);
}
