/**
 * The levels of interacting bosons or fermions. All particles share one sine or Fourier mesh, and the basis is the
 * symmetrised or antisymmetrised products of its functions: one for each ascending list of nodes. Lists at which the
 * potential is above a cutoff are left out, and the same cutoff sets the spacing and the box.
 */
import { hasMeasure, hasOnlyHardWalls } from "../../model/axes";
import { hasSwitch } from "../../model/formulas/operations";
import { placeMesh, type PlacedMesh } from "../../spaces/axis/placed-mesh";
import { dot, linspace, total } from "../../kernels/arrays";
import { changesBetween, mapChanges, refine, type Trial } from "../../numerics/refine";
import { lowestEigenpairs } from "../../linear/symmetric-eigen";
import { DIRICHLET, type Axis, type Problem } from "../../problem";
import { OutOfReach, SolveError, type Context } from "../../result";
import type { Range } from "../../survey/space/profile";
import { hottestOf, quantitiesOf, withErrorsInRows, type Averages, type Row, type ThermalTask } from "../averages";
import { spreadAt } from "../centres/widths";
import type { Density } from "../figures";
import type { Landscape } from "../landscape";
import { orderings } from "../../model/particles";
import { ensembleOf, ONE_PARTICLE } from "./ensemble";
import { tooManyLevels } from "./level-sum";

/** A full diagonalisation of this size takes about twenty seconds. */
const MOST_STATES = 2400;
/** Its nominal seconds grow as the cube of the size. The states, which only observables need, take most of them. */
const SECONDS_AT_MOST = { states: 20, levels: 5 };
const MOST_LISTS = 3e5;
const GROWTH = 1.6;
/** A first mesh below this share of the wanted height will end far from the tolerance. Empirical. */
const SHALLOW = 0.5;
/** At a jump or kink the error falls as a low power of the size, and is about this many times the change. Empirical. */
const AT_KINK = 2;
const SLOW_AT_KINK =
  "A jump or kink of the potential makes the mesh of identical particles converge slowly. Smooth it.";
const CURVE_POINTS = 400;

interface Basis {
  box: Range;
  mesh: PlacedMesh;
  lists: number[][];
  potential: number[];
}

/** One particle's move from node `from` to node `to` takes basis state `column` to `row`, times `factor`. */
type Hop = (row: number, column: number, from: number, to: number, factor: number) => void;

function ascendingLists(length: number, nodes: number, gap: number): number[][] | undefined {
  let lists: number[][] = [[]];
  for (let particle = 0; particle < length; particle++) {
    if (lists.length * nodes > (particle + 1) * MOST_LISTS) return undefined;
    lists = lists.flatMap((list) => {
      const first = (list.at(-1) ?? -gap) + gap;
      return Array.from({ length: Math.max(0, nodes - first) }, (_, k) => [...list, first + k]);
    });
  }
  return lists;
}

/** The mesh for kinetic and potential energies up to `height` above the bottom; undefined if it is too large. */
function basisFor(landscape: Landscape, height: number, areFermions: boolean): Basis | undefined {
  const { axes, stretch, wells, names } = landscape;
  const cutoff = wells[0].value + height;
  const ranges = landscape.boxBelow(cutoff);
  const box = { from: Math.min(...ranges.map(({ from }) => from)), to: Math.max(...ranges.map(({ to }) => to)) };
  const isRing = axes[0].kind === "periodic";
  const points =
    (Math.ceil(((box.to - box.from) * stretch[0] * Math.sqrt(2 * height)) / Math.PI) + names.length) | Number(isRing);
  const all = ascendingLists(names.length, points, Number(areFermions));
  if (!all) return undefined;
  const axis: Axis = isRing ? axes[0] : { name: names[0], kind: "interval", ...box, left: DIRICHLET, right: DIRICHLET };
  const mesh = placeMesh(axis, { mesh: isRing ? "fourier" : "sine", points, scale: 1, centre: 0 });
  const positionOf = (list: number[]) => list.map((node) => mesh.positions[node]);
  const values = all.map((list) => landscape.valueAt(positionOf(list)));
  all.forEach((list, k) => Number.isNaN(values[k]) && landscape.requireDefinedAt(positionOf(list)));
  const isKept = (_: unknown, k: number) => values[k] < cutoff;
  const lists = all.filter(isKept);
  return lists.length > MOST_STATES ? undefined : { box, mesh, lists, potential: values.filter(isKept) };
}

