/**
 * A way out to infinity for outgoing waves: along the real axis to a point beyond the last jump, then along a ray
 * into the complex plane, on which they decay (exterior complex scaling: B. Simon, Phys. Lett. A 71, 1979). Where the
 * exponential terms of the potential have died out, the ray bends to a steeper one. A ray is judged by the
 * semiclassical action S = Im int p dz: a wrong end is forgotten as exp(-2S), and where S falls, digits are lost.
 */
import { wrapped } from "../../numerics/argument-principle";
import { largestMagnitude, linspace, tabulate } from "../../kernels/arrays";
import {
  complex,
  distance,
  magnitude,
  plus,
  polar,
  scaled,
  squareRoot,
  type Complex,
} from "../../linear/complex-number";
import { lowerBound } from "../../numerics/roots";
import { isAnalyticWithin, isSameAt, type Continuation } from "./continuation";
import { between, matrixAt, normOf } from "./matrix-samples";
import { waveNumberOn, type Sheet } from "./sheet";
import type { Tail } from "./tail";
import { Track, type Leg, type Sampler } from "./track";

export interface Demand {
  sheet: Sheet;
  /** The energies that the route must serve: the corners and sides of a region, or one pole. */
  energies: Complex[];
  inertia: number;
  /** A wrong end is to be damped by exp(-2 action). */
  action: number;
  /** Whether the end is a wall, rather than a free outgoing wave. */
  endsInWall?: boolean;
}

export interface Judgement {
  /** Outward. */
  legs: Leg[];
  /** Radians of the fastest wave. */
  cost: number;
  /** The logarithm of the factor by which rounding grows. */
  loss: number;
}

interface Station {
  track: Track;
  t: number;
  z: Complex;
  /** From the station before, as seen looking outward. */
  stride: Complex;
  /** A wavelength more than the distance from the start. */
  reach: number;
  /** For each channel, without its threshold if it has one. */
  potential: Complex[];
  barrier: Complex;
  /** The norm of the potential without its limit, and of the part that free waves leave out. */
  height: number;
  rest: number;
}

/** Distances along a ray, in wavelengths: from 1e-5 to 1e9. */
const DISTANCES = tabulate(112, (j) => (j === 0 ? 0 : 1e-5 * 1.337 ** j));
/** A potential that grows is followed for this many radians. */
const FARTHEST_RISE = 300;
/** The body of a potential ends where it has fallen to this share of its height. */
const FADED = 0.1;
/** On a tame ray the potential is at most this many times that on the axis. Empirical. */
const TAME = 30;
/** No wave gets past so many squared radians of a potential that grows. */
const UNREACHED = 1e12;

const perStation = () => new Float64Array(2 * DISTANCES.length);
/** Scratch space for the local wave numbers, and the real parts of their squares. */
const p = { re: perStation(), im: perStation(), square: perStation() };

export class Exit {
  private readonly stations: Station[] = [];
  private readonly checked = new Map<Track, { sound: number; unsound: number }>();
  /** Whether the potential stays about as small on the ray as on the axis. */
  readonly isTame: boolean;
  /** How far the body of a potential with a limit reaches beyond the start. */
  private readonly body: number;

  constructor(
    private readonly real: Track,
    private readonly tail: Tail,
    { near, far }: Continuation,
    readonly start: number,
    readonly angle: number,
    /** Undefined for a ray that does not bend. */
    steep: number | undefined,
  ) {
    const { channels, unit, accuracy } = real;
    const { side } = tail;
    const ray = (origin: Complex, slope: number, sample: Sampler) =>
      new Track(channels, unit, accuracy, { origin, direction: polar(side, slope), sample });
    const first = ray(complex(start), angle, angle > 0 && near ? near.sample : (re) => channels.sample(re));
    const stations = this.stationsOn(first);
    let bend = -1;
    if (far && steep !== undefined) {
      const [re, im] = [Float64Array.from(stations, ({ z }) => z.re), Float64Array.from(stations, ({ z }) => z.im)];
      const [all, lasting] = [first.ray?.sample(re, im) ?? re, far.sample(re, im)];
      const hasDied = (j: number) => isSameAt(channels, unit, lasting, all, j);
      bend = stations.findIndex(({ z }, j) => side * (z.re - far.from) >= 0 && hasDied(j));
      if (bend >= 0) this.stations = this.stationsOn(ray(stations[bend].z, steep, far.sample));
    }
    this.stations.unshift(...(bend < 0 ? stations : stations.slice(0, bend + 1)));
    const { probes, samples, count: n } = channels;
    const heights = probes.map((x, i) => (side * (x - start) < 0 ? 0 : normOf(samples, n, tail.limit, i)));
    this.isTame = this.staysSmall(stations[0].height, heights);
    const faded = FADED * largestMagnitude(heights);
    this.body = probes.reduce((most, x, i) => (heights[i] > faded ? Math.max(most, side * (x - start)) : most), 0);
  }

