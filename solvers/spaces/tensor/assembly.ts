/**
 * From terms to an operator on a tensor mesh. Each integral is taken by the quadrature of the mesh itself, so on joined
 * meshes (p - A) C (p - A) stays a sum of squares, and a coefficient may jump at any edge.
 */
import type { Formula } from "../../formula";
import type { PartCount } from "../../linear/complex-blocks";
import { dense, flipped, product, realMatrix, transpose, type Dense } from "../../linear/dense";
import { measureAt } from "../../model/axes";
import type { Surface } from "../../model/surface";
import { gathered, onSlopes, orderOf, type Term } from "../../model/terms";
import { remembered } from "../../remembered";
import { OutOfReach, SolveError } from "../../result";
import type { AxisMesh, Slopes } from "../axis/axis-mesh";
import { Chain, type Factors, type Link } from "./chain";
import { TensorOperator } from "./operator";
import type { Sampler } from "./sampling";

export interface Grid {
  surface: Surface;
  axes: readonly AxisMesh[];
  sampler: Sampler;
  parts: PartCount;
}

/** A real operator, and the entry of the matrix over the channels in whose real or imaginary part it stands. */
interface Piece extends Factors {
  coefficient: Formula | undefined;
  row: number;
  column: number;
  isImaginary: boolean;
}

const scaledBy = ({ values, rows, columns }: Dense, factorOf: (row: number) => number) =>
  realMatrix(rows, columns, (i, j) => values[i * columns + j] && values[i * columns + j] * factorOf(i));

const diagonalMatrix = (values: Float64Array, n = values.length) =>
  realMatrix(n, n, (i, j) => (i === j ? values[i] : 0));

const added = (a: Dense, b: Dense) => ({ ...a, values: a.values.map((value, at) => value + b.values[at]) });

/** In a Hamiltonian, p C p has the centrifugal terms and Robin ends of its axis, and on a radius it acts on R = y / r. */
export class Assembler {
  /** `subject` names the operator in messages. */
  constructor(
    private readonly grid: Grid,
    private readonly subject: string,
    private readonly isHamiltonian: boolean,
  ) {}

  private readonly slopesOn = remembered((axis: number): Slopes => {
    const [{ slopes, name }, line] = [this.grid.axes[axis], this.grid.surface.axes[axis]];
    if (!slopes) {
      const message = `The ${name} mesh cannot take the terms in p_${line.name} of ${this.subject}. Leave mesh out.`;
      throw new OutOfReach("no-mesh", message);
    }
    const rule = slopes();
    if (!this.isHamiltonian || line.kind !== "radial") return rule;
    // y' - y / r vanishes at the origin, which is the first point.
    const overRadius = scaledBy(rule.values, (q) => -1 / rule.points[q]);
    return { ...rule, slopes: scaledBy(added(rule.slopes, overRadius), (q) => Number(q > 0)) };
  });

  /** p^2 along an axis. */
  private squareOn(axis: number): Dense {
    const { laplacian, extras } = this.grid.axes[axis];
    const whole = dense(laplacian, extras.length);
    return this.isHamiltonian ? whole : added(whole, diagonalMatrix(extras.map((extra) => -extra)));
  }

  /** At the nodes, but on the axes that have `points`. */
  private sampled(coefficient: Formula, points: readonly (Float64Array | number | undefined)[]): Float64Array {
    const { sampler, surface } = this.grid;
    return sampler.sampleOn(coefficient.compile(surface.names), points, (point) => {
      throw new SolveError(
        "not-a-number",
        `A coefficient of ${this.subject} is not finite at ${surface.place(point)}.`,
      );
    });
  }

  /** The factors of a real coefficient between the momenta of a term, with d/dx for each. */
  private factorsOf({ left, right, at }: Pick<Term, "left" | "right" | "at">, part: Formula) {
    const { axes, surface } = this.grid;
    const isNegated = part.operation === "neg";
    let coefficient = part.value !== undefined ? undefined : isNegated ? part.operands[0] : part;
    const factor = part.value ?? (isNegated ? -1 : 1);
    const outward: (Dense | undefined)[] = axes.map(() => undefined);
    const points: (Float64Array | undefined)[] = [];
    const inward = surface.names.map((name, axis): Dense | undefined => {
      if (at?.variable === name) {
        const values = dense(axes[axis].functionsAt(at.position), 1);
        outward[axis] = scaledBy(flipped(values), () => measureAt(surface.axes[axis], at.position));
        points[axis] = Float64Array.of(at.position);
        return values;
      }
      if (axis !== left && axis !== right) return undefined;
      if (left === right && !coefficient?.dependsOn(name)) return this.squareOn(axis);
      const rule = this.slopesOn(axis);
      const [bra, ket] = [left, right].map((momentum) => (momentum === axis ? rule.slopes : rule.values));
      if (!coefficient?.dependsOn(name)) return product(transpose(bra), ket);
      if (coefficient.variables.length > 1) {
        [outward[axis], points[axis]] = [flipped(bra), rule.points];
        return ket;
      }
      const values = this.sampled(
        coefficient,
        axes.map(({ positions }, other) => (other === axis ? rule.points : positions[0])),
      );
      coefficient = undefined;
      return product(
        transpose(bra),
        scaledBy(ket, (q) => values[q]),
      );
    });
    const first = inward.findIndex(Boolean);
    inward[first] = scaledBy(inward[first] as Dense, () => factor);
    return { inward, outward, coefficient, values: coefficient && this.sampled(coefficient, points) };
  }

