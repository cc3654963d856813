/**
 * A state leaks into a high step as exp(-kappa d), which lowers its level by a share of about 2 / (kappa length). A mesh
 * that is coarse beside 1 / kappa takes the step for a wall, and so does every finer one: rounds cannot show the leak.
 */
import { BESIDE } from "../numerics/thresholds";

/** The first piece is this many decay lengths wide, and each next one ends this many times as far in. */
const [FIRST, GROWTH] = [3, 5];
/** A piece resolves a decay by itself if it is at most this many decay lengths wide. Empirical. */
const RESOLVED = 60;
/** The nodes of a piece thinner than this share of its position, or of its room, would keep too few digits. */
const THINNEST = { position: 1e-12, room: 1e-14 };
/** Layers take less than this share of their room, so that those from its two ends never meet. */
const DEEPEST = 0.4;

/** The edges that resolve decays at some rates, from a step at `at` toward the next edge. */
function layerEdges(at: number, next: number, rates: readonly number[]): number[] {
  const room = Math.abs(next - at);
  const thinnest = Math.max(THINNEST.position * Math.abs(at), THINNEST.room * room);
  const lengths = rates.map((rate) => 1 / rate).filter((each) => RESOLVED * each < room && RESOLVED * each > thinnest);
  if (lengths.length === 0) return [];
  const [shortest, longest] = [Math.min(...lengths), Math.max(...lengths)];
  const first = Math.max(FIRST * shortest, thinnest);
  const count = 2 + Math.round(Math.log(longest / shortest) / Math.log(GROWTH));
  const depths = Array.from({ length: count }, (_, k) => first * GROWTH ** k).filter((depth) => depth < DEEPEST * room);
  return depths.map((depth) => at + Math.sign(next - at) * depth);
}

/**
 * Adds the layers on the high side of each step. `ratesAt` gives the decay rates at a point just inside an edge, given
 * the point just across it.
 */
export function withLayers(
  edges: readonly number[],
  isStep: (edge: number) => boolean,
  ratesAt: (inside: number, across: number) => number[],
): number[] {
  const from = (at: number, next: number) => {
    const nudge = BESIDE * (next - at) + Math.sign(next - at) * THINNEST.position * Math.abs(at);
    return isStep(at) ? layerEdges(at, next, ratesAt(at + nudge, at - nudge)) : [];
  };
  return edges.flatMap((to, k) =>
    k === 0 ? [to] : [...from(edges[k - 1], to), ...from(to, edges[k - 1]).reverse(), to],
  );
}
