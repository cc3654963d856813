/** The lowest states on a joined mesh, with the errors that refining its degree would not reveal. */
import { total } from "../../kernels/arrays";
import { byParity, lowestByInversion, noiseOfInversion } from "../../linear/symmetric-eigen";
import { lowestOfEnvelope, lowestOfMirrored, noiseOf } from "../../linear/envelope";
import { JoinedMesh } from "../../spaces/axis/joined-mesh";
import type { Survey } from "../../survey/line/survey";
import { FLOPS, type Budget } from "../../numerics/budget";
import { BESIDE } from "../../numerics/thresholds";
import { decaysSlowly } from "../../spaces/axis/partition";

export interface Level {
  energy: number;
  kinetic: number;
  /** Its values at the nodes, piece by piece. */
  state: Float64Array[];
  /** 1 or -1 in a mirrored problem, otherwise 0. */
  parity: number;
  /** The size of the perturbation that rounding adds to the matrix, as this state feels it. */
  noise: number;
  rounding: number;
  /** The probability that the box's walls cut off, and the energy by which they raise the level. */
  cutOff: { at: number; probability: number }[];
  wallShift: number;
  /** Each piece's share of the energy error, from the last Legendre coefficients of the state. */
  roughness: number[];
  /** The same summed over the pieces where those coefficients hardly fall, as they do at a singularity. */
  singular: number;
}

export interface JoinedLevels {
  mesh: JoinedMesh;
  levels: Level[];
}

/** Coefficients that decay slowly leave this many times the energy of the last ones beyond them. Empirical. */
const LONG_TAIL = 100;
/** A state that does not decay at a wall is taken to do so at this rate, over the width of the last piece. */
const LEAST_DECAY = 0.1;

/** Entries of a banded matrix times its levels, in a nominal second. */
const BAND_ENTRIES = 3e7;

/** The nominal seconds to fill, invert and diagonalise a full matrix. */
export const secondsForDense = (size: number): number => (4 * size ** 3 + 500 * size ** 2) / FLOPS;

function roughnessOf(mesh: JoinedMesh, state: Float64Array[]) {
  let singular = 0;
  const roughness = mesh.pieces.map(({ rule, stiffness }, e) => {
    const tail = rule.coefficientsNear(rule.size - 1, state[e]);
    const energy = tail * tail * rule.size * total(stiffness);
    if (!decaysSlowly(rule, state[e])) return energy;
    singular += LONG_TAIL * energy;
    return LONG_TAIL * energy;
  });
  return { roughness, singular };
}

/** A wall where the state decays as exp(-kappa x) raises its level by p y'^2 / (2 kappa). */
function wallEffects(survey: Survey, mesh: JoinedMesh, state: Float64Array[], energy: number) {
  const { operator } = survey;
  const cutOff: Level["cutOff"] = [];
  let wallShift = 0;
  for (const side of [0, 1]) {
    const e = side * (mesh.pieces.length - 1);
    const { from, to, rule } = mesh.pieces[e];
    const at = side ? to : from;
    const beyond = at + (side ? 1 : -1) * (BESIDE * (to - from) + 1e-15 * Math.abs(at));
    if (at === (side ? operator.axis.to : operator.axis.from) || operator.U.at(beyond) === Infinity) continue;
    const [p, w] = [operator.p.at(at), operator.w.at(at)];
    const kappa = Math.max(
      Math.sqrt((Math.max(0, operator.barrier.at(beyond) - energy || survey.ends[side].limit - energy) * w) / p),
      LEAST_DECAY / (to - from),
    );
    const slope = (rule.slopeAt(side * (rule.size - 1), state[e]) * 2) / (to - from);
    wallShift += (p * slope * slope) / kappa;
    cutOff.push({ at, probability: (w * slope * slope) / kappa ** 3 });
  }
  return { cutOff, wallShift };
}

function lowestPairs(
  { mirror, operator }: Survey,
  mesh: JoinedMesh,
  count: number,
  guess: { ceiling: number; span: number },
): { vector: Float64Array; noise: number; parity?: number }[] {
  const H = mesh.hamiltonian();
  const isMirrored = mirror !== undefined && operator.axis.kind !== "periodic" && hasMirroredRows(mesh);
  if (mesh.pieces.length > 1) return (isMirrored ? lowestOfMirrored : lowestOfEnvelope)(H, count, guess);
  // One long piece is a full matrix.
  let shift = Infinity;
  const solveBlock = (block: Float64Array, size: number) => {
    const pairs = lowestByInversion(block, size, { count, vectors: true }, guess);
    shift = Math.min(shift, pairs.shift);
    return pairs;
  };
  const { values, vectors, parities } = isMirrored
    ? byParity(H.dense(), H.size, count, solveBlock)
    : { ...solveBlock(H.dense(), H.size), parities: [] };
  const ofInversion = values.map((value) => noiseOfInversion(value, values[0], shift));
  return vectors.map((vector, k) => ({ vector, parity: parities[k], noise: noiseOf(H, vector) + ofInversion[k] }));
}

/** `ceiling` and `span` are rough guesses of the highest level and of its height above the lowest. */
export function solveJoined(
  survey: Survey,
  edges: readonly number[],
  degree: number,
  count: number,
  guess: { ceiling: number; span: number },
  budget: Budget,
): JoinedLevels {
  const mesh = new JoinedMesh(survey, edges, degree);
  budget.spend(edges.length > 2 ? (mesh.size * degree * count) / BAND_ENTRIES : secondsForDense(mesh.size));
  const pairs = lowestPairs(survey, mesh, count, guess);
  const found = mesh
    .valuesOf(pairs.map(({ vector }) => vector))
    .map((state, k) => ({ state, noise: pairs[k].noise, parity: pairs[k].parity ?? 0, ...mesh.energyOf(state) }));
  found.sort((a, b) => a.energy - b.energy);

  const levels = found.map(({ state, noise, parity, energy, kinetic, rounding: ofSums }, k): Level => {
    // The continuum is a neighbour of either parity.
    const gap = found.reduce(
      (least, other, j) =>
        j === k || other.parity !== parity ? least : Math.min(least, Math.abs(other.energy - energy)),
      Math.abs(survey.threshold - energy),
    );
    // The quotient feels the noise only in second order, unless a neighbour is as close as the noise.
    const rounding = ofSums + noise * Math.min(1, noise / gap);
    return {
      energy,
      kinetic,
      state,
      parity,
      noise,
      rounding,
      ...wallEffects(survey, mesh, state, energy),
      ...roughnessOf(mesh, state),
    };
  });
  return { mesh, levels };
}

function hasMirroredRows({ pieces, size }: JoinedMesh): boolean {
  const rows = pieces.flatMap((piece) => [...piece.rows]);
  return rows.every((row, i) =>
    row < 0 ? rows[rows.length - 1 - i] < 0 : row + rows[rows.length - 1 - i] === size - 1,
  );
}
