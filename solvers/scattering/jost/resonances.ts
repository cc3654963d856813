/** `jost_mesh` for resonances: the zeros of the Jost determinant, counted by the argument principle. */
import type { JostOptions } from "../../catalog/methods/scattering";
import { takesSingleMesh } from "../../catalog/scattering-tasks";
import { argument, complex, distance, minus } from "../../linear/complex-number";
import { pinned, through } from "../../numerics/stages";
import type { Context, Solver } from "../../result";
import { surveyChannels } from "../channels/channels";
import { SearchWindow, type Pole } from "../channels/window";
import { resonanceFigures } from "../figures/resonances";
import {
  finishPoles,
  isListed,
  PINNED_REACH,
  poleTrial,
  refinePoles,
  roughPoles,
  type FinishedPole,
  type PoleTrial,
} from "../poles";
import { byOrder, joinedSettings, orderFor } from "./frame";
import { LaguerreMesh, lostOnPinnedMesh } from "./laguerre";
import { PoleSolver } from "./pole-solver";
import { withNodes } from "./quasi-bound";
import { findPoles, unreachedReport, type Census } from "./search";

/** The determinants of one Laguerre mesh, turned by -arg(E) / 2 if the potential has no jump. */
function onSingleMesh({ window, router }: PoleSolver, mesh: LaguerreMesh) {
  const { tail } = window.channels.edges[1];
  const near = tail && router.continuationOf(tail).near;
  return ({ sheet, energy }: Pole) => {
    const angle = sheet.isVirtual ? 0 : Math.max(0, -argument(minus(energy, complex(window.onset))) / 2);
    const isTurned = near && !window.channels.hasJumps && angle < Math.PI / 4;
    return mesh.determinantOn(sheet, isTurned ? { angle, sample: near.sample } : undefined);
  };
}

function finished(solver: PoleSolver, poles: readonly Pole[], order: number, round: number, reach = 1) {
  const found = finishPoles(solver, poles, (pole) => solver.determinantAt(pole, order, round), reach);
  return found.map((pole) => solver.withNarrowWidth(pole, found, order));
}

/** Narrow poles first. Their errors are known, from two meshes, while the search for the broad ones goes on. */
function searchOutward(solver: PoleSolver, context: Context): Census {
  const { window } = solver;
  const { near, far } = window.layers();
  const beside = (done: FinishedPole[]) => through(context, (found: Pole[]) => roughPoles(solver, found, done));
  const narrow = findPoles(solver, beside([]), near);
  if (far.length === 0) return narrow;
  const first = finished(solver, narrow.poles, orderFor(window.task.tolerance, 0), 0);
  const checked = finished(solver, first, orderFor(window.task.tolerance, 1), 1).map((pole, i) => ({
    ...pole,
    error: pole.error + distance(pole.energy, first[i].energy),
    imagError: (pole.imagError ?? pole.error) + Math.abs(pole.energy.im - first[i].energy.im),
  }));
  if (checked.length > 0) beside(checked).publish(() => []);
  const broad = findPoles(solver, beside(checked), far);
  return { poles: [...narrow.poles, ...broad.poles], unreached: [...narrow.unreached, ...broad.unreached] };
}

export const jostResonances: Solver<"resonances", JostOptions> = (problem, task, context) => {
  const window = new SearchWindow(surveyChannels(problem), task);
  const solver = new PoleSolver(window, context.budget);
  const { poles: found, unreached } = searchOutward(solver, context);
  const doubts = unreachedReport(window, unreached);
  const trialOf = (poles: FinishedPole[], settings: { points: number }): PoleTrial => ({
    ...poleTrial(window, poles, settings, doubts, window.channels.isReal && window.low < window.onset),
    figures: () => resonanceFigures(solver, poles),
  });
  const trial = byOrder<PoleTrial>(task.tolerance, (order, round, previous) => {
    const poles = finished(solver, previous?.poles ?? found, order, round);
    return trialOf(previous ? poles : poles.filter((pole) => isListed(window, pole)), joinedSettings(order));
  });
  const automatic = refinePoles(solver, context, trial);
  if (automatic.poles.length === 0) window.requireAboveThreshold();
  const { points, scale } = task.options;
  if (!points && scale === undefined) return automatic;

  const k = 2 / solver.router.track.unit;
  const mesh = takesSingleMesh(problem) && new LaguerreMesh(window.channels, k, points?.[0], scale?.[0]);
  const settings = mesh ? mesh.settings : joinedSettings(points?.[0] ?? automatic.size);
  const poles = mesh
    ? finishPoles(solver, automatic.poles, onSingleMesh(solver, mesh), PINNED_REACH)
    : context.budget.waiving(() => finished(solver, automatic.poles, settings.points, 0, PINNED_REACH));
  const lost = poles.find(({ error }) => error === Infinity);
  if (lost) throw lostOnPinnedMesh(window.channels.energyText(lost.energy.re));
  return pinned(context, () => withNodes(solver, trialOf(poles, settings)), automatic);
};
