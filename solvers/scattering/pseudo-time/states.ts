/** Wave functions. The recursion is run again, and each state is summed as it passes: no step is stored. */
import { dot, largestMagnitude, linspace, tabulate } from "../../kernels/arrays";
import { rowBasis } from "../../linear/complex-matrix";
import { complex, polar, power } from "../../linear/complex-number";
import { dense, product } from "../../linear/dense";
import type { Mode } from "../../numerics/filter-diagonalisation";
import { requireMemory } from "../../kernels/memory";
import { turned } from "../../states/cells";
import type { Grid } from "./grid";
import type { Run } from "./search";
import type { Plan } from "./layout";
import type { Span } from "../../figures/canvas";
import { tensorStates } from "../../states/products";
import { trapezoidRule } from "../../states/rules";
import { superposed, type States, type Wave } from "../../states/states";
import type { Pole } from "./poles";

/** Complex numbers, one for each step or each point. */
type Series = Required<Wave>;

/** The doubles of recent steps that are gathered for one matrix product. */
const BATCH = 1e6;
const SMOOTHING_PASSES = 6;

/** Multiplies entry t by exp(i rate t). */
const rotated = (series: Series, rate: number): Series =>
  turned(
    series,
    series.re.map((_, t) => rate * t),
  );

/** The c(t) for which a mode's state is the sum of c(t) f_a(t) over t and a. */
function seriesOf({ expansion, amplitudes }: Mode, a: number): Series {
  const { first, period, coefficients } = expansion;
  const series = { re: new Float64Array(period), im: new Float64Array(period) };
  for (let t = 0; t < period; t++) {
    const step = polar(1, (-2 * Math.PI * t) / period);
    let [re, im] = [0, 0];
    for (let index = coefficients.length - 2 * (amplitudes.length - a); index >= 0; index -= 2 * amplitudes.length) {
      const next = re * step.re - im * step.im + coefficients[index];
      im = re * step.im + im * step.re + coefficients[index + 1];
      re = next;
    }
    [series.re[t], series.im[t]] = [re, im];
  }
  return rotated(series, (-2 * Math.PI * first) / period);
}

function runningSum(values: Float64Array, width: number): Float64Array {
  let sum = 0;
  return tabulate(values.length + width, (t) => (sum += (values[t] ?? 0) - (t >= width ? values[t - width] : 0)));
}

/**
 * Energies are second order in what is left of the states outside the window, but means are first order. A further
 * band pass, as long as the series, removes that remainder.
 */
function sharpened(series: Series, angle: number): Series {
  const width = Math.ceil(series.re.length / SMOOTHING_PASSES);
  let { re, im } = rotated(series, angle);
  for (let pass = 0; pass < SMOOTHING_PASSES; pass++) [re, im] = [runningSum(re, width), runningSum(im, width)];
  return rotated({ re, im }, -angle);
}

/** Scaled so that the sum of its squares, without conjugation, is 1, and its largest real part is positive. */
function normalised(wave: Series): Wave {
  const { re, im } = power(complex(dot(wave.re, wave.re) - dot(wave.im, wave.im), 2 * dot(wave.re, wave.im)), -0.5);
  const scaled = superposed([wave], { re: [re], im: [im] });
  return scaled.re.includes(largestMagnitude(scaled.re)) ? scaled : superposed([scaled], { re: [-1] });
}

/** The states of some of a run's poles. */
export function statesOf(run: Run, poles: Pole[], sharpen = false): Wave[] {
  const modes = poles.map(({ mode }) => mode);
  if (modes.length === 0) return [];
  const recursion = run.restart();
  const [size, { vectors }] = [run.grid.diagonal.length, recursion];
  requireMemory(8 * modes.length * size, `${modes.length} states of ${size} points`);
  const series = modes.map((mode) =>
    Array.from({ length: vectors }, (_, a) => (sharpen ? sharpened(seriesOf(mode, a), mode.angle) : seriesOf(mode, a))),
  );
  const batch = Math.min(64, Math.ceil(BATCH / (vectors * size)));
  const recent = dense(new Float64Array(batch * vectors * size), batch * vectors);
  const sums = new Float64Array(2 * modes.length * size);
  for (let start = 0; start < series[0][0].re.length; start += batch) {
    for (let t = 0; t < batch; t++, recursion.step()) {
      recursion.state().forEach((f, a) => recent.values.set(f, (t * vectors + a) * size));
    }
    const weights = tabulate(2 * modes.length * recent.rows, (index) => {
      const [row, column] = [Math.floor(index / recent.rows), index % recent.rows];
      return series[row >> 1][column % vectors][row & 1 ? "im" : "re"][start + Math.floor(column / vectors)] ?? 0;
    });
    const { values } = product(dense(weights, 2 * modes.length), recent);
    for (let i = 0; i < sums.length; i++) sums[i] += values[i];
  }
  const row = (index: number) => sums.subarray(index * size, (index + 1) * size);
  return modes.map((_, k) => normalised({ re: row(2 * k), im: row(2 * k + 1) }));
}

/** Real orthonormal states that span a degenerate set of bound ones. */
export function realStates(waves: Wave[]): Wave[] {
  const parts = waves.flatMap(({ re, im }) => (im ? [re, im] : [re]));
  const columns = parts[0].length;
  const data = tabulate(2 * parts.length * columns, (i) =>
    i & 1 ? 0 : parts[Math.floor(i / 2 / columns)][(i / 2) % columns],
  );
  const { basis } = rowBasis({ rows: parts.length, columns, data }, 0);
  return waves.map((_, k) => ({ re: tabulate(columns, (i) => basis.data[2 * (k * columns + i)] ?? 0) }));
}

/** Values on a grid, as `States`. */
export function statesOn({ survey }: Plan, { bases }: Grid, poles: Pole[], waves: Wave[]): States {
  const header = { problem: survey.surface.problem, energies: poles.map(({ energy }) => energy.re), channels: 1 };
  return tensorStates(header, bases, (k) => waves[k]);
}

/** Even points on each axis of an export, and the most states, by the number of coordinates. */
const POINTS = [0, 800, 112, 40];
export const MOST_SHOWN = [0, 24, 16, 8];
/** The margin around the interaction region, as a share of its size. It shows the waves that leave. */
const MARGIN = 0.25;

/** The interaction region with that margin, and an even grid over it. */
export function frameOf({ region, survey }: Plan, { layout }: Grid) {
  const spans = region.map(({ from, to }, axis): Span => {
    const [{ box }, margin, inset] = [layout[axis], MARGIN * (to - from), 1e-6 * (to - from)];
    return [Math.max(box.from + inset, from - margin), Math.min(box.to - inset, to + margin)];
  });
  const ruleOver = (span: Span, a: number) =>
    trapezoidRule(survey.surface.axes[a], linspace(...span, POINTS[spans.length]));
  return { spans, exportedOn: () => spans.map(ruleOver) };
}
