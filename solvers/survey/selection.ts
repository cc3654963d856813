/** Which levels a task asks for, and what to say when there are fewer, or no end to them. */
import { inUnit, type TaskOf, type Unit } from "../problem";
import { OutOfReach, SolveError, type Warning } from "../result";

type Request = Pick<TaskOf<"levels">, "count" | "below">;

export interface Spectrum {
  threshold: number;
  infinitelyMany: boolean;
}

export function requireFinitelyMany(
  { count, below }: Request,
  { threshold, infinitelyMany }: Spectrum,
  unit: Unit,
): void {
  if (count < Infinity || below < threshold || !infinitelyMany) return;
  const reason = threshold === Infinity ? "the system is confined" : `they crowd toward ${inUnit(threshold, unit)}`;
  throw new SolveError(
    "infinitely-many",
    `There are infinitely many levels: ${reason}. Give a count, or a lower below.`,
  );
}

export const tooManyLevels = (count: number, most: number): OutOfReach =>
  new OutOfReach("too-large", `That takes about ${count} levels, and the limit here is ${most}. Ask for fewer.`);

/** `size` is the number of levels that a pinned mesh has in all. */
export function fewerStates(
  { count, below }: Request,
  found: number,
  threshold: number,
  unit: Unit,
  size = Infinity,
): Warning[] {
  if (found === size) return tooFewPoints(size, count);
  if (found >= count || (count === Infinity && found > 0)) return [];
  const many = found === 0 ? "no" : `only ${found}`;
  const [verb, plural] = found === 1 ? ["is", ""] : ["are", "s"];
  const message =
    below < threshold
      ? `There ${verb} ${many} level${plural} below ${inUnit(below, unit)}.`
      : `There ${verb} ${many} bound state${plural}; the continuum starts at ${inUnit(threshold, unit)}.`;
  return [{ code: "fewer-states", message }];
}

export const levelAtLimit = (below: number, unit: Unit): Warning => ({
  code: "level-at-limit",
  message: `A level lies at below = ${inUnit(below, unit)}, to within its error, and is left out. Raise below to include it.`,
});

/** How many of some ascending bound levels to list, and what is missing. One within its `margin` of `below` is left out. */
export function listedAmong(
  request: Request,
  levels: readonly { energy: number; margin: number }[],
  threshold: number,
  unit: Unit,
) {
  const [{ below }, wanted] = [request, levels.slice(0, request.count)];
  const firstOut = wanted.find(({ energy, margin }) => below < threshold && energy + margin >= below);
  const count = firstOut ? wanted.indexOf(firstOut) : wanted.length;
  const warnings = fewerStates(request, count, threshold, unit);
  if (firstOut && firstOut.energy - firstOut.margin <= below) warnings.push(levelAtLimit(below, unit));
  return { count, warnings };
}

export function tooFewPoints(size: number, wanted: number): Warning[] {
  const message = `A mesh of ${size} points has only ${size} levels. Use more points.`;
  return size < wanted ? [{ code: "too-few-points", message }] : [];
}
