/**
 * Counts the bound states, however weakly bound, on a mesh that reaches far out.
 *
 * With D = H0 - E for the separable H0 that H tends to, H - E has as many negative eigenvalues as
 * B = |D|^-1/2 (H - E) |D|^-1/2 (Sylvester; Birman and Schwinger). The continuum, which crowds just above the threshold
 * in H, lies near 1 in B, far from the eigenvalues that count.
 *
 * E is a little below the lowest level of the empty box. A state too large even for this box still pulls a level of
 * the continuum below that, so it is noticed, though not found.
 */
import { largestMagnitude, total } from "../../kernels/arrays";
import { noiseSource } from "../../kernels/random";
import { Blocks, gradedEigenpairs } from "../../linear/blocks";
import { lobpcg, lobpcgRoom } from "../../linear/lobpcg";
import { demandOf, idealSize, shortfalls, wantedOf, type Goal } from "../../linear/ritz";
import { orderOf } from "../../model/terms";
import { censusWithDrift } from "./drift-census";
import { needsOf, planFor } from "../../spaces/tensor/plan/layout";
import type { Sector } from "../../spaces/tensor/sector";
import { isSeparableFarOut, Separable } from "../../spaces/tensor/separable";
import type { Setting } from "../../spaces/tensor/setting";
import { Spectrum, type Guess } from "../../spaces/tensor/spectrum";
import { dimensionsAcross } from "../../survey/space/poles";
import { TensorMesh } from "../../spaces/tensor/tensor-mesh";

export interface Census {
  /** The bound states found, up to the number asked for: their energies, roughly. */
  energies: number[];
  spectrum: Spectrum;
  /** Whether there may be another, bound too weakly to tell. */
  isInDoubt: boolean;
}

/** By the number of coordinates: the box's reach in sizes of the wells' region, and the action that it resolves. */
const REACH = [0, 1e6, 1e4, 300];
const ACTION = [0, 11, 8, 5.5];
const MOST_STEPS = 150;
/** Thresholds within this share of the energy scale are one. */
const SAME_THRESHOLD = 1e-6;

// These margins are empirical.
/** Only the sign of an eigenvalue of B counts, so it is found to this share of itself, and no more closely than `least`. */
const SIGN_ACCURACY = { share: 0.01, least: 1e-5 };
/** If the eigensolver misses that by this factor, the count is in doubt. */
const MOST_SHORTFALL = 10;
/** So it is if the next eigenvalue is within the mesh's error of 0: on a rough potential, and in units of exp(-2 action). */
const MESH_ERROR = { rough: 1e-2, smooth: 10 };
/** A box whose continuum starts further than this share of the energy scale from the threshold does not model it. */
const EDGE_MISMATCH = 1e-3;
/** E lies this share of the box's own energy below its edge: more in space, where any attraction lowers it without binding. */
const BELOW_EDGE = { space: 0.3, lower: 1e-4 };
/** The bound states are found to this share of their distance from the edge. */
const BINDING_ACCURACY = 1e-3;

/** The exits through which the continuum starts. */
export const lowestExits = ({ continuum: { exits, threshold }, scale }: Setting) =>
  exits.filter((exit) => exit.threshold < threshold + SAME_THRESHOLD * scale);

