/**
 * Elements of the Green's function G = (H - E - i0)^-1, at any number of energies from one signal:
 *
 *   p_a . G p_b = (2 / dH) sum_{t >= 1} u(E)^(1 - t) y_ab(t)
 *
 * The modes near the window are summed to infinity in closed form. What they leave of the signal holds only distant
 * energies, so it may be faded out. Bound states and narrow resonances then need no decayed signal.
 */
import type { Formula } from "../../formula";
import { dot, tabulate } from "../../kernels/arrays";
import { complex, magnitude, minus, over, plus, polar, scaled, times, type Complex } from "../../linear/complex-number";
import { alongAxes, transpose } from "../../linear/dense";
import type { Problem, Window } from "../../problem";
import { SolveError } from "../../result";
import type { Grid } from "./grid";
import { durationOf, modesNear, type Field } from "./poles";
import { angleOf, type GridOperator, type Recursion } from "./recursion";
import { ruleOn, valuesAt } from "../../states/rules";

/** The fade's bandwidth, in steps of the signal's resolution. */
const BANDWIDTH = 12;
/** A mode that grows by more than this over the signal is an artefact of the fit. */
const MOST_GROWTH = 10;

/** A function, normalised, as a vector on the grid. */
export function projected(grid: Grid, problem: Problem, probe: Formula): Float64Array {
  const { at, weights } = ruleOn(
    problem,
    grid.bases.map(({ cells }) => cells),
  );
  const functions = grid.bases.map((basis, axis) => basis.functionsAt(at.coordinates[axis]));
  const [values, shape] = [valuesAt(problem, probe, at), at.coordinates.map(({ length }) => length)];
  const weighted = values.map((value, i) => value * weights[i]);
  const norm = Math.sqrt(dot(values, weighted));
  if (!(norm > 0 && norm < Infinity)) {
    throw new SolveError("not-a-number", "bra and ket must be finite, and not zero throughout the interaction region.");
  }
  return alongAxes(functions.map(transpose), weighted, shape).map((value) => value / norm);
}

/** The element between the recursion's first and last start vector, for energies in the field's window. */
export function greenElement(
  operator: GridOperator,
  recursion: Recursion,
  steps: number,
  field: Field,
): (energy: number) => Complex {
  const signal = recursion.signal(steps);
  const last = recursion.vectors - 1;
  const pad = (2 * Math.PI * BANDWIDTH) / durationOf(operator, field, steps);
  const window: Window = [field.window[0] - pad, field.window[1] + pad];
  const modes = modesNear(operator, signal, { ...field, window })
    .filter(({ u }) => magnitude(u) ** signal.rows < MOST_GROWTH)
    .map(({ u, amplitudes }) => ({ u, weight: times(amplitudes[0], amplitudes[last]) }));

  const rest = Array.from({ length: signal.rows }, (_, t) => complex(signal.data[2 * (t * signal.columns + last)]));
  for (const { u, weight } of modes) {
    for (let t = 0, term = weight; t < rest.length; t++, term = times(term, u)) rest[t] = minus(rest[t], term);
  }
  const fade = (t: number) => Math.exp(-30 * (t / rest.length) ** 8);
  const [restRe, restIm] = (["re", "im"] as const).map((part) => tabulate(rest.length, (t) => rest[t][part] * fade(t)));

  return (energy) => {
    const back = polar(1, -angleOf(operator, energy));
    let [re, im] = [0, 0];
    for (let t = rest.length - 1; t >= 1; t--) {
      const next = re * back.re - im * back.im + restRe[t];
      im = re * back.im + im * back.re + restIm[t];
      re = next;
    }
    const poles = modes.map(({ u, weight }) => over(times(weight, u), minus(complex(1), times(u, back))));
    return scaled(poles.reduce(plus, complex(re, im)), 2 / operator.halfWidth);
  };
}
