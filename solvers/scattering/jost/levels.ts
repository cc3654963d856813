/** `jost_mesh` for levels. */
import type { JostOptions } from "../../catalog/methods/scattering";
import { takesSingleMesh } from "../../catalog/scattering-tasks";
import { fewerStates, requireFinitelyMany } from "../../survey/selection";
import { mullerZero } from "../../numerics/argument-principle";
import { complex, distance, type Complex } from "../../linear/complex-number";
import { refine, type Trial } from "../../numerics/refine";
import { pinned } from "../../numerics/stages";
import type { TaskOf } from "../../problem";
import type { Solver } from "../../result";
import { requireOnePiece, surveyChannels, type Channels } from "../channels/channels";
import { roundingOf } from "../poles";
import { BoundStates } from "./bound-states";
import { byOrder, HIGHEST_ORDER, joinedSettings, orderFor } from "./frame";
import { LaguerreMesh, lostOnPinnedMesh } from "./laguerre";
import { orthonormalise } from "./state";
import { statesAlong } from "./curves";
import { onFineRule, withStates } from "../../figures/states";
import { recombined, setsOf } from "../../states/degenerate";
import { averages } from "../../states/averages";
import { unboundedBelow } from "../../model/faults";
import { lowestEigenvalue } from "../../model/surface";
import { realPart } from "../channels/matrix-samples";
import { NEAR_POWER, towardInfinity } from "../channels/tail";
import { bindsForever } from "../../survey/crowding";

/** A state is bound only if it lies below the threshold by more than the rounding of the depth, and of the threshold. */
const LEAST_BINDING = { depth: 1e-16, threshold: 16 * Number.EPSILON };
/** A miscount is not mended by later rounds, so levels are counted at an order that is exact to rounding. */
const COUNTING_ORDER = orderFor(0, 1);

function isCrowded({ edges, probes, sample, count, inertia, coulomb, l }: Channels, limit: number): boolean {
  return edges.some(({ tail, side }) => {
    if (!tail?.thresholds.includes(limit)) return false;
    if (!(tail.power < 2 + NEAR_POWER)) return coulomb < 0;
    const central = (r: number) => coulomb / r + (l * (l + 1)) / (inertia * r ** 2);
    const heightAt = (r: number) => lowestEigenvalue(realPart(sample(Float64Array.of(side * r))), count) + central(r);
    const distances = probes.map((x) => side * x);
    return bindsForever({ limit, heightAt, inertiaAt: () => inertia }, distances);
  });
}

/** An energy above all the wanted levels, and their number. */
function ceilingOf(bound: BoundStates, { count, below }: TaskOf<"levels">) {
  const { threshold, bottom, depth, rise } = bound;
  const highest = threshold - LEAST_BINDING.depth * depth - LEAST_BINDING.threshold * Math.abs(threshold);
  const edge = Math.min(below, highest || Infinity);
  if (depth === 0 || edge <= bottom) return { top: bottom, wanted: 0 };
  for (let step = 0; ; step++) {
    // Up from the bottom by doubling, and from half the depth on toward the threshold.
    const height = rise * 2 ** step;
    const guess = height < (threshold - bottom) / 2 ? bottom + height : threshold - (depth / 8) * (depth / height) ** 2;
    const top = count === Infinity ? edge : Math.min(guess, edge);
    const found = top > bottom ? bound.countBelow(top, COUNTING_ORDER) : 0;
    if (found >= count || !(top < edge)) return { top, wanted: Math.min(count, found) };
  }
}

/** Values between the Gauss points of a step are of about half the order of the levels, so states take more of them. */
const EXTRA_ORDER = 4;

function onSingleMesh(bound: BoundStates, mesh: LaguerreMesh, energies: number[]): number[] {
  const f = mesh.determinantOn({ open: -Infinity });
  const zeros: Complex[] = [];
  for (const energy of energies) {
    const room = (bound.threshold - energy) / 2;
    const found = mullerZero(f, complex(energy), 1e-3 * room, zeros, (z) => distance(z, complex(energy)) < room);
    if (!found) throw lostOnPinnedMesh(bound.channels.energyText(energy));
    zeros.push(found.zero);
  }
  return zeros.map(({ re }) => re).sort((a, b) => a - b);
}

export const jostLevels: Solver<"levels", JostOptions> = (problem, task, context) => {
  const channels = surveyChannels(problem);
  requireOnePiece(channels);
  const falling = channels.edges.find(({ tail }) => tail?.thresholds.includes(-Infinity));
  const advice = "Give the domain a wall, or use solve resonances.";
  if (falling) throw unboundedBelow(towardInfinity(channels.name, falling.side), advice);
  const bound = new BoundStates(channels, task.tolerance, context.budget);
  const { threshold } = bound;
  const unit = problem.unit({ energy: 1 });
  const infinitelyMany = threshold === Infinity || isCrowded(channels, threshold);
  requireFinitelyMany(task, { threshold, infinitelyMany }, unit);
  const { top, wanted } = ceilingOf(bound, task);

  function trialOf(energies: number[], size: number, settings: Trial["settings"], order = size) {
    const errors = energies.map((energy) => roundingOf(bound.track, complex(energy), energy - bound.bottom));
    const levels = energies.map((energy, i) => ({
      energy,
      rounding: errors[i],
      blur: channels.count > 1 ? errors[i] : -1,
      // The continuum is a neighbour too.
      angle: 4 * Math.min(1, errors[i] / Math.min(bound.depth, threshold - energy)),
    }));
    const curves = () => {
      const stateOf = (k: number, rank: number) =>
        bound.stateAt(energies[k], Math.min(order + EXTRA_ORDER, HIGHEST_ORDER), rank, 1);
      return setsOf(levels).flatMap((set) => orthonormalise(set.map((_, rank) => stateOf(set[0], rank))));
    };
    const states = statesAlong(channels, energies, curves, false);
    const { quantities, warnings, limit, combined } = averages(states, task, { levels, count: levels.length });
    return {
      energies,
      size,
      settings,
      quantities: { energy: { unit, values: energies, errors }, ...quantities },
      warnings: [...fewerStates(task, energies.length, threshold, unit), ...warnings],
      limit,
      ...withStates(() => recombined(states, combined, levels.length), { exportedOn: onFineRule, isReduced: true }),
    };
  }
  const joined = (order: number, hints: number[]) => {
    const report = (found: number) => context.progress(`level ${found} of ${wanted}`, found / wanted);
    return trialOf(bound.levels(wanted, top, order, hints, report), order, joinedSettings(order));
  };
  const automatic = refine<Trial & { energies: number[] }>({
    tolerance: task.tolerance,
    context,
    trial: byOrder(task.tolerance, (order, _, previous) => joined(order, previous?.energies ?? [])),
    finish: (best) => ({ ...best, incomplete: best.incomplete || best.energies.length < wanted }),
  });
  const { points, scale } = task.options;
  if (!points && scale === undefined) return automatic;
  const mesh = takesSingleMesh(problem) && new LaguerreMesh(channels, 2 / bound.track.unit, points?.[0], scale?.[0]);
  const onPinnedMesh = () =>
    mesh
      ? trialOf(onSingleMesh(bound, mesh, automatic.energies), mesh.points, mesh.settings, automatic.size)
      : joined(points?.[0] ?? automatic.size, automatic.energies);
  return pinned(context, onPinnedMesh, automatic);
};
