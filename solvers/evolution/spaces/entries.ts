/**
 * The sparse entries of terms on a product of lines. Each integral is taken by the quadrature of the elements, so a
 * coefficient is diagonal along every axis on which no momentum acts.
 */
import { TIME, type Formula } from "../../formula";
import { outerSum, pointOf, sizeOf, stridesOf, tabulate } from "../../kernels/arrays";
import { measureAt } from "../../model/axes";
import type { Momentum, Term } from "../../model/terms";
import { WALL } from "../../model/walls";
import { squareOf, type Row } from "../../spaces/axis/lobatto";
import { notFinite, type Model } from "../model";
import { along } from "../grid/layout";
import type { Line } from "./lines";

type Add = (row: number, column: number, value: number) => void;

/** A coefficient at the samples of the axes of its momenta, and at the nodes of the others. */
function sampled({ names, axes }: Model, lines: Line[], part: Formula, { left, right, at }: Omit<Term, "coefficient">) {
  const isPoint = (axis: number) => at?.variable === names[axis];
  const grid = lines.map(({ samples }, axis) => (at && isPoint(axis) ? Float64Array.of(at.position) : samples));
  const inners = stridesOf(grid.map(({ length }) => length));
  return lines.reduce((values, line, axis) => {
    if (axis === left || axis === right) return values;
    if (!isPoint(axis)) return along(line.averages, values, grid[axis].length, inners[axis]);
    // A delta function lies at an edge, where all of the Lagrange functions vanish but one.
    const [x, rows] = [grid[axis][0], Array.from(line.points, (): Row => ({ indices: [], coefficients: [] }))];
    const { indices, coefficients } = line.rowAt(x);
    indices.forEach(
      (node, k) => (rows[node] = { indices: [0], coefficients: [measureAt(axes[axis], x) * coefficients[k] ** 2] }),
    );
    return along(rows, values, 1, inners[axis]);
  }, part.compile(names).grid(grid));
}

/** 1 for the entries of a tensor at which the potential is infinite, on either side of an edge. */
export function heldEntries(model: Model, lines: Line[]): Uint8Array {
  const [{ channels, diagonal }, cells] = [model, sizeOf(lines.map(({ size }) => size))];
  const held = new Uint8Array(channels * cells);
  for (let row = 0; row < channels; row++) {
    const re = diagonal[row];
    if (!re.parts().some(({ value = 0 }) => value > WALL)) continue;
    const values = sampled(model, lines, re.substitute({ [TIME]: 0 }), {
      left: "none",
      right: "none",
      row,
      column: row,
    });
    values.forEach((value, cell) => (held[row * cells + cell] = Number(value > WALL)));
  }
  return held;
}

/** The entries between the nodes of a line of p c p, given c at every `step`-th of the values from `start`. */
function addSquare({ blocks }: Line, values: Float64Array, start: number, step: number, add: Add): void {
  for (const { nodes, first, slopes, square } of blocks) {
    const n = nodes.length;
    const factor = values[start + first * step];
    let isConstant = true;
    for (let q = 1; q < n; q++) isConstant &&= values[start + (first + q) * step] === factor;
    const varying =
      slopes &&
      !isConstant &&
      squareOf(
        slopes,
        tabulate(n, (q) => values[start + (first + q) * step]),
      );
    const [matrix, scale] = varying ? [varying, 1] : [square, factor];
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++)
        if (nodes[i] >= 0 && nodes[j] >= 0) add(nodes[i], nodes[j], scale * matrix[i * n + j]);
    }
  }
}

/** The entries between the cells of one channel, with d/dx for each p. */
function addTerm(lines: Line[], left: Momentum, right: Momentum, values: Float64Array, add: Add): void {
  if (left === "none" && right === "none") return values.forEach((value, cell) => add(cell, cell, value));
  const acting = [...lines.keys()].filter((axis) => axis === left || axis === right);
  const strides = stridesOf(lines.map(({ size }) => size));
  const steps = stridesOf(lines.map(({ size, samples }, axis) => (acting.includes(axis) ? samples.length : size)));
  const [cells, starts] = [strides, steps].map((each) =>
    outerSum(lines.map(({ size }, axis) => (acting.includes(axis) ? [0] : tabulate(size, (i) => i * each[axis])))),
  );
  if (left === right) {
    const [axis] = acting;
    const stride = strides[axis];
    return cells.forEach((cell, k) =>
      addSquare(lines[axis], values, starts[k], steps[axis], (i, j, value) =>
        add(cell + i * stride, cell + j * stride, value),
      ),
    );
  }
  const rows = acting.map((axis) => {
    const { mesh } = lines[axis];
    if (!mesh) throw new TypeError("Only p^2 acts on the Legendre functions of an angle.");
    return [left, right].map((momentum) => (momentum === axis ? mesh.slopeRows() : mesh.valueRows()));
  });
  const spreadOver = (level: number, at: number, row: number, column: number, factor: number): void => {
    if (level === acting.length) return add(row, column, factor * values[at]);
    const [[bras, kets], step, stride] = [rows[level], steps[acting[level]], strides[acting[level]]];
    for (let q = 0; q < bras.length; q++) {
      const [bra, ket] = [bras[q], kets[q]];
      for (let i = 0; i < bra.indices.length; i++) {
        for (let j = 0; j < ket.indices.length; j++) {
          const weight = factor * bra.coefficients[i] * ket.coefficients[j];
          spreadOver(level + 1, at + q * step, row + bra.indices[i] * stride, column + ket.indices[j] * stride, weight);
        }
      }
    }
  };
  cells.forEach((cell, k) => spreadOver(0, starts[k], cell, cell, 1));
}

/** `amplitudes` numbers the entries of a tensor that are not held. */
export function entriesOf(model: Model, terms: Term[], lines: Line[], amplitudes: Int32Array, subject: string) {
  const cells = amplitudes.length / model.channels;
  const nodes = lines.map(({ points }) => points);
  const parts = terms.flatMap((term) =>
    [term.coefficient.re, term.coefficient.im].flatMap((part, isImaginary) => {
      // p is -i d/dx on the right, and i d/dx on the left.
      const turns = isImaginary + Number(term.left !== "none") + 3 * Number(term.right !== "none");
      return part.value === 0 ? [] : [{ ...term, turns: turns % 4, values: sampled(model, lines, part, term) }];
    }),
  );
  return (add: (row: number, column: number, re: number, im: number) => void) => {
    for (const { left, right, row, column, turns, values } of parts) {
      const [re, im] = [[1, 0, -1, 0][turns], [0, 1, 0, -1][turns]];
      addTerm(lines, left, right, values, (i, j, value) => {
        const from = amplitudes[column * cells + j];
        const to = amplitudes[row * cells + i];
        if (from < 0 || to < 0 || value === 0) return;
        if (!(Math.abs(value) < Infinity)) throw notFinite(subject, value, model.place(pointOf(i, nodes)));
        add(to, from, re * value, im * value);
      });
    }
  };
}
