/**
 * Levels on a joined mesh that lays itself out: a WKB guess sets the box and the pieces, the states found there
 * correct both, and then the degree rises until the levels stand still.
 */
import { refine } from "../../numerics/refine";
import { levelName, type TaskOf } from "../../problem";
import { allowedError, OutOfReach, type Context, type Warning } from "../../result";
import { jumpErrors } from "../line/jumps";
import {
  BASE_DEGREE,
  canSplit,
  decaysSlowly,
  GRADING,
  LOPSIDED,
  mirrored,
  partition,
} from "../../spaces/axis/partition";
import { listedAmong } from "../../survey/selection";
import { boxFor, energyHolding, lowestGuess, levelsBelow, type Box } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { solveJoined, type JoinedLevels, type Level } from "./joined-levels";
import { observableShapes } from "../../model/observables";
import { observed, type LineFunctions, type LineTrial } from "../line/states";
import type { Budget } from "../../numerics/budget";
import { needsStates } from "../../states/states";
import { FINER_FOR_STATES, NEGLIGIBLE_ACTION, ZERO_LEVEL } from "../../numerics/thresholds";

const DEGREE_STEP = 4;
const HIGHEST_DEGREE = 34;
const MOST_POINTS = 12_000;
/** Each level takes about nine points. */
const MOST_LEVELS = MOST_POINTS / 8;
const MOST_LAYOUTS = 12;
const MOST_SPLITTINGS = 16;
/** However loose the tolerance, states are resolved to this share of their own energy scale. */
export const LOOSEST = 1e-7;
/** Each piece aims this many times below the error allowed for a level, since the errors of all add up. Empirical. */
const PIECE_MARGIN = 10;
/** Walls that shift every level by less than this share of that aim are far enough out. Empirical. */
const HARMLESS_WALL = 1e-3;
/** The tail beyond a wall may add this many times as much to an average as it would at the wall itself. Empirical. */
const TAIL_WEIGHT = 10;

const tooLarge = () =>
  new OutOfReach(
    "too-large",
    `These levels need more than ${MOST_POINTS} mesh points. Ask for fewer, or use method = steps.`,
  );

interface Layout extends JoinedLevels {
  guess: { ceiling: number; span: number };
  /** How many of the levels are wanted. */
  count: number;
  warnings: Warning[];
}

class AdaptiveMesh {
  private readonly cutoff: number;

  constructor(
    private readonly survey: Survey,
    private readonly task: TaskOf<"levels">,
    private readonly budget: Budget,
  ) {
    this.cutoff = Math.min(task.below, survey.threshold);
  }

  fits(edges: readonly number[], degree: number): boolean {
    return (edges.length - 1) * degree <= MOST_POINTS;
  }

  /** The energy error to aim for in one level. */
  private target({ energy, kinetic, rounding }: Level): number {
    const { tolerance } = this.task;
    const scale = Math.min(kinetic, Math.abs(this.survey.threshold - energy));
    const relative = needsStates(this.task) ? Math.min(tolerance, LOOSEST) / FINER_FOR_STATES : LOOSEST;
    const allowed = Math.min(allowedError(energy, this.survey.operator.unit, tolerance), relative * scale);
    return Math.max(allowed, rounding) / PIECE_MARGIN;
  }

  /** The edges with every piece split in which one of the levels is rough; undefined if there is none. */
  split({ mesh, levels }: JoinedLevels, count: number): number[] | undefined {
    const { edges, pieces } = mesh;
    const box: Box = { from: edges[0], to: edges[edges.length - 1] };
    const first = this.survey.mirror === undefined ? 0 : pieces.length / 2;
    const targets = levels.slice(0, count).map((level) => this.target(level));
    const refined = [edges[first]];
    for (let e = first; e < pieces.length; e++) {
      const { from, to, rule } = pieces[e];
      const rough = levels.find((level, k) => k < count && level.roughness[e] > targets[k]);
      if (rough && canSplit(from, to, box)) {
        const values = rough.state[e];
        const bend = (end: number, next: number) => Math.abs(rule.slopeAt(end, values) - rule.slopeAt(next, values));
        const [left, right] = [bend(0, 1), bend(rule.size - 1, rule.size - 2)];
        const depths = decaysSlowly(rule, values) ? [3, 2, 1] : [1];
        const steps = depths.map((depth) => GRADING ** depth * (to - from));
        if (left > LOPSIDED * right) refined.push(...steps.map((step) => from + step));
        else if (right > LOPSIDED * left) refined.push(...steps.reverse().map((step) => to - step));
        else refined.push((from + to) / 2);
      }
      refined.push(to);
    }
    if (refined.length === edges.length - first) return undefined;
    return first > 0 ? mirrored(refined, box) : refined;
  }

