/** The eigenvalues of one mesh in a rectangle of energies. Those that stay put as the rays turn are poles. */
import { requireMemory } from "../../../kernels/memory";
import { eigenpairsWithin, type RitzPair } from "../../../linear/arnoldi";
import { complex, distance, magnitude, type Complex } from "../../../linear/complex-number";
import { bilinear } from "../../../linear/complex-vectors";
import { Resolvents } from "../../../linear/resolvents";
import { contains, type Rectangle } from "../../../numerics/argument-principle";
import type { Context } from "../../../result";
import { PlaneOperator, type Shortfall } from "./operator";
import type { Path } from "./path";
import type { Scene } from "./scene";

export interface PlanePole {
  energy: Complex;
  vector: Float64Array;
  /** Of rounding and of the iteration. */
  noise: number;
  /** For each axis. */
  shortfalls: Shortfall[];
}

export interface Spectrum {
  operator: PlaneOperator;
  /** By their real parts. */
  poles: PlanePole[];
  continuum: Complex[];
  crowded: Rectangle[];
}

/** In a nominal second: complex multiplications of the sparse factors, and operations on vectors. Empirical. */
const RATES = { factors: 4e8, vectors: 3e9 };
/** The turn of the rays by which the speed of an eigenvalue is measured. */
const TURN = 1e-3;
/** A state of the continuum moves by twice its kinetic energy on the rays for each radian; a pole by less than this share. */
const STEADY = 0.3;
/** A state that never reaches the rays may still seem to move, by this share of all its kinetic energy. */
const STILL = 1e-6;
/** The share of the allowed error that the iteration may leave. */
const OF_ITERATION = 1e-3;
/** Eigenvalues within this share of a disc's radius are one, as far as an iteration can tell. */
const REPEATED = 1e-7;
/** A tile is not cut below this share of the region's length: along the axis, and beneath it. */
const NARROWEST = { onAxis: 1 / 40, deep: 1 / 4 };

export class SpectrumSearch {
  /** Each is covered by one disc. They are kept from mesh to mesh, and so is the number of start vectors. */
  private tiles: Rectangle[];
  private band = 2;
  /** The tiles that were given up, since the continuum fills them. */
  private readonly crowded: Rectangle[] = [];

  /** `allowed` is the error that an energy may have. */
  constructor(
    private readonly scene: Scene,
    readonly region: Rectangle,
    private readonly allowed: (energy: Complex) => number,
    private readonly context: Context<unknown>,
  ) {
    this.tiles = [region];
  }

  private pairsIn(tile: Rectangle, resolvents: Resolvents, size: number): RitzPair[] | undefined {
    const { budget } = this.context;
    const { left, right, bottom, top } = tile;
    // From above, a disc reaches least far into the continuum, and the factors need no pivoting.
    const centre = complex((left + right) / 2, top > 0 ? top + (right - left) / 8 : (top + bottom) / 2);
    const radius = distance(centre, complex(left, bottom));
    budget.spend(resolvents.work.factorise / RATES.factors);
    resolvents.factorise(0, centre);
    for (; ; this.band++) {
      const pairs = eigenpairsWithin({
        centre,
        radius,
        size,
        band: this.band,
        solve(x) {
          budget.spend(resolvents.work.solve / RATES.factors);
          return resolvents.solve(0, x);
        },
        allowed: (value) => (contains(tile, value) ? OF_ITERATION * this.allowed(value) : Infinity),
        spend: (operations) => budget.spend(operations / RATES.vectors),
      })?.filter(({ value }) => contains(tile, value));
      const copiesOf = ({ value }: RitzPair) =>
        pairs?.filter((other) => distance(other.value, value) < REPEATED * radius).length;
      if (!pairs?.some((pair) => copiesOf(pair) === this.band)) return pairs;
    }
  }

  /** Smaller tiles for one that holds too many eigenvalues. The cuts are odd, since a round number may hit a pole. */
  private partsOf(tile: Rectangle): Rectangle[] {
    const { left, right, bottom, top } = tile;
    const [width, height, isOnAxis] = [right - left, top - bottom, top > 0];
    const cut = 0.3137 * bottom;
    if (isOnAxis && -bottom > width / 3 && -bottom > 3 * top)
      return [
        { ...tile, bottom: cut },
        { ...tile, top: cut },
      ];
    const share = width / (this.region.right - this.region.left);
    if (share < NARROWEST.onAxis || (!isOnAxis && share < NARROWEST.deep && width < 2 * height)) return [];
    const middle = left + 0.4937 * width;
    return [
      { ...tile, right: middle },
      { ...tile, left: middle },
    ];
  }

  private eigenpairs({ matrix }: PlaneOperator): RitzPair[] {
    const resolvents = new Resolvents(matrix, 1);
    const found: RitzPair[] = [];
    for (let done = 0; done < this.tiles.length;) {
      this.context.progress(`${matrix.size} points`, done / this.tiles.length);
      const tile = this.tiles[done];
      const pairs = this.pairsIn(tile, resolvents, matrix.size);
      if (pairs) {
        found.push(...pairs);
        done++;
        continue;
      }
      const parts = this.partsOf(tile);
      if (parts.length === 0) this.crowded.push(tile);
      this.tiles = this.tiles.toSpliced(done, 1, ...parts);
    }
    return found;
  }

  on(paths: readonly Path[], angle: number): Spectrum {
    const [operator, turned] = [angle, angle + TURN].map((each) => new PlaneOperator(this.scene, paths, each));
    requireMemory(400 * operator.matrix.size, `A mesh of ${operator.matrix.size} points`);
    const pairs = this.eigenpairs(operator).sort((a, b) => a.value.re - b.value.re);
    const spectrum: Spectrum = { operator, poles: [], continuum: [], crowded: [...this.crowded] };
    for (const pair of pairs) {
      const vector = pair.vector();
      const condition = 1 / magnitude(bilinear(vector, vector));
      const shortfalls = paths.map((_, a) => operator.shortfall(vector, a));
      const speed = (condition * distance(turned.form(vector), operator.form(vector))) / TURN;
      const [onRays, kinetic] = (["onRays", "kinetic"] as const).map(
        (part) => shortfalls[0][part] + shortfalls[1][part],
      );
      if (!(speed < STEADY * onRays + STILL * kinetic)) {
        spectrum.continuum.push(pair.value);
        continue;
      }
      for (const each of shortfalls)
        [each.elements, each.ends] = [each.elements, each.ends].map((list) => list.map((part) => condition * part));
      spectrum.poles.push({
        energy: pair.value,
        vector,
        shortfalls,
        noise: condition * (operator.rounding(vector) + pair.residual),
      });
    }
    return spectrum;
  }
}
