/**
 * A straight line in the complex plane of the coordinate, cut into pieces that one Legendre mesh each can resolve.
 * The pieces form binary trees that grow on demand, so that all energies share the samples of the potential.
 */
import { largestMagnitude, rangeOf } from "../../kernels/arrays";
import { complex, type Complex } from "../../linear/complex-number";
import { element } from "../../numerics/element";
import { lowerBound } from "../../numerics/roots";
import { OutOfReach, SolveError } from "../../result";
import type { Channels } from "./channels";
import { lowestEigenvalue } from "../../model/surface";
import { matrixAt, normsOf, realPart } from "./matrix-samples";
import { SAME_PLACE } from "../../numerics/thresholds";

/** A piece that cannot be split again may stay unresolved if the potential adds no more than this phase in it. */
const HARMLESS_PHASE = 1e-6;
/** In wavelengths: at 0, where doubles never run out, no piece is shorter. A solution starts well outside that. */
export const AT_ZERO = { shortest: 1e-40, start: 1e-36 };
/** 1 / r^2 is resolved on a piece whose ends are within a factor of two. The rest allows for rounding. */
const MOST_OF_RADIUS = 0.5001;
/** A last coefficient within this share of the values is their rounding, which no split removes. Empirical. */
const SAMPLE_NOISE = 100 * Number.EPSILON;

/** The potential at the points re + i im. */
export type Sampler = (re: Float64Array, im: Float64Array) => Float64Array;

export interface NodeValues {
  /** With the Coulomb term. */
  potential: Float64Array;
  /** l (l + 1) / r^2 and the Q of medium.ts, interleaved. */
  barrier: Float64Array;
  /** The mu of medium.ts, where the mass varies. */
  mass?: Float64Array;
}

interface Summary {
  /** The eigenvalues of the potential lie within `radius` of `centre`. */
  centre: Complex;
  radius: number;
  /** How much the potential changes along the piece. */
  variation: number;
  barrier: number;
  /** The extremes of mu. */
  lightest: number;
  heaviest: number;
  /** The lowest channel in the middle of the piece. */
  floor: number;
  isResolved: boolean;
}

export interface Piece {
  track: Track;
  from: number;
  to: number;
  summary?: Summary;
  halves?: [Piece, Piece];
  clipped?: Map<string, Piece>;
  /** By the number of points. */
  nodes: NodeValues[];
}

/** What the pieces must resolve besides the potential: `span` radians of a wave at this energy. */
export interface Waves {
  energy: Complex;
  inertia: number;
  span: number;
}

const SURVEY = element(16);
const cardinals = new Float64Array(SURVEY.size);
const DOUBLINGS = 140;
const MOST_PIECES = 300_000;

const newPiece = (track: Track, from: number, to: number): Piece => ({ track, from, to, nodes: [] });

/** The parameter t stands for the point origin + t direction. */
export class Track {
  readonly isReal: boolean;
  /** The centrifugal term of the present wave, over the one that the pieces hold. */
  barrierScale = 1;
  private readonly sampledWave: number;
  private readonly cuts: number[];
  private readonly roots: Piece[] = [];

  /** `unit` is a wavelength of the task, and `accuracy` the phase that one piece may get wrong. */
  constructor(
    public channels: Channels,
    readonly unit: number,
    readonly accuracy: number,
    readonly ray?: { origin: Complex; direction: Complex; sample: Sampler },
  ) {
    this.sampledWave = channels.l;
    this.isReal = !ray && channels.isReal;
    const [from, to] = ray ? [0, Infinity] : channels.edges.map(({ at }) => at);
    const marks = [from, ...(ray ? [] : channels.anchors), to].filter(Number.isFinite);
    if (marks.length === 0) marks.push(0);
    const beyond = (start: number, side: number) =>
      Array.from({ length: DOUBLINGS }, (_, j) => start + side * Math.max(unit, 1e-10 * Math.abs(start)) * 2 ** j);
    this.cuts = [
      ...(Number.isFinite(from) ? [] : beyond(marks[0], -1).reverse()),
      ...marks,
      ...(Number.isFinite(to) ? [] : beyond(marks[marks.length - 1], 1)),
    ];
  }

  /** Goes on to a higher wave of the same potential and a constant mass, and keeps every sample. */
  raiseTo(channels: Channels): this {
    this.channels = channels;
    this.barrierScale = (channels.l * (channels.l + 1)) / (this.sampledWave * (this.sampledWave + 1));
    return this;
  }

  get direction(): Complex {
    return this.ray?.direction ?? complex(1);
  }

  pointAt(t: number): Complex {
    const { ray } = this;
    return ray ? complex(ray.origin.re + t * ray.direction.re, ray.origin.im + t * ray.direction.im) : complex(t);
  }

  nodesOf(piece: Piece, order: number): NodeValues {
    return (piece.nodes[order] ??= this.sample(element(order).placed(piece.from, piece.to)));
  }

