/** One pole at a time: its own route, its Jost determinant, its wave function, and the width of a narrow one. */
import { mullerZero, type LogFunction } from "../../numerics/argument-principle";
import { entry } from "../../linear/complex-matrix";
import { complex, distance, minus, plus, scaled, type Complex } from "../../linear/complex-number";
import type { Budget } from "../../numerics/budget";
import { unlessOutOfReach } from "../../result";
import { FORGETTING } from "../channels/closed-end";
import { isOpenEnd, tiltIn, type Route, type Router } from "../channels/route";
import { stepsAlong } from "../channels/track";
import type { Pole, SearchWindow } from "../channels/window";
import type { FinishedPole } from "../poles";
import { endFrame, jostDeterminant } from "./determinant";
import { SPAN } from "./frame";
import { overlapOf, stateAlong } from "./state";

/** Below this share of the energy, the flux gives a width more digits than the zero does. */
const NARROW = 1e-7;
/** The flux is believed if it agrees with the zero to so many of its errors, plus this share of that energy. Empirical. */
const AGREEMENT = { errors: 100, share: 1e-10 };
/** Steps in the strength of the potential, as shares of it. The first are small, to learn the direction. */
const STRENGTHS = [0.001, 0.004, 0.012, 0.03, 0.055, 0.08, 0.11, 0.14, 0.17, 0.2];

export class PoleSolver {
  readonly router: Router;

  constructor(
    readonly window: SearchWindow,
    private readonly budget: Budget,
  ) {
    this.router = window.router();
  }

  /** Each round takes a path of its own. */
  determinantAt(pole: Pole, order: number, round = 0, inertia = this.router.channels.inertia): LogFunction | undefined {
    const options = { inertia, action: FORGETTING + round / 2 };
    const plan = (tilt: number) => this.router.plan(pole.sheet, [pole.energy], { ...options, tilt });
    const route = plan(tiltIn(round)) ?? plan(1);
    return route && jostDeterminant(this.router.channels, route, order, (seconds) => this.budget.spend(seconds));
  }

  /** With the columns of u and u' at the points where the route leaves the real axis. */
  stateOn(route: Route, energy: Complex, order: number, span = SPAN, rank = 0) {
    const { channels } = this.router;
    const waves = { energy, inertia: channels.inertia, span };
    const steps = stepsAlong(route.legs, waves);
    if (steps.length === 0) return undefined;
    const ends = route.ends.map((end) => endFrame(channels, end, route.sheet, waves).frame);
    const state = stateAlong(ends, steps, waves, order, rank);
    const first = steps.filter(({ isForward }) => !isForward).length;
    return { ...state, waves, exits: [state.edges[first], state.edges[first + state.stretches.length]] };
  }

  /** From Im E int |u|^2 dx = -Im(u* u') / 2m at the ends, which loses nothing to the size of Re E. */
  withNarrowWidth(pole: FinishedPole, all: readonly Pole[], order: number): FinishedPole {
    const { count, isReal, inertia } = this.router.channels;
    const others = all.filter((other) => other !== pole).map(({ energy }) => distance(energy, pole.energy));
    const scale = Math.min(this.window.clearance(pole.energy), this.window.reach, ...others);
    if (count > 1 || !isReal || pole.sheet.isVirtual || !(Math.abs(pole.energy.im) + pole.error < NARROW * scale))
      return pole;
    const route = unlessOutOfReach(() => this.router.plan(pole.sheet, [pole.energy], { clearsBarriers: true }));
    if (!route) return pole;
    const widthFor = (im: number) => {
      const state = unlessOutOfReach(() => this.stateOn(route, complex(pole.energy.re, im), order));
      if (!state) return NaN;
      const [left, right] = state.exits.map((edge, side) => {
        // Even the rounding of a closed end can outweigh the flux of an open one.
        if (!isOpenEnd(route.ends[side])) return 0;
        const [u, slope] = [entry(edge, 0, 0), entry(edge, 1, 0)];
        return u.re * slope.im - u.im * slope.re;
      });
      return (left - right) / (inertia * overlapOf(state.stretches, state.stretches));
    };
    const first = widthFor(0);
    const im = Number.isFinite(first) ? widthFor(first) : NaN;
    if (!(Math.abs(im - pole.energy.im) < AGREEMENT.errors * pole.error + AGREEMENT.share * scale)) return pole;
    const sensitivity = 10 + Math.log(scale / Math.max(Math.abs(im), Number.MIN_VALUE));
    const imagError = Math.abs(im) * ((sensitivity * pole.error) / scale + Math.abs(im / first - 1) ** 2) || 0;
    return { ...pole, energy: complex(pole.energy.re, im), imagError: imagError + Number.MIN_VALUE };
  }

  /**
   * The path of a pole as the whole potential grows (sign 1) or shrinks (sign -1) by a fifth. Scaling the potential
   * by s is scaling the mass by s, and then the energy above the threshold.
   */
  trajectory(pole: Pole, sign: 1 | -1): Complex[] {
    const { window, router } = this;
    const origin = complex(Number.isFinite(window.onset) ? window.onset : 0);
    const path = [{ strength: 1, energy: pole.energy }];
    for (const strength of STRENGTHS.map((share) => 1 + sign * share)) {
      const [last, before = last] = [path[path.length - 1], path.at(-2)];
      const ahead = last === before ? 0 : (strength - last.strength) / (last.strength - before.strength);
      const energy = plus(last.energy, scaled(minus(last.energy, before.energy), ahead));
      const room = Math.min(window.clearance(energy) / 2, window.reach / 20);
      const isPastThreshold = window.thresholds.some((each) => each < energy.re !== each < pole.energy.re);
      const f = isPastThreshold
        ? undefined
        : this.determinantAt({ ...pole, energy }, 7, 0, strength * router.channels.inertia);
      const found = f && mullerZero(f, energy, room / 100, [], (z) => distance(z, energy) < room);
      if (!found) break;
      path.push({ strength, energy: found.zero });
    }
    return path.map(({ strength, energy }) => plus(origin, scaled(minus(energy, origin), strength)));
  }
}
