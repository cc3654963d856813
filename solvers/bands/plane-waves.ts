/**
 * `plane_waves`. The sphere is refined at a few momenta, among them the farthest out in the zone, where the error of
 * truncation is largest. All momenta are then solved once, on the smallest sphere that was good enough.
 */
import { BESIDE } from "../numerics/thresholds";
import { dot, largestMagnitude, unitVectors } from "../kernels/arrays";
import { lowestOfHermitian } from "../linear/hermitian-eigen";
import { cellOf, straightened } from "../model/cells";
import { FLOPS } from "../numerics/budget";
import { refine, type Trial } from "../numerics/refine";
import { muted } from "../numerics/stages";
import { levelsTask, type Problem, type TaskOf } from "../problem";
import { allowedError, OutOfReach, type Context, type Solution } from "../result";
import { momentaOf, withMomenta } from "./result";
import { PlaneWaves } from "./wave-basis";

/** The share of the budget that all momenta may take on the first sphere. Beyond it, iterating on a mesh is quicker. */
const FIRST_SHARE = 0.08;
/** The least growth of the sphere in a round, and the step by which the first one is sought. */
const [GROWTH, SEARCH_STEP] = [1.2, 1.1];
/** The share of the allowed error that the first sphere aims for. */
const AIM = 0.1;
/** Per coordinate: the momenta at which the sphere is refined, half of them the farthest out. */
const PROBES = 4;
/** The error between the probes may be this many times the largest at them, since bands cross. Empirical. */
const BETWEEN_PROBES = 3;

interface Sphere extends Trial {
  orders: number[][];
}

/** The radius that holds the wanted bands of free particles, and a first one that should hold the true bands. */
function radiiFor(basis: PlaneWaves, count: number, allowed: number) {
  const steps = unitVectors(basis.spacings.length).map((order) => basis.lengthOf(order));
  let core = Math.min(...steps);
  while ((basis.within(core)?.length ?? Infinity) * basis.channels < count) core *= SEARCH_STEP;
  const zone = Math.max(...steps);
  core += zone / 2;
  let radius = core;
  const aim = AIM * Math.min(allowed, 1e-4 * core ** 2);
  while (basis.leftOut(core, radius - core).error > aim && basis.within(radius)) radius *= SEARCH_STEP;
  return { zone, core, radius };
}

function probesAmong(basis: PlaneWaves, vectors: number[][]): number[][] {
  const wanted = PROBES * basis.spacings.length;
  if (vectors.length <= 2 * wanted) return vectors;
  const lengths = vectors.map((k) =>
    basis.lengthOf(k.map((part, a) => part / basis.spacings[a] - Math.round(part / basis.spacings[a]))),
  );
  const order = [...lengths.keys()].sort((i, j) => lengths[j] - lengths[i]);
  const spread = Array.from(
    { length: wanted / 2 },
    (_, n) => order[Math.ceil((2 * (n + 1) * (order.length - 1)) / wanted)],
  );
  return [...order.slice(0, wanted / 2), ...spread].map((n) => vectors[n]);
}

export function bandsInPlaneWaves(problem: Problem, task: TaskOf<"bands">, context: Context): Solution {
  const { count, tolerance } = task;
  const momenta = momentaOf(problem, task);
  const { edges } = cellOf(problem);
  const vectors = momenta.map((k) => edges.map((edge) => dot(edge, k)));
  const basis = new PlaneWaves(straightened(problem, levelsTask({ tolerance })).problem);
  const unit = problem.unit({ energy: 1 });
  const secondsFor = (orders: number[][]) => (8 * (orders.length * basis.channels) ** 3) / FLOPS;

  /** The errors are those of rounding. */
  const bandsOn = (orders: number[][], at: number[][]) => {
    const [matrixAt, size] = [basis.matrixOn(orders), orders.length * basis.channels];
    const [values, wanted, message] = [[] as number[], { count, vectors: false }, `${size} plane waves`];
    let largest = 0;
    for (let n = 0; n < at.length; n++) {
      context.progress(message, n / at.length);
      context.budget.spend(secondsFor(orders));
      const matrix = matrixAt(at[n]);
      for (let i = 0; i < size; i++) largest = Math.max(largest, Math.abs(matrix.re[i * size + i]));
      for (const value of lowestOfHermitian(matrix, size, wanted).values) values.push(value);
    }
    return { values, rounding: 8 * Number.EPSILON * Math.max(largest, largestMagnitude(values)) };
  };

  const { zone, core, radius: first } = radiiFor(basis, count, allowedError(0, unit, tolerance));
  const probes = probesAmong(basis, vectors);
  const margin = probes === vectors ? 1 : BETWEEN_PROBES;
  const spheres: Sphere[] = [];
  let radius = first;
  const trial = (round: number): Sphere | undefined => {
    const step = Math.max(zone, basis.leftOut(core, radius - core).step) * (1 + BESIDE);
    if (round > 0) radius = Math.max(GROWTH * radius, radius + step);
    const orders = basis.within(radius);
    if (!orders || !context.budget.allows(vectors.length * secondsFor(orders), round === 0 ? FIRST_SHARE : 1)) {
      if (round >= 2) return undefined;
      throw new OutOfReach(
        "too-large",
        "These bands need too many plane waves. Use lagrange_mesh, or a looser tolerance.",
      );
    }
    const { values, rounding } = bandsOn(orders, probes);
    const error = rounding + basis.leftOut(core, radius - core).error;
    const energy = { unit, values, errors: values.map(() => error) };
    return (spheres[round] = {
      size: orders.length,
      orders,
      settings: { waves: orders.length },
      quantities: { energy },
    });
  };
  const best = refine<Sphere>({ tolerance: tolerance / margin, context: muted(context), trial });
  if (probes === vectors) return withMomenta(problem, task, momenta, best);

  // The error of a round is its change, which is also that of the round before.
  const error = margin * largestMagnitude(best.quantities.energy.errors ?? [Infinity]);
  const before = spheres[spheres.findIndex(({ orders }) => orders === best.orders) - 1];
  const { orders, settings } = before && 2 * error <= allowedError(0, unit, tolerance) ? before : best;
  const { values, rounding } = bandsOn(orders, vectors);
  const errorsByBand = Array.from({ length: count }, (_, band) =>
    Math.max(...(best.quantities.energy.errors ?? []).filter((_, i) => Math.abs((i % count) - band) <= 1)),
  );
  const errors = values.map((_, i) => margin * errorsByBand[i % count] + rounding);
  return withMomenta(problem, task, momenta, { ...best, settings, quantities: { energy: { unit, values, errors } } });
}
