/**
 * Carries the solution (y, z = p y') across the steps from both ends, counting its nodes. With the Prüfer angles
 * atan(s y / z) of the two sides, level n is where they add up to (n + 1) pi, at any edge. Their sum rises with the
 * energy, so it also counts the levels below, and none can be missed.
 */
import { pooled } from "../../kernels/arrays";
import { TRANSFER, type Step } from "./step";
import { NEGLIGIBLE_ACTION, UNFELT } from "../../numerics/thresholds";

/** The solution at an end, up to a factor. `doubt` is the uncertainty of z / y there. */
export interface Start {
  y: number;
  z: number;
  doubt?(energy: number): number;
  /** Where the steps stop short of a singular end: what the energy adds to z, and the integral of w y^2 left out. */
  turnedBy?(energy: number): { z: number; norm: number };
  /** y and y' between there and the end. */
  beyond?(x: number, energy: number): [value: number, slope: number];
}

export const HARD_WALL: Start = { y: 0, z: 1 };
export const FREE_END: Start = { y: 1, z: 0 };

/** While spread - Z stays below pi^2 / 4, a step has room for only one node. */
const ONE_NODE = 2.4;
/** Above this Z, the integral across a step is mostly rounding, and is at most y^2 / (2 kappa). */
const THICK = 1e12;

/** One side's solution at each edge, scaled to size 1 and with y >= 0. */
export class Sweep {
  readonly y: Float64Array;
  readonly z: Float64Array;
  /** The integral of w y^2, and the number of nodes, behind each edge. */
  readonly norm: Float64Array;
  readonly nodes: Float64Array;
  /** For each step, the integral across it, and the factor on the solution at its near edge to match its far one. */
  readonly share: Float64Array;
  readonly shrink: Float64Array;

  constructor(private readonly steps: readonly Step[]) {
    const array = () => pooled(steps.length + 1);
    [this.y, this.z, this.norm, this.nodes] = [array(), array(), array(), array()];
    [this.share, this.shrink] = [array(), array()];
  }

  run(T: Float64Array, start: Start, from: number, to: number, energy = 0): void {
    const direction = to > from ? 1 : -1;
    const orientation = Math.sign(start.y) || direction * Math.sign(start.z);
    let y = (this.y[from] = orientation * start.y);
    const turned = start.turnedBy?.(energy) ?? { z: 0, norm: 0 };
    let z = (this.z[from] = orientation * start.z + turned.z);
    let norm = (this.norm[from] = turned.norm);
    let nodes = (this.nodes[from] = 0);
    for (let edge = from; edge !== to; edge += direction) {
      const j = direction > 0 ? edge : edge - 1;
      const { half, spread, left, right } = this.steps[j].piece;
      const at = j * TRANSFER;
      const near = direction > 0 ? at : at + 4;
      const far = direction > 0 ? at + 4 : at;
      const entry = direction > 0 ? left : right;
      const exit = direction > 0 ? right : left;
      const u0 = entry.m * y;
      const du0 = half * (entry.drift * y + z / entry.m);
      const a = T[near + 3] * u0 - T[near + 2] * du0;
      const b = T[near] * du0 - T[near + 1] * u0;
      let u = T[far] * a + T[far + 2] * b;
      let du = T[far + 1] * a + T[far + 3] * b;
      // A purely decaying solution can cancel to nothing across a thick barrier.
      if (u === 0 && du === 0) {
        u = UNFELT * u0;
        du = -UNFELT * du0;
      }
      const isFlipped = u < 0 || (u === 0 && direction * du < 0);
      const scale = (isFlipped ? -1 : 1) / (Math.abs(u) + Math.abs(du));
      u *= scale;
      du *= scale;
      const parity = isFlipped ? 1 : 0;
      const Z = T[at + 12];
      nodes += parity;
      // The phase fixes the count to within the parity.
      if (spread - Z > ONE_NODE) {
        const quadrants = (direction * du0 > 0 ? 0 : 0.5) - (direction * du > 0 ? 0 : 0.5);
        nodes += 2 * Math.round((quadrants + (2 * Math.sqrt(-Z)) / Math.PI - parity) / 2);
      }
      const shrink = (this.shrink[j] = scale * T[at + 11] * T[at + 11]);
      const share = Math.abs(a * a * T[at + 8] + 2 * a * b * T[at + 9] + b * b * T[at + 10]) * scale * scale;
      this.share[j] = share;
      this.y[edge + direction] = y = u / exit.m;
      this.z[edge + direction] = z = (exit.m * du) / half - exit.drift * u;
      this.norm[edge + direction] = norm = norm * shrink * shrink + share;
      this.nodes[edge + direction] = nodes;
    }
  }
}

