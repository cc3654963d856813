/** The norm, energy, survival and observables of the state on a grid. Means are <psi|O|psi>, not divided by the norm. */
import { TIME, type ComplexFormula, type Formula } from "../formula";
import { compositeRule } from "../numerics/orthogonal";
import { sortedUnique } from "../kernels/arrays";
import { magnitude } from "../linear/complex-number";
import { innerProduct } from "../linear/complex-vectors";
import { BESIDE } from "../numerics/thresholds";
import type { Observable } from "../problem";
import { remembered } from "../remembered";
import { NEGLIGIBLE } from "./accuracy";
import type { Grid } from "./grid/grid";
import { applyRow, isUniform, type UniformMesh } from "./grid/mesh";
import { sweepOf, type Multiplier } from "./grid/sweeps";
import { cutsOf, finiteOn, type Model } from "./model";
import { amplitudesOf, type Start } from "./start/start";
import { squaresOf } from "./watch";

/** A mean, and the mean of the modulus, which sets the scale of its rounding. */
export interface Reading {
  value: number;
  size: number;
}

export function probabilityOf(state: Float64Array, psi: Float64Array): Reading {
  const size = magnitude(innerProduct(state, psi));
  return { value: size ** 2, size };
}

const NODES_PER_CELL = 6;
/** Cuts that differ by rounding leave a part of less than this share of a cell. */
const SLIVER = 1e-13;

const sum = (readings: Reading[]): Reading =>
  readings.reduce((a, b) => ({ value: a.value + b.value, size: a.size + b.size }), { value: 0, size: 0 });

const scaled = (factor: number, { value, size }: Reading): Reading => ({
  value: factor * value,
  size: Math.abs(factor) * size,
});

/** A Gauss rule on each part of a cell, where every cell is divided as the cuts divide theirs. Offsets are from its point. */
function cellRule({ points, weights: [spacing] }: UniformMesh, cuts: number[]) {
  const offsets = cuts.map((x) => (x - points[0]) / spacing).map((cells) => cells - Math.round(cells));
  const { nodes, weights } = compositeRule(sortedUnique([-0.5, ...offsets, 0.5]), NODES_PER_CELL);
  return Array.from(nodes, (x, k) => ({ offset: x * spacing, share: weights[k] })).filter(
    ({ share }) => share > SLIVER,
  );
}

export class Meter {
  private readonly sampled = new Map<Formula, Float64Array>();
  private readonly cuts = remembered((formula: Formula) => this.model.axes.map((axis) => cutsOf([formula], axis)));
  private readonly probes: Map<string, Float64Array>;
  private readonly axisPotential?: Float64Array;

  /** `remainder` is the potential that the meshes do not hold. */
  constructor(
    private readonly model: Model,
    private readonly grid: Grid,
    private readonly remainder: ComplexFormula[],
    private readonly observables: Observable[],
    probes: Start["probes"] = new Map(),
  ) {
    this.probes = new Map(Array.from(probes, ([name, state]) => [name, amplitudesOf(state, grid)]));
    if (grid.meshes.some(({ potential }) => potential)) this.axisPotential = grid.axisPotential();
  }

  read(time: number): [name: string, reading: Reading][] {
    const { grid, model } = this;
    const { psi, engine, channels } = grid;
    const probability = (value: number) => ({ value, size: value });
    const squares = grid.meshes.map((_, axis) => probability(this.momentumSquared(axis)));
    const energy = sum([
      ...squares.map((square, axis) => scaled(1 / (2 * model.masses[axis]), square)),
      ...(this.axisPotential ? [this.mean(this.axisPotential, psi)] : []),
      ...this.remainder.map(({ re }, entry) =>
        this.between(this.field("The potential", re, time), psi, Math.floor(entry / channels), entry % channels),
      ),
    ]);
    const overlap = engine.overlap(grid.start, psi);
    const survival = overlap.re ** 2 + overlap.im ** 2;
    const populations = Array.from({ length: channels > 1 ? channels : 0 }, (_, index): [string, Reading] => {
      const part = grid.channel(psi, index);
      const population = engine.overlap(part, part).re;
      return [`population_${index}`, { value: population, size: Math.sqrt(population) }];
    });
    const observed = this.observables.map(({ name, position, momentum, momentumSquared }): [string, Reading] => {
      const probe = this.probes.get(name);
      if (probe) return [name, probabilityOf(probe, psi)];
      const parts = [
        this.position(name, position, time),
        ...squares.flatMap((square, axis) => [
          scaled(momentumSquared[axis], square),
          scaled(momentum[axis], { value: momentum[axis] && this.momentum(axis), size: Math.sqrt(square.value) }),
        ]),
      ];
      return [name, sum(parts)];
    });
    return [
      ["norm", probability(engine.overlap(psi, psi).re)],
      ["energy", energy],
      ["survival", { value: survival, size: Math.sqrt(survival) }],
      ...populations,
      ...observed,
    ];
  }

