/** An even, periodic grid, on which every momentum is a fast Fourier transform. It suits smooth problems whose state stays off any wall. */
import { largestMagnitude, sizeOf, stridesOf } from "../../kernels/arrays";
import type { Term } from "../../model/terms";
import type { Budget } from "../../numerics/budget";
import type { Axis } from "../../problem";
import { partsIn } from "../accuracy";
import { Film } from "../figures/film";
import { Grid } from "../grid/grid";
import { fastSize, uniformMesh, type UniformMesh } from "../grid/mesh";
import { smoothing } from "../grid/smoothing";
import type { Model } from "../model";
import { Unsuited, type Space } from "../motion/space";
import { gridSettings } from "../plan";
import { amplitudesOf, type Start } from "../start/start";
import { STRIP, Watch } from "../watch";
import { fourierOperator } from "./fourier-operator";
import { seriesFields } from "./fourier-series";
import { along, spread } from "../grid/layout";
import { reachFor, resampled } from "./resampling";

export interface Gridded {
  model: Model;
  start: Start;
  budget: Budget;
  negligible(round: number): number;
  /** For each end of each axis, whether it is a wall under a potential far above the state's energy. */
  isShielded: boolean[][];
}

export interface Box {
  from: number;
  to: number;
  size: number;
}

// These thresholds are empirical.
/** A coarse axis gets this many times its points, and one that leaks this many, by dimension. */
const [FINER, WIDER] = [1.15, [0, 1.5, 1.3, 1.2]];
/** From one round to the next, the spacing shrinks and the box widens by at least these factors. */
const NEXT_ROUND = { finer: 1.08, wider: 1.06 };
/** Far less lies beyond a grid than in its highest wavenumbers, which may hold this multiple of what is negligible. */
const TAIL = 10;
/** A leak is cured along with the worst if it is this share of it, and of what is negligible. */
const [BESIDE_WORST, NEARLY] = [1e-3, 0.2];
/** So many cells are watched at a shielded wall, which no wave can pass between two looks. */
const SHIELDED_CELLS = 3;
/** A box ends this many cells from a wall, at which the potential may be singular. */
const OFF_WALL = 0.25;
/** No packet is narrower than this many cells. */
const NARROWEST = 8;
/** Probability that cannot come back in time to be read may pass an edge, up to so much, which no picture shows. */
const INVISIBLE = 1e-3;
/** Nominal seconds for each amplitude, to lay a grid, and to look at a state along one axis. */
const [LAYING, LOOKING] = [2e-7, 2e-8];

/** A box with at least that many points to its length, which keeps off the walls of its axis. */
export function boxOn(axis: Axis, from: number, to: number, spacing: number): Box {
  const margin = axis.kind === "periodic" ? 0 : OFF_WALL * spacing;
  const [first, last] = [Math.max(from, axis.from + margin), Math.min(to, axis.to - margin)];
  return { from: first, to: last, size: fastSize(partsIn(last - first, spacing)) };
}

export class FourierSpace implements Space {
  readonly size: number;
  readonly unseen: number;
  private readonly meshes: UniformMesh[];
  private readonly grid: Grid;
  private readonly watch: Watch;
  private loaded?: Float64Array;

  constructor(
    private readonly given: Gridded,
    private readonly boxes: Box[],
    private readonly round = 0,
  ) {
    const { model, budget } = given;
    const { axes, names, masses, channels, cuts } = model;
    budget.spend(LAYING * channels * sizeOf(boxes.map(({ size }) => size)));
    this.meshes = boxes.map(({ from, to, size }, axis) => {
      const mesh = uniformMesh("periodic", from, to, size, masses[axis]);
      return { ...mesh, sampling: smoothing(mesh, cuts[axis], axes[axis].kind === "periodic") };
    });
    this.grid = new Grid({ meshes: this.meshes, names, channels, fields: seriesFields(channels), threads: 1 });
    this.size = this.grid.psi.length / 2;
    this.watch = new Watch(model, this.grid, (axis, side) =>
      given.isShielded[axis][side] && this.roomAt(axis, side) === 0 ? SHIELDED_CELLS / boxes[axis].size : STRIP,
    );
    // The time in which the fastest wave could pass both strips.
    const crossings = boxes.map(({ size }, axis) => {
      const strips = given.isShielded[axis].includes(true) ? 1 : 2;
      const cells = axes[axis].kind === "periodic" ? Infinity : strips * STRIP * size + NARROWEST;
      return cells * this.timeToCross(axis);
    });
    this.unseen = Math.min(...crossings);
  }

  /** The whole cells by which an end of the box can move out. */
  private roomAt(axis: number, side: number): number {
    const [line, { from, to, size }] = [this.given.model.axes[axis], this.boxes[axis]];
    return Math.max(0, Math.floor(((side ? line.to - to : from - line.from) * size) / (to - from) - OFF_WALL));
  }

  settings() {
    return gridSettings(this.given.model, this.meshes);
  }

  operator(terms: Term[], subject: string) {
    const { model, budget, negligible } = this.given;
    const start = (this.loaded ??= this.initial());
    return fourierOperator(
      { model, grid: this.grid, budget, start, negligible: negligible(this.round) },
      terms,
      subject,
    );
  }

