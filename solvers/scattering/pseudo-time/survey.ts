/** The survey of a potential, with its wells and exits made fit to set scales. */
import { Surface, surveyOf, type Survey } from "../../levels/grid/survey";
import { findExit } from "../../levels/grid/survey/limits";
import { findCentres } from "../../levels/grid/survey/structure";
import { moved } from "../../levels/grid/survey/surface";
import type { Well } from "../../levels/grid/survey/wells";
import { tabulate } from "../../numerics/arrays";
import type { Problem } from "../../problem";

/** A well that touches a jump or a hard core is measured with a width of nothing. Its packet belongs beside the edge. */
function besideEdge(surface: Surface, well: Well, axis: number): Well {
  const { position, widths } = well;
  const smallest = Math.max(1e-10 * Math.abs(position[axis]), 1e-21);
  if (widths[axis] > smallest) return well;
  const energyAt = (offset: number) => {
    const heights = [2, 4].map((k) =>
      surface.at(moved(position, axis, surface.inside(axis, position[axis] + k * offset))),
    );
    return (heights[0] + heights[1]) / 2 + 1 / (8 * surface.masses[axis] * offset ** 2);
  };
  const packets = [-1, 1].flatMap((direction) => {
    const offsets = tabulate(200, (k) => direction * smallest * 1.4 ** k);
    const offset = offsets.find((each) => energyAt(1.4 * each) > energyAt(each));
    return offset === undefined ? [] : [{ width: Math.abs(offset), level: energyAt(offset) }];
  });
  const best = packets.sort((a, b) => a.level - b.level).at(0);
  return best ? { ...well, widths: widths.with(axis, best.width), level: best.level } : well;
}

export function surveyFor(problem: Problem): Survey {
  const surface = Surface.of(problem);
  const survey = surveyOf(surface);
  const wells = survey.wells.map((well) =>
    surface.axes.reduce((each, _, axis) => besideEdge(surface, each, axis), well),
  );
  const [{ position: middle, widths }] = wells.sort((a, b) => a.level - b.level);
  const sizes = survey.sizes.map((size, axis) => Math.max(size, 2 * widths[axis]));
  const { forms } = findCentres(surface.formulas, surface.names, middle);
  const exits = survey.exits.map(({ axis, side }) => findExit(surface, { forms, wells, middle, sizes }, axis, side));
  return { ...survey, wells, sizes, exits, threshold: Math.min(...exits.map(({ limit }) => limit)) };
}
