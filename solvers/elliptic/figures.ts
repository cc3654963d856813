/** A field drawn on the true shape, and its values for export. */
import { coordinateArrays } from "../figures/arrays";
import { sheetsPlot } from "../figures/maps";
import type { Problem, Unit } from "../problem";
import type { Figures } from "../result";
import type { Canvas } from "../states/states";

export function fieldFigures(problem: Problem, canvas: Canvas, unit: Unit, values: Float64Array): Figures {
  const head = { title: "Field", value: { label: "u", unit }, hasIsolines: true };
  const plot = sheetsPlot(problem, canvas, head, [{ name: "u", re: values }]);
  return { plots: [plot], arrays: { ...coordinateArrays(problem, canvas), u: { unit, shape: canvas.shape, values } } };
}
