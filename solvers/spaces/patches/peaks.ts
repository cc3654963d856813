/**
 * A peak that falls between the points of every cell changes no result, so refining cannot reveal it. Its formula
 * does, by the forms such as x - a that vanish at its centre. The facets around it are cut down to its width.
 */
import { UNKNOWN, type Formula } from "../../formula";
import { findCentres } from "../../model/formulas/structure";
import { coefficientParts } from "../../model/terms";
import { between, distance } from "./geometry/points";
import { bisected, longestSide, sideKey, type Layout } from "./layout";
import { atlasOf } from "./locate";
import type { Point } from "./mesh";
import type { Plane } from "./plane";

/** The narrowest peak that is looked for is this many halvings below the mesh's extent. */
const HALVINGS = 30;
/** A facet may be this many widths long, plus twice its distance from the peak. */
const WIDTHS = 4;
/** A formula has levelled off once it has changed by this share, and doubling adds less than the factor. Empirical. */
const [CHANGED, LEVELLED] = [1e-9, 1.3];
const DIRECTIONS = [1, -1].flatMap((sign) => [
  { x: sign, y: 0 },
  { x: 0, y: sign },
]);

export interface Peak extends Point {
  width: number;
}

/** The least distance over which a formula levels off: it has changed by then, and doubling adds little. */
function widthAt(plane: Plane, formula: Formula, zone: number, centre: Point): number {
  const radii = Float64Array.from(
    { length: HALVINGS + 2 },
    (_, k) => k && atlasOf(plane).extent * 2 ** (k - 1 - HALVINGS),
  );
  const widths = DIRECTIONS.map((along) => {
    const [x, y] = [radii.map((r) => centre.x + r * along.x), radii.map((r) => centre.y + r * along.y)];
    const values = plane.sample(formula, { zone, x, y });
    const changes = values.map((value) => Math.abs(value - values[0]));
    const noise = CHANGED * Math.abs(values[0]);
    const k = changes.findIndex((change, k) => change > noise && changes[k + 1] < LEVELLED * change);
    return k > 1 ? radii[k] : Infinity;
  });
  return Math.min(...widths);
}

function peaksOf(plane: Plane, formulas: readonly Formula[]): Peak[] {
  const atlas = atlasOf(plane);
  const middle = atlas.box.map(([from, to]) => (from + to) / 2);
  return formulas
    .map((formula) => formula.substitute({ [UNKNOWN]: 0 }))
    .filter(({ variables }) => variables.length > 0)
    .flatMap((formula) =>
      findCentres([formula], plane.problem.domain.coordinates, middle).centres.flatMap(([x, y]) => {
        const found = atlas.find(x, y);
        const width = found ? widthAt(plane, formula, plane.mesh.triangles[found.root].zone, { x, y }) : Infinity;
        return width < Infinity ? [{ x, y, width }] : [];
      }),
    );
}

/** For the problem's coefficients, further formulas, and peaks that are known. */
export function aroundPeaks(plane: Plane, first: Layout, more: readonly Formula[] = [], known: Peak[] = []): Layout {
  const coefficients = coefficientParts(plane.terms);
  const peaks = [...known, ...peaksOf(plane, [...new Set([...coefficients, plane.weight, ...more])])];
  let layout = first;
  for (let pass = 0; pass < 2 * HALVINGS && peaks.length > 0; pass++) {
    const { nodes, facets } = layout;
    const sides = facets.flatMap((facet) => {
      const side = longestSide(nodes, facet);
      const [a, b] = [side, (side + 1) % 3].map((k) => nodes[facet.nodes[k]]);
      const length = distance(a, b);
      const gapTo = (peak: Point) => Math.max(0, distance(peak, between(a, b)) - 0.9 * length);
      return peaks.some((peak) => length > WIDTHS * peak.width + 2 * gapTo(peak)) ? [sideKey(facet, side)] : [];
    });
    if (sides.length === 0) break;
    layout = bisected(plane, layout, sides);
  }
  return layout;
}
