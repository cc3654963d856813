/**
 * The states of levels found by steps. Each is shot from both ends and joined where the two sides agree best. In a
 * cluster too tight for that to tell its members apart, they are joined in different wells and made orthogonal.
 */
import { largestMagnitude } from "../../kernels/arrays";
import { lowerBound } from "../../numerics/roots";
import { DAMPED_ABOVE } from "./eta";
import { positionIn } from "./fit";
import { FREE_END, HARD_WALL, type EdgeValues } from "./shooting";
import type { Ladder, Level } from "./spectrum";
import { TRANSFER, type Piece } from "./step";
import { gridOf, type States } from "../../states/states";
import type { LineFunctions } from "../line/states";
import { FORMULA_ROUNDING } from "../../numerics/thresholds";

/** Levels this many roundings apart are a cluster. Orthogonality is then good to about 1e-8 on either side. */
const CLUSTER = 3e6;
const MOST_TRIES = 6;
/** A state this small at both edges of a barrier is taken as 0 inside it. */
const NEGLIGIBLE = 1e-40;
/** Two sides may be joined where their mismatch is within this factor of the best, and on a ring below that. Empirical. */
const [WELL_MATCHED, CLOSES_RING] = [1e3, 1e-7];
/** A candidate is new if its partners leave this much of it, and needs no second pass if they leave that much. */
const [ENOUGH_LEFT, NEARLY_ALL] = [0.3, 0.9];

/** Writes Z, and the multiples of a step's u and v that take the given values at its edges. */
function middleOf(piece: Piece, T: Float64Array, at: number, state: EdgeValues, j: number, out: Float64Array, to = 0) {
  const { left, right, half } = piece;
  const u = left.m * state.y[j];
  out[to] = T[at + 12];
  if (T[at + 12] > DAMPED_ABOVE) {
    // In a barrier, a value and a slope would not fix the decaying part.
    const beyond = right.m * state.y[j + 1];
    const determinant = T[at] * T[at + 6] - T[at + 2] * T[at + 4];
    out[to + 1] = (u * T[at + 6] - beyond * T[at + 2]) / determinant;
    out[to + 2] = (beyond * T[at] - u * T[at + 4]) / determinant;
    return;
  }
  const du = half * (left.drift * state.y[j] + state.z[j] / left.m);
  out[to + 1] = T[at + 3] * u - T[at + 2] * du;
  out[to + 2] = T[at] * du - T[at + 1] * u;
}

export class StepStates {
  private readonly states: EdgeValues[] = [];
  private readonly edges: number[];

  constructor(
    private readonly ladder: Ladder,
    private readonly levels: readonly Level[],
  ) {
    this.edges = ladder.steps.map(({ piece }) => piece.to);
  }

  /** The overlap of two solutions at about the energy of the shot that gave the transfers. */
  private overlap(T: Float64Array, first: EdgeValues, second: EdgeValues): number {
    const pair = new Float64Array(6);
    let sum = 0;
    this.ladder.steps.forEach(({ piece }, j) => {
      const at = j * TRANSFER;
      if (Math.abs(first.y[j] * second.y[j]) + Math.abs(first.y[j + 1] * second.y[j + 1]) === 0 && T[at + 12] > 0)
        return;
      middleOf(piece, T, at, first, j, pair);
      middleOf(piece, T, at, second, j, pair, 3);
      sum +=
        pair[1] * (pair[4] * T[at + 8] + pair[5] * T[at + 9]) + pair[2] * (pair[4] * T[at + 9] + pair[5] * T[at + 10]);
    });
    return sum;
  }

  /** Removes the partners from a normalised state, normalises the rest, and returns the size that it had. */
  private orthogonalise(T: Float64Array, state: EdgeValues, partners: EdgeValues[]): number {
    for (const partner of partners) {
      const share = this.overlap(T, state, partner);
      for (let j = 0; j < state.y.length; j++) {
        state.y[j] -= share * partner.y[j];
        state.z[j] -= share * partner.z[j];
      }
    }
    const size = Math.sqrt(Math.abs(this.overlap(T, state, state))) || Number.MIN_VALUE;
    for (const values of [state.y, state.z]) values.forEach((value, j) => (values[j] = value / size));
    return size;
  }