  /** How many of the levels are bound and below the task's limit. */
  private countWanted(levels: Level[]): number {
    const { threshold } = this.survey;
    const isWanted = ({ energy, rounding, wallShift }: Level) =>
      energy < this.cutoff && threshold - energy > rounding + wallShift;
    const firstUnwanted = levels.findIndex((level) => !isWanted(level));
    return Math.min(this.task.count, firstUnwanted < 0 ? levels.length : firstUnwanted);
  }

  private edgesFor(ceiling: number, sought: number): number[] {
    const { survey, task } = this;
    const alsoCutAt = task.observables.flatMap(observableShapes);
    const goal = { energy: ceiling, tolerance: Math.min(task.tolerance, LOOSEST), alsoCutAt };
    if (sought > MOST_LEVELS) throw tooLarge();
    let edges = partition(survey, boxFor(survey, ceiling, NEGLIGIBLE_ACTION), goal);
    while ((edges.length - 1) * BASE_DEGREE < 2 * sought + 4 && this.fits(edges, BASE_DEGREE)) {
      edges = edges.flatMap((edge, index) => (index ? [(edges[index - 1] + edge) / 2, edge] : [edge]));
    }
    if (this.fits(edges, BASE_DEGREE + DEGREE_STEP)) return edges;
    throw tooLarge();
  }

  /** Finds a mesh that holds the wanted levels, and one more to show that no other was left out. */
  layOut(): Layout {
    const { survey, task, cutoff } = this;
    let expected = Math.min(task.count, cutoff === Infinity ? Infinity : Math.ceil(levelsBelow(survey, cutoff)) + 2);
    let ceiling = Math.min(energyHolding(survey, expected + 1), survey.threshold);
    for (let attempt = 0; ; attempt++) {
      const edges = this.edgesFor(ceiling, expected + 1);
      const extent = edges[edges.length - 1] - edges[0];
      const middle = (edges[0] + edges[1]) / 2;
      const boxEnergy = survey.operator.p.at(middle) / survey.operator.w.at(middle) / extent ** 2;
      const guess = { ceiling, span: Math.max(ceiling - lowestGuess(survey), boxEnergy) };
      const solved = this.resolve(edges, expected + 1, guess);
      const count = this.countWanted(solved.levels);
      const { levels } = solved;
      const isComplete = count === task.count || count < levels.length;
      // Levels of a box lie above the true ones, so the first unwanted one proves nothing unless the box suits it.
      const needed =
        count === task.count ? levels[count - 1].energy : Math.min(cutoff, levels.at(count)?.energy ?? cutoff);
      const fitsBox =
        needed <= ceiling ||
        (count === task.count &&
          levels.slice(0, count).every((level) => level.wallShift < HARMLESS_WALL * this.target(level)));
      if (isComplete && fitsBox) return this.finish(solved, guess, count);
      if (attempt === MOST_LAYOUTS)
        throw new OutOfReach("no-mesh", "No mesh was found that holds these levels. Try method = steps.");
      if (!isComplete) expected = Math.min(task.count, 2 * expected + 2);
      const raised = Math.max(
        energyHolding(survey, Math.max(expected, levelsBelow(survey, Math.max(ceiling, Math.min(needed, cutoff)))) + 1),
        needed,
      );
      ceiling = Math.min(raised, survey.threshold);
    }
  }

  /** Solves, and splits rough pieces until there are none. */
  private resolve(edges: number[], sought: number, guess: Layout["guess"]): JoinedLevels {
    let solved = solveJoined(this.survey, edges, BASE_DEGREE, sought, guess, this.budget);
    for (let pass = 0; pass < MOST_SPLITTINGS; pass++) {
      const { levels } = solved;
      // The next level too, if it is clearly bound: on a finer mesh it may come down among the wanted ones.
      const wanted = this.countWanted(levels);
      const isNextBound =
        wanted < Math.min(this.task.count, levels.length) &&
        this.cutoff < this.survey.threshold &&
        levels[wanted].energy < this.survey.threshold;
      const finer = this.split(solved, wanted + Number(isNextBound));
      if (!finer || !this.fits(finer, BASE_DEGREE + DEGREE_STEP)) break;
      // Now that the spectrum is known, the shift can suit it.
      guess.span = Math.max(guess.ceiling - levels[0].energy, guess.span);
      solved = solveJoined(this.survey, finer, BASE_DEGREE, sought, guess, this.budget);
    }
    return solved;
  }