  /** The extras of the Laplacian, which the slopes leave out of p C p. */
  private extrasOf({ left, right }: Pick<Term, "left" | "right">, part: Formula) {
    const { axes, surface } = this.grid;
    if (left !== right || left === "none" || !this.isHamiltonian) return [];
    if (!part.dependsOn(surface.names[left]) || !axes[left].extras.some(Boolean)) return [];
    const inward = axes.map(({ extras }, axis) => (axis === left ? diagonalMatrix(extras) : undefined));
    return [{ inward, outward: axes.map(() => undefined), coefficient: part, values: this.sampled(part, []) }];
  }

  /** The matrix of p C p along an axis, for a C that holds no other coordinate. */
  squareAlong(axis: number, diffusion: Formula): Float64Array {
    const term = { left: axis, right: axis };
    const matrix = this.factorsOf(term, diffusion).inward[axis] as Dense;
    const { extras, positions } = this.grid.axes[axis];
    if (diffusion.value !== undefined || !extras.some(Boolean)) return matrix.values;
    const values = diffusion.compile([this.grid.surface.names[axis]]).sample([positions]);
    return added(matrix, diagonalMatrix(extras.map((extra, i) => extra && extra * values[i]))).values;
  }

  /** Adds up the pieces that differ only in their one matrix, as the two halves of A p + p A do. */
  private static merged(pieces: readonly Piece[]): Piece[] {
    const onlyAxis = ({ inward, outward }: Piece) =>
      inward.filter(Boolean).length === 1 && !outward.some(Boolean) ? inward.findIndex(Boolean) : NaN;
    const sums: Piece[] = [];
    for (const piece of pieces) {
      const axis = onlyAxis(piece);
      const like = sums.find(
        (other) =>
          onlyAxis(other) === axis &&
          (["coefficient", "row", "column", "isImaginary"] as const).every((key) => other[key] === piece[key]),
      );
      if (like) like.inward = like.inward.with(axis, added(like.inward[axis] as Dense, piece.inward[axis] as Dense));
      else sums.push(piece);
    }
    return sums;
  }

  /** (a + ib)(x + iy) = ax - by + i(bx + ay). Between real states an imaginary part has no mean. */
  private linksOf({ row, column, isImaginary }: Pick<Piece, "row" | "column" | "isImaginary">): Link[] {
    const { channels } = this.grid.surface;
    if (this.grid.parts === 1) return isImaginary ? [] : [{ row, column, sign: 1 }];
    return [
      { row, column: column + (isImaginary ? channels : 0), sign: isImaginary ? -1 : 1 },
      { row: row + channels, column: column + (isImaginary ? 0 : channels), sign: 1 },
    ];
  }

  /** The c of c p^2 along each axis, where that is one constant in every channel; and otherwise 0. */
  constantFactors(terms: readonly Term[]): number[] {
    const { axes, surface } = this.grid;
    return axes.map((_, axis) => {
      const own = terms.filter(({ left, right, row, column }) => left === axis && right === axis && row === column);
      const factor = own.at(0)?.coefficient.re.value ?? 0;
      return own.length === surface.channels && own.every(({ coefficient }) => coefficient.re.value === factor)
        ? factor
        : 0;
    });
  }

  /** `valuesOf` samples the real or the imaginary part of an entry of the potential. */
  assemble(given: readonly Term[], valuesOf: (part: Formula, isOnDiagonal: boolean) => Float64Array): TensorOperator {
    const { axes, surface, parts } = this.grid;
    const [terms, shape] = [gathered(given), axes.map(({ positions }) => positions.length)];
    const components = parts * surface.channels;
    const factors = this.constantFactors(terms);
    const matrices = factors.map((factor, axis) =>
      factor ? this.squareOn(axis).values.map((value) => factor * value) : undefined,
    );
    const entries = new Array<Float64Array | undefined>(components ** 2).fill(undefined);
    const pieces: Piece[] = [];
    const [offDiagonal, onDiagonal] = [false, true].map((isOn) => remembered((part: Formula) => valuesOf(part, isOn)));
    for (const term of terms) {
      const { left, right, row, column } = term;
      if (left === right && left !== "none" && row === column && factors[left]) continue;
      const { re, im } = onSlopes(term);
      const isPotential = orderOf(term) === 0 && !term.at;
      for (const [k, part] of [re, im].entries()) {
        const [place, isOnDiagonal] = [{ row, column, isImaginary: k === 1 }, row === column && k === 0];
        const links = this.linksOf(place);
        if (links.length === 0 || (part.value === 0 && !(isPotential && isOnDiagonal))) continue;
        if (isPotential) {
          const values = (isOnDiagonal ? onDiagonal : offDiagonal)(part);
          for (const link of links)
            entries[link.row * components + link.column] = link.sign > 0 ? values : values.map((value) => -value);
        } else {
          const all = [this.factorsOf(term, part), ...this.extrasOf(term, part)];
          pieces.push(...all.map((each) => ({ ...each, ...place })));
        }
      }
    }
    const chains = Assembler.merged(pieces).map((piece) => new Chain(shape, piece, this.linksOf(piece)));
    return new TensorOperator(shape, components, matrices, entries, { chains, parts });
  }
}
