/** Where in the whole plane some formulas do anything, whatever their scale. */
import type { Formula } from "../../../formula";
import { tabulate } from "../../../kernels/arrays";
import { findCentres } from "../../../model/formulas/structure";
import type { Box, Point } from "../mesh";
import { Branches } from "./branches";
import { distinctLoci, meetingOf, type Line, type Locus } from "./conics";
import { ellipsePath, linePath, type Path } from "./paths";
import { boxAround, cornersOf, cross, diameterOf, inner, widened } from "./points";
import { traced } from "./trace";

/** Lines at a smaller angle are taken as parallel, and their far meeting is ignored. */
const PARALLEL = 1e-7;

/** Rings about a centre, three to an octave, from a nucleus in metres to a metre in bohr. */
const [RINGS, RAYS] = [300, 48];
const RADII = tabulate(RINGS, (k) => 2 ** ((k - 0.55 * RINGS) / 3));
const MOST_CENTRES = 12;
/** A condition that changes more often along a ray repeats until rounding stops it, and marks no place. */
const MOST_CHANGES = 24;
/** One that still changes beyond this share of the rings does so without end. */
const ENDLESS = 0.9;

/** The meetings of lines, and the extremes of ellipses. */
function landmarksOf(loci: Locus[]): Point[] {
  const lines = loci.filter((locus) => locus.kind === "line");
  const meetings = lines.map((a, k) =>
    lines.slice(0, k).flatMap((b) => (Math.abs(cross(a.normal, b.normal)) > PARALLEL ? [meetingOf(a, b)] : [])),
  );
  const extremes = loci.flatMap((locus) =>
    locus.kind === "ellipse" ? cornersOf(widened(boxAround([locus.centre]), Math.max(locus.a, locus.b))) : [],
  );
  return [...meetings.flatMap((points) => (points.length > 0 ? cornersOf(boxAround(points)) : [])), ...extremes];
}

interface Look {
  /** Points on either side of a change in one of the conditions. */
  changes: Point[];
  far: Point[];
}

/** Samples conditions on rays from the centres that their formulas name. */
function looked(conditions: readonly Formula[], names: readonly string[]): Look {
  const { centres } = findCentres(conditions, names, [0, 0]);
  const look: Look = { changes: [], far: [] };
  const distinct = new Map([[0, 0], ...centres].map((centre) => [centre.join(), centre]));
  for (const [cx, cy] of [...distinct.values()].slice(0, MOST_CENTRES)) {
    for (let ray = 0; ray < RAYS; ray++) {
      const angle = (2 * Math.PI * (ray + 0.382)) / RAYS;
      const [x, y] = [RADII.map((r) => cx + r * Math.cos(angle)), RADII.map((r) => cy + r * Math.sin(angle))];
      for (const condition of conditions) {
        const values = condition
          .compile(names)
          .sample([x, y])
          .map((value) => value || 0);
        const changed = [...values.keys()].filter((k) => k > 0 && values[k] !== values[k - 1]);
        const isEndless = Number(changed.at(-1)) > ENDLESS * RINGS;
        const isRepeating = changed.length > MOST_CHANGES;
        if (values[RINGS - 1] || isEndless) look.far.push({ x: Math.cos(angle), y: Math.sin(angle) });
        if (!isEndless && !isRepeating)
          look.changes.push(...changed.flatMap((k) => [k - 1, k]).map((k) => ({ x: x[k], y: y[k] })));
      }
    }
  }
  return look;
}

export interface Whereabouts {
  /** Holds every closed curve and every meeting of curves that was found. Undefined if there is no curve at all. */
  box?: Box;
  /** The directions in which a condition holds without end. */
  far: Point[];
  /** Holds the changes that sampling found. A smaller window might lose a curve that has no closed form. */
  sampled: Point[];
}

export function whereaboutsOf(
  formulas: readonly Formula[],
  conditions: readonly Formula[],
  names: readonly string[],
): Whereabouts {
  const loci = distinctLoci(new Branches(names).levelsOf(formulas), names);
  const { changes, far } = looked(conditions, names);
  const isExact =
    loci.every(({ kind }) => kind !== "implicit") &&
    formulas.every((each) => each.parts().every(({ operation }) => operation !== "floor"));
  const sampled = isExact || changes.length === 0 ? [] : cornersOf(boxAround(changes));
  const feet = loci.flatMap((locus) =>
    locus.kind === "line" ? [{ x: locus.offset * locus.normal.x, y: locus.offset * locus.normal.y }] : [],
  );
  const marks = [...landmarksOf(loci), ...sampled];
  const points = marks.length > 0 && diameterOf(boxAround(marks)) > 0 ? marks : [...marks, ...feet];
  return { box: points.length > 0 ? boxAround(points) : undefined, far, sampled };
}

function lineWithin({ normal, offset }: Line, window: Box): Path[] {
  // It is followed along the coordinate in which it is less steep.
  const isFlat = Math.abs(normal.y) >= Math.abs(normal.x);
  const [a, b] = isFlat ? [normal.x, normal.y] : [normal.y, normal.x];
  const [along, across] = isFlat ? window : [window[1], window[0]];
  const sides = cornersOf(window).map((corner) => inner(normal, corner) - offset);
  if (Math.min(...sides) >= 0 || Math.max(...sides) <= 0) return [];
  const exits = a === 0 ? along : across.map((v) => (offset - b * v) / a);
  const ends = [Math.max(along[0], Math.min(...exits)), Math.min(along[1], Math.max(...exits))].map((u) => {
    const v = (offset - a * u) / b;
    return isFlat ? { x: u, y: v } : { x: v, y: u };
  });
  return [linePath(ends[0], ends[1])];
}

/** Paths that hold every jump and kink of the formulas within a window. */
export function pathsIn(formulas: readonly Formula[], names: readonly string[], window: Box): Path[] {
  return distinctLoci(new Branches(names, window).levelsOf(formulas), names).flatMap((locus) => {
    if (locus.kind === "line") return lineWithin(locus, window);
    if (locus.kind === "implicit") return traced(locus.level, names, window);
    return locus.a > 0 ? [ellipsePath(locus.centre, locus.a, locus.b, locus.axis)] : [];
  });
}
