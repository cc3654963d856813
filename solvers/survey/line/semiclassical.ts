/** WKB estimates from a survey. They size the meshes and the plots; no reported digit rests on them. */
import { maximumOf, minimumOf } from "../../kernels/arrays";
import type { Spike } from "../../model/spikes";
import { boundaryOf, lowerBound } from "../../numerics/roots";
import { remembered } from "../../remembered";
import type { Survey } from "./survey";

/** Langer's correction of 1/4, and a little more: without it a weak -1/r^2 would seem to hold any number of levels. */
const LANGER = 0.2501;
/** A well ends where its strength falls to this share of its peak, or of that of a deep one. Empirical. */
const [RIM, DEEP] = [1e-3, 1e-2];
/** A tail goes as 1 / x^2 if it follows that law to this share over an octave. */
const SCALE_FREE = 0.1;
/** A wall within this share of the way to a singular end would be harder than the end itself. */
const NEAR_END = 0.02;

export interface Box {
  from: number;
  to: number;
}

/** `strength` is about its depth times its size squared. */
type Well = Box & { strength: number };

/** For each sample, whether a state of this energy may live there: below the potential, or on an attractive delta. */
export function allowedAt({ points, U, traps }: Survey, energy: number): Uint8Array {
  const allowed = new Uint8Array(U.length);
  for (let i = 0; i < U.length; i++) if (U[i] < energy) allowed[i] = 1;
  for (const trap of traps) allowed[Math.min(lowerBound(points, trap), points.length - 1)] = 1;
  return allowed;
}

/** The length over which the state of a lone attractive delta decays. */
const reachOfSpike = ({ operator }: Survey, { at, strength }: Spike) => (2 * operator.p.at(at)) / Math.abs(strength);

/** A guess of an energy below the lowest level. */
export function lowestGuess(survey: Survey): number {
  const { spikes, U, p, w } = survey.operator;
  const held = spikes
    .filter(({ strength }) => strength < 0)
    .map((spike) => U.at(spike.at) - p.at(spike.at) / w.at(spike.at) / reachOfSpike(survey, spike) ** 2);
  return Math.min(energyHolding(survey, 0.25), ...held.filter(Number.isFinite));
}

/** About how many levels lie below an energy. */
export function levelsBelow({ points, U, inertia, ends }: Survey, energy: number): number {
  const langer = ends.flatMap(({ singularity: end }) =>
    end && (end.g < 0 || end.kappa === 0) ? [{ at: end.approach.anchor, strength: LANGER * (1 - end.a) ** 2 }] : [],
  );
  let phase = 0;
  for (let i = 0, before = 0; i < points.length; i++) {
    let square = (energy - U[i]) * inertia[i];
    for (let end = 0; end < langer.length; end++) square -= langer[end].strength / (points[i] - langer[end].at) ** 2;
    const k = square > 0 ? Math.sqrt(square) : 0;
    if (i > 0) phase += ((k + before) / 2) * (points[i] - points[i - 1]);
    before = k;
  }
  return phase / Math.PI;
}

/** The sampled values of the potential below the threshold, ascending. */
const heightsOf = remembered(({ U, threshold }: Survey) => {
  const all = U.slice().sort();
  return all.subarray(0, lowerBound(all, threshold));
});

/** The energy below which about `count` levels lie, or the threshold if there are fewer. */
export function energyHolding(survey: Survey, count: number): number {
  const { threshold, U } = survey;
  if (threshold < Infinity && levelsBelow(survey, threshold) <= count) return threshold;
  // The scale may be anything, so bracket among the potential's own values first.
  const values = heightsOf(survey);
  let [low, high] = [0, values.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (levelsBelow(survey, values[middle]) < count) low = middle;
    else high = middle;
  }
  let below = values[low];
  let above = high < values.length ? values[high] : threshold;
  if (above === Infinity) {
    const unitPhase = survey.points.reduce(
      (sum, x, i) => (i && U[i] < Infinity ? sum + Math.sqrt(survey.inertia[i]) * (x - survey.points[i - 1]) : sum),
      0,
    );
    above = below + ((Math.PI * count) / unitPhase) ** 2;
  }
  for (let step = 0; step < 200; step++) {
    const middle = (below + above) / 2;
    const held = levelsBelow(survey, middle);
    if (Math.abs(held - count) < 0.1) return middle;
    if (held < count) below = middle;
    else above = middle;
  }
  return above;
}

