/** A table keeps its end values outside its data. This says when a level feels that choice. */
import { findTableEnds } from "../../model/formulas/features";
import { inUnit, levelName, type TaskOf } from "../../problem";
import { allowedError, type Warning } from "../../result";
import type { LineFunctions } from "./states";
import type { Survey } from "../../survey/line/survey";
import { BESIDE, SAME_VALUE } from "../../numerics/thresholds";

/** Whether a table still rises is judged over this share of the way from its well to its end. */
const LAST_STRETCH = 0.05;

/**
 * Beyond the data a state decays as exp(-kappa d), so it has the probability w y^2 / (2 kappa) there. The true curve
 * may differ from the held value by its height above the level, and by its last slope over that distance.
 */
function shiftsBeyond(
  { operator }: Survey,
  at: number,
  outward: number,
  { energies, sample }: LineFunctions,
): number[] {
  const { axis, formulas } = operator;
  const room = outward > 0 ? axis.to - at : at - axis.from;
  const inside = at - outward * SAME_VALUE * Math.abs(at);
  const slope = Math.abs(formulas.U.derivative(axis.name).compile([axis.name]).at(inside)) || 0;
  const [U, p, w] = [operator.U.at(at), operator.p.at(at), operator.w.at(at)];
  return sample(Float64Array.of(at), energies.length).map(([y], n) => {
    // A state that still oscillates there may have a node on that very point.
    if (energies[n] >= U) return room > BESIDE * Math.abs(at) ? Infinity : 0;
    const depth = Math.min(room, 0.5 / Math.sqrt(((U - energies[n]) * w) / p));
    return w * y * y * depth * (U - energies[n] + slope * depth);
  });
}

export function extrapolationWarnings(survey: Survey, task: TaskOf<"levels">, states: LineFunctions): Warning[] {
  const { operator, points, ends, threshold } = survey;
  const { unit, problem, place } = operator;
  const { energies } = states;
  const isCutShort = energies.length < task.count && task.below >= threshold;
  return findTableEnds(Object.values(operator.formulas), operator.axis.name, points).flatMap(
    ({ file, at, outward }) => {
      const shifts = shiftsBeyond(survey, at, outward, states);
      const felt = shifts.flatMap((shift, n) => (shift > allowedError(energies[n], unit, task.tolerance) ? [n] : []));
      const held = `${file} ends at ${place(at)}, and its last value is held beyond.`;
      const advice = "Extend the table, or continue it with a formula.";
      if (felt.length > 0) {
        const more = felt.length > 1 ? ` and ${felt.length - 1} more depend` : " depends";
        const most = felt.reduce((largest, n) => Math.max(largest, shifts[n]), 0);
        const size = most < Infinity ? `, by up to about ${inUnit(most, unit, 1)}` : "";
        const message = `${held} ${levelName(problem)}[${felt[0]}]${more} on that extrapolation${size}. ${advice}`;
        return [{ code: "extrapolation", message }];
      }
      // A curve cut off while it still rises puts the continuum too low.
      const before = operator.U.at(at - LAST_STRETCH * (at - (survey.minima.at(0) ?? at)));
      const isRising = Math.abs(before - threshold) > allowedError(threshold, unit, task.tolerance);
      if (!isCutShort || ends[outward > 0 ? 1 : 0].limit !== threshold || !isRising) return [];
      return [
        { code: "extrapolation", message: `${held} That sets the continuum, and so the number of levels. ${advice}` },
      ];
    },
  );
}