  sample(t: Float64Array): NodeValues {
    const { count: n, coulomb } = this.channels;
    const l = this.sampledWave;
    const { origin, direction } = this.ray ?? { origin: complex(0), direction: complex(1) };
    const re = this.ray ? t.map((at) => origin.re + at * direction.re) : t;
    const im = this.ray ? t.map((at) => origin.im + at * direction.im) : new Float64Array(t.length);
    const potential = this.ray ? this.ray.sample(re, im) : this.channels.sample(t);
    const barrier = new Float64Array(2 * t.length);
    for (let i = 0; (l !== 0 || coulomb !== 0) && i < t.length; i++) {
      const square = re[i] ** 2 + im[i] ** 2;
      const [a, b] = [re[i] / square, -im[i] / square];
      barrier[2 * i] = l * (l + 1) * (a * a - b * b);
      barrier[2 * i + 1] = l * (l + 1) * 2 * a * b;
      for (let c = 0; c < n; c++) {
        potential[2 * ((i * n + c) * n + c)] += coulomb * a;
        potential[2 * ((i * n + c) * n + c) + 1] += coulomb * b;
      }
    }
    const { medium } = this.channels;
    if (!medium.sample) return { potential, barrier };
    if (this.ray)
      return { potential, barrier, mass: t.map(() => medium.massToward((direction.im || direction.re) > 0 ? 1 : -1)) };
    const { mass, extra } = medium.sample(t);
    extra.forEach((value, i) => (barrier[2 * i] += value));
    return { potential, barrier, mass };
  }

  /** How far the interpolant misses the probes, which see features that fall between the nodes. */
  private missedProbes({ from, to }: Piece, entry: number, values: Float64Array): number {
    const { probes, samples, count: n, coulomb } = this.channels;
    const isDiagonal = entry % (2 * (n + 1)) === 0;
    let worst = 0;
    for (let i = lowerBound(probes, from); !this.ray && probes[i] < to; i++) {
      const margin = Math.min(probes[i] - from, to - probes[i]);
      if (margin <= 2 * SAME_PLACE * Math.abs(probes[i])) continue;
      SURVEY.cardinals((2 * probes[i] - from - to) / (to - from), cardinals);
      let miss = samples[2 * n * n * i + entry] + (isDiagonal && coulomb ? coulomb / probes[i] : 0);
      for (let j = 0; j < SURVEY.size; j++) miss -= cardinals[j] * values[j];
      worst = Math.max(worst, Math.abs(miss) * Math.min(1, (4 * margin) / (to - from)));
    }
    return worst;
  }

  /** The length on which a solution changes by itself, where the potential and the energy are too weak to set one. */
  lengthAt({ from, to }: Piece): number {
    const wall = this.ray ? undefined : this.channels.edges.find(({ tail }) => !tail);
    return Math.max(to - from, wall ? Math.abs(to - wall.at) : this.unit);
  }

  /** Turns a change of the potential on a piece into one of the phase. */
  private weightOf(piece: Piece): number {
    return this.channels.inertia * (piece.to - piece.from) * this.lengthAt(piece);
  }

  private resolves(piece: Piece, potential: Float64Array): boolean {
    const { from, to } = piece;
    const stride = potential.length / SURVEY.size;
    const { re, im } = this.pointAt(to);
    const farthest = Math.max(Math.hypot(re, im), Math.abs(from));
    if (this.channels.l !== 0 && to - from > MOST_OF_RADIUS * farthest) return false;
    const isSmooth = (values: Float64Array, weight: number, missed = 0) => {
      const error = Math.max(SURVEY.coefficientsNear(SURVEY.size - 1, values), missed);
      const [low, high] = rangeOf(values);
      const [height, spread] = [Math.max(-low, high), high - low];
      if (error <= SAMPLE_NOISE * (height + (spread * farthest) / (to - from))) return true;
      // A Gauss mesh is exact to twice its degree, so a smooth potential does better than its last coefficient.
      return weight * error * Math.min(1, Math.sqrt(error / spread)) <= this.accuracy;
    };
    const values = new Float64Array(SURVEY.size);
    for (let entry = 0; entry < stride; entry += this.isReal ? 2 : 1) {
      for (let j = 0; j < SURVEY.size; j++) values[j] = potential[j * stride + entry];
      if (!isSmooth(values, this.weightOf(piece), this.missedProbes(piece, entry, values))) return false;
    }
    const own = this.ray ? undefined : this.channels.medium.sample?.(SURVEY.placed(from, to));
    return !own || (isSmooth(own.mass, 1 / own.mass[0]) && isSmooth(own.extra, (to - from) * this.lengthAt(piece)));
  }