/** How far below the threshold's wells the far box reaches, in well sizes. It resolves bindings of 1e-12 of the depth. */
const FAR_BOX = 1e7;

/** A shallow well holds its state at a distance that grows as the well fades. */
const reachOf = ({ from, to, strength }: Well) =>
  (FAR_BOX * (to - from)) / Math.max(1e-8, Math.min(1, 1e4 * strength || 1));

function smoothWellOf(survey: Survey): Well | undefined {
  const { points, U, inertia, threshold, operator } = survey;
  const weights = U.map((value, i) =>
    i && value < threshold ? (threshold - value) * inertia[i] * (points[i] - points[i - 1]) ** 2 : 0,
  );
  const most = maximumOf(weights);
  const matters = (weight: number) => weight > RIM * Math.min(most, DEEP);
  let [first, last] = [weights.findIndex(matters), weights.findLastIndex(matters)];
  // A tail of 1 / x^2 weighs the same at every distance, and has no size of its own.
  const isScaleFree = (x: number) =>
    Math.abs((4 * (threshold - operator.U.at(2 * x))) / (threshold - operator.U.at(x)) - 1) < SCALE_FREE;
  while (last > first + 1 && operator.axis.to === Infinity && points[last] > 0 && isScaleFree(points[last - 1])) last--;
  while (
    first > 0 &&
    first < last - 1 &&
    operator.axis.from === -Infinity &&
    points[first] < 0 &&
    isScaleFree(points[first + 1])
  )
    first++;
  return first > 0 ? { from: points[first - 1], to: points[last], strength: most } : undefined;
}

/** With no well at all, only a Robin end can bind. */
function wellAtEnd({ operator }: Survey): Well {
  const end = Number.isFinite(operator.axis.from) ? 0 : 1;
  const at = [operator.axis.from, operator.axis.to].find(Number.isFinite) ?? 0;
  const reach = Math.abs(operator.ends[end].slope / operator.ends[end].value);
  const size = reach > 0 && reach < Infinity ? reach : Math.max(1, Math.abs(at));
  return { from: Math.max(at - size, operator.axis.from), to: Math.min(at + size, operator.axis.to), strength: 0 };
}

/** The stretch where the potential differs from its limits enough to matter, with every delta function. */
export function wellOf(survey: Survey): Well {
  const { spikes, axis } = survey.operator;
  const smooth = smoothWellOf(survey);
  if (spikes.length === 0) return smooth ?? wellAtEnd(survey);
  const around = spikes.flatMap((spike) => [-1, 1].map((side) => spike.at + side * reachOfSpike(survey, spike)));
  if (smooth) around.push(smooth.from, smooth.to);
  const [from, to] = [Math.max(axis.from, Math.min(...around)), Math.min(axis.to, Math.max(...around))];
  return { from, to, strength: smooth?.strength ?? 0 };
}

