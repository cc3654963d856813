/** From atomic units to the units of the results. */
import type { Unit } from "./problem";
import type { Figures, Plot, PlotAxis, Quantity, Series } from "./result";

const mapValues = <A, B>(record: Record<string, A>, change: (value: A) => B): Record<string, B> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));

function scaled<T extends Float64Array | Float32Array>(values: T, unit: Unit): T {
  return unit.size === 1 ? values : (values.map((value) => value / unit.size) as T);
}

export function convertQuantities(quantities: Record<string, Quantity>, withErrors: boolean) {
  return mapValues(quantities, ({ unit, values, imag, errors }): Quantity<string> => {
    const convert = (list: number[]) => list.map((value) => value / unit.size);
    // JSON has no infinity, and an unknown error must not read as none.
    const finite = (error: number) => (error <= Number.MAX_VALUE ? error : Number.MAX_VALUE);
    return {
      unit: unit.name,
      values: convert(values),
      ...(imag && { imag: convert(imag) }),
      ...(withErrors && { errors: errors ? convert(errors).map(finite) : values.map(() => 0) }),
    };
  });
}

function convertAxis({ unit, range, ...rest }: PlotAxis): PlotAxis<string> {
  return { ...rest, unit: unit.name, range: range && [range[0] / unit.size, range[1] / unit.size] };
}

export function convertPlot(plot: Plot): Plot<string> {
  if (plot.kind === "curves") {
    const convert = (series: Series): Series => ({
      ...series,
      x: scaled(series.x, plot.x.unit),
      y: scaled(series.y, plot.y.unit),
      baseline: series.baseline === undefined ? undefined : series.baseline / plot.y.unit.size,
    });
    return {
      ...plot,
      x: convertAxis(plot.x),
      y: convertAxis(plot.y),
      series: plot.series.map(convert),
      frames: plot.frames?.map(({ name, series }) => ({ name, series: series.map(convert) })),
    };
  }
  const { outline, axes } = plot;
  return {
    ...plot,
    axes: axes.map((axis) => ({ ...convertAxis(axis), points: scaled(axis.points, axis.unit) })),
    value: convertAxis(plot.value),
    layers: plot.layers.map(({ name, values }) => ({ name, values: scaled(values, plot.value.unit) })),
    outline: outline && { x: scaled(outline.x, axes[0].unit), y: scaled(outline.y, axes[1].unit) },
  };
}

export const convertFigures = ({ plots, arrays }: Figures): Figures<string> => ({
  plots: plots.map(convertPlot),
  arrays: mapValues(arrays, ({ unit, shape, values, imag }) => ({
    unit: unit.name,
    shape,
    values: scaled(values, unit),
    imag: imag && scaled(imag, unit),
  })),
});
