/**
 * `complex_scaling`: on a path that leaves the real axis at the angle theta, the continuum turns down by 2 theta about
 * each threshold, and the resonances that it uncovers become eigenvalues (the theorem of Aguilar, Balslev
 * and Combes). A coarse spectrum proposes them; each is then found again on finer meshes and other paths.
 */
import type { ScalingOptions } from "../../catalog/methods/scattering";
import { argument, complex, distance, scaled, type Complex } from "../../linear/complex-number";
import type { Budget } from "../../numerics/budget";
import { muted, pinned } from "../../numerics/stages";
import { SolveError, type Context, type Solver } from "../../result";
import { surveyChannels } from "../channels/channels";
import { isOpenEnd, tiltIn, type Route, type RouteDemand, type Router } from "../channels/route";
import type { Sheet } from "../channels/sheet";
import { SearchWindow, type Pole, type Strip } from "../channels/window";
import { inPlane } from "../../figures/poles";
import { resonanceFigures } from "../figures/resonances";
import { PoleSolver } from "../jost/pole-solver";
import { withNodes } from "../jost/quasi-bound";
import { findPoles, unreachedReport } from "../jost/search";
import { finishPoles, neighbourhood, PINNED_REACH, poleTrial, refinePoles, roughPoles, type PoleTrial } from "../poles";
import { layoutOf, pointsOf, ScaledHamiltonian } from "./scaled-hamiltonian";
import { remembered } from "../../remembered";

/** Radians on one mesh. Ten points hold them to about five digits, and each further one gains about one more. */
const SPAN = 7;
const COARSE = { order: 10, action: 7, accuracy: 1e-5 };
/** The logarithm of the growth of errors that a path may have: on coarse meshes, and on fine ones. Empirical. */
const MOST_LOSS = { coarse: 7, fine: 16 };
const MOST_DENSE = 400;
const MOST_ROUNDS = 5;
/** How far below the axis a search is tried, in distances from the threshold, until a path serves it. */
const WEDGES = [6, 3, 1.5, 0.7, 0.3, 0.1, 0.02];
/** Toward a threshold the search goes on in bands, each this much narrower than the last. */
const [BAND_RATIO, BANDS] = [16, 3];
/** A route that costs more is too long: for a wedge deeper than `SHALLOW`, which a shallower one can replace, and for any pole. */
const [MOST_COST, SHALLOW] = [{ wedge: 250, pole: 3e4 }, 0.5];
/** Eigenvalues within this share of a pole's neighbourhood are that pole. The continuum moves much further. */
const SAME_POLE = 1e-3;

class Scaling {
  /** The eigenvalues of the coarse meshes, poles and continuum alike. */
  readonly spectrum: Complex[] = [];
  private readonly window: SearchWindow;
  private readonly coarse: Router;

  constructor(
    private readonly solver: PoleSolver,
    private readonly angle: number | undefined,
    private readonly budget: Budget,
  ) {
    [this.window, this.coarse] = [solver.window, solver.window.router(COARSE.accuracy)];
  }

  private plan(router: Router, sheet: Sheet, energies: Complex[], options: Partial<RouteDemand>): Route | undefined {
    return router.plan(sheet, energies, { mostLoss: MOST_LOSS.fine, endsInWall: true, angle: this.angle, ...options });
  }

  private layout(route: Route, energies: Complex[], span = SPAN) {
    const { channels } = this.window;
    const energy = complex(Math.max(...energies.map(({ re }) => re)), Math.min(...energies.map(({ im }) => im)));
    return layoutOf(channels, route, { energy, inertia: channels.inertia, span });
  }

  private bandsOf({ box }: Strip): [number, number][] {
    const { left, right } = box;
    const toward = (edge: number, other: number) => {
      const gap = this.window.clearance(complex(edge));
      const marks = Array.from({ length: BANDS }, (_, j) => edge + (other - edge) / BAND_RATIO ** (j + 1));
      const kept = marks.filter((mark) => Math.abs(mark - edge) > gap);
      return kept.length < BANDS ? [...kept, edge] : kept;
    };
    const marks = [...toward(left, right), ...toward(right, left)].sort((a, b) => a - b);
    return marks.slice(1).map((to, i) => [marks[i], to]);
  }