  /** `heights` are those at the probes beyond the start. */
  private staysSmall(first: number, heights: Float64Array): boolean {
    const { channels, unit } = this.real;
    const { probes, inertia } = channels;
    const { side, limit } = this.tail;
    let most = Math.max(first, 1 / (inertia * unit ** 2), limit ? largestMagnitude(heights) : 0);
    if (limit) return this.stations.every(({ height }) => height <= TAME * most);
    // A potential that grows is held against the axis at the same distance, for as long as a wave could get.
    let i = lowerBound(probes, this.start) - Number(side < 0);
    return this.stations.every(({ height, t }) => {
      while (most < Infinity && !(side * (probes[i - side] - this.start) > t)) {
        most = Math.max(most, heights[i] ?? Infinity);
        i += side;
      }
      return height <= TAME * most || inertia * most * t * t > UNREACHED;
    });
  }

  /**
   * Whether the wave that decays on the ray is the one that decays or goes out on the axis: a potential that grows must
   * have turned by less than pi, and p dz must still lie in the upper half plane.
   */
  private staysInSector(sample: Sampler, [vertex, onAxis, onRay]: Complex[]): boolean {
    const n = this.real.channels.count;
    const [re, im] = (["re", "im"] as const).map((part) =>
      Float64Array.of(vertex[part], ...linspace(onAxis[part], onRay[part], 64)),
    );
    const values = sample(re, im);
    const slope = Math.atan2(Math.abs(onRay.im - vertex.im), this.tail.side * (onRay.re - vertex.re));
    return this.tail.thresholds.every((threshold, c) => {
      const at = (i: number, part: number) => values[2 * ((i * n + c) * n + c) + part] - values[2 * c * (n + 1) + part];
      const angles = tabulate(64, (i) => Math.atan2(at(i + 1, 1), at(i + 1, 0)));
      const turn = angles.reduce((sum, angle, i) => sum + wrapped(angle - angles[i && i - 1]), 0);
      // On the axis, p has the argument 0 where the potential has fallen, and pi / 2 where it has risen.
      const start = wrapped(angles[0] + Math.PI / 4) / 2 + (3 * Math.PI) / 8;
      return Number.isFinite(threshold) || (Math.abs(turn) < Math.PI && start + turn / 2 + slope < Math.PI);
    });
  }

  private stationsOn(track: Track): Station[] {
    const { count: n, l, inertia } = track.channels;
    const { basis, thresholds } = this.tail;
    const isFlat = (at: number) => Number.isFinite(thresholds[Math.floor(at / 2 / n)]);
    const isDiagonal = (at: number) => at % (2 * (n + 1)) === 0;
    const limit =
      this.tail.limit ?? tabulate(2 * n * n, (at) => (isFlat(at) && isDiagonal(at) ? thresholds[at / 2 / (n + 1)] : 0));
    const distances = DISTANCES.map((each) => each * track.unit);
    const samples = track.sample(distances);
    return Array.from(distances, (t, j) => {
      const matrix = matrixAt(samples.potential, n, j).map((value, at) => value - limit[at]);
      const barrier = complex(samples.barrier[2 * j], samples.barrier[2 * j + 1]);
      const potential = basis.map((v) => complex(between(v, matrix, v, 0), between(v, matrix, v, 1)));
      // Free waves are at hand for whole l only.
      const unmatched = Number.isInteger(l) ? 0 : magnitude(barrier) / inertia;
      const height = normOf(matrix, n) + unmatched;
      const flat = matrix.map((value, at) => (isFlat(at) ? value : 0));
      const rest = normOf(flat, n) + unmatched;
      const z = track.pointAt(t);
      const stride = scaled(track.direction, this.tail.side * (t - distances[j && j - 1]));
      return {
        track,
        t,
        z,
        stride,
        reach: distance(z, complex(this.start)) + track.unit,
        potential,
        barrier,
        height,
        rest,
      };
    });
  }

