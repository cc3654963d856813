/**
 * The trapezoid rule in two or three coordinates, which converges exponentially for a smooth weight. The lattice grows
 * outward from the wells for as long as its points matter, so it needs no box and follows curved valleys.
 */
import { orderings } from "../../model/particles";
import type { Chart } from "./chart";
import { Sums, TAIL_MARGIN, type Integrand } from "./sums";

/** What leaves the integrand unchanged: exchanging coordinates of the chart, or reversing them all. */
export interface Symmetry {
  exchange: boolean;
  reflection: boolean;
}

/** Indices stay within this, so that three of them make one exact double. */
const REACH = 2 ** 16;

const keyOf = (point: number[]) => point.reduce((key, index) => key * 2 * REACH + index + REACH, 0);

/** One point for each set of equivalent ones, and how many it stands for. Point i lies at (i + 1/2) spacing. */
function representative(point: number[], { exchange, reflection }: Symmetry): { point: number[]; copies: number } {
  const tidy = (indices: number[]) => (exchange ? indices.sort((a, b) => a - b) : indices);
  const copies = exchange ? orderings(tidy(point)) : 1;
  if (!reflection) return { point, copies };
  const image = tidy(point.map((index) => -1 - index));
  const order = keyOf(image) - keyOf(point);
  return { point: order > 0 ? image : point, copies: order === 0 ? copies : 2 * copies };
}

/** Undefined if the integrand's work would pass `allowance`. */
export function overLattice(
  integrand: Integrand,
  chart: Chart,
  symmetry: Symmetry,
  { spacing, accuracy, allowance }: { spacing: number; accuracy: number; allowance: number },
  progress: (points: number) => void,
): { sums: Sums; points: number } | undefined {
  const d = chart.seeds[0].length;
  const sums = new Sums(integrand);
  const cell = spacing ** d;
  const [u, x] = [new Float64Array(d), new Float64Array(d)];
  const seen = new Set<number>();
  let frontier: { point: number[]; copies: number; share: number }[] = [];
  const visit = (indices: number[], share: number) => {
    const { point, copies } = representative(indices, symmetry);
    const key = keyOf(point);
    if (seen.has(key)) return;
    seen.add(key);
    frontier.push({ point, copies, share });
  };
  const cellOf = (at: number) => Math.floor(at / spacing);
  for (const seed of chart.seeds) visit(seed.map(cellOf), 1);

  for (let done = 0; frontier.length > 0;) {
    const layer = frontier;
    frontier = [];
    for (const { point, copies, share } of layer) {
      if (integrand.work > allowance || point.some((index) => Math.abs(index) >= REACH - 2)) return undefined;
      if (done++ % 256 === 0) progress(done);
      for (let i = 0; i < d; i++) u[i] = (point[i] + 0.5) * spacing;
      sums.latestShare = 0;
      integrand.addTo(sums, x, chart.place(u, x) + Math.log(cell * copies), share);
      const density = sums.latestShare / cell;
      // The neighbours of a seed are tried even if it has fallen behind a wall.
      if (!(density > accuracy / TAIL_MARGIN) && done > chart.seeds.length) continue;
      for (let i = 0; i < d; i++) {
        for (const step of [-1, 1]) visit(point.with(i, point[i] + step), density);
      }
    }
  }
  return { sums, points: seen.size };
}
