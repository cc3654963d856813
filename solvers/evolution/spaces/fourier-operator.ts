/** Terms on a periodic grid. Those with a constant coefficient along one axis share one transform. */
import type { Formula } from "../../formula";
import { largestMagnitude } from "../../kernels/arrays";
import { gathered, orderOf, type Momentum, type Term } from "../../model/terms";
import type { Budget } from "../../numerics/budget";
import type { Grid } from "../grid/grid";
import { sweepOf } from "../grid/sweeps";
import { finiteOn, type Model } from "../model";
import type { Operator } from "../motion/space";
import { gridSeries, type Field } from "./fourier-series";

/** Nominal seconds for each amplitude: a transform there and back for each factor of two, and a product. */
const [PER_OCTAVE, PER_PRODUCT] = [1e-9, 2e-9];
/** The start counts as present where a point holds this share of the negligible probability. */
const PRESENT = 0.01;
/** A channel is cut off no lower than this multiple of its couplings, which would otherwise pull another down. */
const ABOVE_COUPLINGS = 10;

export interface OnGrid {
  model: Model;
  grid: Grid;
  budget: Budget;
  start: Float64Array;
  negligible: number;
}

function addProduct({ row, column, isImaginary, values }: Field, x: Float64Array, out: Float64Array): void {
  const n = values.length;
  const [from, to] = [x.subarray(2 * column * n), out.subarray(2 * row * n)];
  for (let i = 0; i < n; i++) {
    const value = values[i];
    const re = value * from[2 * i];
    const im = value * from[2 * i + 1];
    to[2 * i] += isImaginary ? -im : re;
    to[2 * i + 1] += isImaginary ? re : im;
  }
}

/** Cuts the potential off where the state could only be with more kinetic energy than the grid holds. */
function cutOff({ grid, start, negligible }: OnGrid, fields: Field[], kinetic: number): void {
  const own = fields.filter(({ row, column }) => row === column);
  let top = -Infinity;
  for (const { row, values } of own) {
    for (let i = 0, at = 2 * row * grid.cells; i < values.length; i++, at += 2)
      if (values[i] > top && start[at] ** 2 + start[at + 1] ** 2 > PRESENT * negligible) top = values[i];
  }
  for (const { row, values } of top > -Infinity ? own : []) {
    const couplings = fields.filter((field) => field.row === row && field.column !== row);
    for (let i = 0; i < values.length; i++) {
      if (values[i] <= top + kinetic) continue;
      const margin = couplings.reduce((sum, field) => sum + ABOVE_COUPLINGS * Math.abs(field.values[i]), 0);
      values[i] = Math.min(values[i], top + kinetic + margin);
    }
  }
}

