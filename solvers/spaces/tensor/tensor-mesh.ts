/** The Hamiltonian on a product of Lagrange meshes. The potential is diagonal, V(x_i, y_j, z_k). */
import { unboundedBelow } from "../../model/faults";
import { WALL_HEIGHT } from "../../model/walls";
import { requireMemory } from "../../kernels/memory";
import { lowestEigenpairs } from "../../linear/symmetric-eigen";
import type { AxisMesh } from "../axis/axis-mesh";
import type { Parity } from "../axis/parity";
import { Sampler } from "./sampling";
import { Assembler } from "./assembly";
import { kineticModel, type KineticModel } from "./kinetic-model";
import type { TensorOperator } from "./operator";
import { orderOf } from "../../model/terms";
import type { Setting } from "./setting";
import { pointCount, pointOf, sizeOf, type Point } from "../../kernels/arrays";
import { remembered } from "../../remembered";

/**
 * A mesh places a curved wall only to a share of a cell, so this many times its largest kinetic energy is wall enough.
 * More would slow the eigensolver.
 */
const CURVED_WALL = 100;
/** On an even mesh V is cut off at this share of the largest kinetic energy, far out in the tails. Empirical. */
const CUT_OFF = 0.7;

export const describeShape = (shape: readonly number[]): string => shape.join(" x ");

/** The doubles that `count` levels need on a mesh, in the eigensolver and beside it. */
export function doublesFor(shape: readonly number[], channels: number, sectors: number, count: number): number {
  const [size, block] = [channels * sizeOf(shape), (1.2 * count) / sectors + 4];
  const solver = shape.length === 1 ? 4 * (size / sectors) ** 2 : (4 * block * size) / sectors + 100 * block ** 2;
  return solver + size * (2 * block + 2 * channels + 8);
}

export class TensorMesh {
  readonly shape: number[];
  /** The potential is held relative to `setting.origin`. */
  readonly hamiltonian: TensorOperator;
  readonly sampler: Sampler;
  /** The kinetic energy along each axis; of a general Hamiltonian, a part that resembles it. */
  readonly kinetic: KineticModel;
  /** The 1 / 2m of each axis along which that is one constant, and 0 for the others. */
  readonly factors: number[];
  /** The parities of each set of states that the reflections keep apart. */
  readonly sectors: Parity[][];
  /** Where the potential is cut off, relative to the origin; Infinity if only at a wall. */
  readonly cutOff: number;

  /** `count` is the number of levels to come. Given the highest, `top`, V is cut off to narrow the spectrum. */
  constructor(
    readonly setting: Setting,
    readonly axes: readonly AxisMesh[],
    count: number,
    top = Infinity,
  ) {
    const { survey, irregularities, origin, scale, terms, parts } = setting;
    const { surface } = survey;
    const { channels, motion } = surface;
    this.shape = axes.map(({ positions }) => positions.length);
    const choices = axes.map(({ isMirrored }, axis) => (!isMirrored ? [0] : this.shape[axis] > 1 ? [1, -1] : [1]));
    this.sectors = Array.from({ length: pointCount(choices) }, (_, s) => pointOf(s, choices) as Parity[]);
    requireMemory(
      doublesFor(this.shape, parts * channels, this.sectors.length, count),
      `${count} levels on a mesh of ${describeShape(this.shape)} points`,
    );

    this.sampler = new Sampler(axes, irregularities, surface.names);
    const assembler = this.assembler("the Hamiltonian", true);
    this.factors = assembler.constantFactors(terms);
    this.kinetic = motion
      ? kineticModel(setting, motion, axes, assembler)
      : { matrices: axes.map(({ laplacian }, a) => laplacian.map((value) => value * this.factors[a])), nests: [] };
    // Cutting off one channel would let its couplings pull another down, and so would a term in p.
    const isAlone = channels === 1 && !motion;
    this.cutOff = isAlone && top < Infinity ? top - origin + CUT_OFF * this.kineticCeiling() : Infinity;
    const isCurved = irregularities.isRough && irregularities.jumps.length > 0 && channels === 1;
    // A dipole that lost its repulsive side in the smallest cells would swallow the particle.
    const hasRoots = survey.poles.some(({ root }) => root);
    const wall = Math.max(WALL_HEIGHT * scale, hasRoots ? CURVED_WALL * this.kineticCeiling() : 0);
    const most = origin + Math.min(isCurved ? CURVED_WALL * this.kineticCeiling() : wall, this.cutOff);
    this.hamiltonian = assembler.assemble(terms, (part, isOnDiagonal) => {
      const mend = (point: Point, value: number) => {
        surface.requireDefinedAt(point);
        if (value === -Infinity) throw unboundedBelow(`at ${surface.place(point)}`, "Soften it there.");
        return isOnDiagonal ? most : 0;
      };
      const masses = channels === 1 ? surface.bareMasses : undefined;
      const values = this.sampler.sample(part.compile(surface.names), most, mend, masses);
      if (isOnDiagonal) for (let i = 0; i < values.length; i++) values[i] -= origin;
      return values;
    });
  }

  assembler(subject: string, isHamiltonian = false): Assembler {
    const { setting, axes, sampler } = this;
    const grid = { surface: setting.survey.surface, axes, sampler, parts: setting.parts };
    return new Assembler(grid, subject, isHamiltonian);
  }

  /** Whether a term is linear in a momentum, so that H is far from the sum of its kinetic model and its potential. */
  get hasDrift(): boolean {
    return this.setting.terms.some((term) => orderOf(term) === 1);
  }

  /** The largest eigenvalue of the kinetic energy. */
  readonly kineticCeiling = remembered((): number =>
    this.kinetic.matrices.reduce((sum, matrix, axis) => {
      const negated = matrix.map((value) => -value);
      return sum - lowestEigenpairs(negated, this.shape[axis], { count: 1, vectors: false }).values[0];
    }, 0),
  );

  /** The lowest eigenvalue of the potential at each point. */
  lowestSurface(): Float64Array {
    const { entries, points, channels, parts } = this.hamiltonian;
    // The first columns hold the real part of the matrix, and beneath it the imaginary part.
    const first = entries.filter((_, entry) => entry % channels < channels / parts);
    return this.setting.survey.surface.lowest(first.map((values) => values ?? new Float64Array(points)));
  }
}
