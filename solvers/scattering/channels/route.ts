/** A path from one end of the domain to the other on which, for a set of complex energies, a pole is a bound state. */
import { argument, complex, type Complex } from "../../linear/complex-number";
import type { Channels, Edge } from "./channels";
import { closedEnd, firstAllowed, FORGETTING, type Start } from "./closed-end";
import { continueTail } from "./continuation";
import { Exit, type Demand, type Judgement } from "./exit";
import { waveNumberOn, type Sheet } from "./sheet";
import { outermost, pastLast, type Tail } from "./tail";
import { Track, type Leg } from "./track";
import { remembered } from "../../remembered";

export interface OpenEnd extends Judgement {
  tail: Tail;
  /** Where the path leaves the real axis. */
  at: number;
}

export interface Route extends Pick<Demand, "sheet" | "inertia"> {
  /** Left to right. */
  legs: Leg[];
  ends: (Start | OpenEnd)[];
  cost: number;
  loss: number;
}

export interface RouteDemand extends Demand {
  /** The largest loss that is accepted. */
  mostLoss: number;
  /** See `tiltIn`. */
  tilt?: number;
  /** The one angle to use. */
  angle?: number;
  /** Whether the path keeps to the real axis until the barriers are behind it. */
  clearsBarriers?: boolean;
}

/** Scales the angles of a round, so that its change shows the error of the path too. */
export const tiltIn = (round: number): number => 1 - 0.04 * (round % 3);

export const isOpenEnd = (end: Start | OpenEnd): end is OpenEnd => "tail" in end;

/** A Gaussian decays below pi / 4, which is also what the broadest resonances need. */
const ANGLES = [0, 0.18, 0.38, 0.6, 0.72, 0.95, 1.2];
const STEEP = 1.25;
/** Past the vertical, a ray clears the turning points of a long tail at all energies in the lower right quadrant. */
const OVERHANGING = 1.75;
const BACKWARD = 2.2;
/** In wavelengths: how far a ray keeps from a delta, a change of the mass or a singular edge. */
const CLEARANCE = 0.05;
/** How far beyond the last feature a ray may start, in wavelengths. */
const DELAYS = [0, 0.25, 1, 2, 4, 8, 16, 64];
/** The logarithm of the growth of rounding that a route may have, unless less is asked for. */
const MOST_LOSS = 22;
/** A route that loses no more than this ends the search for a better one. */
const SMALL_LOSS = 3;
/** The probe just past a jump stands for the jump itself: within this share of its position, or of a wavelength at 0. */
const AT_JUMP = { position: 1e-11, unit: 1e-25 };

export class Router {
  readonly track: Track;
  readonly continuationOf = remembered((tail: Tail) => continueTail(this.channels, tail, this.track.unit));
  private readonly exits = new Map<string, Exit>();

  /** `top` is the highest energy of interest, and `unit` a wavelength there. */
  constructor(
    readonly channels: Channels,
    private readonly top: number,
    unit: number,
    accuracy: number,
  ) {
    this.track = new Track(channels, unit, accuracy);
  }

  /** Whether a tail falls only as a power, so that the way out depends on the energy down to the threshold. */
  get hasLongTail(): boolean {
    const { coulomb, l, edges } = this.channels;
    return coulomb !== 0 || !Number.isInteger(l) || edges.some(({ tail }) => tail?.limit && tail.power < Infinity);
  }

  /** Beyond every jump and feature, and outside a core at the other end. */
  private base(tail: Tail): number {
    const { side } = tail;
    const { anchors, edges, medium } = this.channels;
    const other = edges[side > 0 ? 0 : 1];
    const past = medium.landmarks.map((mark) => mark + CLEARANCE * side * this.track.unit);
    const marks = [...anchors.slice(0, 1), ...anchors.slice(-1), ...past];
    if (!other.tail) {
      const margin = other.isSingular ? CLEARANCE * this.track.unit : 0;
      marks.push(other.at + side * margin, firstAllowed(this.channels, other, this.top));
    }
    return marks.length > 0 ? outermost(side, marks) : 0;
  }

  private exit(tail: Tail, start: number, angle: number, steep: number | undefined): Exit {
    const key = `${tail.side} ${start} ${angle} ${steep}`;
    let known = this.exits.get(key);
    if (!known)
      this.exits.set(key, (known = new Exit(this.track, tail, this.continuationOf(tail), start, angle, steep)));
    return known;
  }

