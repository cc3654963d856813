/** The spaces of `pade` and `chebyshev`, with what each of their rounds may leave out. */
import { rangeOf, stacked } from "../../kernels/arrays";
import { real, realParts } from "../../model/formulas/complex";
import { curvedBranches } from "../../model/formulas/structure";
import { oscillatorsFor } from "../../model/oscillators";
import { inSphere, type Sphere } from "../../model/spherical";
import { inEveryChannel } from "../../model/terms";
import { anyFormula, type Problem, type TaskOf } from "../../problem";
import { OutOfReach, type Context, type Solution } from "../../result";
import { NEGLIGIBLE } from "../accuracy";
import { modelOf, type Model } from "../model";
import { FEW_LEVELS } from "../motion/collocation";
import { evolve } from "../motion/evolve";
import type { Setup } from "../motion/rounds";
import { startOf } from "../options";
import { isArtificial, middlesOf, type Plan } from "../plan";
import { intensities } from "../spectrum/intensity";
import { withOutflow } from "../spectrum/outflow";
import { suitsRoughStart } from "../splitting/rough";
import { isRough, roughnessOf } from "../start/jumps";
import type { Start } from "../start/start";
import { inCylinder } from "./cylinder-view";
import { firstGrid, isKinked } from "./first-grid";
import type { Line } from "./lines";
import { MeshSpace, type Meshed } from "./mesh-space";
import { OscillatorSpace, quantaFor } from "./oscillators";
import { firstLines } from "./terrain";

/**
 * The probability that the first round may leave out, and its ratio from round to round; the first degree and number of
 * stages, and their increase. A round is dear in a plane, and gains less at a corner. Empirical.
 */
const LADDERS = {
  line: { first: 1e-5, ratio: 1e-2, degree: [10, 2], stages: [7, 1] },
  plane: { first: 1e-3, ratio: 1e-2, degree: [5, 2], stages: [3, 1] },
  corners: { first: 1e-3, ratio: 0.2, degree: [4, 1], stages: [3, 0.5] },
  levels: { first: 1e-11, ratio: 1e-2, degree: [0, 0], stages: [9, 1] },
  kink: { first: 1e-3, ratio: 0.15, degree: [6, 1], stages: [6, 1] },
  jump: { first: 2e-2, ratio: 0.4, degree: [6, 1], stages: [6, 1] },
  oscillators: { first: 1e-3, ratio: 0.02 },
};
/** The size of an even grid grows so slowly with its digits that its first round aims at the tolerance. Empirical. */
const gridLadder = (tolerance: number) => ({
  first: Math.min(NEGLIGIBLE.most, Math.max(tolerance / 3, 1e-10)),
  ratio: 0.1,
});
/** The poles of more stages cannot be told apart in double precision. */
const MOST_STAGES = 14;
/** The points on each axis at which the floor of the potential is sought. */
const STATIONS = 8;

type Task = TaskOf<"evolution"> | TaskOf<"spectrum">;

const negligibleOn =
  ({ first, ratio }: { first: number; ratio: number }) =>
  (round: number) =>
    first * ratio ** round;

/** A rough start has weight at every energy, and meshes too coarse for an energy would all agree on an intensity of 0. */
function reaching({ masses, diagonalOn }: Model, plan: Plan, energies: number[]): Plan {
  const stations = plan.map((span) => middlesOf(span, STATIONS));
  const highest = rangeOf(energies)[1];
  const lowest = rangeOf(stacked(diagonalOn(stations)))[0];
  if (!(highest > lowest && Number.isFinite(lowest))) return plan;
  return plan.map((span, axis) => ({
    ...span,
    spacing: Math.min(span.spacing, Math.PI / Math.sqrt(2 * masses[axis] * (highest - lowest))),
  }));
}

