/**
 * A way out to infinity for outgoing waves: along the real axis to a point beyond the last jump, then along a ray
 * into the complex plane, on which they decay (exterior complex scaling: B. Simon, Phys. Lett. A 71, 1979). Where the
 * exponential terms of the potential have died out, the ray bends to a steeper one. A ray is judged by the
 * semiclassical action S = Im int p dz: a wrong end is forgotten as exp(-2S), and where S falls, digits are lost.
 */
import { tabulate } from "../../numerics/arrays";
import { complex, magnitude, minus, plus, polar, scaled, times, type Complex } from "../../numerics/complex-number";
import { isAnalyticWithin, NEGLIGIBLE, type Continuation } from "./continuation";
import { between, matrixAt, normOf } from "./matrix-samples";
import { squareRoot, waveNumberOn, type Sheet } from "./sheet";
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
  /** For each channel, without its threshold if it has one. */
  potential: Complex[];
  barrier: Complex;
  /** The norm of what a free wave leaves out. */
  rest: number;
}

/** Distances along a ray, in wavelengths: from 1e-5 to 1e9. */
const DISTANCES = tabulate(112, (j) => (j === 0 ? 0 : 1e-5 * 1.337 ** j));
/** A potential that grows is followed for this many radians. */
const FARTHEST_RISE = 300;