  private field(subject: string, formula: Formula, time: number): Float64Array {
    let values = this.sampled.get(formula);
    if (values && !formula.dependsOn(TIME)) return values;
    this.sampled.set(formula, (values = this.grid.sample(formula, time, values)));
    return finiteOn(this.model, this.grid, values, subject);
  }

  /** Re <a|field|b> for two channels. */
  private between(field: Float64Array, state: Float64Array, a: number, b: number): Reading {
    const [left, right] = [this.grid.channel(state, a), this.grid.channel(state, b)];
    let value = 0;
    let size = 0;
    for (let i = 0; i < field.length; i++) {
      const term = field[i] * (left[2 * i] * right[2 * i] + left[2 * i + 1] * right[2 * i + 1]);
      value += term;
      size += Math.abs(term);
    }
    return { value, size };
  }

  private mean(field: Float64Array, state: Float64Array): Reading {
    return sum(
      Array.from({ length: this.grid.channels }, (_, channel) => this.between(field, state, channel, channel)),
    );
  }

  private spectralMean(multiplier: Multiplier): number {
    const { psi, spare, engine } = this.grid;
    spare.set(psi);
    sweepOf(this.grid, multiplier)();
    return engine.overlap(psi, spare).re;
  }

  private momentumSquared(axis: number): number {
    const mesh = this.grid.meshes[axis];
    if (!isUniform(mesh)) return squaresOf(this.grid, axis, mesh.slopes);
    return this.spectralMean({ axis, square: 1, linear: 0 });
  }

  private momentum(axis: number): number {
    const { grid } = this;
    const mesh = grid.meshes[axis];
    if (isUniform(mesh)) return this.spectralMean({ axis, square: 0, linear: 1 });
    let total = 0;
    grid.forEachLine(axis, (start) => {
      for (let channel = 0; channel < grid.channels; channel++) {
        const [re, stride] = [2 * (start + channel * grid.cells), 2 * grid.strides[axis]];
        mesh.values.forEach((value, k) => {
          total += applyRow(value, grid.psi, re, stride) * applyRow(mesh.slopes[k], grid.psi, re + 1, stride);
          total -= applyRow(value, grid.psi, re + 1, stride) * applyRow(mesh.slopes[k], grid.psi, re, stride);
        });
      }
    });
    return total;
  }

  /** Where an observable jumps within a uniform mesh, or at the seam of a ring on which it is not periodic. */
  private jumps(formula: Formula, axis: number, time: number): number[] {
    const { grid, model } = this;
    const { from, to, points } = grid.meshes[axis];
    const inner = this.cuts(formula)[axis].filter((x) => x > from && x < to);
    if (model.axes[axis].kind !== "periodic" || !formula.dependsOn(grid.names[axis])) return inner;
    const elsewhere = grid.meshes.map((mesh) => mesh.points[Math.floor(0.3 * mesh.points.length)]);
    const [first, last, inside] = [from, to, points[1]].map((x) =>
      formula.compile([...grid.names, TIME]).at(...elsewhere.with(axis, x), time),
    );
    const isPeriodic = Math.abs(first - last) <= BESIDE * Math.abs(first - inside);
    return isPeriodic || squaresOf(grid, axis, [{ indices: [0], coefficients: [1] }]) < NEGLIGIBLE.least
      ? inner
      : [...inner, from];
  }

  /** A sum over the points would be of first order for an observable that jumps, so the state is then shifted onto Gauss nodes. */
  private position(name: string, formula: Formula, time: number): Reading {
    const { grid, model } = this;
    if (formula.value === 0) return sum([]);
    const divided = grid.meshes
      .flatMap((mesh, axis) => {
        const jumps = isUniform(mesh) ? this.jumps(formula, axis, time) : [];
        return isUniform(mesh) && jumps.length > 0 ? [{ mesh, axis, rule: cellRule(mesh, jumps) }] : [];
      })
      .slice(0, 2);
    if (divided.length === 0) return this.mean(this.field(name, formula, time), grid.psi);
    const points = grid.meshes.map((mesh) => mesh.points);
    const integrate = (level: number, state: Float64Array): Reading => {
      if (level === divided.length) return this.mean(grid.sample(formula, time, undefined, points), state);
      const { mesh, axis, rule } = divided[level];
      if (level > 0) grid.other.set(state);
      return sum(
        rule.map(({ offset, share }) => {
          grid.spare.set(level > 0 ? grid.other : state);
          sweepOf(grid, { axis, square: 0, linear: 1 }, -offset)();
          const turn = model.axes[axis].kind === "periodic" ? mesh.to - mesh.from : 0;
          points[axis] = mesh.points.map((x) => x + offset + (x + offset < mesh.from ? turn : 0));
          return scaled(share, integrate(level + 1, grid.spare));
        }),
      );
    };
    return integrate(0, grid.psi);
  }
}
