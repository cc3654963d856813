/** `solve spectrum` on a plane region. The lines are the levels themselves, and the weights the packet's overlaps with them. */
import { SAME_VALUE } from "../../numerics/thresholds";
import { levelUnit, PURE } from "../../problem";
import { allowedError, type Solver } from "../../result";
import { errorOf } from "../../spaces/patches/adapt";
import type { Layout } from "../../spaces/patches/layout";
import { Pencil } from "../../spaces/patches/pencil";
import { piloted, roomyPencil } from "../../spaces/patches/pilot";
import { inRounds, roundingOn, settingsOf, type ElementOptions, type PatchTrial } from "../../spaces/patches/rounds";
import { includeShells, noShells, shellMeter } from "../../spaces/patches/shells";
import { PatchSpace } from "../../spaces/patches/space";
import { patchStates } from "../../states/patches";
import { phased } from "../../states/phase";
import { superposed, type States } from "../../states/states";
import { stemFigures } from "../figures/spectrum";
import { NO_LINES, ONE_LINE, resolvingUnit } from "../spectrum/lines";
import { ModeBasis } from "./basis";
import { normalisedOn, packetOf, planeFor } from "./packet";

/** A weight changes by the error of its level over the gap to the next, so levels are found this much better. Empirical. */
const FOR_WEIGHTS = 3;
/** A level whose weight is above this share of the least that is listed may yet be listed. */
const NEARLY_LISTED = 0.1;
/** The eigensolver works this many times below the tolerance, and the mesh may split a level by so many estimates. Empirical. */
const [FOR_ITERATION, SPLITTING] = [30, 3];

interface Line {
  energy: number;
  weight: number;
  /** The modes of its level, and the packet's amplitude in each. */
  members: { mode: number; re: number; im: number }[];
  estimate: number;
}

interface SpectrumTrial extends PatchTrial {
  basis: ModeBasis;
}

/** The part of the packet in each line. */
function partsIn(basis: ModeBasis, lines: Line[]): States {
  const modes = patchStates(basis.pencil.space, basis.vectors, basis.energies);
  const partOf = ({ members, weight }: Line, ...[at, options]: Parameters<typeof modes.sample>) =>
    superposed(modes.sample(at, { ...options, which: members.map(({ mode }) => mode) }), {
      re: members.map(({ re }) => re / Math.sqrt(weight)),
      im: members.map(({ im }) => im / Math.sqrt(weight)),
    });
  return phased({
    ...modes,
    energies: lines.map(({ energy }) => energy),
    sample: (at, options) => (options?.which ?? [...lines.keys()]).map((k) => partOf(lines[k], at, options)),
  });
}

export const spectrumOfModes: Solver<"spectrum", ElementOptions> = async (problem, task, context) => {
  const [{ budget }, [low, high]] = [context, task.window];
  const packet = await packetOf(problem, task.initial, task.tolerance, context);
  const plane = planeFor(problem, task, [packet]);
  const unit = resolvingUnit(levelUnit(plane.problem), task.window, task.tolerance);
  const allowedAt = (energy: number) => allowedError(energy, unit, task.tolerance);

  const firstPencil = (layout: Layout): Pencil => {
    const { pencil, count } = roomyPencil(plane, layout, Infinity, high, budget);
    const energies = count > 0 ? [Math.max(low, pencil.ceiling(1)), high] : [];
    const bands = energies.map((energy) => ({ energy, allowed: allowedAt(energy) / FOR_WEIGHTS }));
    return piloted(pencil, bands, budget);
  };

  const solve = (layout: Layout, previous: SpectrumTrial | undefined, isPinned: boolean): SpectrumTrial => {
    const pencil = previous || isPinned ? new Pencil(new PatchSpace(plane, layout), budget) : firstPencil(layout);
    const { space } = pencil;
    const basis = new ModeBasis(
      pencil,
      high,
      previous?.basis.energies ?? [],
      Math.max(task.tolerance / FOR_ITERATION, SAME_VALUE),
    );
    const amplitudes = basis.amplitudesOf(normalisedOn(basis.sampler, packet).wave);
    const [meter, shells] = [shellMeter(space, pencil.stiffness), noShells(space)];
    const all: Line[] = [];
    basis.energies.forEach((energy, mode) => {
      const [re, im, own] = [amplitudes[2 * mode], amplitudes[2 * mode + 1], meter(basis.vectors[mode])];
      const [weight, estimate, last] = [re * re + im * im, errorOf(space, own), all.at(-1)];
      if (energy > low && weight > NEARLY_LISTED * task.min_weight)
        includeShells(shells, FOR_WEIGHTS / allowedAt(energy), own);
      // A degenerate level is one line, though the mesh has split it.
      if (!last || energy - last.energy > ONE_LINE * allowedAt(energy) + SPLITTING * (estimate + last.estimate))
        return void all.push({ energy, weight, estimate, members: [{ mode, re, im }] });
      last.energy += (energy - last.energy) * (weight / (weight + last.weight) || 0);
      [last.weight, last.estimate] = [last.weight + weight, Math.max(last.estimate, estimate)];
      last.members.push({ mode, re, im });
    });
    const lines = all.filter(({ energy, weight }) => energy >= low && energy <= high && weight >= task.min_weight);
    const [rounding, span] = [roundingOn(plane), Math.abs(high - basis.energies[0])];
    const [energies, weights] = [lines.map(({ energy }) => energy), lines.map(({ weight }) => weight)];
    return {
      size: space.size,
      space,
      shells,
      basis,
      isPiloted: true,
      settings: { modes: basis.size, ...settingsOf(space) },
      quantities: {
        energy: { unit, values: energies, errors: energies.map((energy) => rounding * (Math.abs(energy) + span)) },
        weight: {
          unit: PURE,
          values: weights,
          errors: weights.map((weight) => 2 * (rounding + packet.error) * Math.sqrt(weight)),
        },
      },
      leastChanges: { energy: lines.map(({ estimate }) => estimate) },
      warnings: [...packet.warnings, ...(lines.length > 0 ? [] : [NO_LINES])],
      figures: () => stemFigures(partsIn(basis, lines), weights),
    };
  };
  const ladder = { plane, tolerance: task.tolerance, data: { peaked: packet.formulas }, solve };
  return inRounds<SpectrumTrial>(ladder, task.options, context);
};