  private finish(solved: JoinedLevels, guess: Layout["guess"], found: number): Layout {
    const { task, survey } = this;
    // The first level above `below` may still lie at it.
    const hasNext = task.below < survey.threshold && solved.levels[found]?.energy >= task.below;
    const levels = solved.levels
      .slice(0, found + Number(hasNext))
      .map((level) => ({ energy: level.energy, margin: PIECE_MARGIN * this.target(level) }));
    return { ...solved, guess, ...listedAmong(task, levels, survey.threshold, survey.operator.unit) };
  }
}

/**
 * Expectation values, with what the walls and the singular pieces add to their errors.
 * `solved` may hold more levels than the `count` reported; those above still mix with them.
 */
function observe(survey: Survey, { mesh, levels }: JoinedLevels, count: number, task: TaskOf<"levels">) {
  const states = levels.map(({ state }) => state);
  const functions: LineFunctions = {
    energies: levels.slice(0, count).map(({ energy }) => energy),
    sample: (points, wanted, first = 0) => mesh.sample(states.slice(first, wanted), points),
    slopes: (points, wanted, first = 0) => mesh.sample(mesh.slopesOf(states.slice(first, wanted)), points),
  };
  const mixing = levels.map(({ energy, noise, parity }) => ({ energy, rounding: noise / 2, parity }));
  const found = observed(survey, task, functions, mesh.edges, mixing);
  // A constant state has no kinetic energy but its rounding.
  const least = levels.length > 1 ? ZERO_LEVEL * (levels[1].energy - levels[0].energy) : 0;
  for (const { name, position } of task.observables) {
    const { values, errors = [] } = found.quantities[name];
    const f = position.compile([survey.operator.axis.name]);
    levels.slice(0, count).forEach(({ kinetic, singular, cutOff }, k) => {
      const scale = Math.max(kinetic, least);
      errors[k] += scale > 0 ? Math.abs(values[k]) * Math.min(1, singular / scale) : 0;
      for (const { at, probability } of cutOff) errors[k] += TAIL_WEIGHT * probability * Math.abs(f.at(at) || 0);
    });
  }
  return found;
}

/** The first `count` levels of a joined mesh, as a round of refinement. */
export function joinedTrial(survey: Survey, task: TaskOf<"levels">, solved: JoinedLevels, count: number): LineTrial {
  const { mesh } = solved;
  const { problem, unit, lengthUnit } = survey.operator;
  const levels = solved.levels.slice(0, count);
  const energies = levels.map(({ energy }) => energy);
  const { quantities, limit, ...rest } = observe(survey, solved, count, task);
  const ofJumps = jumpErrors(survey, mesh.edges, rest.functions);
  const errors = levels.map(({ rounding, wallShift, singular }, n) => rounding + wallShift + singular + ofJumps[n]);
  const isSingular = levels.some(({ singular, energy }) => singular > allowedError(energy, unit, task.tolerance));
  return {
    size: mesh.size,
    settings: {
      mesh: "legendre",
      points: mesh.size,
      pieces: mesh.pieces.length,
      box: [mesh.edges[0], mesh.edges[mesh.pieces.length]].map((edge) => edge / lengthUnit.size),
    },
    quantities: { [levelName(problem)]: { unit, values: energies, errors }, ...quantities },
    limit: limit ?? (isSingular ? "A singularity of the potential limits it." : undefined),
    ...rest,
  };
}

export function solveAdaptively(survey: Survey, task: TaskOf<"levels">, context: Context<LineTrial>): LineTrial {
  const adaptive = new AdaptiveMesh(survey, task, context.budget);
  const { guess, count, warnings, ...first } = adaptive.layOut();
  let solved: JoinedLevels = first;
  return refine<LineTrial>({
    tolerance: task.tolerance,
    context,
    trial(round) {
      if (round > 0) {
        const degree = BASE_DEGREE + DEGREE_STEP * round;
        const edges = [adaptive.split(solved, count), solved.mesh.edges].find(
          (each) => each && adaptive.fits(each, degree),
        );
        if (!edges || degree > HIGHEST_DEGREE) return undefined;
        solved = solveJoined(survey, edges, degree, count + 1, guess, context.budget);
      }
      return joinedTrial(survey, task, solved, count);
    },
    finish: (best) => ({ ...best, warnings: [...warnings, ...(best.warnings ?? [])] }),
  });
}