/** Walks outward from an allowed point until a state of this energy has decayed by exp(-action). */
export function decayedPoint(
  survey: Survey,
  energy: number,
  action: number,
  start: number,
  side: 0 | 1,
  limit: number,
): number {
  const { operator, points } = survey;
  const direction = side ? 1 : -1;
  const decayRate = (x: number) =>
    Math.sqrt((Math.max(0, operator.barrier.at(x) - energy) * operator.w.at(x)) / operator.p.at(x));
  let x = start;
  let index = side ? lowerBound(points, start) : lowerBound(points, start) - 1;
  for (let left = action, steps = 0; steps < 100_000; steps++) {
    while (index >= 0 && index < points.length && direction * (points[index] - x) <= 0) index += direction;
    const probe = points[index] ?? limit;
    let next = direction * (probe - limit) < 0 ? probe : limit;
    if (!Number.isFinite(next)) return x;
    const rate = decayRate(x) || 0;
    if (rate * Math.abs(next - x) > 1) next = x + direction / rate;
    const ahead = decayRate(next);
    if (ahead === Infinity && next !== limit) return boundaryOf((at) => operator.U.at(at) < Infinity, x, next);
    // Approach a steep wall in steps that the trapezoid can follow; a jump is simply crossed.
    for (let cuts = 0; cuts < 8 && decayRate(next) * Math.abs(next - x) > 2; cuts++) next = (x + next) / 2;
    left -= Math.min(2, ((rate + (decayRate(next) || 0)) / 2) * Math.abs(next - x));
    if (next === x || next === limit || left <= 0) return next;
    x = next;
  }
  return x;
}

/** The range outside which states up to this energy have decayed by exp(-action), within the domain. */
export function boxFor(survey: Survey, energy: number, action: number): Box {
  const { points, U, operator, threshold, ends, mirror } = survey;
  const { from, to, kind } = operator.axis;
  if (kind === "periodic") return { from, to };
  const inside = allowedAt(survey, energy);
  const well = energy >= threshold || !inside.includes(1) ? wellOf(survey) : undefined;
  const [left, right] = ([0, 1] as const).map((side) => {
    const end = side ? to : from;
    if (ends[side].kind === "free" && operator.ends[side].value !== 0) return end;
    const far = well && (side ? well.to + reachOf(well) : well.from - reachOf(well));
    if (far !== undefined && ends[side].limit <= energy) return Number.isFinite(end) ? end : far;
    const allowed = points[side ? inside.lastIndexOf(1) : inside.indexOf(1)];
    const besideWell = threshold < Infinity ? well?.[side ? "to" : "from"] : undefined;
    let start = allowed ?? besideWell ?? points[U.indexOf(minimumOf(U))];
    // A Robin end can hold a state of its own, which decays from there.
    if (ends[1 - side].kind === "free" && allowed === undefined) start = side ? from : to;
    const cut = decayedPoint(survey, energy, action, start, side, Number.isFinite(end) ? end : (far ?? end));
    const isNearEnd =
      Math.abs(end - cut) < NEAR_END * Math.abs(end - start) && operator.U.at((end + cut) / 2) < Infinity;
    return isNearEnd ? end : cut;
  });
  if (mirror === undefined) return { from: left, to: right };
  const reach = Math.max(right - mirror, mirror - left);
  return left === from || right === to ? { from, to } : { from: mirror - reach, to: mirror + reach };
}

/** At each sample, the action from the nearest classically allowed point: states there are down by exp(-action). */
export function decayProfile(survey: Survey, energy: number): Float64Array {
  const { points, U, inertia, ends, operator } = survey;
  const allowed = allowedAt(survey, energy);
  const n = points.length;
  const rate = U.map((value, i) => Math.sqrt(Math.max(0, value - energy) * inertia[i]));
  const action = rate.map((value, i) => (value > 0 && !allowed[i] ? Infinity : 0));
  if (!action.includes(0)) action[U.indexOf(minimumOf(U))] = 0;
  if (ends[0].kind === "free") action[0] = 0;
  if (ends[1].kind === "free" && operator.axis.to < Infinity) action[n - 1] = 0;
  const across = (i: number) => Math.min(rate[i - 1], rate[i]) * (points[i] - points[i - 1]);
  for (let i = 1; i < n; i++) action[i] = Math.min(action[i], action[i - 1] + across(i));
  for (let i = n - 1; i > 0; i--) action[i - 1] = Math.min(action[i - 1], action[i] + across(i));
  return action;
}
