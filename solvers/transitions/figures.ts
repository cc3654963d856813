/** The stick spectrum and the map of strengths. */
import { tablePlot } from "../figures/maps";
import { groupsOf } from "../figures/series";
import type { Plot } from "../plot";
import type { Figures, Quantity } from "../result";
import type { Elements } from "./elements";

type Lines = Record<"lower" | "energy" | "element" | "strength", Quantity>;

export function transitionFigures(
  { lower, energy, element, strength }: Lines,
  { re, im }: Elements,
  rows: number,
  columns: number,
): Figures {
  const starts = lower.values.map((start) => `from ${start}`);
  const value = { label: "strength", unit: strength.unit };
  const spectrum: Plot = {
    kind: "curves",
    title: "Stick spectrum",
    x: { label: "energy", unit: energy.unit },
    y: value,
    series: groupsOf(starts, "lines").map(({ name, rows: lines }) => {
      const [x, y] = [energy, strength].map(({ values }) => lines.map((line) => values[line]));
      return { name, x, y, style: "stems" };
    }),
  };
  const strengths = Float32Array.from(re, (part, at) => part ** 2 + im[at] ** 2);
  const map = tablePlot("Strengths", { lower: rows, upper: columns }, value, { name: "strength", values: strengths });
  return {
    plots: rows > 1 && columns > 1 && strengths.some(Boolean) ? [spectrum, map] : [spectrum],
    arrays: { elements: { unit: element.unit, shape: [rows, columns], values: re, imag: element.imag && im } },
  };
}
