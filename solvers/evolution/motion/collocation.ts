/**
 * Gauss collocation for a driven system of a few levels. Its stages Y = psi - i dt A H(t) Y are so few numbers that they
 * are solved for at once, which needs no iteration and loses nothing to rounding, however many stages there are.
 */
import { complexMatrix, entry, solveLinear, type ComplexMatrix } from "../../linear/complex-matrix";
import { addMultiple } from "../../linear/complex-vectors";
import type { Budget } from "../../numerics/budget";
import { angleFor, PANEL_ANGLE, SAFETY, tableau } from "./gauss";
import type { Space } from "./space";
import { firstStep, type Stepper } from "./stepper";
import type { Action, Varying } from "./varying";

/** With more levels, iterating the stages is quicker. Empirical. */
export const FEW_LEVELS = 6;
/** Nominal seconds for a complex multiplication. */
const PER_PRODUCT = 3e-9;

/** The columns of a matrix less the mean of its diagonal, which only turns the phase; and a bound on its eigenvalues. */
function centred(apply: Action, size: number): { columns: Float64Array[]; radius: number } {
  const columns = Array.from({ length: size }, (_, j) => {
    const [unit, column] = [new Float64Array(2 * size), new Float64Array(2 * size)];
    unit[2 * j] = 1;
    apply(unit, column);
    return column;
  });
  const mean = columns.reduce((sum, column, j) => sum + column[2 * j], 0) / size;
  columns.forEach((column, j) => (column[2 * j] -= mean));
  return {
    columns,
    radius: Math.max(...columns.map((column) => column.reduce((sum, part) => sum + Math.abs(part), 0))),
  };
}

export function collocationStepper(hamiltonian: Varying, stages: number, negligible: number, budget: Budget): Stepper {
  const rule = tableau(stages);
  const angle = angleFor(rule, negligible);
  let allowed = Infinity;

  const solve = ({ size }: Space, psi: Float64Array, matrices: Float64Array[][], dt: number) => {
    const order = stages * size;
    budget.spend((PER_PRODUCT * order ** 3) / 3);
    const system = complexMatrix(order, order, (row, column) => {
      const [stage, i] = [Math.floor(column / size), 2 * (row % size)];
      const [factor, values] = [dt * entry(rule.A, Math.floor(row / size), stage).re, matrices[stage][column % size]];
      return { re: Number(row === column) - factor * values[i + 1], im: factor * values[i] };
    });
    const source = complexMatrix(order, 1, (row) => ({ re: psi[2 * (row % size)], im: psi[2 * (row % size) + 1] }));
    const { data } = solveLinear(system, source).solution as ComplexMatrix;
    const next = psi.map((value) => (-1) ** stages * value);
    rule.ends.forEach((weight, k) => addMultiple(next, weight, 0, data.subarray(2 * k * size)));
    return next;
  };

  return {
    name: "collocation",
    roundings: 0,
    step(space, psi, leg) {
      for (;;) {
        const { dt, time } = firstStep(leg, Math.min(allowed, (leg.panel * angle) / PANEL_ANGLE));
        const parts = Array.from(rule.nodes, (node) =>
          centred(hamiltonian.at(space, leg.from + node * dt), space.size),
        );
        const longest = angle / Math.max(...parts.map(({ radius }) => radius));
        allowed = Math.max(SAFETY * longest, dt > longest ? dt / 4 : 0);
        if (dt > longest) continue;
        this.roundings += stages;
        const matrices = parts.map(({ columns }) => columns);
        return { psi: solve(space, psi, matrices, dt), time };
      }
    },
  };
}
