/** The Jost determinant on a route: the Wronskian of the solutions that suit its left end with those of its right. */
import type { LogFunction } from "../../numerics/argument-principle";
import { logDeterminant } from "../../linear/complex-matrix";
import { complex, minus, over, plus, times, type Complex } from "../../linear/complex-number";
import type { Channels } from "../channels/channels";
import type { Start } from "../channels/closed-end";
import { isOpenEnd, type OpenEnd, type Route } from "../channels/route";
import { waveNumberOn, type Sheet } from "../channels/sheet";
import { stepsAlong, type Waves } from "../channels/track";
import { Frame, frameIn, secondsToCross, SPAN, wronskians } from "./frame";
import { outgoingPolynomial } from "./free-waves";

/** The solutions at one end, and the logarithm of a factor that keeps them from winding as the energy moves. */
export function endFrame(channels: Channels, end: Start | OpenEnd, sheet: Sheet, { energy, inertia }: Waves) {
  let gauge = complex(0);
  if (!isOpenEnd(end)) return { frame: Frame.from(end), gauge };
  const { side, thresholds, basis } = end.tail;
  const last = end.legs.at(-1);
  const z = last ? last.track.pointAt(last.to) : complex(end.at);
  const l = Number.isInteger(channels.l) ? channels.l : 0;
  const waves = thresholds.map((threshold) => {
    if (!Number.isFinite(threshold)) return { value: complex(0), slope: complex(1) };
    const k = waveNumberOn(sheet, threshold, energy, inertia * channels.medium.massToward(side));
    gauge = plus(gauge, times(complex(0, side), times(k, minus(z, complex(end.at)))));

    if (l === 0) return { value: complex(1), slope: times(complex(0, side), k) };
    const { value, slope, logScale } = outgoingPolynomial(l, times(k, z));
    gauge.re += logScale;
    return { value, slope: over(slope, z) };
  });
  return { frame: frameIn(basis, waves), gauge };
}

/** `spend` is told the nominal seconds of each evaluation. */
export const jostDeterminant =
  (channels: Channels, route: Route, order: number, spend: (seconds: number) => void): LogFunction =>
  (energy: Complex) => {
    const waves = { energy, inertia: route.inertia, span: SPAN };
    const [left, right] = route.ends.map((end) => endFrame(channels, end, route.sheet, waves));
    const steps = stepsAlong(route.legs, waves);
    spend(secondsToCross(steps.length, channels.count));
    for (const step of steps) left.frame.cross(step, waves, order);
    const own = logDeterminant(wronskians(left.frame, right.frame));
    return [left.gauge, right.gauge, complex(left.frame.logScale)].reduce(plus, own);
  };
