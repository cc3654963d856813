/** One axis as a path, real between two turns and slanting beyond them: its joined mesh, and how to improve that. */
import { sortedUnique, tabulate } from "../../../kernels/arrays";
import { complex, plus, polar, scaled, times, type Complex } from "../../../linear/complex-number";
import { measureAt } from "../../../model/axes";
import { compositeRule } from "../../../numerics/orthogonal";
import {
  cutPiece,
  LobattoMesh,
  pointsInside,
  rowOn,
  type NumberedPiece,
  type Piece,
} from "../../../spaces/axis/lobatto";
import { closuresOf } from "../../../spaces/axis/piecewise-mesh";
import type { PathPoints } from "./coefficient";
import type { Profile } from "./scene";

export interface Path {
  profile: Profile;
  elements: Piece[];
  /** Where it leaves the axis on each side; infinite where it does not. */
  turns: number[];
}

/** Elements shrink by this ratio toward a singular point. */
export const GRADING = 0.2;
/** Beside a tip the potential is integrated with so many more points, and on so many shrinking panels where it touches. */
const [MORE_POINTS, PANELS] = [4, 9];
/** Above these degrees an element is cut: at a tip, and elsewhere. */
const HIGHEST = { atTip: 6, smooth: 15 };

/** Where a coefficient is sampled, and how its samples add up to its mean at each node. */
export interface Sampling {
  points: PathPoints;
  /** For each sample: its nodes, and its complex weight in each. */
  shares: { nodes: number[]; weights: Complex[] }[];
}

export class PathMesh {
  readonly mesh: LobattoMesh;
  /** Of each node, with the measure and the slant. */
  readonly weights: Complex[];
  /** At the points of the elements, one element after another. */
  readonly nodal: Sampling;

  constructor(
    readonly path: Path,
    private readonly angle: number,
  ) {
    this.mesh = new LobattoMesh(path.elements, closuresOf(path.profile.axis));
    this.nodal = this.sampling(() => false);
    this.weights = Array.from({ length: this.mesh.size }, () => complex(0));
    for (const { nodes, weights } of this.nodal.shares)
      nodes.forEach((node, k) => (this.weights[node] = plus(this.weights[node], weights[k])));
  }

  get size(): number {
    return this.mesh.size;
  }

  isTurned({ from, to }: Piece): boolean {
    return to <= this.path.turns[0] || from >= this.path.turns[1];
  }

  /** dz / dt */
  slantOf(piece: Piece): Complex {
    return polar(1, this.isTurned(piece) ? this.angle : 0);
  }

  private pointAt(t: number): Complex {
    const corner = Math.max(this.path.turns[0], Math.min(t, this.path.turns[1]));
    return plus(complex(corner), polar(t - corner, this.angle));
  }

  /** The measure times dz, for a weight over dt. */
  weightAt(piece: Piece, t: number, weight: number): Complex {
    const { axis } = this.path.profile;
    const measure = axis.kind === "polar" ? this.pointAt(t) : complex(measureAt(axis, t));
    return scaled(times(measure, this.slantOf(piece)), weight);
  }

  /** Beside a pole the values at the nodes would miss much of the integral of the potential, or be infinite. */
  get refined(): Sampling {
    const { tips, unit } = this.path.profile;
    return this.sampling(({ from, to }) => tips.some((tip) => tip > from - unit / 2 && tip < to + unit / 2));
  }

  private sampling(isRefined: (piece: Piece) => boolean): Sampling {
    const samples = this.mesh.pieces.flatMap((piece) => {
      const own = isRefined(piece) ? gaussSamples(piece, this.path.profile.tips) : nodalSamples(piece);
      return own.map(({ t, weight, row }) => {
        const whole = this.weightAt(piece, t, weight);
        return { t, nodes: row.indices, weights: row.coefficients.map((each) => scaled(whole, each)) };
      });
    });
    const t = Float64Array.from(samples, (sample) => sample.t);
    const [re, im] = (["re", "im"] as const).map((part) => t.map((each) => this.pointAt(each)[part]));
    return { points: { t, re, im }, shares: samples };
  }
}

const nodalSamples = (piece: NumberedPiece) =>
  Array.from(pointsInside(piece), (t, q) => ({
    t,
    weight: piece.weights[q],
    row: rowOn(piece, (i) => Number(i === q)),
  }));

function gaussSamples(piece: NumberedPiece, tips: readonly number[]) {
  const { from, to, degree, rule } = piece;
  const depths = (tip: number) => tabulate(tips.includes(tip) ? PANELS : 0, (k) => (to - from) * GRADING ** (k + 1));
  const edges = sortedUnique([from, to, ...depths(from).map((d) => from + d), ...depths(to).map((d) => to - d)]);
  const { nodes, weights } = compositeRule(edges, degree + MORE_POINTS);
  return Array.from(nodes, (t, q) => {
    const cardinals = rule.cardinals((2 * t - from - to) / (to - from));
    return { t, weight: weights[q], row: rowOn(piece, (i) => cardinals[i]) };
  });
}

/** What the elements and the two ends of a path cost the energy, over what each may cost. */
export interface Faults {
  elements: number[];
  ends: number[];
}

/** A part that is this far within its share of the error is left as it is, and counted in the error. */
export const NEGLIGIBLE = 1e-2;
/** The factor that one more degree gains. Empirical. */
const GAIN = 10;

function improvedElement({ profile }: Path, piece: Piece, excess: number): Piece[] {
  const { from, to } = piece;
  if (excess < NEGLIGIBLE) return [piece];
  const steps = 1 + Math.max(0, Math.min(3, Math.round(Math.log(excess) / Math.log(GAIN))));
  const degree = piece.degree + steps;
  const [atLeft, atRight] = [from, to].map((x) => profile.tips.includes(x));
  if (atLeft !== atRight && (steps > 1 || degree > HIGHEST.atTip))
    return atLeft
      ? cutPiece(piece, GRADING, piece.degree, piece.degree + 1)
      : cutPiece(piece, 1 - GRADING, piece.degree + 1, piece.degree);
  if (degree <= HIGHEST.smooth) return [{ from, to, degree }];
  const isSingular = (x: number) => profile.cuts.some((cut) => !Number.isFinite(cut.potential(x)));
  const lower = Math.ceil(0.7 * degree);
  if (isSingular(from)) return cutPiece(piece, GRADING, lower, piece.degree + 1);
  return isSingular(to) ? cutPiece(piece, 1 - GRADING, piece.degree + 1, lower) : cutPiece(piece, 0.5, lower);
}

/** The next path. Every part that is not negligible gains at least a degree, or an element. */
export function improved(path: Path, { elements, ends }: Faults): Path {
  const [before, after] = [path.elements[0], path.elements[path.elements.length - 1]].map(({ from, to }, side) => {
    const width = (to - from) * Math.min(2, Math.max(1, Math.log10(ends[side]) / 3));
    const added = side ? { from: to, to: to + width } : { from: from - width, to: from };
    return ends[side] < NEGLIGIBLE ? [] : [{ ...added, degree: 6 }];
  });
  const inner = path.elements.flatMap((piece, e) => improvedElement(path, piece, elements[e]));
  return { ...path, elements: [...before, ...inner, ...after] };
}