  summaryOf(piece: Piece): Summary {
    if (piece.summary) return piece.summary;
    const n = this.channels.count;
    const { potential, barrier, mass } = this.sample(SURVEY.placed(piece.from, piece.to));
    const middle = matrixAt(potential, n, SURVEY.size / 2);
    const centre = complex(0);
    const reference = new Float64Array(2 * n * n);
    for (let c = 0; c < n; c++) {
      centre.re += middle[2 * c * (n + 1)] / n;
      centre.im += middle[2 * c * (n + 1) + 1] / n;
    }
    for (let c = 0; c < n; c++) reference.set([centre.re, centre.im], 2 * c * (n + 1));
    const radius = Math.max(...normsOf(potential, n, reference));
    const variation = n === 1 ? radius : Math.max(...normsOf(potential, n, middle));
    const isFinite = Number.isFinite(radius);
    return (piece.summary = {
      centre,
      radius,
      variation,
      barrier: largestMagnitude(barrier),
      lightest: mass ? Math.min(...mass) : 1,
      heaviest: mass ? Math.max(...mass) : 1,
      floor: isFinite ? lowestEigenvalue(realPart(middle), n) : Infinity,
      isResolved: isFinite && this.resolves(piece, potential),
    });
  }

  /** A bound on the local wave number. */
  waveNumber(piece: Piece, { energy, inertia }: Waves): number {
    const { centre, radius, barrier, heaviest } = this.summaryOf(piece);
    const offset = Math.abs(centre.re - energy.re) + Math.abs(centre.im - energy.im);
    return Math.sqrt(inertia * heaviest * (offset + radius) + this.barrierScale * barrier);
  }

  private isLeaf(piece: Piece, waves: Waves): boolean {
    const { from, to } = piece;
    const { isResolved, radius } = this.summaryOf(piece);
    if (isResolved && this.waveNumber(piece, waves) * (to - from) <= waves.span) return true;
    if (to - from > Math.max(SAME_PLACE * Math.abs(from), AT_ZERO.shortest * this.unit)) return false;
    if (this.weightOf(piece) * radius < HARMLESS_PHASE) return true;
    const where = this.channels.place(this.pointAt(from).re);
    throw new SolveError("singular", `The potential is too singular at ${where}. Soften it, or end the domain there.`);
  }

  /** Visits the pieces from one parameter to another, in that order, until `visit` returns false. */
  walk(start: number, end: number, waves: Waves, visit: (piece: Piece) => boolean): void {
    const [low, high, isForward] = [Math.min(start, end), Math.max(start, end), start < end];
    let count = 0;
    const descend = (piece: Piece): boolean => {
      const { from, to } = piece;
      if (to <= low || from >= high) return true;
      if (this.isLeaf(piece, waves)) {
        if (++count > MOST_PIECES) throw tooManyWaves(this.channels, waves.energy.re);
        return visit(from >= low && to <= high ? piece : clip(piece, Math.max(from, low), Math.min(to, high)));
      }
      piece.halves ??= [newPiece(this, from, (from + to) / 2), newPiece(this, (from + to) / 2, to)];
      return descend(piece.halves[isForward ? 0 : 1]) && descend(piece.halves[isForward ? 1 : 0]);
    };
    const { cuts, roots } = this;
    const first = Math.max(0, Math.min(lowerBound(cuts, start) - 1, cuts.length - 2));
    for (let i = first; low < high && i >= 0 && i < cuts.length - 1; i += isForward ? 1 : -1) {
      if (isForward ? cuts[i] >= high : cuts[i + 1] <= low) return;
      if (!descend((roots[i] ??= newPiece(this, cuts[i], cuts[i + 1])))) return;
    }
  }
}

function clip(piece: Piece, from: number, to: number): Piece {
  const key = `${from} ${to}`;
  let part = (piece.clipped ??= new Map()).get(key);
  if (!part) piece.clipped.set(key, (part = { ...newPiece(piece.track, from, to), summary: piece.summary }));
  return part;
}

const tooManyWaves = ({ energyText }: Channels, energy: number) =>
  new OutOfReach(
    "too-large",
    `At the energy ${energyText(energy)} the wave oscillates or decays over more than ${MOST_PIECES} meshes. ` +
      "Check the mass and the units, or write a very high wall as inf.",
  );

/** A stretch of a track, in the order in which it is crossed. */
export interface Leg {
  track: Track;
  from: number;
  to: number;
}

export interface Step {
  piece: Piece;
  isForward: boolean;
}

export function stepsAlong(legs: readonly Leg[], waves: Waves): Step[] {
  const steps: Step[] = [];
  for (const { track, from, to } of legs) {
    track.walk(from, to, waves, (piece) => steps.push({ piece, isForward: from < to }) > 0);
  }
  return steps;
}

/** The share of the tolerance that one piece or one partial wave may take, since thousands add up. */
export const SHARE_OF_ONE = 1e-4;

/** The phase that one piece may get wrong: no less than rounding, and never so much that a feature is passed over. */
export const accuracyFor = (tolerance: number): number => Math.max(1e-16, Math.min(1e-9, SHARE_OF_ONE * tolerance));