export class Exit {
  private readonly stations: Station[] = [];
  private readonly checked = new Map<Track, { sound: number; unsound: number }>();
  /** Whether the potential stays about as small on the ray as on the axis. */
  readonly isTame: boolean;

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
    const { side, limit } = tail;
    const ray = (origin: Complex, slope: number, sample: Sampler) =>
      new Track(channels, unit, accuracy, { origin, direction: polar(side, slope), sample });
    const first = ray(complex(start), angle, angle > 0 && near ? near.sample : (re) => channels.sample(re));
    const stations = this.stationsOn(first);
    let bend = -1;
    if (far && steep !== undefined) {
      const [re, im] = [Float64Array.from(stations, ({ z }) => z.re), Float64Array.from(stations, ({ z }) => z.im)];
      const [all, lasting] = [first.ray?.sample(re, im) ?? re, far.sample(re, im)];
      const n = channels.count;
      bend = stations.findIndex(({ z }, j) => {
        const gap = normOf(matrixAt(all, n, j), n, matrixAt(lasting, n, j));
        const isLost = gap <= 4 * Number.EPSILON * normOf(matrixAt(lasting, n, j), n);
        return side * (z.re - far.from) >= 0 && (isLost || channels.inertia * gap * unit ** 2 < NEGLIGIBLE);
      });
      if (bend >= 0) this.stations = this.stationsOn(ray(stations[bend].z, steep, far.sample));
    }
    this.stations.unshift(...(bend < 0 ? stations : stations.slice(0, bend + 1)));
    const onAxis = channels.probes.reduce(
      (most, x, i) =>
        side * (x - start) < 0
          ? most
          : Math.max(most, normOf(matrixAt(channels.samples, channels.count, i), channels.count, limit)),
      Math.max(stations[0].rest, 1 / (channels.inertia * unit ** 2)),
    );
    this.isTame = !limit || this.stations.every(({ rest }) => rest <= 30 * onAxis);
  }

  private stationsOn(track: Track): Station[] {
    const { count: n, l, inertia } = track.channels;
    const { basis, limit } = this.tail;
    const distances = DISTANCES.map((each) => each * track.unit);
    const samples = track.sample(distances);
    return Array.from(distances, (t, j) => {
      const matrix = matrixAt(samples.potential, n, j).map((value, at) => value - (limit?.[at] ?? 0));
      const barrier = complex(samples.barrier[2 * j], samples.barrier[2 * j + 1]);
      const potential = basis.map((v) => complex(between(v, matrix, v, 0), between(v, matrix, v, 1)));
      // Free waves are at hand for whole l only.
      const rest = normOf(matrix, n) + (Number.isInteger(l) ? 0 : magnitude(barrier) / inertia);
      return { track, t, z: track.pointAt(t), potential, barrier, rest };
    });
  }

  /** The local wave numbers of the outgoing wave, continued inward from infinity. */
  private waveNumbers(c: number, energy: Complex, { sheet, inertia }: Demand): Complex[] {
    const { stations, tail } = this;
    const offset = complex(energy.re - (tail.limit ? tail.thresholds[c] : 0), energy.im);
    const squares = stations.map(({ potential, barrier }) =>
      minus(scaled(minus(offset, potential[c]), inertia), barrier),
    );
    const p = squares.map(squareRoot);
    const isFlat = Number.isFinite(tail.thresholds[c]);
    let outer = isFlat ? waveNumberOn(sheet, tail.thresholds[c], energy, inertia) : undefined;
    if (!isFlat) {
      let radians = 0;
      const last = p.findIndex(
        (each, j) => !((radians += magnitude(each) * (stations[j].t - (stations[j - 1]?.t ?? 0))) < FARTHEST_RISE),
      );
      if (last >= 0) p.length = last + Number(Number.isFinite(radians));
    }
    const asymptotic = outer ? outer.re ** 2 + outer.im ** 2 : 0;
    for (let j = p.length - 1; j >= 0; j--) {
      // Under a barrier the wave that dominates inward takes over, on whichever side the turning point is passed.
      const isUnder = squares[j].re < 0 && (!outer || (isFlat && inertia * offset.re - squares[j].re > asymptotic));
      const agreement = isUnder ? p[j].im : outer ? p[j].re * outer.re + p[j].im * outer.im : 1;
      outer = p[j] = agreement < 0 ? scaled(p[j], -1) : p[j];
    }
    return p;
  }

  /** Undefined if the waves do not decay on this ray, nor the potential faster than they grow. */
  judge(demand: Demand): Judgement | undefined {
    const { stations, tail } = this;
    const { inertia, action, endsInWall } = demand;
    const radians = new Float64Array(stations.length);
    const deepest = new Float64Array(stations.length);
    let end = 0;
    for (const energy of demand.energies) {
      for (let c = 0; c < tail.thresholds.length; c++) {
        const p = this.waveNumbers(c, energy, demand);
        const k = magnitude(p[p.length - 1] ?? complex(0));
        for (let j = 0, S = 0, turns = 0; j < p.length; j++) {
          const dz = scaled(minus(stations[j].z, stations[Math.max(0, j - 1)].z), tail.side / 2);
          const step = times(plus(p[j], p[Math.max(0, j - 1)]), dz);
          S += step.im;
          turns += magnitude(step);
          radians[j] = Math.max(radians[j], turns);
          deepest[j] = Math.min(deepest[j], deepest[j - 1] ?? 0, S);
          const reach = Math.min(1 / k, magnitude(minus(stations[j].z, stations[0].z)) + this.real.unit);
          const wrong = endsInWall || !tail.limit ? 1 : Math.min(1, inertia * stations[j].rest * reach ** 2);
          if (!(Math.log(wrong) - 2 * S <= -2 * action)) end = Math.max(end, j + 1);
        }
        if (end >= p.length) return undefined;
      }
    }
    const legs: Leg[] = [];
    for (const { track, t } of stations.slice(0, end + 1)) {
      if (legs.at(-1)?.track === track) legs[legs.length - 1].to = t;
      else legs.push({ track, from: 0, to: t });
    }
    return { legs: legs.filter(({ to }) => to > 0), cost: radians[end], loss: -2 * deepest[end] };
  }

  /** Whether no singularity of the potential lies between these legs and the axis. */
  isSound(legs: readonly Leg[]): boolean {
    return legs.every(({ track, to }) => {
      const { ray } = track;
      const known = this.checked.get(track) ?? { sound: 0, unsound: Infinity };
      if (!ray || ray.direction.im === 0 || to <= known.sound) return true;
      if (to >= known.unsound) return false;
      const corners = [ray.origin, plus(ray.origin, complex(this.tail.side * to)), track.pointAt(to)];
      const isSound = isAnalyticWithin(ray.sample, corners, 1e-3 * Math.min(track.unit, to));
      this.checked.set(track, isSound ? { ...known, sound: to } : { ...known, unsound: to });
      return isSound;
    });
  }
}
