/** A product of lines, less the nodes at which the potential is infinite. Its operators are sparse matrices. */
import { dot, largestMagnitude, marginalOf, sizeOf, stridesOf, times } from "../../kernels/arrays";
import { requireMemory } from "../../kernels/memory";
import { Compressed } from "../../linear/compressed";
import type { Term } from "../../model/terms";
import type { Budget } from "../../numerics/budget";
import type { Row } from "../../spaces/axis/lobatto";
import { dissect } from "../../spaces/dissection";
import { Film } from "../figures/film";
import type { Model } from "../model";
import { sparseOperator, type Space } from "../motion/space";
import { boxSettings } from "../plan";
import { sampledOn, type Start } from "../start/start";
import { STRIP } from "../watch";
import type { Shown } from "./cylinder-view";
import { entriesOf, heldEntries } from "./entries";
import { along, amplitudesAt, gather, spread } from "../grid/layout";
import type { Line } from "./lines";
import { PartialWaves } from "./partial-waves";

export interface Meshed {
  model: Model;
  start: Start;
  budget: Budget;
  /** For a state that is drawn in other coordinates. */
  shown?(lines: Line[]): Shown;
}

// These thresholds are empirical.
/** What an element leaves out is far less than its tail, which may hold this multiple of the negligible probability. */
const TAIL = 100;
const LARGEST_TAIL = 3e-3;
/** Once a space must grow, it does so wherever it is within this share of its limits. */
const NEARLY = 0.2;
/** A leak is cured along with that at the worst edge if it is this share of it. */
const BESIDE_WORST = 0.1;
/** Doubles for each node, besides the factors; and nominal seconds for each, to look at a state or to lay a space. */
const [ROOM, LOOKING, LAYING] = [100, 1e-8, 3e-7];

export class MeshSpace implements Space {
  readonly size: number;
  private readonly shape: number[];
  private readonly entries: number;
  private readonly places: Int32Array;
  private readonly tails: Row[][];
  private readonly waves?: PartialWaves;

  constructor(
    private readonly given: Meshed,
    private readonly lines: Line[],
  ) {
    const { model, budget } = given;
    this.shape = lines.map(({ size }) => size);
    const cells = sizeOf(this.shape);
    this.entries = model.channels * cells;
    requireMemory(ROOM * this.entries, `A mesh of ${this.shape.join(" x ")} points`);
    budget.spend(LAYING * this.entries);
    const [held, places] = [heldEntries(model, lines), [] as number[]];
    dissect(lines, (cell) => {
      for (let place = cell; place < this.entries; place += cells) if (!held[place]) places.push(place);
    });
    [this.places, this.size] = [new Int32Array(places), places.length];
    this.tails = lines.map(({ tails }) => tails.flat());
    const axis = lines.findIndex(({ waves }) => waves);
    const waves = lines.length > 1 && lines[axis]?.waves;
    if (waves)
      this.waves = new PartialWaves({ axis, name: model.names[axis], stride: stridesOf(this.shape)[axis] }, waves);
  }

  settings() {
    return this.lines.length > 0 ? boxSettings(this.given.model, this.lines) : {};
  }

  operator(terms: Term[], subject: string) {
    const [{ model, budget }, { lines, waves, entries }] = [this.given, this];
    const amplitudes = amplitudesAt(this.places, entries);
    const plain = entriesOf(
      model,
      terms.filter((term) => !waves?.changes(term)),
      lines,
      amplitudes,
      subject,
    );
    if (!waves) return sparseOperator(Compressed.of(this.size, plain), budget);
    const places = amplitudes.map((amplitude, place) => (amplitude < 0 ? -1 : place));
    const turned = waves.entries(entriesOf(model, terms.filter(waves.changes), lines, places, subject), entries);
    const matrix = Compressed.of(this.size, (add) => {
      plain(add);
      turned((row, column, re, im) => add(amplitudes[row], amplitudes[column], re, im));
    });
    return sparseOperator(matrix, budget);
  }

  /** The amplitudes at every point. */
  private tensor = (psi: Float64Array) => {
    const tensor = spread(psi, this.places, this.entries);
    return this.waves?.toPoints(tensor) ?? tensor;
  };

  private state(tensor: Float64Array): Float64Array {
    return gather(this.waves?.fromPoints(tensor) ?? tensor, this.places);
  }

  initial(state = this.given.start): Float64Array {
    return this.state(sampledOn(state, this.lines));
  }

  grown(psi: Float64Array, negligible: number) {
    const { lines, given, shape } = this;
    given.budget.spend(LOOKING * this.entries * lines.length);
    const [tensor, inners] = [this.tensor(psi), stridesOf([...shape, 2])];
    const densities = times(tensor, tensor);
    const excesses = lines.map(({ size, from, to, points, tails }, axis) => {
      const rows = this.tails[axis];
      const highest = along(rows, tensor, size, inners[axis]);
      const squares = marginalOf(times(highest, highest), rows.length, inners[axis]);
      const density = marginalOf(densities, size, inners[axis]);
      const edges = [from, to].map((end, side) => {
        if (end === given.model.axes[axis][side ? "to" : "from"]) return 0;
        let sum = 0;
        for (let k = 0, i = side * (size - 1); k < size; k++, i += 1 - 2 * side) {
          if (k > 2 && Math.abs(points[i] - end) > STRIP * (to - from)) break;
          sum += density[i];
        }
        return sum / negligible;
      });
      return {
        edges,
        tails: tails.map(
          (_, e) =>
            (squares[2 * e] + squares[2 * e + 1]) / Math.min(TAIL * negligible, Math.max(negligible, LARGEST_TAIL)),
        ),
      };
    });
    const worstEdge = largestMagnitude(excesses.flatMap(({ edges }) => edges));
    if (worstEdge <= 1 && largestMagnitude(excesses.flatMap(({ tails }) => tails)) <= 1) return undefined;
    // What an edge reflects is barely resolved, and reaches the other edges.
    const least = Math.max(NEARLY, BESIDE_WORST * worstEdge);
    const larger = lines.map((line, axis) => {
      const [isCoarse, leaks] = [excesses[axis].tails, excesses[axis].edges].map((list) =>
        list.map((excess) => excess > least),
      );
      return [...isCoarse, ...leaks].includes(true) ? line.grown(isCoarse, leaks) : line;
    });
    const space = new MeshSpace(given, larger);
    return { space, carry: (state: Float64Array) => this.carried(state, space) };
  }

  private carried(psi: Float64Array, space: MeshSpace): Float64Array {
    const inners = stridesOf([...this.shape, 2]);
    const tensor = space.lines.reduce((values, line, axis) => {
      const old = this.lines[axis];
      if (line === old) return values;
      const rows = Array.from(line.points, (x, i) => {
        const { indices, coefficients } = old.rowAt(x);
        return { indices, coefficients: coefficients.map((value) => value * Math.sqrt(line.weights[i])) };
      });
      return along(rows, values, old.size, inners[axis]);
    }, this.tensor(psi));
    const state = space.state(tensor);
    const factor = Math.sqrt(dot(psi, psi) / dot(state, state)) || 0;
    return state.map((value) => factor * value);
  }

  finer(round: number): Space {
    return new MeshSpace(
      this.given,
      this.lines.map((line) => line.finer(round)),
    );
  }

  scene(energy: number) {
    const { given, lines, tensor } = this;
    if (lines.length === 0) return undefined;
    const shown = given.shown?.(lines);
    if (!shown) return new Film(given.model, lines, tensor, energy);
    return new Film(shown.model, shown.lines, (psi) => shown.from(tensor(psi)), energy);
  }
}
