/** What both tasks do with a search: the check of pinned options, and the settings that are reported. */
import type { PseudoTimeOptions } from "../../catalog/methods/pseudo-time";
import { distance } from "../../linear/complex-number";
import { finishing, through } from "../../numerics/stages";
import { axisUnit } from "../../problem";
import type { Context } from "../../result";
import { partners } from "./poles";
import type { Findings } from "./search";

/** However loose the tolerance, a pole is found to this share of the kinetic energy, to be told from its neighbours. */
export const LOOSEST_GOAL = 1e-4;

/** A pole that lies this many of its errors outside the range that is asked for is surely outside. */
export const SURE = 3;

/** The digits that an absolute error is of an energy scale, kept to the range in which the first guesses hold. */
export const digitsOf = (error: number, scale: number): number => Math.max(4, Math.min(11, Math.log10(scale / error)));

/**
 * The search varies the absorber whatever its scheme and strength. Pinned steps, points or too few vectors hide
 * errors from it, and those come from a search without them.
 */
export function checked(
  find: (options: PseudoTimeOptions, context: Context<Findings>) => Findings,
  options: PseudoTimeOptions,
  context: Context<Findings>,
): Findings {
  const isSized = options.steps ?? options.points;
  const pinned = find(options, isSized ? through(context, (round: Findings) => against(round)) : context);
  if (!(isSized ?? (options.vectors && pinned.isSaturated)) || !context.estimate) return pinned;
  const { damping, strength } = options;
  return finishing(
    context,
    (inner: Context<Findings>) => find({ damping, strength }, inner),
    (free) => against(pinned, free),
  );
}

function against(pinned: Findings, free: Findings = { ...pinned, poles: [] }): Findings {
  const poles = partners(pinned.poles, free.poles).map((partner, k) => {
    const { energy, means } = pinned.poles[k];
    const changes = partner && [
      distance(energy, partner.energy),
      ...means.map((mean, i) => Math.abs(mean - partner.means[i])),
    ];
    return {
      ...pinned.poles[k],
      errors:
        partner?.errors.map((error, i) => error + (changes?.[i] ?? 0)) ?? pinned.poles[k].errors.map(() => Infinity),
    };
  });
  const advice = "Raise them, or leave them out.";
  const miscount = `The pinned options give ${poles.length} states, and a finer run ${free.poles.length}. ${advice}`;
  return {
    ...pinned,
    poles,
    limit: `The pinned options limit it. ${advice}`,
    doubt: poles.length === free.poles.length ? free.doubt : miscount,
  };
}

/** All of a solution but its numbers and figures. */
export function summaryOf({ plan, run, rounds, doubt, limit }: Findings) {
  const { problem, axes } = plan.survey.surface;
  const inUnits = (x: number, axis: number) => Number((x / axisUnit(problem, axes[axis]).size).toPrecision(6));
  const ends = (side: "from" | "to") => run.grid.layout.map(({ box }, axis) => inUnits(box[side], axis));
  const { grid, steps, setting } = run;
  const settings = { points: grid.shape, from: ends("from"), to: ends("to"), steps, vectors: setting.vectors };
  return { settings, incomplete: doubt !== undefined, limit: doubt ?? limit, rounds };
}
