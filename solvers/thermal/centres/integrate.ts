/** Chooses the centres: adaptive panels in one coordinate, a lattice in two or three, quasi-Monte Carlo beyond. */
import { accuracyFor } from "./sums";
import { MOST_WELLS } from "../../survey/space/wells";
import { sortedUnique, unitVectors } from "../../kernels/arrays";
import { refine, type Trial } from "../../numerics/refine";
import { through } from "../../numerics/stages";
import { OutOfReach } from "../../result";
import { atTemperatures, ENERGY, HEAT_CAPACITY, OBSERVED, quantitiesOf, withErrorsInRows } from "../averages";
import type { Integral, Row, ThermalTask } from "../averages";
import { chartOf, type Chart } from "./chart";
import { OPERATIONS_PER_SECOND, type Job, type Rule } from "./job";
import { overLattice } from "./lattice";
import { panelRule } from "./panels";
import { bySampling } from "./statistical";
import { modeDirections, spreadAt } from "./widths";
import { hasSwitch } from "../../model/formulas/operations";

export const MOST_LATTICE_COORDINATES = 3;
/** Temperatures share their centres while the volumes of their weights are within this factor. Empirical. */
const [LATTICE_BAND, SAMPLING_BAND] = [30, 10];
/** The spacing of the first lattice in thermal widths, and the growth of its points from round to round. */
const FIRST_SPACING = 1.25;
const LATTICE_GROWTH = 2;
/** No value is trusted to change by less than this share of the change in E or C. Empirical. */
const CHANCE = 0.03;
/** Centres do not spread over a barrier of this many thermal energies to a well that is not listed. */
const IMPASSABLE = 10;

/** The modes of one well would hide how several are arranged from a sampler, which fits each direction on its own. */
function directionsOf({ landscape, model }: Job): number[][] {
  const keepsAxes =
    model.symmetry.exchange || (landscape.wells.length > 1 && landscape.names.length > MOST_LATTICE_COORDINATES);
  return keepsAxes ? unitVectors(landscape.names.length) : modeDirections(landscape);
}

export function chartAt(job: Job, kT: number, hottest: number): Chart {
  const { landscape, model } = job;
  const directions = directionsOf(job);
  const { widths } = spreadAt(landscape, kT, model.isQuantum, directions);
  const { wells } = spreadAt(landscape, hottest, model.isQuantum, directions);
  const narrowest = widths.map(() => Math.min(...widths));
  return chartOf(landscape, model.centre, directions, model.symmetry.exchange ? narrowest : widths, wells);
}

/** Ascending temperatures, in runs that one set of centres can serve. */
export function bandsOf(job: Job, temperatures: number[], factor: number): number[][] {
  const directions = directionsOf(job);
  const deepest = { ...job.landscape, wells: job.landscape.wells.slice(0, 1) };
  const bands: number[][] = [];
  let first = -Infinity;
  for (const kT of temperatures) {
    const { widths } = spreadAt(deepest, kT, job.model.isQuantum, directions);
    const logVolume = widths.reduce((sum, width) => sum + Math.log(width), 0);
    if (logVolume - first > Math.log(factor)) {
      first = logVolume;
      bands.push([]);
    }
    bands[bands.length - 1].push(kT);
  }
  return bands;
}

function latticeRule(job: Job): Rule {
  const { landscape, model, task, context, allowance } = job;
  const temperatures = task.temperatures.values;
  const chart = chartAt(job, temperatures[0], temperatures[temperatures.length - 1]);
  return (integrand, round, accuracy) => {
    const spacing = FIRST_SPACING * LATTICE_GROWTH ** (-round / landscape.names.length);
    const progress = (points: number) => context.progress(`round ${round + 1}, ${points} centres`);
    return overLattice(integrand, chart, model.symmetry, { spacing, accuracy, allowance }, progress);
  };
}

/** One value may stand still by chance, so none is trusted to change much less than E and C do, or than was asked. */
function leastChangesOf(
  { problem, task, landscape }: Job,
  rows: Row[],
  before: Row[],
  accuracy: number,
): Record<string, number[]> {
  const floors = rows.map(({ values }, t) => {
    const change = (index: number) => Math.abs(values[index] - before[t].values[index]);
    const most = Math.max(change(HEAT_CAPACITY), change(ENERGY) / (values[ENERGY] - landscape.wells[0].value));
    // While they still change by much, the rule is too coarse to show how the others will.
    const share = accuracy / 3 + Math.min(CHANCE + 2 * most, 1) * most;
    const sizes = [1, task.temperatures.values[t], 1, ...values.slice(OBSERVED).map(Math.abs)];
    return { values, errors: sizes.map((size) => share * size) };
  });
  return Object.fromEntries(
    Object.entries(quantitiesOf(problem, task, floors)).map(([name, { errors = [] }]) => [name, errors]),
  );
}