function forEachHop({ lists, mesh }: Basis, areFermions: boolean, visit: Hop): void {
  const rows = new Map(lists.map((list, row) => [list.join(), row]));
  lists.forEach((list, column) =>
    list.forEach((from, particle) => {
      const rest = list.toSpliced(particle, 1);
      for (let to = 0, place = 0; to < mesh.positions.length; to++) {
        while (rest[place] < to) place++;
        const moved = rest.toSpliced(place, 0, to);
        const row = rows.get(moved.join());
        if (row === undefined) continue;
        const factor = areFermions ? (-1) ** (place - particle) : Math.sqrt(orderings(list) / orderings(moved));
        visit(row, column, from, to, factor);
      }
    }),
  );
}

/** The density of one particle, from its reduced density matrix on the mesh. */
function densityOf(
  basis: Basis,
  areFermions: boolean,
  energies: Float64Array,
  states: Float64Array[],
  kT: number,
  x: Float64Array,
) {
  const { mesh, lists } = basis;
  const n = mesh.positions.length;
  const weights = energies.map((energy) => Math.exp((energies[0] - energy) / kT)).filter((weight) => weight > 1e-6);
  const norm = lists[0].length * total(weights);
  const amplitudes = lists.map((_, row) => weights.map((weight, k) => Math.sqrt(weight / norm) * states[k][row]));
  const matrix = Array.from({ length: n }, () => new Float64Array(n));
  forEachHop(basis, areFermions, (row, column, from, to, factor) => {
    matrix[from][to] += factor * dot(amplitudes[row], amplitudes[column]);
  });
  return x.map((at) => {
    const f = mesh.functionsAt(at);
    return matrix.reduce((sum, row, i) => sum + f[i] * dot(row, f), 0);
  });
}

function trialOn(problem: Problem, task: ThermalTask, landscape: Landscape, basis: Basis) {
  const { names, stretch, wells } = landscape;
  const { mesh, lists, potential } = basis;
  const areFermions = task.statistics === "fermions";
  const [size, n, mass, bottom] = [lists.length, mesh.positions.length, stretch[0] ** 2, wells[0].value];
  const diagonalise = (vectors: boolean) => {
    const H = new Float64Array(size * size);
    potential.forEach((value, row) => (H[row * size + row] = value - bottom));
    forEachHop(basis, areFermions, (row, column, from, to, factor) => {
      H[row * size + column] += (factor * mesh.laplacian[from * n + to]) / (2 * mass);
    });
    return lowestEigenpairs(H, size, { count: size, vectors });
  };
  const pairs = diagonalise(task.observables.length > 0);
  const diagonals = task.observables.map(({ name, position, momentumSquared }) =>
    // The kinetic energy is what the potential leaves of the level.
    Float64Array.from(lists, (list, row) => {
      const point = list.map((node) => mesh.positions[node]);
      const value = position.compile(names).at(...point) - 2 * mass * momentumSquared[0] * (potential[row] - bottom);
      if (Number.isFinite(value)) return value;
      throw new SolveError("not-a-number", `${name} is not finite at ${landscape.place(point)}.`);
    }),
  );
  const rounding = 4 * Number.EPSILON * (pairs.values[size - 1] + Math.abs(bottom));
  const levels = Array.from(pairs.values, (energy, k) => {
    const squares = pairs.vectors.at(k)?.map((value) => value * value) ?? [];
    const kinetic = task.observables.map(({ momentumSquared }) => 2 * mass * momentumSquared[0] * energy);
    const observed = diagonals.map((diagonal, c) => dot(squares, diagonal) + kinetic[c]);
    const sizes = diagonals.map((diagonal, c) => dot(squares, diagonal.map(Math.abs)) + Math.abs(kinetic[c]));
    return {
      values: [bottom + energy, ...observed],
      errors: [rounding, ...sizes.map((each) => 100 * Number.EPSILON * each)],
    };
  });
  const rows = ensembleOf(levels, ONE_PARTICLE, task.temperatures.values);
  const densities = (temperatures: number[]): Density[] => {
    const { values, vectors } = pairs.vectors.length > 0 ? pairs : diagonalise(true);
    const box = landscape.axes[0].kind === "periodic" ? landscape.axes[0] : basis.box;
    const x = linspace(box.from, box.to, CURVE_POINTS);
    const layers = temperatures.map((kT) => densityOf(basis, areFermions, values, vectors, kT, x));
    return [{ coordinates: [names[0]], points: [x], layers }];
  };
  return {
    size,
    rows,
    densities,
    settings: { levels: size, points: n },
    quantities: quantitiesOf(problem, task, rows),
  };
}

