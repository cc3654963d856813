/**
 * Products of oscillator states, in which a quadratic Hamiltonian has a few entries to a row. Only the quanta within an
 * ellipsoid are kept: the corners of their box hold the highest energies and next to no probability.
 */
import { dot, sizeOf, stacked, stridesOf } from "../../kernels/arrays";
import { requireMemory } from "../../kernels/memory";
import { Compressed } from "../../linear/compressed";
import { alongAxes, dense, product, transpose } from "../../linear/dense";
import type { Mode } from "../../model/oscillators";
import type { Term } from "../../model/terms";
import { FLOPS, type Budget } from "../../numerics/budget";
import { HERMITE, OrthogonalBasis } from "../../numerics/orthogonal";
import { OutOfReach } from "../../result";
import { mapWave } from "../../states/states";
import { Film } from "../figures/film";
import type { Model } from "../model";
import { sparseOperator, type Space } from "../motion/space";
import { boxSettings, type Plan } from "../plan";
import { sampledOn, type Start } from "../start/start";
import { diagonalsOf } from "./ladders";
import { amplitudesAt, gather, spread, tensorOf, waveIn } from "../grid/layout";

// These thresholds are empirical.
/** A mode that leaks grows by the first factor, and every mode by the second from one round to the next. */
const [GROWTH, FINER] = [1.25, 1.1];
/** A mode grows along with one that leaks if it has this share of the negligible probability. */
const NEARLY = 0.1;
/** A quadratic operator reaches this many quanta beyond the basis. */
const SHELL = 2;
const MOST_QUANTA = 1000;
/** An entry this small beside its parts has cancelled, as those of x^2 and p^2 do. */
const CANCELLED = 1e-14;
/** Doubles for each entry of the box of quanta. */
const ROOM = 30;

export interface Oscillators {
  model: Model;
  modes: Mode[];
  start: Start;
  budget: Budget;
}

/** The quanta that reach as far as a plan does, in position and in momentum. */
export const quantaFor = (modes: Mode[], plan: Plan): number[] =>
  modes.map(({ centre, width }, axis) => {
    const { from, to, spacing } = plan[axis];
    return (
      Math.ceil(Math.max((centre - from) / width, (to - centre) / width, (Math.PI * width) / spacing) ** 2 / 2) + 4
    );
  });

/** A Gauss-Hermite mesh. The rows of `turn` give the amplitudes at its points from those of the lowest states. */
function hermite({ centre, width }: Mode, size: number) {
  const basis = new OrthogonalBasis(HERMITE, size);
  const rows = Array.from(basis.nodes, (node) => basis.functionsAt(node));
  const norms = Float64Array.from(rows, (row) => Math.sqrt(dot(row, row)));
  const turn = dense(stacked(rows.map((row, i) => row.map((value) => value / norms[i]))), size);
  const points = basis.nodes.map((node) => centre + width * node);
  const interpolation = (targets: Float64Array) => {
    const values = Array.from(targets, (x) => basis.functionsAt((x - centre) / width).map((f) => f / Math.sqrt(width)));
    return product(dense(stacked(values), targets.length), transpose(turn));
  };
  return {
    from: points[0],
    to: points[size - 1],
    points,
    weights: norms.map((norm) => width / norm ** 2),
    turn,
    interpolation,
  };
}

export class OscillatorSpace implements Space {
  readonly size: number;
  private readonly entries: number;
  private readonly places: Int32Array;
  /** The quanta of each mode in each state of one channel. */
  private readonly quanta: Int32Array[];
  /** For a state at the rim, the mode that takes it there; -1 for the others. */
  private readonly rims: Int8Array;

  constructor(
    private readonly given: Oscillators,
    private readonly shape: number[],
  ) {
    const [{ channels }, cells, strides] = [given.model, sizeOf(shape), stridesOf(shape)];
    if (Math.max(...shape) > MOST_QUANTA)
      throw new OutOfReach("too-large", `The state needs over ${MOST_QUANTA} quanta in a mode.`);
    this.entries = channels * cells;
    requireMemory(ROOM * this.entries, `A basis of ${shape.join(" x ")} oscillator states`);
    const [kept, rims]: number[][] = [[], []];
    for (let cell = 0; cell < cells; cell++) {
      let [square, beyond, most, outermost] = [0, 0, 0, 0];
      for (let axis = 0; axis < shape.length; axis++) {
        const share = ((Math.floor(cell / strides[axis]) % shape[axis]) + 0.5) / shape[axis];
        square += share ** 2;
        beyond = Math.max(beyond, (share + SHELL / shape[axis]) ** 2 - share ** 2);
        if (share > most) [most, outermost] = [share, axis];
      }
      if (square > 1) continue;
      kept.push(cell);
      rims.push(square + beyond > 1 ? outermost : -1);
    }
    this.size = channels * kept.length;
    this.places = new Int32Array(this.size).map((_, i) => (i % channels) * cells + kept[Math.floor(i / channels)]);
    this.quanta = shape.map((n, axis) => new Int32Array(kept).map((cell) => Math.floor(cell / strides[axis]) % n));
    this.rims = new Int8Array(rims);
  }