function onMesh(model: Model, task: Task, start: Start, { budget }: Context, shown?: Meshed["shown"]): Setup {
  const { initial, observables } = task;
  const end = task.name === "evolution" ? task.times[task.times.length - 1] : 0;
  const roughness = roughnessOf(model, task, start);
  const lengths = model.axes.filter(({ kind }) => kind !== "angle").length;
  const kind = model.axes.length === 0 ? "levels" : lengths > 1 ? "plane" : "line";
  const ladderOf = (hasCorners: boolean) => LADDERS[hasCorners ? "corners" : isRough(roughness) ? roughness : kind];
  const bulk = start.planLeaving(ladderOf(false).first);
  // A cusp at the origin or a curvature at a wall also gives a tail in energy. Only on a line is it cheap to assume one.
  const meetsEnd = bulk.length === 1 && [0, 1].some((side) => !isArtificial(model.axes[0], bulk[0], side));
  const hasTail = isRough(roughness) || meetsEnd;
  const plan = task.name === "spectrum" && hasTail ? reaching(model, bulk, task.energies ?? []) : bulk;
  const { lines, hasCorners } = firstLines({ model, plan, initial, observables, end }, (round, corners) => {
    const [first, increase] = ladderOf(corners).degree;
    return first + increase * round;
  });
  const ladder = ladderOf(hasCorners);
  const { stages } = ladder;
  const isCurved =
    curvedBranches([...realParts(model.potential), ...observables.map(({ position }) => position)]).length > 0;
  return {
    box: plan,
    space: new MeshSpace({ model, start, budget, shown }, lines),
    scheme: lines.length === 0 && model.channels <= FEW_LEVELS ? "collocation" : "pade",
    negligible: negligibleOn(ladder),
    stages: (round) => Math.min(Math.floor(stages[0] + stages[1] * round), MOST_STAGES - (round % 2)),
    start: { ...start, roughness },
    isSlow: hasCorners || isRough(roughness) || isCurved,
    isSteady: !isRough(roughness) && !isCurved,
  };
}

function forChebyshev(model: Model, task: Task, start: Start, context: Context): Setup {
  const modes = model.axes.length > 1 ? oscillatorsFor(model.problem, task) : undefined;
  const ladder = modes ? LADDERS.oscillators : gridLadder(task.tolerance);
  const plan = start.planLeaving(ladder.first);
  return {
    box: plan,
    space: modes
      ? new OscillatorSpace({ model, modes, start, budget: context.budget }, quantaFor(modes, plan))
      : firstGrid({ model, start, budget: context.budget, negligible: negligibleOn(ladder) }, task, plan),
    scheme: "chebyshev",
    negligible: negligibleOn(ladder),
    stages: () => 0,
    start: { ...start, roughness: undefined },
    isSlow: false,
    mostRounds: task.method === undefined && model.axes.length === 1 && isKinked(model) ? 2 : undefined,
  };
}

async function evolveInSphere(cylinder: Model, { problem, task, centre, inner }: Sphere, context: Context) {
  const model = modelOf(problem, task.initial);
  const start = await startOf(model, task, context);
  const shown = (lines: Line[]) => inCylinder(cylinder, centre, lines);
  const setup = onMesh(model, task, start, context, shown);
  const like = anyFormula(problem);
  const coefficient = real(like.constant(inner).apply("less", like.variable(model.names[0])));
  const terms = inEveryChannel({ left: "none", right: "none", coefficient }, model.channels);
  const advice =
    "The state nears the walls of the cylinder, which partial waves cannot follow. Widen it, or write the atom in a sphere: r in radial(max = ...); theta in angle(m = ...), with mass = [m, m * r^2].";
  return evolve(problem, task, context, { ...setup, stray: inner < Infinity ? { terms, advice } : undefined });
}

export async function solveByPade(problem: Problem, task: Task, context: Context): Promise<Solution> {
  const model = modelOf(problem, task.initial);
  const sphere = task.name === "evolution" && inSphere(problem, task);
  if (sphere) return evolveInSphere(model, sphere, context);
  const start = await startOf(model, task, context);
  if (task.name === "spectrum") {
    const open = withOutflow(model, task, start.plan);
    const setup = onMesh(open === problem ? model : modelOf(open, task.initial), task, start, context);
    return intensities(open, task, context, setup);
  }
  if (task.method === undefined && suitsRoughStart(model, task) && isRough(roughnessOf(model, task, start)))
    throw new OutOfReach("not-smooth", "splitting is quicker for a start with a jump or kink.");
  return evolve(problem, task, context, onMesh(model, task, start, context));
}

export async function solveByChebyshev(problem: Problem, task: Task, context: Context): Promise<Solution> {
  const model = modelOf(problem, task.initial);
  const setup = forChebyshev(model, task, await startOf(model, task, context), context);
  return task.name === "spectrum" ? intensities(problem, task, context, setup) : evolve(problem, task, context, setup);
}
