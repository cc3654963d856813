/**
 * Runs flights that leave out less and less, each on a finer space and with steps of another order; the change from one
 * to the next is the error. The rounds do not depend on the tolerance, which only says when to stop.
 */
import type { Term } from "../../model/terms";
import { MORE_TIME, OutOfWork } from "../../numerics/budget";
import { changesBetween, mapChanges, refine, type Trial } from "../../numerics/refine";
import { OutOfReach, type Context, type Solution } from "../../result";
import type { Range } from "../../survey/space/profile";
import { smeared } from "../converge";
import { isRough, type Roughness } from "../start/jumps";
import type { Start } from "../start/start";
import { chebyshevStepper } from "./chebyshev";
import { collocationStepper } from "./collocation";
import { Flight, type Dynamics } from "./flight";
import { Pade } from "./pade";
import { Unsuited, type Space } from "./space";
import type { Stepper } from "./stepper";

/** A problem on its first space. */
export interface Setup {
  space: Space;
  /** The places where the state may feel a drive. */
  box: readonly Range[];
  /** `chebyshev` needs a static, Hermitian Hamiltonian, and never asks for a resolvent. `collocation` is `pade` for a few levels. */
  scheme: "pade" | "chebyshev" | "collocation";
  /** The probability that a round may leave out. */
  negligible(round: number): number;
  /** Of its rational steps. It must differ from one round to the next. */
  stages(round: number): number;
  /** `error` is the norm of the start's own. */
  start: Pick<Start, "error" | "warnings" | "probes"> & { roughness: Roughness };
  /** Set where the errors fall only as a power, at corners or after a jump. */
  isSlow: boolean;
  /** Set where they fall steadily all the same, as at corners, so that two rounds may do. */
  isSteady?: boolean;
  /** If so many rounds do not reach the tolerance, another method is quicker. */
  mostRounds?: number;
  /** The probability that has strayed where the space does not stand for the problem, and what to do about it. */
  stray?: { terms: Term[]; advice: string };
  /** In place of that of the scheme. */
  stepper?(round: number): Stepper;
}

// These thresholds are empirical.
/** A round's space is at most this many times as large as that of the round before. */
const MOST_GROWTH = 4;
/** A round is begun if this multiple of the work of the last is left. */
const NEXT_COST = 2;
/** Where errors fall slowly, the first change shows no rate, and is taken this many times. */
const FIRST_SLOW_CHANGE = 3;
/** A rough start gets this share of the budget, since each further digit would cost a thousand times more. */
const ROUGH_SHARE = 0.1;
/** Below this, a probability is lost in the rounding of a run. */
const LEAST_NEGLIGIBLE = 1e-21;
/** With more stages, a drive's iteration would lose too much to rounding. */
const MOST_DRIVEN_STAGES = 7;

/** `again` starts the same run on the space that it has grown to, for pictures. */
export type Measure = (flight: Flight, round: number, again: () => Flight) => Trial;

export function inRounds(
  setup: Setup,
  dynamics: Dynamics,
  tolerance: number,
  context: Context,
  measure: Measure,
): Solution {
  const { budget } = context;
  const { hamiltonian } = dynamics;
  let last: Flight | undefined;

  const fly = (round: number, previous?: Trial): Trial => {
    const negligible = Math.max(setup.negligible(round), LEAST_NEGLIGIBLE, setup.start.error ** 2);
    const wanted = setup.stages(round);
    const stages =
      hamiltonian.isStatic || wanted < MOST_DRIVEN_STAGES - 1 ? wanted : MOST_DRIVEN_STAGES - 1 + (round % 2);
    const stepper = (earlier?: Stepper) => {
      if (setup.stepper) return setup.stepper(round);
      if (setup.scheme === "chebyshev") return chebyshevStepper(hamiltonian, negligible);
      if (!hamiltonian.isStatic && setup.scheme === "collocation")
        return collocationStepper(hamiltonian, wanted, negligible, budget);
      return new Pade(hamiltonian, stages, negligible, earlier as Pade | undefined);
    };
    const [space, mostSize] = last ? [last.space.finer(round), MOST_GROWTH * last.space.size] : [setup.space, Infinity];
    const flight = new Flight(
      dynamics,
      space,
      stepper(last?.stepper),
      negligible,
      mostSize,
      setup.start.probes?.values(),
    );
    const trial = measure(flight, round, () => new Flight(dynamics, flight.space, stepper(flight.stepper), 1, 0));
    last = flight;
    const leftOut = Math.max(flight.negligible, flight.stepper.lost ?? 0);
    const caution = setup.isSlow && round === 1 ? FIRST_SLOW_CHANGE : 1;
    const changes = changesBetween(trial, previous ?? trial);
    const leastChanges = mapChanges(smeared(changes), (change, name, k) =>
      Math.max(leftOut * (trial.quantities[name].scale ?? 0), caution * changes[name][k], change),
    );
    return { ...trial, leastChanges, warnings: setup.start.warnings };
  };

  return refine<Trial, Solution>({
    tolerance,
    context,
    minRounds: setup.isSlow && !setup.isSteady ? 3 : 2,
    trial(round, previous, { seconds }) {
      if (!last) return fly(round);
      if (round === setup.mostRounds) throw new Unsuited("not-smooth", "An even grid converges slowly here.");
      try {
        if (
          round < 2 ||
          budget.allows(NEXT_COST * seconds, round > 2 && isRough(setup.start.roughness) ? ROUGH_SHARE : 1)
        )
          return fly(round, previous);
      } catch (error) {
        if (!(error instanceof OutOfReach) || error instanceof OutOfWork || error instanceof Unsuited) throw error;
      }
      const isSlow = setup.isSlow || last.negligible > setup.negligible(round - 1);
      return isSlow
        ? `A jump, a corner, or an initial state that does not fit the walls or the potential, converges slowly. ${MORE_TIME}`
        : `A finer mesh is not affordable. Shorten the run, or add an absorber if the state escapes. ${MORE_TIME}`;
    },
  });
}
