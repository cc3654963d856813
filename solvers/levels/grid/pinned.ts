/**
 * Tensor meshes that the user has named or sized. What is left open is chosen, and the errors are measured, against the
 * levels of the automatic mesh, so they are honest even where the named mesh converges slowly or not at all.
 */
import { meshesFor, type MeshName, type MeshOptions } from "../../catalog/methods/lagrange-mesh";
import { requireMemory } from "../../kernels/memory";
import { growToward } from "../../numerics/grow-toward";
import { finishing, pinned } from "../../numerics/stages";
import type { TaskOf } from "../../problem";
import type { Context } from "../../result";
import { tooFewPoints, fewerStates } from "../../survey/selection";
import { Forecast, refineLevels } from "./adaptive";
import { Measurement, type GridTrial } from "./measurement";
import { classicalMesh } from "../../spaces/axis/placed-mesh";
import type { AxisMesh } from "../../spaces/axis/axis-mesh";
import { momentumReach } from "../../spaces/tensor/plan/classical-plan";
import { LAGRANGE_MESHES, needsOf } from "../../spaces/tensor/plan/layout";
import { nodeCount } from "../../spaces/axis/lobatto";
import { closuresOf, piecewiseMesh } from "../../spaces/axis/piecewise-mesh";
import type { Needs } from "../../spaces/tensor/plan/plan";
import { searchFor, selected } from "./prepare";
import { firstGuess, type Search } from "./search";
import type { Setting } from "../../spaces/tensor/setting";
import { Spectrum, type Guess } from "../../spaces/tensor/spectrum";
import { sizeOf } from "../../kernels/arrays";
import { describeShape, doublesFor, TensorMesh } from "../../spaces/tensor/tensor-mesh";

type Task = TaskOf<"levels">;

/** The automatic mesh, whose error adds to that of a pinned one, is this many times more accurate than asked. */
const FINER_REFERENCE = 4;
const GROWTH = 1.3;
const MOST_POINTS = 500;
const ACTIONS = [2, 3, 4.5, 6, 8, 10, 13, 16];

function meshNameFor({ setting, axis }: Needs, { mesh }: MeshOptions): MeshName {
  const allowed = meshesFor(setting.survey.surface.problem, axis);
  if (mesh && allowed.includes(mesh)) return mesh;
  // The Laguerre meshes have no slopes for general terms.
  return allowed.find((name) => !setting.gauge || !name.includes("laguerre")) ?? allowed[0];
}

const evenPoints = (needs: Needs) => (momentumReach(needs).whole * (needs.range.to - needs.range.from)) / Math.PI;

/** An open scale spans the box to the largest action that the points can also resolve. */
function meshOf(choices: readonly Needs[], options: MeshOptions, points: number): { mesh: AxisMesh; scale?: number } {
  const needs = choices.findLast((each) => evenPoints(each) <= points) ?? choices[0];
  const { axis, index, range, mirror } = needs;
  const mesh = meshNameFor(needs, options);
  const [from, to] = [
    Number.isFinite(axis.from) ? axis.from : range.from,
    Number.isFinite(axis.to) ? axis.to : range.to,
  ];
  if (mesh === "legendre" && axis.kind !== "angle") {
    const degree = Math.max(points - nodeCount([], closuresOf(axis, { from, to })), 1);
    return { mesh: piecewiseMesh(axis, [{ from, to, degree }], [], mirror !== undefined && axis.kind !== "periodic") };
  }
  const isWhole = axis.from === -Infinity && axis.to === Infinity;
  const centre = options.centre?.[index] ?? mirror ?? (from + to) / 2;
  const extent = isWhole ? Math.max(to - centre, centre - from) : to - from;
  const momentum = momentumReach(needs).whole;
  const open =
    mesh === "hermite" || mesh === "laguerre_squared"
      ? Math.min(Math.sqrt(extent / momentum), extent / Math.sqrt(mesh === "hermite" ? points / 2 : points))
      : extent / (mesh === "sine" || mesh === "fourier" ? (points + 1) / (isWhole ? 2 : 1) : 3.5 * points);
  const scale = options.scale?.[index] ?? open;
  return {
    mesh: classicalMesh(axis, { mesh, points, scale, centre }, mirror),
    scale: Number.isFinite(axis.to - axis.from) ? undefined : scale,
  };
}

class PinnedMeshes {
  /** For each axis, its needs at growing actions. */
  private readonly choices: Needs[][];