/** How the two sides meet at an edge. */
export interface Match {
  edge: number;
  /** The sum of the angles is (nodes + 1) pi + angle, with |angle| <= pi. */
  nodes: number;
  angle: number;
  /** Its derivative in the energy. */
  slope: number;
}

/** A normalised solution, at each edge. */
export interface EdgeValues {
  y: Float64Array;
  z: Float64Array;
}

/** A lower bound on Z + D across a step. */
const leastHeight = ({ piece }: Step, energy: number) => (piece.mean - energy) * piece.half ** 2 - piece.spread;

export class Shooter {
  readonly transfers: Float64Array;
  private readonly forward: Sweep;
  private readonly backward: Sweep;
  /** At each edge, the scale s of the angles and the sine of their mismatch. */
  readonly scales: Float64Array;
  readonly mismatches: Float64Array;
  /** The edges between which the last shot ran. */
  first = 0;
  last = 0;
  private energy = 0;

  constructor(
    readonly steps: readonly Step[],
    public ends: readonly [Start, Start],
  ) {
    this.transfers = pooled(steps.length * TRANSFER);
    [this.forward, this.backward] = [new Sweep(steps), new Sweep(steps)];
    [this.scales, this.mismatches] = [pooled(steps.length + 1), pooled(steps.length + 1)];
  }

  /** The edge beyond which a state of this energy has died away toward one end. */
  private reach(energy: number, side: 0 | 1): number {
    const { steps } = this;
    const end = side * (steps.length - 1);
    const outward = 2 * side - 1;
    // A Robin end can hold a state of its own.
    if (this.ends[side].y * this.ends[side].z * outward > 0) return end + side;
    let j = end;
    while (leastHeight(steps[j], energy) > 0 && !steps[j].piece.spikes?.some((strength) => strength < 0)) {
      j -= outward;
      if (j < 0 || j === steps.length) return end + side;
    }
    for (let action = 0; j !== end && action < NEGLIGIBLE_ACTION;)
      action += 2 * Math.sqrt(leastHeight(steps[(j += outward)], energy));
    return j + side;
  }

  /**
   * Shoots at one energy, and matches where the two sides agree best: in the well that holds the nearest state.
   * `bias` raises the potential by that many times its doubt. `whole` runs through the negligible tails too.
   */
  shoot(energy: number, bias = 0, whole = false): Match {
    const { steps, transfers, forward, backward, ends } = this;
    const first = (this.first = whole ? 0 : this.reach(energy, 0));
    const last = (this.last = whole ? steps.length : this.reach(energy, 1));
    this.energy = energy;
    let phase = 0;
    let allowed = 0;
    let length = 0;
    for (let j = first; j < last; j++) {
      const { half, doubt } = steps[j].piece;
      steps[j].transfer(energy - bias * doubt, transfers, j * TRANSFER);
      const Z = transfers[j * TRANSFER + 12];
      length += half;
      if (Z >= 0) continue;
      phase += Math.sqrt(-Z);
      allowed += half;
    }
    forward.run(transfers, first === 0 ? ends[0] : HARD_WALL, first, last, energy);
    backward.run(transfers, last === steps.length ? ends[1] : HARD_WALL, last, first, energy);

    // The local wave number makes the angles nearly linear in the energy; the mean one serves at turning points.
    const typical = Math.max(allowed ? phase / allowed : 0, 0.5 / length);
    let best = first;
    for (let edge = first; edge <= last; edge++) {
      const j = edge < last ? edge : edge - 1;
      const { half, left, right, spikes } = steps[j].piece;
      const { m } = edge < last ? left : right;
      const local = Math.sqrt(Math.abs(transfers[j * TRANSFER + 12])) / half;
      // On a strong delta both sides are so steep that they would seem to match at any energy.
      const steepness = spikes ? Math.abs(spikes[edge - j]) / 2 : 0;
      const s = (this.scales[edge] = Math.max(m * m * Math.max(local, typical), steepness));
      const zLeft = forward.z[edge] / s;
      const zRight = backward.z[edge] / s;
      const sizeLeft = forward.y[edge] + Math.abs(zLeft);
      const sizeRight = backward.y[edge] + Math.abs(zRight);
      this.mismatches[edge] = Math.abs(
        (zLeft / sizeLeft) * (backward.y[edge] / sizeRight) - (forward.y[edge] / sizeLeft) * (zRight / sizeRight),
      );
      if (this.mismatches[edge] < this.mismatches[best]) best = edge;
    }
    return this.matchAt(best);
  }