export function fourierOperator(on: OnGrid, terms: Term[], subject: string): Operator {
  const { model, grid, budget } = on;
  const { spare, channels, shape } = grid;
  const highest = (momentum: Momentum) => (momentum === "none" ? 1 : Math.PI / grid.meshes[momentum].weights[0]);
  const isShared = (term: Term) => {
    const { left, right, coefficient } = term;
    const twins = terms.filter((other) => other.left === left && other.right === right);
    const isSame = ({ row, column, coefficient: { re, im } }: Term) =>
      row === column && re === coefficient.re && im.value === 0;
    const isOnOneAxis = orderOf(term) === 1 || (orderOf(term) === 2 && left === right);
    return (
      isOnOneAxis &&
      coefficient.re.value !== undefined &&
      twins.length === channels &&
      twins.every(isSame) &&
      new Set(twins.map(({ row }) => row)).size === channels
    );
  };
  const shared = terms.filter(isShared);
  const multipliers = [...shape.keys()]
    .map((axis) => {
      const own = shared.filter(({ left, right, row }) => row === 0 && (left === axis || right === axis));
      const [linear, square] = [1, 2].map((order) =>
        own.reduce((sum, term) => sum + (orderOf(term) === order ? (term.coefficient.re.value ?? 0) : 0), 0),
      );
      return { axis, square, linear };
    })
    .filter(({ square, linear }) => square || linear);

  const groups = new Map<string, { left: Momentum; right: Momentum; fields: Field[] }>();
  for (const { left, right, row, column, coefficient } of gathered(terms.filter((term) => !shared.includes(term)))) {
    const group = groups.get(`${left} ${right}`) ?? { left, right, fields: [] };
    groups.set(`${left} ${right}`, group);
    [coefficient.re, coefficient.im].forEach((part: Formula, k) => {
      if (part.value !== 0) group.fields.push({ row, column, isImaginary: k === 1, values: grid.sample(part) });
    });
  }
  const kinetic = multipliers.reduce((sum, { axis, square }) => sum + square * highest(axis) ** 2, 0);
  const potential = groups.get("none none")?.fields ?? [];
  if (kinetic > 0 && groups.size === 1) cutOff(on, potential, kinetic);
  for (const { values } of [...groups.values()].flatMap(({ fields }) => fields)) finiteOn(model, grid, values, subject);

  const size = spare.length / 2;
  const octaves = (momentum: Momentum) => (momentum === "none" ? 0 : Math.log2(shape[momentum]) + 2);
  const cost = [...groups.values()].reduce(
    (sum, { left, right, fields }) =>
      sum + PER_OCTAVE * (octaves(left) + octaves(right)) + (PER_PRODUCT * fields.length) / channels,
    multipliers.reduce((sum, { axis }) => sum + PER_OCTAVE * octaves(axis), 2 * PER_PRODUCT),
  );
  const addSpare = (out: Float64Array) => {
    for (let i = 0; i < out.length; i++) out[i] += spare[i];
  };
  const exponential = (x: Float64Array, time: number) => {
    budget.spend(1e-6 + 4 * cost * size);
    spare.set(x);
    for (const multiplier of multipliers) sweepOf(grid, multiplier, time)();
    return spare.slice();
  };
  const series: Operator["series"] = (x, centre, run) =>
    gridSeries(grid, multipliers, potential, x, centre, (next) =>
      run((n, factor, weight) => {
        budget.spend(1e-6 + (cost * size) / 2);
        next(n, factor, weight);
      }),
    );
  return {
    series: [...groups.values()].every(({ fields }) => fields === potential) ? series : undefined,
    exponential: groups.size === 0 ? exponential : undefined,
    apply(x, out) {
      budget.spend(1e-6 + cost * size);
      if (multipliers.length === 0) out.fill(0);
      multipliers.forEach((multiplier, k) => {
        spare.set(x);
        sweepOf(grid, multiplier)();
        if (k === 0) out.set(spare);
        else addSpare(out);
      });
      for (const { left, right, fields } of groups.values()) {
        if (right !== "none") {
          spare.set(x);
          sweepOf(grid, { axis: right, square: 0, linear: 1 })();
          grid.other.set(spare);
        }
        const target = left === "none" ? out : spare.fill(0);
        for (const field of fields) addProduct(field, right === "none" ? x : grid.other, target);
        if (left === "none") continue;
        sweepOf(grid, { axis: left, square: 0, linear: 1 })();
        addSpare(out);
      }
    },
    bounds() {
      let [low, high, others] = [Infinity, -Infinity, 0];
      for (let row = 0; row < channels; row++) {
        const [centres, radii] = [new Float64Array(grid.cells), new Float64Array(grid.cells)];
        for (const { column, values } of potential.filter((field) => field.row === row)) {
          for (let i = 0; i < values.length; i++) {
            if (column === row) centres[i] += values[i];
            else radii[i] += Math.abs(values[i]);
          }
        }
        low = Math.min(low, grid.rangeOn(centres.map((centre, i) => centre - radii[i]))[0]);
        high = Math.max(high, grid.rangeOn(centres.map((centre, i) => centre + radii[i]))[1]);
      }
      for (const { axis, linear } of multipliers) others += Math.abs(linear) * highest(axis);
      for (const { left, right, fields } of groups.values()) {
        if (fields === potential) continue;
        for (const { values } of fields) others += largestMagnitude(values) * highest(left) * highest(right);
      }
      return [low - others, high + kinetic + others];
    },
  };
}
