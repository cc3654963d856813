/**
 * A term with momenta on a tensor mesh, as real factors: matrices that take a state to the points of a quadrature, a
 * coefficient there, and matrices that lead back. Along an axis on which the coefficient does not vary, the two
 * matrices are multiplied into one.
 */
import { sizeOf, total } from "../../kernels/arrays";
import { alongAxes, realMatrix, type Dense } from "../../linear/dense";
import { DOUBLE, type RealSpace } from "../../linear/real-kernel";
import { folded, foldedLength, foldedValues, type Parity } from "../axis/parity";
import { Tiled } from "./tiles";

/** A chain acts from the real component `column` to the component `row`. */
export interface Link {
  row: number;
  column: number;
  sign: number;
}

export interface Factors {
  /** For each axis. Where there is an inward matrix but no outward one, it is square. */
  inward: readonly (Dense | undefined)[];
  outward: readonly (Dense | undefined)[];
  /** On the rows of the inward matrices. Undefined is 1. */
  values: Float64Array | undefined;
}

export class Chain {
  /** Of the tensor that the coefficient multiplies. */
  private readonly middle: number[];
  /** In the order in which they act; no matrix stands for the coefficient. The last is a matrix. */
  private readonly steps: { axis: number; tiled?: Tiled; before: number; after: number; size: number }[];

  constructor(
    private readonly shape: readonly number[],
    private readonly factors: Factors,
    readonly links: readonly Link[],
  ) {
    const { inward, outward, values } = factors;
    this.middle = shape.map((n, axis) => inward[axis]?.rows ?? n);
    const along = (matrices: Factors["inward"]) =>
      matrices.flatMap((matrix, axis) => (matrix ? [{ axis, matrix }] : []));
    const [opening, square] = [true, false].map((isSplit) =>
      along(inward).filter(({ axis }) => Boolean(outward[axis]) === isSplit),
    );
    const current = [...shape];
    const order = [...opening, ...(values ? [{ axis: 0, matrix: undefined }] : []), ...square, ...along(outward)];
    this.steps = order.map(({ axis, matrix }) => {
      current[axis] = matrix?.rows ?? current[axis];
      const [before, after] = [current.slice(0, axis), current.slice(axis + 1)].map(sizeOf);
      return { axis, tiled: matrix && new Tiled(matrix), before, after, size: sizeOf(current) };
    });
  }

  /** Floating-point operations for one vector. */
  get cost(): number {
    const perStep = this.steps.map(({ tiled, before, after, size }) => size + before * after * (tiled?.cost ?? 0));
    return this.links.length * total(perStep);
  }

  /** The doubles of each of its two buffers. */
  get widest(): number {
    return Math.max(...this.steps.map(({ size }) => size));
  }

  /** The doubles that `bind` takes. */
  get room(): number {
    return this.steps.reduce((sum, { tiled, size }) => sum + 8 + (tiled?.matrix.values.length ?? size), 0);
  }

  /** The chain must be unchanged by the reflections. */
  inSector(parities: readonly Parity[]): Chain {
    const { shape, middle, factors } = this;
    const onNodes = parities.map((parity, axis) => (factors.outward[axis] ? 0 : parity));
    const inward = factors.inward.map((matrix, axis) => matrix && folded(matrix, onNodes[axis], parities[axis]));
    const outward = factors.outward.map((matrix, axis) => matrix && folded(matrix, parities[axis], 0));
    const values = factors.values && foldedValues(factors.values, middle, onNodes);
    const halves = shape.map((n, axis) => foldedLength(n, parities[axis]));
    return new Chain(halves, { inward, outward, values }, this.links);
  }

  /** The diagonal of its matrix, without the signs of the links. */
  diagonal(): Float64Array {
    const { inward, outward, values = new Float64Array(sizeOf(this.middle)).fill(1) } = this.factors;
    const squares = inward.map((first, axis) => {
      if (!first) return undefined;
      const [{ rows: m, columns: n }, last] = [first, outward[axis]];
      return realMatrix(n, m, (i, q) => first.values[q * n + i] * (last ? last.values[i * m + q] : Number(i === q)));
    });
    return alongAxes(squares, values, this.middle);
  }

  /** Gives the function that adds factor times the chain's image of the vector at x to the vector at y. */
  bind(space: RealSpace, buffers: readonly Float64Array[], factor: number): (x: number, y: number) => void {
    const [{ kernel }, { steps, links, factors }] = [space, this];
    const placed = steps.map(({ tiled }) => space.copy(tiled?.matrix.values ?? factors.values ?? []).byteOffset);
    const [bytes, last] = [DOUBLE * sizeOf(this.shape), steps.length - 1];
    return (x, y) => {
      for (const { row, column, sign } of links) {
        let source = x + column * bytes;
        for (let k = 0; k <= last; k++) {
          const { tiled, before, after, size } = steps[k];
          const buffer = buffers[k & 1];
          if (!tiled) kernel.multiplyDiagonal(placed[k], source, buffer.byteOffset, size, 1, 0, 0);
          else if (k === last) tiled.addTo(kernel, placed[k], sign * factor, source, before, after, y + row * bytes);
          else tiled.addTo(kernel, placed[k], 1, source, before, after, buffer.fill(0, 0, size).byteOffset);
          source = buffer.byteOffset;
        }
      }
    };
  }
}
