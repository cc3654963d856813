/**
 * A start with a jump has a probability of about 1 / k beyond the wavenumber k, so no grid or box can follow all of it.
 * On an even grid the fast part does little harm: its phases are exact, and once it has wrapped round it is spread
 * thinly over the box. So nothing is watched. Each round has a finer grid in a wider box, with the jumps between cells.
 * On a line, what has wrapped round falls as 1 / length, and is extrapolated away. A start with a kink is treated alike.
 */
import { sortedUnique } from "../../kernels/arrays";
import { unsupported } from "../../model/features";
import { mayBreak } from "../../model/formulas/products";
import { MORE_TIME } from "../../numerics/budget";
import { mapChanges, mapQuantities, refine, type Trial } from "../../numerics/refine";
import type { Observable, TaskOf } from "../../problem";
import type { Figures, Solution } from "../../result";
import { evolution, type Job } from "../evolution";
import { FRAMES } from "../figures/camera";
import { seriesPlots } from "../figures/series";
import { fastSize } from "../grid/mesh";
import type { Method } from "../method";
import type { Model } from "../model";
import { transformFor, type Span } from "../plan";

// These thresholds are empirical.
/** The plan that leaves out this probability describes the bulk of the state. */
const BULK = 1e-2;
/** The first grid is this many times finer than that plan, by dimension. */
const FINER = [0, 8, 2, 1];
/** From one round to the next, the grid has this many times the points, and the run this many times the steps. */
const [MORE_POINTS, MORE_STEPS] = [4, 1.4];
/** The cells between the outermost jumps are a multiple of this, so that jumps at round numbers lie between two. */
const COMMON = [0, 60, 4, 4];
/** Nominal seconds for each point, to lay so fine a grid and to read one quantity on it. */
const [LAYING, READING] = [1.5e-6, 1e-7];
/** An observable is faded out at this share of the way from the middle of a box to its ends, by this power. */
const [FADED, STEEPNESS] = [0.8, 16];
/** A change that is more than this many times below the one before is small by chance. */
const FASTEST_GAIN = 16;
/** Two boxes that differ by less than this factor are not extrapolated. */
const LEAST_WIDENING = 1.5;
/** No round is begun that would bring the work past this share of the budget: each further digit costs ten times more. */
const SHARE = { jump: 0.04, kink: 0.06 };

/** Whether a start with a jump can be followed in this way. */
export const suitsRoughStart = ({ problem, axes, names, potential }: Model, task: TaskOf<"evolution">): boolean =>
  !unsupported(problem, task, ["channels", "driven", "absorbing", "probability"]) &&
  axes.every((axis) => transformFor(axis, { ...axis, spacing: 0 })) &&
  !potential.some(({ re }) => mayBreak(re, names));

/** The grid of an axis in a round, and the share of the bulk by which it may misplace a jump. */
function spanFor({ model, task }: Job, bulk: Span, index: number, round: number): { span: Span; misplaced: number } {
  const [axis, dimensions, cuts] = [model.axes[index], model.axes.length, model.cuts[index]];
  const flight = (Math.PI / bulk.spacing / model.masses[index]) * task.times[task.times.length - 1];
  const [width, factor] = [bulk.to - bulk.from, MORE_POINTS ** (round / dimensions)];
  const reach = Math.sqrt(factor) * (width / 2 + flight);
  const middle = (bulk.from + bulk.to) / 2;
  const isOpen = [middle - reach > axis.from, middle + reach < axis.to].map((open) => open && axis.kind !== "periodic");
  const [from, to] = [isOpen[0] ? middle - reach : axis.from, isOpen[1] ? middle + reach : axis.to];
  const finest = bulk.spacing / FINER[dimensions] / (Number.isFinite(axis.to - axis.from) ? factor : Math.sqrt(factor));
  const marks = sortedUnique([
    ...[from, to].filter((_, side) => !isOpen[side]),
    ...cuts.filter((x) => x > from && x < to),
  ]);
  const base = marks[marks.length - 1] - marks[0] || width;
  const cells = (COMMON[dimensions] * fastSize(Math.ceil((4 * base) / finest / COMMON[dimensions]))) / 4;
  const spacing = base / cells;
  const points = isOpen.includes(true) ? fastSize((to - from) / spacing + 1) : cells;
  const anchor = marks[0] ?? middle;
  const centred = anchor - spacing * Math.round((anchor - middle) / spacing + points / 2);
  // A ring starts on a point, and a line between mirrors on the edge of a cell.
  const inset = axis.kind === "periodic" || !isOpen.includes(false) ? spacing / 2 : 0;
  const first = inset + (!isOpen[0] ? from : isOpen[1] ? centred : to - points * spacing);
  const offsets = Array.from(marks, (x) => (x - anchor) / spacing).map((place) => Math.abs(place - Math.round(place)));
  return {
    span: { from: first, to: isOpen[1] || inset ? first + points * spacing : to, spacing, points },
    misplaced: (Math.max(0, ...offsets) * spacing) / width,
  };
}