  /** Of the edges where the last shot matches well, the one whose well the partners fill least. */
  private emptiestEdge({ sector: { shooter } }: Level, best: number, partners: EdgeValues[]): number {
    let emptiest = { edge: best, filled: Infinity };
    shooter.mismatches.forEach((mismatch, edge) => {
      if (!(mismatch <= WELL_MATCHED * shooter.mismatches[best])) return;
      const s = shooter.scales[edge];
      const density = partners.reduce((sum, { y, z }) => sum + y[edge] ** 2 + (z[edge] / s) ** 2, 0);
      const filled = density * s * shooter.matchAt(edge).slope + (1e-4 * mismatch) / shooter.mismatches[best];
      if (filled < emptiest.filled) emptiest = { edge, filled };
    });
    return emptiest.edge;
  }

  /** Solutions at a level, the likeliest first. The shooter holds the transfers of each as it comes. */
  private *candidates(level: Level, partners: EdgeValues[]): Generator<EdgeValues> {
    const { energy, rounding, sector } = level;
    const { shooter, ring } = sector;
    if (ring) shooter.ends = [HARD_WALL, HARD_WALL];
    const match = shooter.shoot(energy, 0, true);
    // A state on a ring either vanishes at the seam, and so is one between walls, or has the same value on both sides.
    if (!ring || shooter.mismatches[match.edge] <= rounding * match.slope) yield shooter.joined(match);
    if (ring && shooter.mismatches[match.edge] > 0) yield shooter.bridged();
    for (let tries = 1; tries <= MOST_TRIES; tries++) {
      if (ring) shooter.ends = tries % 2 ? [FREE_END, FREE_END] : [HARD_WALL, HARD_WALL];
      // A little off the cluster, all of its members weigh alike.
      const { edge } = shooter.shoot(energy + (-3) ** tries * rounding, 0, true);
      if (ring && shooter.mismatches[edge] > CLOSES_RING) continue;
      yield shooter.joined(shooter.matchAt(this.emptiestEdge(level, edge, partners)));
    }
  }

  private stateOf(n: number): EdgeValues {
    const level = this.levels[n];
    const { energy, rounding, sector } = level;
    const { transfers } = sector.shooter;
    const partners: EdgeValues[] = [];
    for (let k = n - 1; k >= 0 && energy - this.levels[k].energy <= CLUSTER * rounding; k--) {
      if (this.levels[k].sector === sector) partners.push(this.states[k]);
    }
    let best = { state: this.states[n - 1], size: -1 };
    for (const state of this.candidates(level, partners)) {
      if (sector.ring) this.orthogonalise(transfers, state, []);
      const size = partners.length > 0 ? this.orthogonalise(transfers, state, partners) : 1;
      if (size > best.size) best = { state, size };
      if (size >= ENOUGH_LEFT) break;
    }
    if (best.size < NEARLY_ALL) this.orthogonalise(transfers, best.state, partners);
    return best.state;
  }

  /** Values and slopes are found together, so the slopes wait for the call that usually follows. */
  samplers(): Required<Pick<LineFunctions, "sample" | "slopes">> {
    let kept: { request: unknown[]; slopes: Float64Array[] } | undefined;
    return {
      sample: (...request) => {
        const { values, slopes } = this.sample(...request);
        kept = { request, slopes };
        return values;
      },
      slopes: (...request) =>
        kept?.request.length === request.length && kept.request.every((each, at) => each === request[at])
          ? kept.slopes
          : this.sample(...request).slopes,
    };
  }

