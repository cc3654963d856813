/** Adaptive Gauss quadrature over one coordinate. */
import { legendreRule } from "../../numerics/orthogonal";
import { SolveError } from "../../result";
import { Sums, TAIL_MARGIN, type Integrand } from "./sums";
import { NEXT_PLACE } from "../../numerics/thresholds";

export interface Line {
  /** Ascending, around everything that is known to matter. */
  edges: number[];
  /** The ends of the domain. Toward an infinite one, panels are added for as long as they matter. */
  from: number;
  to: number;
}

interface Panel {
  from: number;
  to: number;
  whole: Sums;
  halves: Sums[];
  joined: Sums;
}

const MOST_SPLITS = 500;
const MOST_TAIL_PANELS = 200;

const divergent = () =>
  new SolveError(
    "divergent",
    "An average does not converge: an observable grows as fast as the thermal weight falls. Lower the temperature, or remove it.",
  );

/** Each panel is halved until that changes the total by less than `accuracy`. */
export function alongLine(
  integrand: Integrand,
  line: Line,
  order: number,
  accuracy: number,
  add: (sums: Sums, x: number, logWeight: number) => void,
): Sums {
  const { nodes, weights } = legendreRule(order);
  const gauss = (from: number, to: number) => {
    const [sums, half] = [new Sums(integrand), (to - from) / 2];
    nodes.forEach((node, i) => add(sums, from + half * (1 + node), Math.log(half * weights[i])));
    return sums;
  };
  const sumOf = (parts: Sums[]) => parts.reduce((total, part) => total.include(part), new Sums(integrand));
  const panel = (from: number, to: number, whole = gauss(from, to)): Panel => {
    const halves = [gauss(from, (from + to) / 2), gauss((from + to) / 2, to)];
    return { from, to, whole, halves, joined: sumOf(halves) };
  };

  const { edges } = line;
  let panels = edges.slice(1).map((to, i) => panel(edges[i], to));
  let total = sumOf(panels.map(({ joined }) => joined));
  const [first, last] = [edges[0], edges[edges.length - 1]];
  for (const side of [line.from, line.to].filter((end) => !Number.isFinite(end))) {
    for (let k = 0, at = side < 0 ? first : last, step = (Math.sign(side) * (last - first)) / 8; ; k++, step *= 2) {
      if (k === MOST_TAIL_PANELS) throw divergent();
      const tail = panel(Math.min(at, at + step), Math.max(at, (at += step)));
      panels.push(tail);
      if (total.include(tail.joined).shareOfDifference(tail.joined, new Sums(integrand)) < accuracy / TAIL_MARGIN)
        break;
    }
  }

  for (let splits = 0; splits < MOST_SPLITS;) {
    const before = splits;
    panels = panels.flatMap((each) => {
      const { from, to, whole, halves, joined } = each;
      const isRough = total.shareOfDifference(whole, joined) > accuracy && to - from > NEXT_PLACE * Math.abs(from);
      if (!isRough || splits++ >= MOST_SPLITS) return [each];
      return [panel(from, (from + to) / 2, halves[0]), panel((from + to) / 2, to, halves[1])];
    });
    total = sumOf(panels.map(({ joined }) => joined));
    if (splits === before) break;
  }
  return total;
}