export function sumOnExchangeMesh(
  problem: Problem,
  task: ThermalTask,
  context: Context<Averages>,
  landscape: Landscape,
  mayDecline: boolean,
): Averages {
  const { axes, names } = landscape;
  if (!hasOnlyHardWalls(axes[0]) || hasMeasure(axes[0]) || landscape.survey.poles.length > 0) {
    const message =
      "sum_over_states takes interacting identical particles on a line, a ring or a radius, with hard walls and a potential that has a bottom.";
    throw new OutOfReach("unsupported", message);
  }
  const areFermions = task.statistics === "fermions";
  const [zeroPoint, thermal] = [0, hottestOf(task)].map((kT) => spreadAt(landscape, kT, true).energy);
  const exclusion = areFermions ? names.length * (names.length - 1) * zeroPoint : 0;
  const basisAt = (depth: number) => basisFor(landscape, thermal * (depth + names.length) + exclusion, areFermions);
  // Three rounds must fit, even if the first is then too coarse for the tolerance.
  const wanted = 2 - 0.8 * Math.log(task.tolerance);
  let depth = wanted;
  while (depth > 4 && (basisAt(depth)?.lists.length ?? Infinity) > MOST_STATES / GROWTH ** 2.5) depth *= 0.9;
  const tooLarge = new OutOfReach(
    "too-large",
    tooManyLevels(problem, task, `over ${MOST_STATES} states of ${names.length} interacting particles`),
  );
  if (mayDecline && depth < wanted * SHALLOW) throw tooLarge;
  return refine<Trial & { rows: Row[]; densities: Averages["densities"] }, Averages>({
    tolerance: task.tolerance,
    context,
    minRounds: 3,
    trial(round, previous) {
      let basis = basisAt(depth);
      while (basis && basis.lists.length < Math.max(20, GROWTH * (previous?.size ?? 0)))
        basis = basisAt((depth *= 1.06));
      if (!basis && round < 3) throw tooLarge;
      if (!basis) return undefined;
      const seconds = SECONDS_AT_MOST[task.observables.length > 0 ? "states" : "levels"];
      context.budget.spend(seconds * (basis.lists.length / MOST_STATES) ** 3);
      const found = trialOn(problem, task, landscape, basis);
      if (!previous || !hasSwitch(landscape.formula)) return found;
      const leastChanges = mapChanges(changesBetween(found, previous), (change) => AT_KINK * change);
      return { ...found, leastChanges, limit: SLOW_AT_KINK };
    },
    finish: (best) => withErrorsInRows(task, best),
  });
}
