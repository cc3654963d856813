/** `solve evolution` on a plane region, in the eigenstates that spectral elements give. */
import { TIME } from "../../formula";
import { hasBranches } from "../../model/formulas/operations";
import { partsOf } from "../../model/formulas/structure";
import { has } from "../../model/features";
import { observableShapes } from "../../model/observables";
import type { Solver } from "../../result";
import { atlasOf } from "../../spaces/patches/locate";
import { roomyPencil } from "../../spaces/patches/pilot";
import { startingLayout, type ElementOptions } from "../../spaces/patches/rounds";
import { evolve } from "../motion/evolve";
import type { Setup } from "../motion/rounds";
import { withProbes } from "../start/start";
import { packetOf, planeFor, shareAtWalls } from "./packet";
import { ModeSpace } from "./space";

/** A packet jumps at a wall if its density there, over its largest, is above this share of the tolerance. */
const AT_WALL = 0.01;
const FIRST_STAGES = 4;
const MOST_STAGES = 10;

export const evolveInModes: Solver<"evolution", ElementOptions> = async (problem, task, context) => {
  const [{ tolerance, times, observables }, { budget }] = [task, context];
  const packet = await withProbes(task, (state) => packetOf(problem, state, tolerance, context));
  const packets = [packet, ...packet.probes.values()];
  const plane = planeFor(problem, task, packets);
  const observed = observables.flatMap(observableShapes).filter((shape) => !shape.dependsOn(TIME));
  const layout = startingLayout(plane, { peaked: [...packets.flatMap(({ formulas }) => formulas), ...observed] });
  const { pencil } = roomyPencil(plane, layout, 2, Infinity, budget);
  const spaces = [ModeSpace.first({ packet, observables, end: times[times.length - 1], tolerance, budget }, pencil)];
  const spaceOf = (round: number): ModeSpace => (spaces[round] ??= spaceOf(round - 1).finer(round));
  const hasJump =
    shareAtWalls(pencil.space, packet) > AT_WALL * tolerance || partsOf(packet.formulas).some(hasBranches);
  const setup: Setup = {
    space: spaces[0],
    box: atlasOf(plane).box.map(([from, to]) => ({ from, to })),
    scheme: has(problem, "driven") || has(problem, "absorbing") ? "pade" : "chebyshev",
    negligible: (round) => Math.max(spaceOf(round).leftOut, spaceOf(round).aim),
    stages: (round) => Math.min(FIRST_STAGES + round, MOST_STAGES - (round % 2)),
    start: { ...packet, roughness: hasJump ? "jump" : undefined },
    isSlow: hasJump,
  };
  return evolve(problem, task, context, setup);
};