/** The eigenvalues of B in a sector, up to `most` negative ones. Their vectors become the sector's start. */
function countIn(sector: Sector, separable: Separable, energy: number, floor: number, most: number) {
  const { H, parities, mesh } = sector;
  const { arena, context } = mesh.setting;
  const accuracy = (value: number) => Math.max(SIGN_ACCURACY.least, SIGN_ACCURACY.share * Math.abs(value));
  const goal: Goal = { cutoff: 0, most, accuracy };
  const D = separable.levels(parities).map((level) => level - energy);
  // With chains, H0 differs from H by more than a potential, and H itself is applied.
  const isWhole = H.chains.length > 0;
  const remainder = isWhole ? H : separable.remainder(H);
  let vectors: Float64Array = new Float64Array();
  const fillWithNoise = noiseSource(0);
  for (let count = 4; ;) {
    const { ritz, states } = arena.use(
      lobpcgRoom(count, H.size, false, H.parts) + count * H.size + 2 * separable.room(H, parities),
      (space) => {
        const { kernel } = space;
        const { size } = H;
        const blocks = new Blocks(space, size, arena, H.parts);
        const transform = separable.bindTransform(space, arena, H, parities);
        const addRemainder = remainder.bind(space, arena, 1, isWhole ? energy : 0);
        const roots = space.copy(D.map((value) => 1 / Math.sqrt(Math.max(Math.abs(value), floor))));
        const [signs, spare] = [
          space.copy(D.map((value, i) => (isWhole ? 0 : value * roots[i] ** 2))),
          space.array(size),
        ];
        const toMesh = (y: Float64Array) => {
          kernel.multiplyDiagonal(roots.byteOffset, y.byteOffset, spare.byteOffset, size, 1, 0, 0);
          transform(spare, "backward");
          return spare;
        };
        const apply = (block: Float64Array, out: Float64Array) => {
          for (let k = 0; k < blocks.countOf(block); k++) {
            const [y, image] = [blocks.rows(block, k), blocks.rows(out, k)];
            addRemainder(toMesh(y), image);
            transform(image, "forward");
            kernel.multiplyDiagonal(roots.byteOffset, image.byteOffset, image.byteOffset, size, 1, 0, 0);
            kernel.multiplyDiagonal(signs.byteOffset, y.byteOffset, image.byteOffset, size, 1, 0, 1);
          }
        };
        // Noise alone would pass for an eigenvector of the continuum, so it is first put through 1 - B.
        const start = space.array(count * size);
        start.set(vectors.subarray(0, start.length));
        for (let k = vectors.length / size; k < count; k++) {
          space.scoped(() => {
            const [noise, y] = [fillWithNoise(space.array(size)), blocks.rows(start, k)];
            apply(noise, y);
            blocks.addScaled(y, -1 - 1e-7, noise);
          });
        }
        let steps = 0;
        const mayGoOn = () => {
          context.progress("counting the bound states");
          context.budget.settle(arena);
          return steps++ < MOST_STEPS;
        };
        const ritz = lobpcg(
          { apply, precondition: (residual, out) => out.set(residual), isCrude: true },
          blocks,
          start,
          demandOf(goal),
          mayGoOn,
        );
        const states = ritz.vectors.slice();
        for (let k = 0; k < ritz.values.length; k++) {
          blocks.rows(start, 0).set(blocks.rows(states, k));
          states.set(toMesh(start), k * size);
        }
        return { ritz, states };
      },
    );
    const found = wantedOf(ritz.values, goal);
    if (found < ritz.values.length - 1 || found === most || 3 * H.parts * count > H.size) {
      sector.startFrom(states);
      const isSure = largestMagnitude(shortfalls(ritz, goal)) < MOST_SHORTFALL;
      return { found, next: isSure ? ritz.values[found] : 0 };
    }
    [vectors, count] = [ritz.vectors, Math.max(count + 2, idealSize(ritz.values, goal))];
  }
}

