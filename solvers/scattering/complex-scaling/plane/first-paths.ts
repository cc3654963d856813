/** The first mesh of each axis: a real stretch that holds the wells, and rays on which every wave of the window dies out. */
import { dot, linspace, sortedUnique } from "../../../kernels/arrays";
import {
  complex,
  magnitude,
  minus,
  over,
  plus,
  polar,
  scaled,
  squareRoot,
  times,
} from "../../../linear/complex-number";
import { element } from "../../../numerics/element";
import { isInfinite } from "../../../problem";
import { OutOfReach } from "../../../result";
import { isAnalyticWithin } from "../../channels/continuation";
import { onAxis, type PathPoints } from "./coefficient";
import { GRADING, type Path } from "./path";
import { pointOn, REMOTE, type Cut, type Scene } from "./scene";
import type { Piece } from "../../../spaces/axis/lobatto";
import { outermost } from "../../channels/tail";
import { BESIDE } from "../../../numerics/thresholds";

/** An element of this degree holds so many radians to about five digits of the energy. */
const [DEGREE, PHASE] = [7, 4.5];
/** The real stretch goes on past the last feature for this many radians, or e-folds of decay. */
const BEYOND = 1.5;
/** The decay, in e-folds, of a wave on its way to the end of the first mesh. */
const ACTION = 6;
/** Where the potential levels off, slower waves than any that a cut shows may leave. The ray is this many times longer. */
const SLOW_WAVES = 3;
/** Tried in turn. A Gaussian and an oscillator need less than pi / 4, and a field less than pi / 3. */
const ANGLES = [0.5, 0.35, 0.2, 0.1];
/** A potential this many windows above the top, or below the bottom, rises or falls without end. */
const ENDLESS = 1e4;
/** In units: how far away the other of two particles is put. */
const ALONG_VALLEY = 30;
const [MOST_STEPS, MOST_ELEMENTS, MOST_HALVINGS] = [4000, 120, 7];
/** What the polynomial through the potential may miss, in squared radians. */
const ROUGHNESS = 0.01;

export const isEndless = ({ window: [low, high] }: Scene, limit: number): boolean =>
  Math.abs(limit - high) > ENDLESS * (high - low);

/** For two particles, a cut on which the other one is far away. It shows how wide the state of this one can be. */
function acrossValleys(scene: Scene, a: number): Cut[] {
  const { axis, unit } = scene.profiles[1 - a];
  const isValley = scene.isOblique && axis.to === Infinity;
  return isValley ? [scene.cutAt(a, scene.profiles[a].cuts[0].across + ALONG_VALLEY * unit)] : [];
}

/** Where the real stretch ends on one side. */
function cornerOf(scene: Scene, a: number, side: number): number {
  const { axis, cuts, marks, extrema, unit } = scene.profiles[a];
  const end = side > 0 ? axis.to : axis.from;
  if (Number.isFinite(end)) return end;
  const start = outermost(side, [...marks, ...extrema]);
  const [, high] = scene.window;
  const closes = (cut: Cut) => cut.potential(start + REMOTE * side * unit) > high;
  const reaches = [...cuts, ...acrossValleys(scene, a).filter(closes)].map((cut) => {
    const isClosed = closes(cut);
    let [reach, phase] = [0, 0];
    for (let count = 0; count < MOST_STEPS && phase < BEYOND; count++) {
      const x = start + side * (reach + 0.05 * unit);
      const square = (high - cut.potential(x)) / cut.diffusion(x);
      const step = Math.min(0.1 * (unit + reach), Math.max(0.02 * unit, 0.2 / Math.sqrt(Math.abs(square))) || unit);
      phase =
        isClosed && square > 0
          ? 0
          : phase + step * Math.max(Math.sqrt(Math.abs(square)) || 0, isClosed ? 0 : 0.1 / unit);
      reach += step;
    }
    return reach;
  });
  return start + side * Math.max(...reaches);
}

/** The coefficient on a cut, at points of a path. */
const alongCut = (a: number, points: PathPoints, across: number) => pointOn(a, points, onAxis(Float64Array.of(across)));

