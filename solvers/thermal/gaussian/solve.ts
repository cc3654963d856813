/**
 * Gaussian resolution of the density matrix (Frantsuzov, Neumaier and Mandelshtam; cited in the catalog).
 * exp(-tau H) applied to a delta function at q is approximated by a Gaussian g_q, and at tau = 1 / 2kT
 *
 *     Z = integral <g_q|P|g_q> dq,    <A> = integral <g_q|A P|g_q> dq / Z,
 *
 * where P projects on the symmetry of bosons or fermions. With reflection symmetry, the even and the odd part of each
 * Gaussian move on their own, and both are added.
 */
import type { GaussianOptions } from "../../catalog/methods/thermal";
import { linspace, pointOf, sizeOf, sortedUnique, total } from "../../kernels/arrays";
import { checkedAgainst, FLOOR_LIMITS, unchecked } from "../../numerics/refine";
import { muted, through } from "../../numerics/stages";
import type { Observable, Problem } from "../../problem";
import { OutOfReach, type Context, type Solution, type Warning } from "../../result";
import { coldestOf, excessOf, hottestOf, LOG_Z, quantitiesOf, solutionOf, withErrorsInRows } from "../averages";
import type { Integral, ThermalTask } from "../averages";
import { densitiesOf, thermalBox } from "../centres/density";
import { integrate, MOST_LATTICE_COORDINATES } from "../centres/integrate";
import { allowanceOf, type Job, type Model } from "../centres/job";
import { ACCURACY, accuracyFor, Sums } from "../centres/sums";
import { landscapeOf, requireBottom, type Landscape } from "../landscape";
import { permutations, symmetrised } from "../../model/particles";
import { mirrorOf } from "../symmetries";
import { requireIdentical } from "../../survey/space/symmetry";
import { GaussianWeight, type Resolution } from "./weight";

type Task = ThermalTask & { options: GaussianOptions };

const APPROXIMATE: Warning = {
  code: "approximate-method",
  message:
    "gaussian_resolution is exact only in a harmonic potential. Elsewhere it has an error that no refinement removes " +
    "and that the estimates leave out: about 1% in averages, and more in Z and at low temperature.",
};

/**
 * In a well that is softer than harmonic a Gaussian merges with its image, and the motion is singular. Then the whole
 * run is repeated with the next cut-off, which moves averages by about 1e-5 and 1e-3 of their size. Empirical.
 */
const CUT_OFFS = [1e-8, 1e-5, 1e-3];
const HIGHEST_FIRST_LEVEL = 5;

/** The part that is even about the mirror point; the odd part has no average. */
function evenPart(observable: Observable, names: string[], mirror: number[]): Observable {
  const { position } = observable;
  const images = names.map((name, i) => [name, position.constant(2 * mirror[i]).minus(position.variable(name))]);
  return { ...observable, position: position.plus(position.substitute(Object.fromEntries(images))).over(2) };
}

/** Operations. Past this, trying a finer quadrature on one centre is no longer cheap. */
const MOST_WORK_PER_CENTRE = 2e6;

/** The quadratures start where they nearly suffice for one centre, so that no round over all of them is spent on that. */
function firstLevel(resolution: Resolution, task: Task): number {
  const { landscape } = resolution;
  const tolerance = Math.max(task.tolerance, landscape.names.length > MOST_LATTICE_COORDINATES ? 1e-4 : 1e-11);
  const exchanges = resolution.exchanges.slice(0, 1);
  const plain = { ...resolution, observables: [], exchanges, reflection: undefined };
  const logWeightAt = (level: number) => {
    const integrand = new GaussianWeight(plain, [coldestOf(task)], Math.min(tolerance, 1e-6) / 10, level);
    const sums = new Sums(integrand);
    integrand.addTo(sums, Float64Array.from(landscape.wells[0].at), 0);
    return { logWeight: sums.rows()[0].values[LOG_Z], work: integrand.work };
  };
  let [level, rough] = [0, logWeightAt(0)];
  for (; level < HIGHEST_FIRST_LEVEL && rough.work < MOST_WORK_PER_CENTRE; level++) {
    const fine = logWeightAt(level + 1);
    if (Math.abs(fine.logWeight - rough.logWeight) < 100 * tolerance * Math.max(1, Math.abs(fine.logWeight))) break;
    rough = fine;
  }
  return level;
}

function modelOf(landscape: Landscape, task: Task, reflection?: Resolution["reflection"]): Model {
  const { names, stretch, wells } = landscape;
  const { statistics } = task;
  const isReflected = reflection !== undefined;
  let centre = isReflected ? mirrorOf(landscape) : wells[0].at;
  let { observables } = task;
  if (statistics) {
    requireIdentical(landscape.survey, statistics);
    centre = new Array(names.length).fill(total(centre) / names.length);
    observables = observables.map((each) => symmetrised(each, names));
  }
  if (isReflected) observables = observables.map((each) => evenPart(each, names, centre));
  const group = statistics ? permutations(names.length) : [{ order: [...names.keys()], sign: 1 }];
  const resolution: Resolution = {
    landscape,
    frame: { names, stretch, origin: centre },
    observables,
    reflection,
    exchanges: group.map(({ order, sign }) => ({
      order,
      flip: 1,
      weight: (statistics === "fermions" ? sign : 1) / group.length,
    })),
  };
  const first = firstLevel(resolution, task);
  return {
    isQuantum: true,
    symmetry: { exchange: statistics !== undefined, reflection: isReflected },
    centre,
    rough: [],
    integrand: (temperatures, accuracy, level) => new GaussianWeight(resolution, temperatures, accuracy, first + level),
  };
}

