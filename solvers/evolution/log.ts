/** Collects the readings of an evolution, with the errors that no refinement reveals. */
import { PURE, type Problem, type TaskOf } from "../problem";
import type { Quantity } from "../result";
import type { Reading } from "./meter";
import type { Roughness } from "./start/jumps";

/** More has crossed an edge than its strip ever holds, so a leak counts this many times. Empirical. */
const LEAK_WEIGHT = 10;

export class Log {
  readonly quantities: Record<string, Quantity> = Object.create(null);

  constructor(
    private readonly problem: Problem,
    private readonly task: TaskOf<"evolution">,
    private readonly start: { error: number; roughness: Roughness },
  ) {}

  /** `relative` is the rounding of the state, and `leak` the probability that the box has failed to hold. */
  add(time: number, readings: [string, Reading][], relative: number, leak: number): void {
    const { problem, task, start } = this;
    const { unit } = problem;
    (this.quantities.time ??= { unit: unit({ time: 1 }), values: [] }).values.push(time);
    for (const [name, { value, size }] of readings) {
      const own = task.observables.find((each) => each.name === name)?.unit;
      const quantity = (this.quantities[name] ??= {
        unit: own ?? (name === "energy" ? unit({ energy: 1 }) : PURE),
        values: [],
        errors: [],
        isSide: name === "energy" && start.roughness !== undefined,
      });
      const largest = (quantity.scale = Math.max(size, quantity.scale ?? 0));
      quantity.values.push(value);
      quantity.errors?.push(
        (relative + 2 * start.error) * Math.sqrt(size * largest) + LEAK_WEIGHT * leak * largest + relative ** 2,
      );
    }
  }
}