  private sizeAt({ y, z }: Sweep, edge: number): number {
    // Math.hypot is several times slower.
    const slope = Math.abs(z[edge]) / this.scales[edge];
    const sum = y[edge] + slope;
    return sum * Math.sqrt(1 - 2 * (y[edge] / sum) * (slope / sum));
  }

  matchAt(edge: number): Match {
    const { forward, backward } = this;
    const s = this.scales[edge];
    const left = this.sizeAt(forward, edge);
    const right = this.sizeAt(backward, edge);
    const sinLeft = forward.y[edge] / left;
    const cosLeft = forward.z[edge] / s / left;
    const sinRight = backward.y[edge] / right;
    const cosRight = -backward.z[edge] / s / right;
    const sine = sinLeft * cosRight + cosLeft * sinRight;
    const cosine = cosLeft * cosRight - sinLeft * sinRight;
    return {
      edge,
      nodes: forward.nodes[edge] + backward.nodes[edge],
      angle: sine === 0 && cosine > 0 ? -Math.PI : Math.atan2(-sine, -cosine),
      slope: (forward.norm[edge] / left / left + backward.norm[edge] / right / right) / s,
    };
  }

  /** Visits the steps outward from a match, with the factors that normalise a sweep at their inner and outer edges. */
  private unwind(match: Match, visit: (sweep: Sweep, j: number, inner: number, outer: number) => void): void {
    const { edge, slope, angle } = match;
    const { forward, backward } = this;
    const size = 1 / Math.sqrt(slope * this.scales[edge]);
    for (let j = edge - 1, factor = size / this.sizeAt(forward, edge); j >= this.first; j--) {
      visit(forward, j, factor, (factor *= forward.shrink[j]));
    }
    const sign = Math.abs(angle) < Math.PI / 2 ? 1 : -1;
    for (let j = edge, factor = (sign * size) / this.sizeAt(backward, edge); j < this.last; j++) {
      visit(backward, j, factor, (factor *= backward.shrink[j]));
    }
  }

  /** The two sides of the last shot, joined at a match. */
  joined(match: Match): EdgeValues {
    const [y, z] = [new Float64Array(this.steps.length + 1), new Float64Array(this.steps.length + 1)];
    this.unwind(match, (sweep, j, inner, outer) => {
      const [left, right] = sweep === this.forward ? [outer, inner] : [inner, outer];
      [y[j], z[j]] = [left * sweep.y[j], left * sweep.z[j]];
      [y[j + 1], z[j + 1]] = [right * sweep.y[j + 1], right * sweep.z[j + 1]];
    });
    return { y, z };
  }

  /** After a whole shot between walls: the solution with y = 1 at both ends. Each side is the one that is 0 at the other. */
  bridged(): EdgeValues {
    const { forward, backward } = this;
    const n = this.steps.length;
    const [y, z] = [new Float64Array(n + 1), new Float64Array(n + 1)];
    for (let k = 0, ofForward = 1 / forward.y[n], ofBackward = 1 / backward.y[0]; k <= n; k++) {
      y[n - k] += ofForward * forward.y[n - k];
      z[n - k] += ofForward * forward.z[n - k];
      y[k] += ofBackward * backward.y[k];
      z[k] += ofBackward * backward.z[k];
      ofForward *= forward.shrink[n - k - 1] ?? 0;
      ofBackward *= backward.shrink[k];
    }
    return { y, z };
  }

  /** What the doubts of the steps and the ends, and rounding, do to the level of the last shot, in first order. */
  uncertainty(match: Match): number {
    const { steps, ends, energy } = this;
    let doubt = 0;
    let squares = 0;
    const isEnd = (edge: number) => edge === 0 || edge === steps.length;
    const doubtAt = (edge: number) => ends[edge && 1].doubt?.(energy) ?? 0;
    this.unwind(match, (sweep, j, inner, outer) => {
      const { piece } = steps[j];
      const edge = sweep === this.forward ? j : j + 1;
      const probability = inner * inner * sweep.share[j];
      const isThick = this.transfers[j * TRANSFER + 12] > THICK;
      if (!isThick) doubt += probability * (piece.doubt + 4 * Number.EPSILON * Math.abs(piece.mean - energy));
      const y = outer * sweep.y[edge];
      squares += (y * outer * sweep.z[edge]) ** 2;
      // The match itself may lie on an end.
      const other = 2 * j + 1 - edge;
      if (isEnd(edge)) doubt += y * y * doubtAt(edge);
      if (isEnd(other)) doubt += (inner * sweep.y[other]) ** 2 * doubtAt(other);
    });
    return doubt + Number.EPSILON * (4 * Math.sqrt(squares) + 2 * Math.abs(energy));
  }
}

export const levelsBelow = ({ nodes, angle }: Match): number => nodes + (angle > 0 ? 1 : 0);