/** Each round refines the centres, and the weight of each. */
function byRefinement(job: Job, rule: Rule, name: string): Integral {
  const { problem, task, context, model } = job;
  let [spent, latest] = [0, 0];
  return refine<Trial & { rows: Row[] }, Integral>({
    tolerance: task.tolerance,
    context,
    minRounds: 3,
    trial(round, previous) {
      if (round > 1 && spent + 2.5 * latest > job.allowance) return undefined;
      const accuracy = accuracyFor(task.tolerance, 3 ** round);
      const integrand = model.integrand(task.temperatures.values, accuracy, round);
      const found = rule(integrand, round, accuracy);
      spent += latest = integrand.work;
      context.budget.spend(latest / OPERATIONS_PER_SECOND);
      if (!found && round < 2) {
        const message = "The thermal weight needs too many centres. Try a narrower range of temperatures.";
        throw new OutOfReach("too-large", message);
      }
      if (!found) return undefined;
      const rows = found.sums.rows();
      const settings = { centres: found.points, rule: name };
      const leastChanges = previous && leastChangesOf(job, rows, previous.rows, accuracy);
      return { size: found.points, settings, rows, leastChanges, quantities: quantitiesOf(problem, task, rows) };
    },
    finish: (best) => withErrorsInRows(task, best),
  });
}

/** Whether the survey's list of wells is full, and its last is both occupied and cut off from its neighbour. */
function hasLostWells({ landscape, model }: Job, kT: number): boolean {
  if (landscape.wells.length < MOST_WELLS) return false;
  const { wells, energy } = spreadAt(landscape, kT, model.isQuantum);
  const [last, ...others] = wells.reverse();
  if (others.length + 1 < landscape.wells.length) return false;
  const distance = (well: number[]) => Math.hypot(...well.map((x, i) => (x - last[i]) * landscape.stretch[i]));
  const nearest = others.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return landscape.valueAt(last.map((x, i) => (x + nearest[i]) / 2)) - landscape.valueAt(last) > IMPASSABLE * energy;
}

export function integrate(job: Job): Integral {
  const { task, landscape, model, samples } = job;
  const d = landscape.names.length;
  const isSampled = samples !== undefined || d > MOST_LATTICE_COORDINATES;
  const isRough = model.rough.some(hasSwitch);
  const hasPanels = !isSampled && (d === 1 || (d === 2 && isRough));
  const temperatures = [...sortedUnique(task.temperatures.values)];
  const bands = hasPanels ? [temperatures] : bandsOf(job, temperatures, isSampled ? SAMPLING_BAND : LATTICE_BAND);
  const isLost = !hasPanels && hasLostWells(job, temperatures[temperatures.length - 1]);
  const parts: Integral[] = [];
  for (const band of bands) {
    const done = [...parts];
    const context = through(job.context, (round: Integral) => joined(task, bands, [...done, round], isLost));
    const part = { ...job, context, task: atTemperatures(task, band), allowance: job.allowance / bands.length };
    if (isSampled) parts.push(bySampling(part, chartAt(job, band[band.length >> 1], band[band.length - 1])));
    else if (hasPanels) parts.push(byRefinement(part, panelRule(part), "panels"));
    else parts.push(byRefinement(part, latticeRule(part), "lattice"));
  }
  return joined(task, bands, parts, isLost);
}

/** The integrals of the first few bands, or of all, as one. */
function joined(task: ThermalTask, bands: number[][], parts: Integral[], isLost: boolean): Integral {
  const rows = new Map(parts.flatMap((part, b) => part.rows.map((row, t) => [bands[b][t], row])));
  const excess = ({ rounds }: Integral) => rounds?.at(-1)?.excess ?? Infinity;
  const worst = parts.reduce((a, b) => (excess(b) > excess(a) ? b : a));
  const centres = parts.reduce((sum, { settings }) => sum + Number(settings.centres), 0);
  const at = task.temperatures.values.filter((kT) => rows.has(kT));
  return {
    ...worst,
    ...(isLost && {
      incomplete: true,
      limit: "The potential has more separate wells than could be listed, so some may be missing.",
    }),
    settings: { ...worst.settings, centres },
    rows: at.map((kT) => rows.get(kT) as Row),
    ...(parts.length < bands.length && { at }),
  };
}