  /** Fills `p` with the local wave numbers of the outgoing wave, continued inward. Returns how many there are. */
  private waveNumbers(c: number, energy: Complex, { sheet, inertia }: Demand): number {
    const { stations, tail } = this;
    const isFlat = Number.isFinite(tail.thresholds[c]);
    const offset = energy.re - (isFlat ? tail.thresholds[c] : 0);
    const farthest = tail.thresholds.some(Number.isFinite) ? 100 * FARTHEST_RISE : FARTHEST_RISE;
    let count = 0;
    for (let radians = 0; count < stations.length && (isFlat || radians < farthest); count++) {
      const { potential, barrier, stride } = stations[count];
      const re = (p.square[count] = inertia * (offset - potential[c].re) - barrier.re);
      const root = squareRoot({ re, im: inertia * (energy.im - potential[c].im) - barrier.im });
      p.re[count] = root.re;
      p.im[count] = root.im;
      radians += (Math.abs(root.re) + Math.abs(root.im)) * (Math.abs(stride.re) + Math.abs(stride.im));
      if (!isFlat && !Number.isFinite(radians)) break;
    }
    let { re, im } = isFlat ? waveNumberOn(sheet, tail.thresholds[c], energy, inertia) : complex(0);
    const asymptotic = re * re + im * im;
    for (let j = count - 1; j >= 0; j--) {
      // Under a barrier the wave that dominates inward takes over, on whichever side the turning point is passed.
      const isUnder = p.square[j] < 0 && (isFlat ? inertia * offset - p.square[j] > asymptotic : j === count - 1);
      // A channel that rises is closed, even where the ray has turned the real part of its potential negative.
      const isClosed = j === count - 1 && tail.thresholds[c] === Infinity;
      const sign = (isUnder || isClosed ? p.im[j] : p.re[j] * re + p.im[j] * im) < 0 ? -1 : 1;
      re = p.re[j] *= sign;
      im = p.im[j] *= sign;
    }
    return count;
  }

  /** Undefined if the waves do not decay on this ray, nor the potential faster than they grow. */
  judge(demand: Demand): Judgement | undefined {
    const { stations, tail } = this;
    const { inertia, action, endsInWall } = demand;
    const radians = new Float64Array(stations.length);
    const deepest = new Float64Array(stations.length);
    let [end, shortest] = [0, Infinity];
    for (const energy of demand.energies) {
      for (let c = 0; c < tail.thresholds.length; c++) {
        const count = this.waveNumbers(c, energy, demand);
        const wavelength = 1 / Math.hypot(p.re[count - 1], p.im[count - 1]);
        let [S, turns] = [0, 0];
        for (let j = 0; j < count; j++) {
          const { stride, rest, reach } = stations[j];
          const re = (p.re[j] + p.re[j && j - 1]) / 2;
          const im = (p.im[j] + p.im[j && j - 1]) / 2;
          const gain = re * stride.im + im * stride.re;
          // Where the action falls, the outer part has poles of its own, and an inner barrier does not shield those.
          S = gain + (gain < 0 ? Math.min(S, 0) : S);
          turns += Math.sqrt(gain ** 2 + (re * stride.re - im * stride.im) ** 2);
          radians[j] = Math.max(radians[j], turns);
          deepest[j] = Math.min(deepest[j], deepest[j && j - 1], S);
          if (j < end || S >= action) continue;
          const wrong =
            endsInWall || !Number.isFinite(tail.thresholds[c]) ? 1 : inertia * rest * Math.min(wavelength, reach) ** 2;
          if (!(Math.log(Math.min(1, wrong)) - 2 * S <= -2 * action)) end = j + 1;
        }
        shortest = Math.min(shortest, count);
        if (end >= shortest) return undefined;
      }
    }
    const legs: Leg[] = [];
    for (const { track, t } of stations.slice(0, end + 1)) {
      if (legs.at(-1)?.track === track) legs[legs.length - 1].to = t;
      else legs.push({ track, from: 0, to: t });
    }
    return { legs: legs.filter(({ to }) => to > 0), cost: radians[end], loss: -2 * deepest[end] };
  }

  /**
   * Whether no singularity of the potential lies between these legs and the axis. A ray that ends inside a thick barrier
   * is followed well past it, since the wave was chosen beyond.
   */
  isSound(legs: readonly Leg[]): boolean {
    return legs.every(({ track, to: end }) => {
      const to = this.tail.limit && legs.length === 1 ? Math.max(end, 2 * this.body) : end;
      const { ray } = track;
      const known = this.checked.get(track) ?? { sound: 0, unsound: Infinity };
      if (!ray || ray.direction.im === 0 || to <= known.sound) return true;
      if (to >= known.unsound) return false;
      const corners = [ray.origin, plus(ray.origin, complex(this.tail.side * to)), track.pointAt(to)];
      const isSound =
        (!!this.tail.limit || this.staysInSector(ray.sample, corners)) &&
        isAnalyticWithin(ray.sample, corners, Math.min(track.unit, to));
      this.checked.set(track, isSound ? { ...known, sound: to } : { ...known, unsound: to });
      return isSound;
    });
  }
}