  constructor(
    private readonly search: Search,
    private readonly task: Task,
    private readonly options: MeshOptions,
    private readonly guess: Guess,
  ) {
    const all = ACTIONS.map((action) => needsOf(search.setting, guess, action));
    this.choices = all[0].map((_, axis) => all.map((each) => each[axis]));
  }

  private meshesOf(points: readonly number[]) {
    return this.choices.map((choices, axis) => meshOf(choices, this.options, points[axis]));
  }

  solve(points: readonly number[], below = Infinity, previous?: GridTrial): GridTrial {
    const { search, task } = this;
    const meshes = this.meshesOf(points);
    const axes = meshes.map(({ mesh }) => mesh);
    const spectrum = new Spectrum(new TensorMesh(search.setting, axes, this.guess.count), this.guess);
    if (previous) spectrum.startFrom(previous.spectrum, this.guess.top);
    let count = Math.min(below < Infinity ? task.count : this.guess.count, spectrum.mesh.hamiltonian.order);
    if (below < Infinity)
      count = spectrum.converge({ count, below, accuracy: (energy) => search.aim(energy, this.guess) }).length;
    const trial = new Measurement(search, { ...this.guess, count }, task.observables).trialOn(spectrum);
    const { size } = search.setting.survey.surface.problem.unit({ length: 1 });
    const scales = meshes.flatMap(({ scale }) => (scale === undefined ? [] : [scale / size]));
    return { ...trial, settings: { ...trial.settings, ...(scales.length > 0 && { scale: scales }) } };
  }

  /** Adds points until the levels agree with the reference, or stop improving. */
  grow(reference: GridTrial, context: Context<GridTrial>): GridTrial {
    const forecast = new Forecast(this.search, this.guess.count);
    forecast.record(reference.spectrum);
    const first = this.choices.map((choices) => Math.ceil(evenPoints(choices[3])) + 4);
    const pointsIn = (round: number) =>
      first.map((n, axis) => Math.ceil(n * GROWTH ** round) | Number(this.choices[axis][0].axis.kind === "periodic"));
    let previous: GridTrial | undefined;
    return growToward(reference, this.task, context, {
      first: 0,
      most: Math.log(MOST_POINTS / Math.max(...first)) / Math.log(GROWTH),
      next: (round) => (forecast.allows(this.meshesOf(pointsIn(round + 1))) ? round + 1 : undefined),
      solve: (round) => {
        previous = this.solve(pointsIn(round), Infinity, previous);
        forecast.record(previous.spectrum);
        return { ...previous, warnings: reference.warnings };
      },
      limit: "The named mesh converges too slowly here. Leave the options out.",
    });
  }
}

export function solvePinned(
  setting: Setting,
  task: Task,
  options: MeshOptions,
  context: Context<GridTrial>,
): GridTrial {
  const { points } = options;
  const { channels } = setting.survey.surface;
  const search = searchFor(setting, task, LAGRANGE_MESHES);
  const rough = firstGuess(setting, search.request);
  const size = channels * sizeOf(points ?? [Infinity]);
  if (points) {
    const sectors = 2 ** setting.survey.mirrors.filter((mirror) => mirror !== undefined).length;
    requireMemory(
      doublesFor(points, setting.parts * channels, sectors, rough.count),
      `${rough.count} levels on a mesh of ${describeShape(points)} points`,
    );
  }
  if (points && !context.estimate) {
    const { threshold } = setting.continuum;
    const meshes = new PinnedMeshes(search, task, options, rough);
    const trial = context.budget.waiving(() => meshes.solve(points, Math.min(task.below, threshold)));
    const missing = fewerStates(task, trial.levels.length, threshold, search.request.unit, size);
    return { ...trial, warnings: [...(trial.warnings ?? []), ...missing] };
  }
  const finer = searchFor(setting, { ...task, tolerance: task.tolerance / FINER_REFERENCE }, LAGRANGE_MESHES);
  const located = finer.locate();
  const reference = finishing(
    context,
    (inner: Context<GridTrial>) => refineLevels(finer, located, task.observables, inner),
    (trial) => selected(finer, trial, located.doubt),
  );
  const count = reference.levels.length;
  if (count === 0) return reference;
  const meshes = new PinnedMeshes(search, task, options, { ...located.guess, count });
  const trial = points
    ? pinned(context, () => meshes.solve(points, Infinity, reference), reference)
    : meshes.grow(reference, context);
  const warnings = [...(reference.warnings ?? []), ...tooFewPoints(size, count)];
  return { ...trial, warnings, limit: reference.incomplete ? reference.limit : trial.limit };
}
