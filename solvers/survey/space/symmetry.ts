/** Checks the symmetries that a task relies on, at points scattered about the wells. */
import { FORMULA_ROUNDING } from "../../numerics/thresholds";
import { TIME } from "../../formula";
import { writtenTerms } from "../../model/operator";
import { coefficientOf, orderOf, type Momentum } from "../../model/terms";
import { inUnit, type Problem } from "../../problem";
import { SolveError } from "../../result";
import type { Survey } from "./survey";

const PROBES = 60;
/** A point and its image are alike to this share of their height in the well, which a polished centre can reach. */
const ALIKE = 1e-9;

export function scattered(survey: Survey): number[][] {
  const { wells, surface } = survey;
  return Array.from({ length: PROBES + 4 * surface.axes.length }, (_, k) => {
    const { position, widths } = wells[k % wells.length];
    const offset = (i: number) => Math.sin((k + 1) * (i + 1.3) ** 2) * (0.5 + (5 * k) / PROBES) * widths[i];
    return position.map((x, i) => surface.inside(i, x + offset(i)));
  });
}

/** A point at which the potential differs from that at its image. */
export function asymmetry(survey: Survey, image: (point: number[]) => number[]): number[] | undefined {
  const valueAt = (point: number[]) => survey.surface.at(point);
  const [{ level, value }] = survey.wells;
  return scattered(survey).find((point) => {
    const [here, there] = [valueAt(point), valueAt(image(point))];
    const size = Math.min(Math.abs(here), Math.abs(there));
    return (
      Math.abs(here - there) >
      ALIKE * Math.min(Math.abs(here - value), Math.abs(there - value)) +
        ALIKE * (level - value) +
        FORMULA_ROUNDING * size
    );
  });
}

/** Whether exchanging a coordinate with the one before it changes a term that holds a momentum. */
function changesMotion(problem: Problem, points: number[][], i: number): boolean {
  const terms = writtenTerms(problem).filter((term) => orderOf(term) > 0);
  const other = (a: Momentum) => (a === i ? i - 1 : a === i - 1 ? i : a);
  const names = [...problem.domain.coordinates, TIME];
  return terms.some((term) => {
    const kinds = [term, { ...term, left: other(term.left), right: other(term.right) }];
    const [own, image] = kinds.map((kind) => coefficientOf(terms, kind, term.coefficient.re));
    return (["re", "im"] as const).some((part) =>
      points.some((point) => {
        const here = own[part].compile(names).at(...point, 0);
        const there = image[part].compile(names).at(...point.map((_, a) => point[other(a) as number]), 0);
        return Math.abs(here - there) > FORMULA_ROUNDING * (Math.abs(here) + Math.abs(there));
      }),
    );
  });
}

export function requireIdentical(survey: Survey, statistics: string): void {
  const { surface } = survey;
  const { names, axes, problem } = surface;
  const refuse = (reason: string) =>
    new SolveError("not-identical", `${statistics} are identical particles, one on each coordinate, but ${reason}.`);
  const shapeOf = (i: number) => JSON.stringify({ ...axes[i], name: "" });
  for (let i = 1; i < names.length; i++) {
    const pair = `${names[i - 1]} and ${names[i]}`;
    if (changesMotion(problem, scattered(survey), i)) throw refuse(`${pair} have different masses or kinetic terms`);
    if (shapeOf(i) !== shapeOf(0)) throw refuse(`${pair} have different domains`);
    const swapped = (point: number[]) => point.with(i, point[i - 1]).with(i - 1, point[i]);
    const point = asymmetry(survey, swapped);
    if (!point) continue;
    const change = inUnit(surface.at(swapped(point)) - surface.at(point), problem.unit({ energy: 1 }), 3);
    throw refuse(`exchanging ${pair} changes the potential, by ${change} at ${surface.place(point)}`);
  }
}