/** The paper's rule: equal weights on a uniform grid that includes its ends. */
function onPinnedGrid(job: Job, points: number[], { from, to }: GaussianOptions): Integral {
  const { problem, task, context, model } = job;
  // Few points do best in a tight box, where the cut tails cost about as much as the spacing.
  const height = Math.min(1.2 * Math.min(...points), 8 - Math.log(task.tolerance));
  const box = thermalBox(job, hottestOf(task), height).map((range, i) => ({
    from: from?.[i] ?? range.from,
    to: to?.[i] ?? range.to,
  }));
  const axes = box.map((range, i) => linspace(range.from, range.to, points[i]));
  const logWeight = axes.reduce((sum, x) => sum + Math.log(x[1] - x[0]), 0);
  const temperatures = [...sortedUnique(task.temperatures.values)];
  const integrand = model.integrand(temperatures, accuracyFor(task.tolerance, 30), 3);
  const sums = new Sums(integrand);
  const centres = sizeOf(points);
  for (let n = 0; n < centres; n++) {
    context.progress(`${centres} centres`, n / centres);
    integrand.addTo(sums, Float64Array.from(pointOf(n, axes)), logWeight);
  }
  const rows = sums.rows();
  if (!rows.every(({ values }) => Number.isFinite(values[LOG_Z]))) {
    throw new OutOfReach(
      "empty-grid",
      "No centre of the pinned grid lies near a well. Use more points, or move from and to.",
    );
  }
  const { size } = problem.unit({ length: 1 });
  return {
    rows: task.temperatures.values.map((kT) => rows[temperatures.indexOf(kT)]),
    settings: {
      points,
      centres,
      rule: "grid",
      from: box.map((range) => range.from / size),
      to: box.map((range) => range.to / size),
    },
  };
}

/** The finer run is refined only until its own errors are this many times below those of the pinned grid. */
const FINER = 10;

function withFinerRun(job: Job, pinned: Integral): Integral {
  const { problem, task } = job;
  const asSolution = (integral: Integral) => ({ ...integral, quantities: quantitiesOf(problem, task, integral.rows) });
  job.context.publish(() => withErrorsInRows(task, unchecked(asSolution(pinned))));
  const finest = task.tolerance / 3;
  for (let tolerance = Math.max(finest, ACCURACY.roughest); ; tolerance = Math.max(finest, tolerance / 300)) {
    const finer = integrate({
      ...job,
      context: muted(job.context),
      allowance: allowanceOf(job.context),
      task: { ...task, tolerance },
    });
    const checked = withErrorsInRows(task, checkedAgainst(asSolution(pinned), asSolution(finer)));
    const doubt = excessOf(problem, task, finer.rows);
    const canGain = tolerance > finest && doubt * task.tolerance <= tolerance;
    if (!canGain || doubt < excessOf(problem, task, checked.rows) / FINER) return checked;
  }
}

function resolve(problem: Problem, task: Task, context: Context, landscape: Landscape, model: Model): Solution {
  const { points, seed, symmetry = "none" } = task.options;
  const hasGrid = points !== undefined && points.length <= MOST_LATTICE_COORDINATES;
  const samples = task.options.samples ?? (hasGrid ? undefined : points && sizeOf(points));
  const finish = (integral: Integral) =>
    solutionOf(problem, task, {
      ...integral,
      settings: { ...integral.settings, symmetry },
      limit:
        task.statistics === "fermions" && FLOOR_LIMITS.includes(integral.limit ?? "")
          ? "The exchange terms of cold fermions cancel to rounding. Raise the temperature, or use method = sum_over_states."
          : integral.limit,
      warnings: [APPROXIMATE],
      densities: (temperatures) => densitiesOf(job, temperatures),
    });
  const job: Job = {
    problem,
    task,
    context: through(context, finish),
    landscape,
    model,
    allowance: allowanceOf(context),
    samples,
    seed,
  };
  if (!hasGrid) return finish(integrate(job));
  const onGrid = onPinnedGrid(job, points, task.options);
  return finish(context.estimate ? withFinerRun(job, onGrid) : onGrid);
}

export function solveByGaussians(problem: Problem, task: Task, context: Context): Solution {
  const landscape = landscapeOf(problem, task);
  requireBottom(landscape, "gaussian_resolution");
  if (task.options.symmetry !== "reflection")
    return resolve(problem, task, context, landscape, modelOf(landscape, task));
  for (let k = 0; ; k++) {
    const reflection = { cutOff: CUT_OFFS[k], isTentative: k + 1 < CUT_OFFS.length };
    try {
      const solution = resolve(problem, task, context, landscape, modelOf(landscape, task, reflection));
      return { ...solution, settings: { ...solution.settings, cut_off: reflection.cutOff } };
    } catch (error) {
      if (!(error instanceof OutOfReach && error.code === "stiff" && reflection.isTentative)) throw error;
    }
  }
}