  initial(state?: Start): Float64Array {
    if (state) return amplitudesOf(state, this.grid);
    return (this.loaded ??= amplitudesOf(this.given.start, this.grid)).slice();
  }

  /** The time that the fastest wave needs for one cell. */
  private timeToCross(axis: number): number {
    const { from, to, size } = this.boxes[axis];
    return (this.given.model.masses[axis] * ((to - from) / size) ** 2) / Math.PI;
  }

  /** The time that it needs from an end of a whole line to the start and its probes. */
  private timeToReturn(axis: number, side: number): number {
    const [{ model, start }, { from, to, size }] = [this.given, this.boxes[axis]];
    if (Number.isFinite(model.axes[axis].from) || Number.isFinite(model.axes[axis].to)) return 0;
    const distance = side ? to - start.plan[axis].to : start.plan[axis].from - from;
    return (distance / (to - from)) * size * this.timeToCross(axis);
  }

  grown(psi: Float64Array, negligible: number, remaining = Infinity) {
    const { given, boxes, grid } = this;
    given.budget.spend(LOOKING * this.size * boxes.length);
    grid.psi.set(psi);
    const { edges: leaks, tails: highest } = this.watch.read();
    const tails = highest.map((tail) => tail / TAIL);
    const isGone = (leak: number, axis: number) =>
      leak < INVISIBLE && [0, 1].every((side) => remaining < this.timeToReturn(axis, side));
    const edges = leaks.map((pair, axis) => pair.map((leak) => (isGone(leak, axis) ? 0 : leak)));
    const gone = largestMagnitude(leaks.flatMap((pair, axis) => pair.filter((leak) => isGone(leak, axis))));
    const worst = largestMagnitude([...edges.flat(), ...tails]);
    // What passes the seam is scattered into every wavenumber.
    if (worst <= Math.max(negligible, gone)) return undefined;
    const matters = (leak: number) => leak > Math.max(NEARLY * negligible, BESIDE_WORST * worst);
    const larger = boxes.map((box, axis): Box => {
      const { from, to, size } = box;
      const [left, right] = edges[axis].map((leak) => Number(matters(leak)));
      // Each kind of leak feeds the other, so only the larger is cured.
      if (tails[axis] > Math.max(...edges[axis]))
        return matters(tails[axis]) ? { from, to, size: fastSize(FINER * size) } : box;
      if (left + right === 0) return box;
      const spacing = (to - from) / size;
      // Beyond the distance from which nothing returns in time, a box is of no use.
      const useful = (side: number) =>
        Math.ceil((remaining - this.timeToReturn(axis, side)) / this.timeToCross(axis)) + 1;
      const room = [0, 1].map((side) =>
        Math.min(this.roomAt(axis, side), edges[axis][side] < INVISIBLE && useful(side) > 1 ? useful(side) : Infinity),
      );
      const added = Math.min(
        fastSize(WIDER[boxes.length] * size) - size,
        left * Math.min(room[0], size) + right * Math.min(room[1], size),
      );
      if (edges[axis].some((leak, side) => leak > negligible && room[side] === 0)) {
        const message = `The state nears an end of ${given.model.names[axis]}, and chebyshev knows no walls. Use pade.`;
        throw new Unsuited("at-wall", message);
      }
      const before = Math.max(
        added - right * Math.min(room[1], size),
        Math.min(room[0], Math.round((added * left) / (left + right))),
      );
      return { from: from - before * spacing, to: to + (added - before) * spacing, size: fastSize(size + added) };
    });
    const space = new FourierSpace(given, larger, this.round);
    return { space, carry: (state: Float64Array) => this.carried(state, space) };
  }

  private carried(psi: Float64Array, space: FourierSpace): Float64Array {
    const inners = stridesOf([...this.grid.shape, 2]);
    const tensor = space.boxes.reduce((values, box, axis) => {
      const [old, inner] = [this.boxes[axis], inners[axis]];
      if (box === old) return values;
      const spacing = (old.to - old.from) / old.size;
      const [shift, size] = [old.from - box.from, box.to - box.from].map((length) => Math.round(length / spacing));
      const rows = Array.from({ length: size }, (_, i) => {
        return { indices: i >= shift && i < shift + old.size ? [i - shift] : [], coefficients: [1] };
      });
      const wider = along(rows, values, old.size, inner);
      if (size === box.size) return wider;
      const reach = reachFor(this.given.negligible(this.round));
      this.given.budget.spend(3e-9 * reach * values.length);
      return resampled(wider, size, box.size, inner, reach);
    }, this.grid.tensorOf(psi));
    return spread(tensor, space.grid.places, space.size);
  }

  finer(round: number): Space {
    const boxes = this.boxes.map(({ from, to, size }, axis) => {
      const margin = ((NEXT_ROUND.wider - 1) * (to - from)) / 2;
      return boxOn(this.given.model.axes[axis], from - margin, to + margin, (to - from) / size / NEXT_ROUND.finer);
    });
    return new FourierSpace(this.given, boxes, round);
  }

  scene(energy: number) {
    return new Film(this.given.model, this.meshes, this.grid.tensorOf, energy);
  }
}