  private meshes = () => this.given.modes.map((mode, axis) => hermite(mode, this.shape[axis]));

  settings() {
    return boxSettings(
      this.given.model,
      this.meshes().map((mesh) => ({ ...mesh, name: "hermite", size: mesh.points.length })),
    );
  }

  operator(terms: Term[]) {
    const { shape, quanta, size } = this;
    const { model, modes, budget } = this.given;
    const [{ channels }, strides, amplitudes] = [model, stridesOf(shape), amplitudesAt(this.places, this.entries)];
    const count = size / channels;
    const bands = diagonalsOf(terms, model.names, modes, shape).map(({ row, column, raises, products }) => {
      const [targets, re, im] = [new Int32Array(count).fill(-1), new Float64Array(count), new Float64Array(count)];
      for (let state = 0; state < count; state++) {
        let place = row * strides[0] * shape[0];
        for (let axis = 0; axis < shape.length; axis++) {
          const n = quanta[axis][state] + raises[axis];
          place += n >= 0 && n < shape[axis] ? n * strides[axis] : -this.entries;
        }
        if (place < 0) continue;
        let parts = 0;
        for (const each of products) {
          let value = 1;
          for (let axis = 0; axis < shape.length; axis++) value *= each.factors[axis][quanta[axis][state]];
          re[state] += each.re * value;
          im[state] += each.im * value;
          parts += Math.abs((each.re + each.im) * value);
        }
        if (Math.abs(re[state]) + Math.abs(im[state]) > CANCELLED * parts) targets[state] = amplitudes[place];
      }
      return { column, targets, re, im };
    });
    const matrix = Compressed.of(size, (add) => {
      for (const { column, targets, re, im } of bands) {
        for (let state = 0; state < count; state++)
          if (targets[state] >= 0) add(targets[state], state * channels + column, re[state], im[state]);
      }
    });
    return sparseOperator(matrix, budget);
  }

  private turned(tensor: Float64Array, matrices: Parameters<typeof alongAxes>[0]): Float64Array {
    const { shape, given } = this;
    given.budget.spend((4 * this.entries * shape.reduce((a, b) => a + b)) / FLOPS);
    return tensorOf([mapWave(waveIn(tensor), (part) => alongAxes(matrices, part, [given.model.channels, ...shape]))]);
  }

  initial(state = this.given.start): Float64Array {
    const meshes = this.meshes();
    const projections = meshes.map(({ turn }) => transpose(turn));
    return gather(this.turned(sampledOn(state, meshes), projections), this.places);
  }

  grown(psi: Float64Array, negligible: number) {
    const { shape, rims, given, quanta } = this;
    const { channels } = given.model;
    const leaks = shape.map(() => 0);
    for (let i = 0; i < this.size; i++) {
      const axis = rims[Math.floor(i / channels)];
      if (axis >= 0) leaks[axis] += psi[2 * i] ** 2 + psi[2 * i + 1] ** 2;
    }
    if (Math.max(...leaks) <= negligible) return undefined;
    const larger = shape.map((n, axis) => (leaks[axis] > NEARLY * negligible ? Math.ceil(GROWTH * n) + 1 : n));
    const [space, strides] = [new OscillatorSpace(given, larger), stridesOf([channels, ...larger])];
    const placeOf = (i: number) =>
      quanta.reduce(
        (place, own, axis) => place + own[Math.floor(i / channels)] * strides[axis + 1],
        (i % channels) * strides[0],
      );
    const places = this.places.map((_, i) => placeOf(i));
    return { space, carry: (state: Float64Array) => gather(spread(state, places, space.entries), space.places) };
  }

  finer(): Space {
    return new OscillatorSpace(
      this.given,
      this.shape.map((n) => Math.ceil(FINER * n) + 1),
    );
  }

  scene(energy: number) {
    const meshes = this.meshes();
    const turns = meshes.map(({ turn }) => turn);
    const tensor = (psi: Float64Array) => this.turned(spread(psi, this.places, this.entries), turns);
    return new Film(this.given.model, meshes, tensor, energy);
  }
}
