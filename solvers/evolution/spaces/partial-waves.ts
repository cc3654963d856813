/**
 * Holds the amplitudes along an angle as those of its Legendre functions. A central Hamiltonian then joins no two of
 * them, so that its factors are those of one radial problem for each, and a field joins only neighbours.
 */
import { largestMagnitude } from "../../kernels/arrays";
import { alongAxis, congruent, dense, transpose, type Dense } from "../../linear/dense";
import type { Term } from "../../model/terms";

type Add = (row: number, column: number, re: number, im: number) => void;

/** An entry this small beside the largest of its block is rounding. */
const VANISHING = 1e-13;

export class PartialWaves {
  /** `stride` is that of the angle among the entries of a tensor. */
  constructor(
    private readonly angle: { axis: number; name: string; stride: number },
    private readonly waves: Dense,
  ) {}

  /** Whether a term's entries between waves differ from those between points. */
  changes = ({ left, right, coefficient: { re, im } }: Term): boolean => {
    const { axis, name } = this.angle;
    return left === axis || right === axis || re.dependsOn(name) || im.dependsOn(name);
  };

  private turned(matrix: Dense, tensor: Float64Array): Float64Array {
    const inner = 2 * this.angle.stride;
    return alongAxis(matrix, tensor, [tensor.length / inner / matrix.rows, matrix.rows, inner], 1);
  }

  fromPoints = (tensor: Float64Array): Float64Array => this.turned(this.waves, tensor);

  toPoints = (tensor: Float64Array): Float64Array => this.turned(transpose(this.waves), tensor);

  /** From a list of the entries between the points of a tensor of some size, to one between its waves. */
  entries(list: (add: Add) => void, size: number): (add: Add) => void {
    const [{ stride }, { waves }, n] = [this.angle, this, this.waves.rows];
    const blocks = new Map<number, Float64Array>();
    const addTo = (key: number, entry: number, value: number) => {
      let block = blocks.get(key);
      if (!block) blocks.set(key, (block = new Float64Array(n * n)));
      block[entry] += value;
    };
    list((row, column, re, im) => {
      const [i, j] = [Math.floor(row / stride) % n, Math.floor(column / stride) % n];
      const key = 2 * ((row - i * stride) * size + column - j * stride);
      if (re) addTo(key, i * n + j, re);
      if (im) addTo(key + 1, i * n + j, im);
    });
    for (const [key, block] of blocks) blocks.set(key, congruent(waves, dense(block, n)).values);
    return (add) => {
      for (const [key, block] of blocks) {
        const [pair, isImaginary, least] = [Math.floor(key / 2), key % 2, VANISHING * largestMagnitude(block)];
        const [row, column] = [Math.floor(pair / size), pair % size];
        for (let entry = 0; entry < n * n; entry++) {
          const [i, j, value] = [Math.floor(entry / n), entry % n, block[entry]];
          if (Math.abs(value) > least)
            add(row + i * stride, column + j * stride, isImaginary ? 0 : value, isImaginary * value);
        }
      }
    };
  }
}