/** Without its jump at the seam of the box, the error of an observable is a smooth function of the length. */
function tapered(observable: Observable, { axes: [axis] }: Model, { from, to }: Span): Observable {
  if (from <= axis.from || to >= axis.to) return observable;
  const { position } = observable;
  const distance = position
    .variable(axis.name)
    .minus((from + to) / 2)
    .over((FADED * (to - from)) / 2);
  return { ...observable, position: position.times(distance.apply("pow", STEEPNESS).apply("neg").apply("exp")) };
}

interface Boxed {
  length: number;
  run: Trial;
}

/** The means in a box without end. */
function extrapolated(shorter: Boxed, { length, run }: Boxed, { observables }: TaskOf<"evolution">): Trial {
  if (length < LEAST_WIDENING * shorter.length) return run;
  const weight = shorter.length / (length - shorter.length);
  const quantities = mapQuantities(run.quantities, (quantity, name) => {
    if (!observables.some((each) => each.name === name && !each.probability)) return quantity;
    const { values } = shorter.run.quantities[name];
    return { ...quantity, values: quantity.values.map((value, k) => value + weight * (value - values[k])) };
  });
  return { ...run, quantities };
}

export function evolveRoughly(job: Job, method: Method, roughness: "jump" | "kink"): Solution {
  const { model, task, start, context } = job;
  const bulk = start.planLeaving(BULK);
  const pinnedBulk = bulk.map((span) => ({ ...span, points: Math.ceil((span.to - span.from) / span.spacing) }));
  const frame = task.times[task.times.length - 1] / FRAMES[model.axes.length];
  const isExtrapolated = roughness === "jump" && bulk.length === 1;
  // The pictures are those of the first round: a finer grid would only be thinned again.
  let film: (() => Figures) | undefined;
  let before: Boxed | undefined;
  return refine<Trial, Solution>({
    tolerance: task.tolerance,
    context,
    minRounds: 3,
    trial(round, _, { changes }) {
      const spans = bulk.map((span, index) => spanFor(job, span, index, round));
      const plan = spans.map(({ span }) => span);
      const step = method.baseStep(pinnedBulk) / MORE_STEPS ** round;
      const stepping = { step: round === 0 ? Math.min(step, frame) || step : step, parts: 1 };
      const observables = isExtrapolated
        ? task.observables.map((each) => tapered(each, model, plan[0]))
        : task.observables;
      const wantsFigures = context.wantsFigures && round === 0;
      const experiment = evolution(
        { ...job, task: { ...task, observables }, context: { ...context, wantsFigures } },
        method,
      );
      const size = plan.reduce((product, { points = 1 }) => product * points, 1);
      const setup = size * (LAYING + READING * task.times.length * (1 + observables.length));
      if (round > 2 && !context.budget.allows(setup + experiment.cost(plan, stepping), SHARE[roughness])) {
        return `An initial state with a jump or kink, or one that does not vanish at a wall, converges slowly. ${MORE_TIME}`;
      }
      context.budget.spend(setup);
      const latest = { length: plan[0].to - plan[0].from, run: experiment.run(plan, stepping) };
      const run = before && isExtrapolated ? extrapolated(before, latest, task) : latest.run;
      before = latest;
      film ??= run.figures;
      const misplaced = spans.reduce((sum, each) => sum + each.misplaced, 0) ** (roughness === "jump" ? 1 : 2);
      const figures = (draw: () => Figures) => () => {
        const { plots, arrays } = draw();
        return { plots: [plots[0], ...seriesPlots(run.quantities, task.tolerance)], arrays };
      };
      const leastChanges = mapChanges(changes, (change, name) =>
        Math.max(misplaced * (run.quantities[name].scale ?? 0), change / FASTEST_GAIN),
      );
      return { ...run, size, leastChanges, figures: film && figures(film) };
    },
  });
}