/** The widths of the elements beyond a corner. */
function rayWidths(scene: Scene, a: number, corner: number, side: number, angle: number): number[] {
  const { cuts, unit, limits } = scene.profiles[a];
  const [low, high] = scene.window;
  const direction = polar(1, angle);
  const waves = cuts.flatMap(({ across }) =>
    [...linspace(low, high, 4)].map((energy) => ({ across, energy, action: 0 })),
  );
  const waveNumberAt = ({ across, energy }: (typeof waves)[number], s: number) => {
    const [t, re, im] = [corner + side * s, corner + side * s * direction.re, side * s * direction.im].map((x) =>
      Float64Array.of(x),
    );
    const [V, barrier, D] = [scene.potential, scene.centrifugal, scene.diffusions[a]].map((each) => {
      const [[x], [y]] = each.on(alongCut(a, { t, re, im }, across));
      return complex(x, y);
    });
    return times(squareRoot(over(minus(complex(energy), plus(V, barrier)), D)), direction);
  };
  const widths: number[] = [];
  let [length, needed] = [0, Infinity];
  const stretch = isEndless(scene, limits[Number(side > 0)]) ? 1 : SLOW_WAVES;
  while (length < stretch * needed && length < 300 * unit && widths.length < MOST_ELEMENTS) {
    const alive = waves.filter(({ action }) => action < ACTION);
    if (alive.length === 0 && needed === Infinity) {
      needed = length;
      continue;
    }
    let width = 2 * Math.max(2 * unit, widths.at(-1) ?? 0);
    const isTooWide = (wave: (typeof waves)[number]) =>
      magnitude(waveNumberAt(wave, length + 0.6 * width)) * width > PHASE + wave.action;
    while (width > 0.01 * unit && alive.some(isTooWide)) width *= 0.8;
    for (const wave of alive) wave.action += Math.abs(waveNumberAt(wave, length + width / 2).im) * width || 0;
    widths.push(width);
    length += width;
  }
  return widths;
}

/** Whether no singularity of the potential lies between a ray and the axis, on any cut. */
function isSound(scene: Scene, a: number, corner: number, length: number, angle: number): boolean {
  const { cuts, unit } = scene.profiles[a];
  const corners = [complex(0), complex(1), polar(1, angle)].map((z) => plus(complex(corner), scaled(z, length)));
  return cuts.every(({ across }) => {
    const sample = (re: Float64Array, im: Float64Array) => {
      const parts = scene.potential.on(alongCut(a, { t: re, re, im }, across));
      return new Float64Array(2 * re.length).map((_, at) =>
        parts[0][at >> 1] === Infinity ? 0 : parts[at % 2][at >> 1],
      );
    };
    return isAnalyticWithin(sample, corners, Math.min(unit, Math.abs(length)));
  });
}

/** Halves a stretch until the waves and the potential are resolved on every cut. Returns the upper edges. */
function resolved(scene: Scene, cuts: { main: Cut[]; outer: Cut[] }, from: number, to: number, halvings = 0): number[] {
  const rule = element(DEGREE + 1);
  const [points, width] = [rule.placed(from, to), to - from];
  const squaresOn = (cut: Cut) =>
    points.map((x) => ((scene.window[1] - cut.potential(x)) * width ** 2) / cut.diffusion(x));
  const phaseOf = (squares: Float64Array) => dot(rule.weights, squares.map(Math.sqrt)) / 2;
  const isTooFast = (cut: Cut) =>
    phaseOf(squaresOn(cut).map((square) => (square > 0 && square < Infinity ? square : 0))) > PHASE;
  const isTooWide =
    cuts.outer.some(isTooFast) ||
    cuts.main.some((cut) => {
      const squares = squaresOn(cut);
      // Deep in a wall nothing needs resolving, and at an end of the axis the state itself tames a pole.
      if (!squares.every(Number.isFinite) || squares.every((square) => square < (-100 * PHASE ** 2) / 4 ** halvings))
        return false;
      const phase = phaseOf(squares.map(Math.abs));
      const isAtPole = [from, to].some((x) => !Number.isFinite(cut.potential(x)));
      if (isAtPole) return phase > PHASE && halvings < 3;
      return phase > PHASE || rule.coefficientsNear(DEGREE, squares) > ROUGHNESS;
    });
  if (!isTooWide || halvings === MOST_HALVINGS) return [to];
  const middle = (from + to) / 2;
  return [...resolved(scene, cuts, from, middle, halvings + 1), ...resolved(scene, cuts, middle, to, halvings + 1)];
}

