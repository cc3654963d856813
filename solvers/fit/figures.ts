/** The residuals of a fit. */
import { groupsOf } from "../figures/series";
import type { Series } from "../plot";
import { PURE } from "../problem";
import type { Figures } from "../result";
import type { Trial } from "./linearised";

export function fitFigures({ data, residuals }: Trial): Figures {
  const names = data.map(({ name }) => name);
  const series = groupsOf(names, "residual").map(({ name, rows: x }): Series => {
    return { name, style: "markers", x, y: x.map((i) => residuals[i]), errors: x.map(() => 1) };
  });
  const zero: Series = {
    name: "exact",
    style: "background",
    x: Float64Array.of(-0.5, data.length - 0.5),
    y: new Float64Array(2),
  };
  const [x, y] = ["measurement", "(computed - measured) / sigma"].map((label) => ({ label, unit: PURE }));
  return { plots: [{ kind: "curves", title: "Residuals", x, y, series: [zero, ...series] }], arrays: {} };
}
