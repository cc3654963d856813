/** The trials of a fit, and the slopes of its residuals from their differences. */
import { normOf } from "../kernels/arrays";
import { inUnit, type Problem, type TaskOf } from "../problem";
import { OutOfWork } from "../numerics/budget";
import { SolveError, type Context } from "../result";
import { Linearised, trialOf, type Column, type Trial } from "./linearised";

/** The steps of one-sided, central and extrapolated differences, as shares of a let's scale. */
const STEP = { rough: 1e-5, fine: 1e-4, finest: 5e-4 };
/** A step is widened, up to the widest, until it changes the residuals by this many of their errors. */
const [CLEAR, WIDEST] = [1e3, 0.1];
/** A let that nears 0 keeps a size this many times below its start, so that its steps stay clear of the noise. */
const MOST_SHRINKING = 100;

const slopesBetween = (low: Trial, high: Trial, j: number) =>
  high.residuals.map((r, i) => (r - low.residuals[i]) / (high.values[j] - low.values[j]));

export class Trials {
  /** Multiplies the tolerances of the blocks that are solved. */
  tightening = 1;
  count = 0;
  /** Why the latest trial that failed did. */
  fault: string | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly task: TaskOf<"fit">,
    private readonly context: Context,
  ) {}

  /** The size of each let: its value, its start, or failing both its unit. */
  scalesAt(values: readonly number[]): number[] {
    return this.task.vary.map(({ value, powers }, j) => {
      const start = Math.abs(value) || this.problem.unit(powers).size;
      return Math.max(Math.abs(values[j]), start / MOST_SHRINKING);
    });
  }

  place(values: readonly number[]): string {
    return this.task.vary
      .map(({ name, powers }, j) => `${name} = ${inUnit(values[j], this.problem.unit(powers))}`)
      .join(", ");
  }

  /** Undefined where the file is wrong, or something that is matched does not exist. */
  async at(values: number[]): Promise<Trial | undefined> {
    const { task, context } = this;
    if (!task.dataAt) throw new TypeError("A fit is solved through the runner, which can replace lets.");
    if (context.budget.left <= 0) throw new OutOfWork();
    this.count++;
    try {
      return trialOf(values, await task.dataAt(values, this.tightening, context));
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      this.fault = `At ${this.place(values)}: ${error.message}`;
      return undefined;
    }
  }

  private async column(centre: Trial, j: number, isFine: boolean): Promise<Column> {
    const scale = this.scalesAt(centre.values)[j];
    const { name } = this.task.vary[j];
    const grade = !isFine ? "rough" : this.tightening < 1 ? "finest" : "fine";
    const shifted = (h: number) => this.at(centre.values.with(j, centre.values[j] + h));
    for (let share = STEP[grade]; ; share *= 10) {
      const h = share * scale;
      const ahead = await shifted(h);
      const behind = isFine || !ahead ? await shifted(-h) : undefined;
      if (!ahead && !behind) throw new SolveError("fit-failed", `${name} cannot be varied. ${this.fault}`);
      const [high, low] = [ahead ?? centre, behind ?? centre];
      const changes = high.residuals.map((r, i) => r - low.residuals[i]);
      const [change, noise] = [normOf(changes), normOf(high.errors) + normOf(low.errors)];
      if (change <= CLEAR * noise && share * 2 < WIDEST) continue;
      if (!(change > noise)) {
        const message = `Near ${this.place(centre.values)}, ${name} changes nothing that is matched. Remove it from vary, match something that depends on it, or start it elsewhere.`;
        throw new SolveError("idle-let", message);
      }
      // The bend over one step is the error of a one-sided slope, and its square about that of a central one.
      const bend = normOf(centre.residuals.map((r, i) => high.residuals[i] + low.residuals[i] - 2 * r)) / change;
      const truncation = ahead && behind ? Math.max(share, bend) ** 2 : share;
      const column = { slopes: slopesBetween(low, high, j), doubt: truncation + noise / change };
      if (grade !== "finest" || !ahead || !behind) return column;
      const [farAhead, farBehind] = [await shifted(2 * h), await shifted(-2 * h)];
      if (!farAhead || !farBehind) return column;
      const gaps = slopesBetween(farBehind, farAhead, j).map((wide, i) => column.slopes[i] - wide);
      return {
        slopes: column.slopes.map((slope, i) => slope + gaps[i] / 3),
        doubt: Math.max(truncation, normOf(gaps) / normOf(column.slopes)) ** 2 + (2 * noise) / change,
      };
    }
  }

  async linearised(centre: Trial, isFine: boolean): Promise<Linearised> {
    const columns: Column[] = [];
    for (const j of centre.values.keys()) columns.push(await this.column(centre, j, isFine));
    return new Linearised(columns);
  }
}
