/** The reflections of single axes that leave a problem unchanged. */
import type { Evaluator } from "../../formula";
import { moved, type Point } from "../../kernels/arrays";
import type { Surface } from "../../model/surface";
import { gathered, isOddAlong, orderOf, type Term } from "../../model/terms";
import type { Survey } from "./survey";
import type { Well, WellFinder } from "./wells";

type Sighting = Pick<Survey, "surface" | "wells" | "cuts">;

/** A function that should equal its image times `sign`, but for rounding at the size `scale`. */
interface Image {
  evaluator: Evaluator;
  sign: number;
  scale: number;
}

const MIRROR_PROBES = 96;
/** A value may differ from its image by so many roundings of itself, and by the effect of so many of its position. */
const ROUNDINGS = { value: 16, position: 8 };

/** Compares functions with their images, on the cuts and at points scattered about the wells. */
function isMirrored(
  { surface, wells, cuts }: Sighting,
  images: Image[],
  axis: number,
  centre: number,
  sites: Point[] = [],
): boolean {
  const scattered = Array.from({ length: MIRROR_PROBES }, (_, k) => {
    const { position, widths } = wells[k % wells.length];
    const offset = (other: number) => Math.sin((k + 1) * (other + 1.7) ** 2) * 1.06 ** k * widths[other];
    return position.map((x, other) => surface.inside(other, x + offset(other)));
  });
  const points = [...sites, ...scattered];
  const lines = cuts.filter((cut) => cut.axis === axis).slice(0, 8);
  const batches: (Float64Array | number)[][] = [
    surface.axes.map((_, other) => new Float64Array(points.map((point) => point[other]))),
    ...lines.map(({ through, probes }) => through.map((x, other) => (other === axis ? probes : x))),
  ];
  return batches.every((inputs) =>
    images.every(({ evaluator, sign, scale }) => {
      const x = inputs[axis] as Float64Array;
      const at = (map: (x: number) => number) => evaluator.sample(inputs.with(axis, x.map(map)));
      const [here, there] = [evaluator.sample(inputs), at((each) => 2 * centre - each)];
      if (sign < 0) there.forEach((value, i) => (there[i] = -value));
      if (here.every((value, i) => value === there[i] || Number.isNaN(value))) return true;
      const [before, after] = [-ROUNDINGS.position, ROUNDINGS.position].map((ulps) =>
        at((each) => each + ulps * Number.EPSILON * (Math.abs(each) + Math.abs(centre))),
      );
      return here.every((value, i) => {
        const rounding = ROUNDINGS.value * Number.EPSILON * (Math.min(Math.abs(value), Math.abs(there[i])) + scale);
        // Inside an infinite wall, the change is inf - inf.
        return !(Math.abs(value - there[i]) > rounding + (Math.abs(after[i] - before[i]) || 0));
      });
    }),
  );
}

/** Whether a reflection, which also reverses its momentum, leaves the sum of some terms as it is. */
export function keepsMirror(sighting: Sighting, given: readonly Term[], axis: number, centre: number): boolean {
  // Two deltas at one place must not share one image.
  const terms = gathered(given);
  const { names } = sighting.surface;
  const hasImage = ({ at, row, column, coefficient: { re, im } }: Term) =>
    at?.variable !== names[axis] ||
    terms.some(
      (other) =>
        other.at?.position === 2 * centre - at.position &&
        other.row === row &&
        other.column === column &&
        other.coefficient.re === re &&
        other.coefficient.im === im,
    );
  const images = terms.flatMap((term) =>
    [term.coefficient.re, term.coefficient.im].flatMap((part) => {
      const sign = isOddAlong(term, axis) ? -1 : 1;
      const isEven = part.value === 0 || (sign > 0 && !part.dependsOn(names[axis]));
      return isEven ? [] : [{ evaluator: part.compile(names), sign, scale: 0 }];
    }),
  );
  return terms.every(hasImage) && (images.length === 0 || isMirrored(sighting, images, axis, centre));
}

export function findMirror(surface: Surface, wells: Well[], centres: Point[], finder: WellFinder, axis: number) {
  const line = surface.axes[axis];
  if (line.kind === "radial" || line.kind === "polar" || Number.isFinite(line.from) !== Number.isFinite(line.to))
    return undefined;
  if (line.kind === "interval" && line.left.value * line.right.slope !== -line.right.value * line.left.slope)
    return undefined;
  const marks = [
    finder.aligned[axis].landmarks,
    centres.slice(0, -1).map((centre) => centre[axis]),
    wells.map(({ position }) => position[axis]),
  ];
  const middles = marks.filter(({ length }) => length > 0).map((list) => (Math.min(...list) + Math.max(...list)) / 2);
  const candidates = Number.isFinite(line.from)
    ? [(line.from + line.to) / 2]
    : [...new Set([...middles.slice(0, 2), 0, ...middles])];
  const sites = [
    ...centres,
    ...wells.flatMap(({ position, widths }) => [
      position,
      moved(position, axis, surface.inside(axis, position[axis] + widths[axis])),
    ]),
  ];
  const sighting = { surface, wells, cuts: finder.cuts };
  const [{ level, widths }] = wells;
  const scale = Math.abs(level) + 1 / (surface.masses[axis] * widths[axis] ** 2);
  const potentials = surface.evaluators.map((evaluator) => ({ evaluator, sign: 1, scale }));
  const others = surface.motion?.terms.filter((term) => orderOf(term) > 0 || term.at) ?? [];
  return candidates.find(
    (centre) => isMirrored(sighting, potentials, axis, centre, sites) && keepsMirror(sighting, others, axis, centre),
  );
}