  /** The states from `first` up to `count`, and their slopes, at any points. They are zero beyond a wall. */
  sample(points: Float64Array, count: number, first = 0): Record<"values" | "slopes", Float64Array[]> {
    const { fitter, steps, mirror, ends } = this.ladder;
    const { axis } = fitter.survey.operator;
    while (this.states.length < count) this.states.push(this.stateOf(this.states.length));
    const levels = this.levels.slice(first, count);
    const [values, slopes] = [0, 1].map(() => levels.map(() => new Float64Array(points.length)));
    const [T, middles, found] = [TRANSFER, 3 * levels.length, 2 * levels.length].map((size) => new Float64Array(size));
    const size = mirror === undefined ? 1 : Math.SQRT1_2;
    let current = -1;
    points.forEach((point, i) => {
      const isImage = mirror !== undefined && point < mirror;
      const wanted = isImage ? 2 * mirror - point : point;
      const x = Math.max(steps[0].piece.from, Math.min(wanted, this.edges[steps.length - 1]));
      const isInDomain = wanted >= axis.from && wanted <= axis.to;
      const beyond = x !== wanted && isInDomain ? ends[wanted < x ? 0 : 1].beyond : undefined;
      if (x !== wanted && !beyond) return;
      const j = lowerBound(this.edges, x);
      const { piece } = steps[j];
      for (let k = 0; k < levels.length && j !== current; k++) {
        const state = this.states[first + k];
        middles.fill(0, 3 * k, 3 * k + 3);
        // Deep in a barrier, it is no larger inside a step than at the edges.
        const height = (Math.abs(state.y[j]) + Math.abs(state.y[j + 1])) * piece.left.m * Math.sqrt(piece.half);
        if (height < NEGLIGIBLE && piece.mean > levels[k].energy) continue;
        steps[j].interpolant(levels[k].energy, T, 0);
        middleOf(piece, T, 0, state, j, middles, 3 * k);
      }
      current = j;
      steps[j].solutionsAt(positionIn(piece, x), middles, found);
      const { m, drift } = x === piece.to ? piece.right : (piece.frame ?? fitter.frameAt(x));
      const p = (isImage ? -1 : 1) * fitter.survey.operator.p.at(x);
      for (let k = 0; k < levels.length; k++) {
        const factor = isImage ? size * levels[k].sector.parity : size;
        values[k][i] = (factor * found[2 * k]) / m;
        slopes[k][i] = (factor * ((m * found[2 * k + 1]) / piece.half - drift * found[2 * k])) / p;
        if (!beyond) continue;
        const [value, slope] = beyond(wanted, levels[k].energy);
        [values[k][i], slopes[k][i]] = [values[k][i] * value, values[k][i] * (isImage ? -slope : slope)];
      }
    });
    return { values, slopes };
  }
}

/** The zeros of state n between ascending points that resolve it, given its values there. */
export function nodesOf(states: States, n: number, points: Float64Array, values: Float64Array): Float64Array {
  const noise = FORMULA_ROUNDING * largestMagnitude(values);
  const brackets: [number, number][] = [];
  for (let i = 0, last = -1; i < points.length; i++) {
    if (Math.abs(values[i]) <= noise) continue;
    if (last >= 0 && values[last] < 0 !== values[i] < 0) brackets.push([last, i]);
    last = i;
  }
  let zeros = Float64Array.from(
    brackets,
    ([a, b]) => points[a] + ((points[b] - points[a]) * values[a]) / (values[a] - values[b]),
  );
  // y'' vanishes at a node, so Newton's method is of third order there.
  for (let pass = 0; pass < 2; pass++) {
    const [[y], [slope]] = [undefined, 0].map((along) =>
      states.sample(gridOf([zeros]), { along, which: [n], inAnyPhase: true }),
    );
    zeros = zeros.map((x, k) => {
      const better = x - y.re[k] / slope.re[k];
      return better >= points[brackets[k][0]] && better <= points[brackets[k][1]] ? better : x;
    });
  }
  return zeros;
}
