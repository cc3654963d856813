/** Minimisation that assumes no scale and no smoothness, and the room that a quantum state needs about a minimum. */
import { BESIDE, FARTHEST, NEAREST, NEXT_PLACE } from "../../numerics/thresholds";
import { type Surface } from "../../model/surface";
import { isWall } from "../../model/axes";
import { moved, type Point } from "../../kernels/arrays";
import { leastBetween } from "../../numerics/minimise";

/** Points within this share of a well's width are one, as far as a survey needs to tell. */
export const SAME_SPOT = 1e-3;
const GOLDEN_STEPS = 24;
/** A descent ends after so many sweeps, or at one that gains less than this share of what the first did. */
const [MOST_SWEEPS, LEAST_GAIN] = [12, 1e-9];
/** A packet leaks into a step of this many times 1 / (m w^2) by under a tenth of its width w. */
const HIGH_STEP = 50;
/** A potential that changes by less than this share of itself is level: its terms cancel, and leave their rounding. */
export const LEVEL = 32 * Number.EPSILON;

export interface Spot {
  position: Point;
  value: number;
}

/** NaN counts as high. */
const heightAt = (surface: Surface, point: Point) => {
  const value = surface.at(point);
  return Number.isNaN(value) ? Infinity : value;
};

/** The nearest minimum along a direction, looking at multiples of it from `first` upward. */
function lineMinimum(surface: Surface, start: Spot, direction: Point, first: number): Spot {
  const spotAt = (t: number): Spot => {
    const position = start.position.map((x, axis) => surface.inside(axis, x + t * direction[axis]));
    return { position, value: heightAt(surface, position) };
  };
  const noise = 8 * Number.EPSILON * Math.abs(start.value) || 0;
  const limit = FARTHEST / Math.max(...direction.map(Math.abs));
  if (!(first > 0 && limit < Infinity)) return start;
  let [t, best] = [first, start];
  for (let isRising = [false, false]; best === start; t *= 16) {
    if (t > limit || (isRising[0] && isRising[1])) return start;
    const sides = [spotAt(-t), spotAt(t)];
    const lower = Number(sides[1].value < sides[0].value);
    if (!isRising[lower] && sides[lower].value < start.value - noise) [best, t] = [sides[lower], lower ? t : -t];
    else isRising = sides.map(({ value }, side) => isRising[side] || value > start.value + noise);
  }
  t /= 16;
  let [near, far] = [0, 3 * t];
  for (let next = spotAt(far); next.value < best.value; next = spotAt(far)) {
    [near, t, far, best] = [t, far, 3 * far, next];
    if (Math.abs(t) > limit) return best;
  }
  return spotAt(leastBetween((at) => spotAt(at).value, [near, far], GOLDEN_STEPS, t));
}

/**
 * A local minimum over the `free` axes, by Powell's conjugate directions (Comput. J. 7, 1964). Steps shorter than
 * `finest`, one for each axis, are not tried.
 */
export function descend(surface: Surface, from: Point, free: readonly number[], finest?: Point): Spot {
  let spot: Spot = { position: from, value: heightAt(surface, from) };
  const alongAxes = () => {
    for (const axis of free) {
      const first = Math.max(BESIDE * Math.abs(spot.position[axis]), finest?.[axis] ?? NEAREST);
      spot = lineMinimum(
        surface,
        spot,
        from.map((_, index) => Number(index === axis)),
        first,
      );
    }
  };
  const valleys: Point[] = [];
  for (let sweep = 0, firstGain = 0; sweep < MOST_SWEEPS && Number.isFinite(spot.value); sweep++) {
    const before = spot;
    alongAxes();
    if (spot === before || free.length < 2) break;
    for (const valley of valleys.slice(1 - free.length)) spot = lineMinimum(surface, spot, valley, 1e-3);
    if (sweep > 0) {
      valleys.push(spot.position.map((x, axis) => x - before.position[axis]));
      spot = lineMinimum(surface, spot, valleys[valleys.length - 1], 1e-3);
    }
    firstGain ||= before.value - spot.value;
    if (sweep > 1 && before.value - spot.value < LEAST_GAIN * firstGain) break;
  }
  return spot;
}

/** The potential on the two flanks of a packet. */
function flanksOf(surface: Surface, point: Point, axis: number, width: number): number[] {
  const line = surface.axes[axis];
  const margin = (side: number) => (line.kind === "periodic" ? 0 : isWall(line, side) ? Math.PI * width : 2 * width);
  const [low, high] = [line.from + margin(0), line.to - margin(1)];
  const centre = low > high ? (low + high) / 2 : Math.max(low, Math.min(point[axis], high));
  const at = (x: number) => heightAt(surface, moved(point, axis, surface.inside(axis, x)));
  const sides = [at(centre - width), at(centre + width)];
  // A hard core or a high step on one side pushes the packet away, as a wall does.
  const isHigh = (side: number) => (sides[side] - sides[1 - side]) * surface.masses[axis] * width ** 2 > HIGH_STEP;
  const away = Number(isHigh(0)) - Number(isHigh(1));
  const pushed = away ? [at(centre + away * width), at(centre + 3 * away * width)] : sides;
  // Pushed against the end of the axis, it would sit on a pole there.
  return pushed.includes(-Infinity) ? sides : pushed;
}