  private proposedIn({ sheet, box }: Strip, [from, to]: [number, number]): Pole[] {
    const { window } = this;
    for (const wedge of WEDGES) {
      const floorAt = (re: number) => Math.max(box.bottom, -wedge * window.clearance(complex(re)));
      const energies = [0, 0.1, 0.5, 0.9, 1].flatMap((share) => {
        const re = from + share * (to - from);
        return [complex(re), complex(re, floorAt(re))];
      });
      const route = this.plan(this.coarse, sheet, energies, { action: COARSE.action, mostLoss: MOST_LOSS.coarse });
      if (!route || (route.cost > MOST_COST.wedge && wedge > SHALLOW)) continue;
      const layout = this.layout(route, energies);
      const size = pointsOf(layout, COARSE.order) * window.channels.count;
      if (size > MOST_DENSE) continue;
      const orders = layout.steps.map(() => COARSE.order);
      const values = new ScaledHamiltonian(window.channels, layout, orders, this.budget).eigenvalues(
        complex((from + to) / 2, to - from),
      );
      const inBand = values.filter(({ re }) => re >= from && re < to);
      this.spectrum.push(...inBand);
      return inBand
        .filter(({ re, im }) => im > 1.05 * floorAt(re) && im < box.top)
        .map((energy) => ({ sheet, energy }));
    }
    return [];
  }

  proposed(strips: Strip[], context: Context): Pole[] {
    const bands = strips.flatMap((strip) => this.bandsOf(strip).map((band) => ({ strip, band })));
    return bands.flatMap(({ strip, band }, i) => {
      context.progress("diagonalising", i / bands.length);
      return this.proposedIn(strip, band);
    });
  }

  /** With the largest number of points, and the angle, that any pole took. */
  finished(poles: readonly Pole[], round: number) {
    const { window, router } = this.solver;
    const order = 14 + 3 * round - (window.task.tolerance > 1e-6 ? 2 : 0);
    const used = { angle: this.angle ?? 0, points: 0 };
    const found = finishPoles(this.solver, poles, ({ sheet, energy }) => {
      const options = { action: 14 + 2 * round, tilt: tiltIn(round) };
      const route = this.plan(router, sheet, [energy], options);
      if (!route || route.cost > MOST_COST.pole) return undefined;
      const layout = this.layout(route, [energy]);
      const orders = layout.steps.map(() => order);
      const hamiltonian = new ScaledHamiltonian(window.channels, layout, orders, this.budget);
      used.points = Math.max(used.points, pointsOf(layout, order));
      used.angle = Math.max(used.angle, ...anglesOf(route));
      return (z) => hamiltonian.logDeterminant(z);
    });
    return { poles: found, ...used };
  }

  /** The continuum moves with the path, and is not found twice in one place. */
  stationary(proposed: readonly Pole[]): Pole[] {
    const first = this.finished(proposed, 0).poles.filter(({ error }) => error < Infinity);
    return this.finished(first, 1).poles.filter(
      (pole) => pole.error < Infinity && first.some(({ energy }) => isSame(this.window, pole, energy)),
    );
  }