/** The lowest level of the continuum in a box, relative to the origin, and how much of that is owed to the box. */
function continuumEdge(mesh: TensorMesh, separable: Separable | undefined) {
  const { continuum, scale, origin, survey } = mesh.setting;
  const exits = lowestExits(mesh.setting);
  const open = [...new Set(exits.map(({ axis }) => axis))];
  const free = mesh.shape.map((n, axis) =>
    open.includes(axis) ? gradedEigenpairs(mesh.kinetic.matrices[axis], n, 1e-3 * scale).values[0] : 0,
  );
  const edges = exits.map((exit) => {
    const { axis } = exit;
    if (!separable || mesh.kinetic.nests.some(Boolean)) return continuum.threshold - origin + free[axis];
    const across = mesh.sectors[0].reduce<number>(
      (sum, parity, other) => (other === axis ? sum : sum + separable.modesOf(other)(parity).values[0]),
      0,
    );
    return across + free[axis] + Math.min(...separable.heightsIn(exit));
  });
  const ends = survey.surface.axes.map(({ from, to }) => (Number.isFinite(from) ? from : Number.isFinite(to) ? to : 0));
  // A whole line that is closed at one end acts as a half line.
  const isOneSided = open.some(
    (axis) =>
      survey.exits.filter((exit) => exit.axis === axis).length > exits.filter((exit) => exit.axis === axis).length,
  );
  return {
    edge: Math.min(...edges),
    free: total(free),
    dimensions: isOneSided || mesh.kinetic.nests.some(Boolean) ? 3 : dimensionsAcross(survey.surface, ends, open),
  };
}

/** Cross terms lower the lowest level of the empty box by at most this share. */
function crossing({ survey: { surface }, continuum: { exits } }: Setting): number {
  const { motion } = surface;
  const C = motion?.diffusion.map((row) => row.map((entry) => motion.valueAt(entry, exits[0].far))) ?? [];
  const shares = C.map((row, a) =>
    row.reduce((sum, c, b) => sum + (a === b ? 0 : Math.abs(c) / Math.sqrt(C[a][a] * C[b][b])), 0),
  );
  return Math.min(1, Math.max(0, ...shares));
}

/** Undefined if the continuum is not that of a separable Hamiltonian, as along an oblique valley. */
export function takeCensus(setting: Setting, guess: Guess, most: number): Census | undefined {
  const { continuum, origin, scale, irregularities } = setting;
  const coordinates = setting.survey.surface.axes.length;
  const { threshold } = continuum;
  if (continuum.exits.some((exit) => exit.isOblique && exit.threshold < threshold + scale)) return undefined;
  if (setting.terms.some((term) => orderOf(term) === 1)) return censusWithDrift(setting, guess, most);
  const atThreshold = { ...guess, top: threshold };
  const plans = needsOf(setting, atThreshold, ACTION[coordinates], REACH[coordinates]).map(planFor);
  const mesh = new TensorMesh(
    setting,
    plans.map((plan) => plan.mesh),
    guess.count,
  );
  if (coordinates > 1 && !isSeparableFarOut(mesh)) return undefined;
  const separable = coordinates > 1 ? Separable.ofExits(mesh) : undefined;
  const { edge, free, dimensions } = continuumEdge(mesh, separable);
  if (!(Math.abs(edge - free + origin - threshold) < EDGE_MISMATCH * scale + free)) return undefined;
  const margin = Math.max(BELOW_EDGE[dimensions >= 3 ? "space" : "lower"], crossing(setting)) * free;
  const spectrum = new Spectrum(mesh, atThreshold);
  const counts = separable
    ? spectrum.sectors.map((sector) => countIn(sector, separable, edge - margin, margin / 2, most))
    : [];
  const count = separable ? Math.min(most, total(counts.map(({ found }) => found))) : most;
  const bindingOf = (energy: number) => edge - free - (energy - origin);
  const accuracy = (energy: number) => BINDING_ACCURACY * (Math.abs(edge - margin - (energy - origin)) + margin);
  const levels = count > 0 ? spectrum.converge({ count, below: origin + edge - margin, accuracy }) : [];
  const energies = levels.flatMap(({ energy }) => (bindingOf(energy) > free ? [threshold - bindingOf(energy)] : []));
  const meshError = irregularities.isRough ? MESH_ERROR.rough : MESH_ERROR.smooth * Math.exp(-2 * ACTION[coordinates]);
  const isInDoubt =
    energies.length < (separable ? count : levels.length) ||
    counts.some(({ next }) => next < meshError) ||
    continuum.exits[0].tail === "inverse square";
  return { energies, spectrum, isInDoubt: isInDoubt && energies.length < most };
}
