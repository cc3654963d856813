/** A straight wall of infinite potential is an end of the domain. A mesh that reached into it would lose its digits. */
import { DIRICHLET, type Axis } from "../../../problem";
import type { Setting } from "../setting";
import type { Profile, Range } from "../../../survey/space/profile";
import { BESIDE } from "../../../numerics/thresholds";

/** A wall closes a range if the potential is infinite at these shares of the way from it to the end. */
const PROBES = [BESIDE, 1e-6, 1e-3, 0.03, 0.3, 0.6, 1];

/** The axis, cut short at each wall that closes a range across the whole box. */
export function withinWalls(setting: Setting, profiles: readonly Profile[], index: number, range: Range): Axis {
  const { surface, wells } = setting.survey;
  const axis = surface.axes[index];
  if (axis.kind !== "interval") return axis;
  const breaks = [...setting.irregularities.breaks[index]].filter((x) => x > range.from && x < range.to);
  const closes = (wall: number, end: number) => {
    if (wells.some(({ position }) => (position[index] - wall) * (end - wall) > 0)) return false;
    const beyond = Float64Array.from(PROBES, (share) => wall + share * (end - wall));
    const grid = profiles.map(({ points }, other) => (other === index ? beyond : points));
    return surface.grid(grid).every((value) => value === Infinity);
  };
  const from = breaks.findLast((x) => closes(x, range.from));
  const to = breaks.find((x) => closes(x, range.to));
  return {
    ...axis,
    ...(from === undefined ? {} : { from, left: DIRICHLET }),
    ...(to === undefined ? {} : { to, right: DIRICHLET }),
  };
}