  private openEnd(tail: Tail, asked: RouteDemand): OpenEnd | undefined {
    const { side, thresholds } = tail;
    const demand = { ...asked, inertia: asked.inertia * this.channels.medium.massToward(side) };
    const { sheet, energies, inertia, tilt = 1, mostLoss } = demand;
    const { near } = this.continuationOf(tail);
    const { probes, floor } = this.channels;
    const pastBarriers = demand.clearsBarriers ? pastLast(side, probes, (i) => floor[i] > energies[0].re) : undefined;
    const base = outermost(side, [this.base(tail), pastBarriers ?? -side * Infinity]);
    const k = thresholds
      .filter(Number.isFinite)
      .flatMap((each) => energies.map((E) => waveNumberOn(sheet, each, E, inertia)));
    const growth = Math.max(0, ...k.map(({ im }) => -im));
    const overhangs = this.hasLongTail && thresholds.every((threshold) => threshold <= sheet.open);
    // exp(ikz) decays fastest where kz is imaginary. The angle is rounded, so that similar demands share their rays.
    const turns = k.map(argument);
    const balanced = Math.round(5 * (Math.PI - Math.max(...turns) - Math.min(...turns))) / 10;
    const steepest = sheet.isVirtual ? BACKWARD : overhangs ? OVERHANGING : Math.max(0, Math.min(STEEP, balanced || 0));
    const steep = demand.angle === undefined ? tilt * steepest : undefined;
    const angles = demand.angle ?? [...ANGLES, ...(overhangs ? [OVERHANGING] : [])].map((each) => tilt * each);
    const found: { exit: Exit; end: OpenEnd }[] = [];
    const isSound = ({ exit, end }: (typeof found)[number]) => exit.isSound(end.legs);
    const best = () => {
      const score = ({ end }: (typeof found)[number]) => Math.log(end.cost + 20) + end.loss / 4;
      return found.sort((a, b) => score(a) - score(b)).find(isSound)?.end;
    };
    for (const delay of DELAYS) {
      for (const angle of [angles].flat()) {
        if (angle > 0 ? !near : delay > 0) continue;
        const isLater =
          angle > 0 &&
          near &&
          side * (near.from - base) > AT_JUMP.position * Math.abs(base) + AT_JUMP.unit * this.track.unit;
        const start = (isLater ? near.from : base) + side * delay * this.track.unit;
        const onAxis = 2 * growth * Math.abs(start - base);
        const exit = onAxis > mostLoss ? undefined : this.exit(tail, start, angle, steep);
        const judged = exit?.isTame ? exit.judge(demand) : undefined;
        if (!exit || !judged || judged.loss + onAxis > mostLoss) continue;
        const cost = judged.cost + (2 * Math.abs(start - base)) / this.track.unit;
        found.push({ exit, end: { ...judged, cost, loss: judged.loss + onAxis, tail, at: start } });
      }
      const end = best();
      if (end && end.loss <= SMALL_LOSS + 2 * growth * delay * this.track.unit && (end.cost < 300 || delay >= 4))
        return end;
    }
    return best();
  }

  /** Undefined if there is no way out for these energies. */
  plan(sheet: Sheet, energies: Complex[], options: Partial<RouteDemand> = {}): Route | undefined {
    const { track, channels } = this;
    const demand = { sheet, energies, inertia: channels.inertia, action: FORGETTING, mostLoss: MOST_LOSS, ...options };
    const { inertia, action } = demand;
    const highest = Math.max(...energies.map(({ re }) => re));
    const isClosed = ({ tail }: Edge) => {
      const lowest = Math.min(...(tail?.thresholds ?? []));
      return !tail || (channels.isReal && (lowest === Infinity || (demand.clearsBarriers && lowest > sheet.open)));
    };
    const open = channels.edges.map((edge) => (isClosed(edge) || !edge.tail ? null : this.openEnd(edge.tail, demand)));
    if (open.includes(undefined)) return undefined;
    const energy = complex(highest, Math.max(...energies.map(({ im }) => Math.abs(im))));
    const ends = channels.edges.map(
      (edge, i) => open[i] ?? closedEnd(track, edge, { energy, inertia, span: 3 }, open[1 - i]?.at, action),
    );
    const outward = ends.map((end) => (isOpenEnd(end) ? end.legs : []));
    const inward = outward[0].map(({ track: ray, from, to }) => ({ track: ray, from: to, to: from })).reverse();
    return {
      sheet,
      inertia,
      legs: [...inward, { track, from: ends[0].at, to: ends[1].at }, ...outward[1]],
      ends,
      cost: open.reduce((sum, end) => sum + (end?.cost ?? 0), 0),
      loss: open.reduce((sum, end) => sum + (end?.loss ?? 0), 0),
    };
  }
}
