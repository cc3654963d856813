/** Where to start a solution on the real axis: at a wall, near a singular edge, or deep inside a barrier. */
import { lowerBound } from "../../numerics/roots";
import { langerTerm, type Channels, type Edge } from "./channels";
import { matrixAt, normOf } from "./matrix-samples";
import { AT_ZERO, type Track, type Waves } from "./track";
import { outermost } from "./tail";
import { UNFELT, SAME_VALUE } from "../../numerics/thresholds";

/** In channel c the solution starts with u = values[c] and u' = slopes[c]. */
export interface Start {
  at: number;
  values: number[];
  slopes: number[];
}

/** The action through which a wrong start is forgotten to rounding: exp(-2 * 18.5) is 1e-16. */
export const FORGETTING = 18.5;

const strengths = new WeakMap<Edge, Float64Array>();

/** At each probe, the largest 2m d^2 |V| between it and the edge: how far u is from a pure power of d. */
function strengthsNear(channels: Channels, edge: Edge): Float64Array {
  let known = strengths.get(edge);
  if (known) return known;
  const { probes, samples, count: n, inertia, coulomb } = channels;
  strengths.set(edge, (known = new Float64Array(probes.length)));
  for (let k = 0, most = 0; k < probes.length; k++) {
    const i = edge.side < 0 ? k : probes.length - 1 - k;
    const d = Math.abs(probes[i] - edge.at);
    known[i] = most = Math.max(most, inertia * d * (d * normOf(matrixAt(samples, n, i), n) + Math.abs(coulomb)));
  }
  return known;
}

/** The classically allowed probe nearest to an edge, or else the lowest one. */
export function firstAllowed({ probes, floor, inertia }: Channels, edge: Edge, energy: number): number {
  let lowest = 0;
  for (let k = 0; k < probes.length; k++) {
    const i = edge.side < 0 ? k : probes.length - 1 - k;
    if (inertia * (energy - floor[i]) * (probes[i] - edge.at) ** 2 > UNFELT) return probes[i];
    if (floor[i] < floor[lowest]) lowest = i;
  }
  return probes[lowest];
}

/** u = d^s with s (s - 1) = d^2 u'' / u, which is also the semiclassical start inside a steep core. */
function powerStart(channels: Channels, edge: Edge, at: number, strength: number): Start {
  const { count: n, l, inertia } = channels;
  const d = at - edge.at;
  const potential = strength > 1e-3 ? channels.sample(Float64Array.of(at)) : new Float64Array(2 * n * n);
  const slopes = channels.potential.map((_, c) => {
    const square = (l + 0.5) ** 2 + inertia * d * d * potential[2 * c * (n + 1)];
    // At a critical pole the root would magnify rounding to 1e-8.
    return (0.5 + (square > 4 * Number.EPSILON * (l + 0.5) ** 2 ? Math.sqrt(square) : 0)) / d;
  });
  return { at, values: slopes.map(() => 1), slopes };
}

/** Serves every energy up to that of `waves`. The action is counted from `inner` or from nearer the edge. */
export function closedEnd(track: Track, edge: Edge, waves: Waves, inner?: number, action = FORGETTING): Start {
  const { channels } = track;
  const { l, probes } = channels;
  const { energy, inertia } = waves;
  // A delta is a well that no probe sees.
  const wells = [firstAllowed(channels, edge, energy.re), ...channels.junctions.keys()];
  const origin = outermost(edge.side, inner === undefined ? wells : [...wells, inner]);
  let [at, sum, strength] = [origin, 0, 1];
  track.walk(origin, edge.at, waves, (piece) => {
    const middle = (piece.from + piece.to) / 2;
    const barrier = (l && (l * (l + 1)) / middle ** 2) + langerTerm(channels, middle);
    const { floor, lightest } = track.summaryOf(piece);
    const square = inertia * lightest * (floor - energy.re) + barrier;
    sum = square < 0 ? 0 : sum + Math.sqrt(square) * (piece.to - piece.from);
    at = edge.side < 0 ? piece.from : piece.to;
    if (!edge.isSingular) return sum < action;
    const d = Math.abs(at - edge.at);
    const outer = Math.max(0, Math.min(probes.length - 1, lowerBound(probes, at) - (edge.side < 0 ? 0 : 1)));
    strength = strengthsNear(channels, edge)[outer] + inertia * d * d * Math.hypot(energy.re, energy.im);
    const isAtEdge = d < Math.max(SAME_VALUE * Math.abs(at), AT_ZERO.start * track.unit);
    // Nearer still, a formula such as 1 / (exp(r) - 1) may cancel to infinity.
    const isLastFinite = () => !channels.sample(Float64Array.of(edge.at + (at - edge.at) / 8)).every(Number.isFinite);
    if (strength < SAME_VALUE && isLastFinite()) return false;
    return !isAtEdge && sum - Math.log(Math.min(1, strength)) / 2 < action;
  });
  if (edge.isSingular && at !== edge.at) return powerStart(channels, edge, at, strength);
  const { value, slope } = at === edge.at ? edge.condition : { value: 1, slope: 0 };
  // The sign makes u positive just inside.
  const [u, du] = slope === 0 ? [0, -edge.side] : [1, -value / slope];
  return { at, values: channels.potential.map(() => u), slopes: channels.potential.map(() => du) };
}
