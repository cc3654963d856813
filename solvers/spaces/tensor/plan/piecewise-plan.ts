/** Joined Legendre meshes that raise their degree where the states are smooth, and split where they are not. */
import { tabulate, total } from "../../../kernels/arrays";
import { canSplit } from "../../axis/partition";
import { quadraticForm } from "../../axis/axis-mesh";
import { GROWTH, HIGHEST_DEGREE, LOWEST_DEGREE, type Cutter } from "./cutting";
import { piecewiseMesh, type PiecewiseMesh } from "../../axis/piecewise-mesh";
import { cutPiece, type Piece } from "../../axis/lobatto";
import { leaksOf, tailOf, widened, type Needs, type Plan, type Review } from "./plan";

/** With a jump along a curve the error falls as a power of the spacing, so each round must shrink that well. */
const ROUGH_GROWTH = 1.45;
/** Below this rate of decay per degree, splitting gains more than a higher degree. Empirical. */
const SLOW_RATE = 0.7;
/** A singularity bends the states this much more at its end of a piece, and leaves so much more beyond the last term. */
const [LEANING, LONG_TAIL] = [10, 30];
/** A piece with less than this share of the error aimed for is not one that a rough curve crosses. Empirical. */
const UNTOUCHED = 1e-8;

interface Verdict {
  error: number;
  rate: number;
  /** The end at which the states look singular, if they do. */
  side?: number;
}

export class PiecewisePlan implements Plan {
  readonly mesh: PiecewiseMesh;

  /** `pieces` are those of the upper half if the axis is mirrored. */
  constructor(
    private readonly needs: Needs,
    private readonly cutter: Cutter,
    private readonly pieces: readonly Piece[],
    private readonly isMirrored: boolean,
  ) {
    const { axis, setting, index, mirror = 0 } = needs;
    const image = (x: number) => (x === axis.to ? axis.from : 2 * mirror - x);
    // An image may round, and thin pieces that are not exact images would spoil the even and odd matrices.
    const snapped = (x: number) => (x === axis.to ? x : image(image(x)));
    const upper = isMirrored
      ? pieces.map(({ from, to, degree }) => ({ from: snapped(from), to: snapped(to), degree }))
      : pieces;
    const lower = isMirrored
      ? upper.map(({ from, to, degree }) => ({ from: image(to), to: image(from), degree })).reverse()
      : [];
    this.mesh = piecewiseMesh(axis, [...lower, ...upper], setting.irregularities.breaks[index], isMirrored);
  }

  /** The energy in the last Legendre terms of the states on a piece. */
  private verdictOn({ rule, nodes, weights, from, to }: PiecewiseMesh["pieces"][0], density: Float64Array): Verdict {
    const { roots } = this.mesh;
    const squareOf = (functional: Float64Array) => {
      const g = new Float64Array(roots.length);
      nodes.forEach((node, i) => node < 0 || (g[node] += functional[i] / roots[node]));
      return quadraticForm(density, g);
    };
    const { size, slopes, analysis } = rule;
    const stiffness = total(weights) / (4 * this.needs.mass * (to - from) ** 2);
    const energyIn = (k: number) => stiffness * k * (k + 1) * squareOf(analysis.subarray(k * size, (k + 1) * size));
    const bend = (end: number, next: number) =>
      squareOf(tabulate(size, (j) => slopes[end * size + j] - slopes[next * size + j]));
    const { error, rate } = tailOf(energyIn, size);
    const lean = bend(size - 1, size - 2) / bend(0, 1);
    const isSingular = rate < SLOW_RATE && size > LOWEST_DEGREE + 2 && Math.abs(Math.log(lean)) > Math.log(LEANING);
    return { error: isSingular ? LONG_TAIL * error : error, rate, side: isSingular ? Number(lean > 1) : undefined };
  }

  private improved(piece: Piece, { error, rate, side: seen }: Verdict, isFiner: boolean): Piece[] {
    const { setting, range } = this.needs;
    const { from, to, degree } = piece;
    const isSolid = setting.survey.surface.axes.length === 3;
    const mayCut = canSplit(from, to, range);
    const least = isFiner ? (isSolid ? Math.max(1, Math.round(degree / 7)) : Math.max(2, Math.round(degree / 8))) : 0;
    const known = [from, to].findIndex((edge) => this.cutter.singular.some(({ at }) => at === edge));
    const isRough = setting.irregularities.isRough && error > UNTOUCHED && (rate < 2 * SLOW_RATE || degree < 8);
    const isAtKnown = known >= 0 && (isFiner || error > 1) && (degree <= 8 || rate < SLOW_RATE);
    const side = isAtKnown ? known : !isRough && error > (isFiner ? 0.1 : 1) ? seen : undefined;
    if (side !== undefined && mayCut) {
      const [inner, outer] = [
        Math.min(degree, isAtKnown ? LOWEST_DEGREE + 1 : Math.max(6, degree - 4)),
        degree + least,
      ];
      const steep = 1 / (GROWTH + 1);
      return side ? cutPiece(piece, 1 - steep, outer, inner) : cutPiece(piece, steep, inner, outer);
    }
    const needed = error > 1 ? Math.min((Math.log(error) + 1) / Math.max(rate, 0.1), 3 + 0.5 * degree) : 0;
    const raised = Math.ceil(isRough ? (isFiner ? ROUGH_GROWTH * degree : degree) : degree + Math.max(least, needed));
    if (raised <= (isRough ? 16 : HIGHEST_DEGREE) || !mayCut)
      return [{ from, to, degree: Math.min(raised, 2 * HIGHEST_DEGREE) }];
    return cutPiece(piece, 0.5, Math.ceil(raised / 2) + (isRough ? 0 : 4));
  }

  /** Stretches the outermost pieces a little, or adds new ones beyond them. */
  private extended(pieces: Piece[], leaks: number[], least: number): Piece[] {
    const range = widened(this.needs, this.mesh, leaks, least);
    const [first, last] = [pieces[0], pieces[pieces.length - 1]];
    const isSmall = (step: number, { from, to }: Piece) => step < 0.3 * (to - from);
    const upper = isSmall(range.to - last.to, last)
      ? [{ ...last, to: range.to }]
      : [last, { from: last.to, to: range.to, degree: LOWEST_DEGREE + 2 }];
    const all = [...pieces.slice(0, -1), ...upper];
    if (this.isMirrored) return all;
    if (isSmall(first.from - range.from, first)) return all.with(0, { ...all[0], from: range.from });
    return [{ from: range.from, to: first.from, degree: LOWEST_DEGREE + 2 }, ...all];
  }

  review(density: Float64Array): Review {
    const { needs, cutter, pieces, mesh, isMirrored } = this;
    const verdicts = mesh.pieces.slice(-pieces.length).map((piece) => this.verdictOn(piece, density));
    const leaks = leaksOf(needs, mesh, density);
    const leak = Math.max(...leaks);
    const next = (isFiner: boolean) => {
      const improved = pieces.flatMap((piece, e) => this.improved(piece, verdicts[e], isFiner));
      return new PiecewisePlan(needs, cutter, this.extended(improved, leaks, isFiner ? 1.2 : 0), isMirrored);
    };
    const error = needs.setting.irregularities.isRough ? 0 : Math.max(...verdicts.map((verdict) => verdict.error));
    const excess = Math.max(leak, error);
    return { excess, leak, mended: () => (excess > 1 ? next(false) : this), finer: () => next(true) };
  }
}