function realElements(scene: Scene, a: number, corners: number[][]): Piece[] {
  const { axis, marks, tips, unit, cuts: main } = scene.profiles[a];
  const [[from, to], [first, last]] = [corners[a], corners[1 - a]];
  // Away from the centre a wave may be faster: down a slope, or around a wide circle.
  const jumps = scene.profiles[1 - a].marks.slice(1, 5).map((mark) => mark - 1e-3 * (mark - first));
  const outer = [...linspace(first, last, 10).subarray(1, -1), ...jumps].map((across) => scene.cutAt(a, across));
  const cuts = { main, outer };
  const isApart = (x: number, others: number[], share: number) =>
    others.every((other) => Math.abs(x - other) > share * unit);
  const fixed = [from, ...marks.filter((x) => x > from && x < to && isApart(x, [from, to], BESIDE)), to];
  if (!isInfinite(axis) && fixed.length === 2) fixed.push((from + to) / 2);
  for (const share of [1, GRADING]) {
    const rings = tips.flatMap((tip) => [tip - share * unit, tip + share * unit]);
    for (const x of rings) if (x > from && x < to && isApart(x, fixed, share / 2)) fixed.push(x);
  }
  const sorted = [...sortedUnique(fixed)];
  const edges = [from, ...sorted.slice(1).flatMap((x, i) => resolved(scene, cuts, sorted[i], x))];
  return edges.slice(1).map((x, i) => ({
    from: edges[i],
    to: x,
    degree: x - edges[i] < unit / 2 && tips.length > 0 ? DEGREE - 3 : DEGREE,
  }));
}

/** With the steepest angle that the potential allows, unless one is pinned. */
export function firstPaths(scene: Scene, pinnedAngle?: number): { paths: Path[]; angle: number } {
  const { profiles, isOblique } = scene;
  let corners = profiles.map((_, a) => [-1, 1].map((side) => cornerOf(scene, a, side)));
  if (isOblique && scene.axes.every(isInfinite)) {
    // Only on like paths does the difference of two coordinates keep clear of the singularities of its functions.
    const reach = Math.max(...corners.flat().map(Math.abs));
    corners = scene.axes.map(({ from, to }) => [from > -Infinity ? from : -reach, to < Infinity ? to : reach]);
  }
  const sides = profiles.flatMap(({ axis, limits }, a) =>
    [axis.from, axis.to].flatMap((end, i) => {
      const isTurned = isOblique || !(limits[i] > 0 && isEndless(scene, limits[i]));
      return Number.isFinite(end) ? [] : [{ a, side: 2 * i - 1, corner: corners[a][i], isTurned }];
    }),
  );
  for (const angle of pinnedAngle ? [pinnedAngle] : ANGLES) {
    const rays = sides.map((ray) => {
      const widths = rayWidths(scene, ray.a, ray.corner, ray.side, ray.isTurned ? angle : 0);
      let at = ray.corner;
      const edges = [at, ...widths.map((width) => (at += ray.side * width))];
      return { ...ray, edges: [...sortedUnique(edges)], length: at - ray.corner };
    });
    if (!rays.every(({ a, corner, length, isTurned }) => !isTurned || isSound(scene, a, corner, length, angle)))
      continue;
    const paths = profiles.map((profile, a): Path => {
      const own = rays.filter((ray) => ray.a === a);
      const outer = own.flatMap(({ edges }) => edges.slice(1).map((to, i) => ({ from: edges[i], to, degree: DEGREE })));
      const elements = [...realElements(scene, a, corners), ...outer].sort((p, q) => p.from - q.from);
      const turns = [-1, 1].map(
        (side) => own.find((ray) => ray.side === side && ray.isTurned)?.corner ?? side * Infinity,
      );
      return { profile, elements, turns };
    });
    return { paths, angle };
  }
  const advice = pinnedAngle ? "Lower the angle, or leave it out." : "Try pseudo_time.";
  throw new OutOfReach(
    "no-continuation",
    `The potential grows, or is singular, where complex_scaling would turn the coordinates. ${advice}`,
  );
}
