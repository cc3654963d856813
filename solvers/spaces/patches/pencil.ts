/** The lowest eigenpairs of the problem's operator on one space. */
import type { Pair, ShiftedPencil } from "../../linear/block-lanczos";
import { dot, times, total } from "../../kernels/arrays";
import { inFours, mapInFours } from "../../linear/quartets";
import { ceilingOf, lowestBySlicing, sampleNear, type Search } from "../../linear/slicing";
import { diffusionOf, scalarPotential } from "../../model/operator";
import type { Budget } from "../../numerics/budget";
import { SolveError } from "../../result";
import { total as carefulTotal } from "../mapped/galerkin/grid";
import { Algebra } from "./algebra";
import { massOf, stiffnessOf, type Form } from "./forms";
import type { Point } from "./mesh";
import type { PatchSpace } from "./space";

/** The two real copies of a complex pair differ by less than this share of the span of the values. */
const TWINS = 1e-7;

/** i times a vector whose real and imaginary parts alternate. */
const timesI = (vector: Float64Array) => vector.map((_, i) => (i % 2 ? vector[i - 1] : -vector[i + 1]));

export class Pencil {
  readonly algebra: Algebra;
  readonly stiffness: Form;
  readonly mass: Form;
  /** Weyl's distance between neighbouring levels, were the particle free. */
  readonly spacing: number;
  /** A mean of the diffusion over the weight, and the least of a cell's mean potential. */
  readonly diffusion: number;
  readonly floor: number;

  constructor(
    readonly space: PatchSpace,
    budget: Budget,
  ) {
    const { plane } = space;
    this.algebra = new Algebra(space, budget);
    [this.stiffness, this.mass] = [stiffnessOf(space), massOf(space)];
    const [tensor, potential] = [diffusionOf(plane.problem), scalarPotential(plane.problem)];
    let [area, slowness, floor] = [0, 0, Infinity];
    for (const grid of space.grids) {
      const [weights, xx, xy, yy] = [plane.weight, tensor[0][0], tensor[0][1], tensor[1][1]].map((each) =>
        plane.weighted(each, grid),
      );
      const measure = plane.sample(plane.measure, grid);
      for (let q = 0; q < weights.length; q++) {
        const own = grid.weights[q] / measure[q];
        const diffusion = Math.sqrt(xx[q] * yy[q] - xy[q] ** 2);
        const isSound = diffusion > 0 && xx[q] > 0;
        if (!isSound || weights[q] < 0) throw this.notElliptic(isSound, { x: grid.x[q], y: grid.y[q] });
        area += own;
        slowness += (own * weights[q]) / diffusion;
      }
      if (total(weights) > 0) floor = Math.min(floor, total(plane.weighted(potential, grid)) / total(weights));
    }
    [this.spacing, this.diffusion, this.floor] = [(4 * Math.PI) / slowness / plane.channels, area / slowness, floor];
  }

  private notElliptic(isWeight: boolean, at: Point): SolveError {
    const { plane } = this.space;
    const what = isWeight ? "The weight" : plane.problem.system.kind === "equation" ? "The diffusion" : "The mass";
    return new SolveError("not-elliptic", `${what} must be positive, and at ${plane.place(at)} it is not.`);
  }

  private shifted(): ShiftedPencil {
    const { algebra, stiffness, mass } = this;
    return {
      size: this.space.size,
      factorise: (shift) => algebra.factorise(stiffness, -shift, mass),
      solve: (x) => algebra.solve(x),
      mass: (x, out) => algebra.apply(mass, x, out),
      spend: (work) => algebra.spend(work),
    };
  }

  private search(hints: readonly number[], accuracy: number): Search {
    const { parts } = this.space.plane;
    const doubled = (hints.length > 0 ? hints : [this.floor]).flatMap((value) => Array<number>(parts).fill(value));
    return { hints: doubled, spacing: this.spacing / parts, accuracy };
  }

  /** A value with at least `count` levels below it, and not many more. */
  ceiling(count: number): number {
    return ceilingOf(this.shifted(), count * this.space.plane.parts, this.search([], 0));
  }

  /** A few rough states near a value. */
  sampleNear(value: number): Pair[] {
    return sampleNear(this.shifted(), value);
  }

  /** By inertia. */
  countBelow(value: number): number {
    return Math.ceil(this.algebra.factorise(this.stiffness, -value, this.mass) / this.space.plane.parts);
  }

  /**
   * `count` may ask how many levels lie below any value. There may be more pairs than it wants. `hints` estimate the
   * values, and `accuracy` is that of the vectors.
   */
  lowest(count: (countBelow: (value: number) => number) => number, hints: readonly number[], accuracy: number): Pair[] {
    const { parts } = this.space.plane;
    const found = lowestBySlicing(this.shifted(), {
      count: (countBelow) => parts * count((value) => Math.ceil(countBelow(value) / parts)),
      ...this.search(hints, accuracy),
    });
    return this.polished((parts > 1 ? this.withoutTwins(found) : found).map(({ vector }) => vector));
  }

  /** Rayleigh quotients by quadrature, which are free of the rounding in the factors. */
  private polished(vectors: Float64Array[]): Pair[] {
    const pairs = inFours(vectors).flatMap((four) => {
      const [energies, squares] = [this.stiffness, this.mass].map((form) =>
        mapInFours(four, (x) => this.algebra.apply(form, x)).map((image, k) => carefulTotal(times(image, four[k]))),
      );
      return four.map((vector, k) => {
        const norm = Math.sqrt(squares[k]);
        return { value: energies[k] / squares[k], vector: vector.map((each) => each / norm) };
      });
    });
    return pairs.sort((a, b) => a.value - b.value);
  }

  /** As a real problem, a complex one has each level twice, with the vectors x and i x. Gram-Schmidt keeps one of them. */
  private withoutTwins(pairs: Pair[]): Pair[] {
    const images = mapInFours(
      pairs.map(({ vector }) => vector),
      (x) => this.algebra.apply(this.mass, x),
    );
    const near = TWINS * (this.spacing + (pairs.at(-1)?.value ?? 0) - (pairs.at(0)?.value ?? 0));
    const kept: Pair[] = [];
    for (let start = 0, end = 2; end <= pairs.length; start = end, end += 2) {
      while (end + 2 <= pairs.length && pairs[end].value - pairs[end - 1].value < near) end += 2;
      const set = pairs.slice(start, end).map((pair, k) => ({ ...pair, image: images[start + k] }));
      while (2 * kept.length < end) {
        const squares = set.map(({ vector, image }) => dot(vector, image));
        const square = Math.max(...squares);
        const [best] = set.splice(squares.indexOf(square), 1);
        kept.push(best);
        if (2 * kept.length === end) break;
        for (const [x, mx] of [
          [best.vector, best.image],
          [timesI(best.vector), timesI(best.image)],
        ]) {
          for (const { vector, image } of set) {
            const share = dot(mx, vector) / square;
            for (let i = 0; i < x.length; i++) {
              vector[i] -= share * x[i];
              image[i] -= share * mx[i];
            }
          }
        }
        this.algebra.spend(40 * set.length * this.space.size);
      }
    }
    return kept;
  }
}