/**
 * The energy of a packet of r.m.s. width w along one axis: the mean of V at c - w and c + w, plus 1 / (8 m w^2).
 * Its minimum is exact for an oscillator, and for a box once the centre c keeps pi w away from a wall.
 */
function packetEnergy(surface: Surface, point: Point, axis: number, width: number): number {
  const line = surface.axes[axis];
  const isFree = width >= widest(surface, axis) && !isWall(line, 0) && !isWall(line, 1);
  const [near, far] = flanksOf(surface, point, axis, width);
  // On the origin of a radius, a dipole is -inf at one angle and inf at another.
  if (Math.min(near, far) === -Infinity) return -Infinity;
  return (near + far) / 2 + (isFree ? 0 : 1 / (8 * surface.masses[axis] * width ** 2));
}

const widest = ({ axes }: Surface, axis: number): number =>
  Math.min((axes[axis].to - axes[axis].from) / (2 * Math.PI), FARTHEST);

/** The width at the nearest minimum of the packet's energy, to within `factor`, and that energy. */
export function bestPacket(
  surface: Surface,
  point: Point,
  axis: number,
  start: number,
  factor: number,
  room = FARTHEST,
) {
  const most = Math.min(widest(surface, axis), room);
  let width = Math.min(start, most);
  let energy = packetEnergy(surface, point, axis, width);
  for (const ratio of [factor, 1 / factor]) {
    const before = width;
    for (let next = Math.min(width * ratio, most); next !== width && next > NEAREST;) {
      const trial = packetEnergy(surface, point, axis, next);
      if (!(trial < energy) && (energy < Infinity || ratio > 1)) break;
      [width, energy, next] = [next, trial, Math.min(next * ratio, most)];
    }
    if (width !== before) break;
  }
  return { width, energy };
}

/** The packet of least energy along an axis, at whatever scale. The width is NaN if nothing sets one. */
export function packetAt(surface: Surface, { position, value }: Spot, axis: number) {
  const smallest = Math.max(NEXT_PLACE * Math.abs(position[axis]), 1e-24);
  const rough = bestPacket(surface, position, axis, smallest, 8);
  const packet = bestPacket(surface, position, axis, rough.width, 1.2);
  const kinetic = (width: number) => 1 / (8 * surface.masses[axis] * width ** 2);
  const rise = (width: number) => Math.abs(packetEnergy(surface, position, axis, width) - kinetic(width) - value);
  const isLostBeside = (energy: number) => kinetic(packet.width) < LEVEL * Math.abs(energy);
  // Nothing sets a width along a line of poles, or from a pole too weak to hold the packet above a level stretch.
  if (value === -Infinity ? isLostBeside(packet.energy) : packet.energy === -Infinity) return { ...packet, width: NaN };
  if (!Number.isFinite(value) || widest(surface, axis) < FARTHEST) return packet;
  const whole = rise(packet.width);
  if (packet.width >= FARTHEST || isLostBeside(value)) {
    // A packet that leaks over a barrier to the same level beyond has the size at which it first felt that barrier.
    const noise = LEVEL * Math.abs(value);
    let width = smallest;
    while (width < packet.width && !(rise(width) > kinetic(width) + noise)) width *= 2;
    if (width < packet.width && whole < noise + LEVEL * rise(width)) return { ...packet, width };
    // Nothing sets one along a level line, where the packet stops only because its kinetic energy is lost in rounding.
    if (!(whole > noise)) return { ...packet, width: NaN };
  }
  if (!(whole > 0)) return packet;
  // A well too weak to hold the packet still has a size: where the potential makes half of its change.
  // At the foot of a jump one flank makes that change at once, so the wider flank counts.
  const sizes = [0, 1].map((flank) => {
    const flankAt = (width: number) => flanksOf(surface, position, axis, width)[flank];
    // On the jump of sign(x), the value belongs to neither flank.
    const foot = flankAt(smallest);
    const change = (width: number) => Math.abs(flankAt(width) - foot);
    const half = change(packet.width) / 2;
    let width = packet.width;
    while (width > smallest && change(width / 2) > half) width /= 2;
    return width;
  });
  return { width: Math.max(...sizes), energy: packet.energy };
}