  /** The eigenvalues nearest to the poles, on one path with this many points. */
  pinned(poles: readonly Pole[], points: number) {
    const { window } = this;
    let angle = this.angle ?? 0;
    const onSheet = remembered((sheet: Sheet) => {
      const energies = poles.filter((pole) => pole.sheet === sheet).map(({ energy }) => energy);
      const fitted = [16, 12, 9, 7, 5, 3].flatMap((action) => {
        const route = this.plan(this.coarse, sheet, energies, { action });
        return route ? [{ route, layout: this.layout(route, energies, 2 * SPAN), order: 8 + action }] : [];
      });
      const { route, layout } =
        fitted.find((each) => pointsOf(each.layout, each.order) <= points) ?? fitted.at(-1) ?? {};
      if (!route || !layout || pointsOf(layout, 3) > points) throw tooFew(points);
      angle = Math.max(angle, ...anglesOf(route));
      const [meshes, spare] = [layout.steps.length, points - pointsOf(layout, 2)];
      // A mesh holds at most about a hundred points well; more of them are shared among shorter meshes.
      const finer = spare > 40 * meshes ? this.layout(route, energies, (80 * SPAN * meshes) / spare) : layout;
      const [count, rest] = [finer.steps.length, points - pointsOf(finer, 2)];
      const orders = finer.steps.map((_, i) => 2 + Math.floor((rest + i) / count));
      const hamiltonian = new ScaledHamiltonian(window.channels, finer, orders, this.budget);
      return (z: Complex) => hamiltonian.logDeterminant(z);
    });
    const found = finishPoles(this.solver, poles, ({ sheet }) => onSheet(sheet), PINNED_REACH);
    if (found.some(({ error }) => error === Infinity)) throw tooFew(points);
    return { poles: found, angle, points };
  }
}

/** At which the route first leaves the axis, on each side. */
const anglesOf = ({ ends }: Route) =>
  ends.filter(isOpenEnd).map(({ legs, tail }) => {
    const directions = legs.map(({ track }) => scaled(track.direction, tail.side));
    return Number(argument(directions.find(({ im }) => im !== 0) ?? complex(1)).toPrecision(12));
  });

const isSame = (window: SearchWindow, pole: Pole, energy: Complex) =>
  distance(pole.energy, energy) < SAME_POLE * neighbourhood(window, pole);

const tooFew = (points: number) =>
  new SolveError(
    "mesh-too-coarse",
    `${points} points cannot hold the resonances of this window. Give more, or leave points out.`,
  );

export const scaledResonances: Solver<"resonances", ScalingOptions> = (problem, task, context) => {
  const window = new SearchWindow(surveyChannels(problem), task);
  window.requireAboveThreshold();
  const solver = new PoleSolver(window, context.budget);
  const scaling = new Scaling(solver, task.options.angle, context.budget);
  const strips = window.strips().filter(({ sheet }) => !sheet.isVirtual);
  const proposed = scaling.stationary(scaling.proposed(strips, context));
  context.publish(() => roughPoles(solver, proposed));
  // No spectrum shows what its continuum still covers. The argument principle does, and says where to look again.
  const census = findPoles(solver, muted(context), strips);
  const held = census.poles.filter(({ energy }) => window.holds(energy));
  const unclaimed = new Set(proposed);
  const overlooked = held.filter((pole) => {
    const twin = [...unclaimed].find(({ energy }) => isSame(window, pole, energy));
    return !twin || !unclaimed.delete(twin);
  });
  const all = overlooked.length > 0 ? scaling.stationary([...proposed, ...overlooked]) : proposed;
  const poles = all.filter(({ energy }) => window.holds(energy));
  const counted = held.length;
  const doubts = unreachedReport(window, census.unreached);
  const advice =
    task.options.angle === undefined ? "Lower max_width, or use jost_mesh." : "Change the angle, or leave it out.";
  const limit =
    counted > poles.length
      ? `The window holds ${counted} poles, and complex scaling uncovers ${poles.length}. ${advice}`
      : doubts.limit;
  const trialOf = ({ poles: found, ...settings }: ReturnType<Scaling["finished"]>): PoleTrial => ({
    ...poleTrial(window, found, settings, { ...doubts, limit }),
    figures() {
      const continuum = scaling.spectrum.filter(
        (z) => !found.some((pole) => distance(z, pole.energy) < neighbourhood(window, pole)),
      );
      return resonanceFigures(solver, found, [inPlane("turned continuum", continuum, "markers")]);
    },
  });
  const automatic = refinePoles(solver, context, (round, previous) =>
    round < MOST_ROUNDS ? trialOf(scaling.finished(previous?.poles ?? poles, round)) : undefined,
  );
  const points = task.options.points?.[0];
  if (points === undefined) return automatic;
  return pinned(context, () => withNodes(solver, trialOf(scaling.pinned(automatic.poles, points))), automatic);
};
