/** The levels that a sum leaves out: how many there are, what they could add, and how many more it needs. */
import { boxFor, levelCounter } from "../../survey/space/profile";
import { levelsBelow } from "../../survey/line/semiclassical";
import { surveyOf } from "../../survey/line/survey";
import { lineOperator } from "../../model/line-operator";
import { inUnit, type Problem } from "../../problem";
import { tabulate } from "../../kernels/arrays";
import { HEAT_CAPACITY, LOG_Z, type Row } from "../averages";
import { notConfined, type Landscape } from "../landscape";
import { ensembleOf, type Level, type Particles } from "./ensemble";

/** The number of levels below an energy. */
export type Counter = (energy: number) => number;

/** The tail is followed this many kT above the last level, in bins of kT / 2. */
const DEPTH = 50;
/** Without Weyl's law, the count grows as this power of the energy for each coordinate. In a box it is 1/2. */
const COUNT_POWER = 0.6;
/** Observables are taken to grow as the square of the energy, up to this many times that of the last level. */
const MOST_GROWTH = 100;

/** Weyl's law. Its grid is coarse, so it is laid twice: once close to the given energy, and once far above. */
export function weylCounter({ survey }: Landscape, energy: number, kT: number): Counter {
  const [near, far] = [energy + 8 * kT, energy + DEPTH * kT].map((top) =>
    levelCounter(survey, boxFor(survey, top, 1), top),
  );
  return (below) => survey.surface.channels * Math.max(near(below), far(below));
}

/** The same on one coordinate, where the mass may vary. Throws unless the system is confined. */
export function lineCounter(problem: Problem): Counter {
  const survey = surveyOf(lineOperator(problem));
  const { threshold, operator } = survey;
  if (threshold < Infinity) throw notConfined(`a continuum starts at ${inUnit(threshold, operator.unit, 4)}`);
  return (below) => levelsBelow(survey, below);
}

/** Continues the levels found by a power of the energy, or by Weyl's law where that gives more. */
function counterBeyond(levels: Level[], power: number, weyl?: Counter): Counter {
  const [lowest, top] = [levels[0].values[0], levels[levels.length - 1].values[0]];
  const n = levels.length;
  if (!weyl) return (energy) => n * ((energy - lowest) / (top - lowest || Math.abs(top))) ** power;
  return (energy) => n + Math.max(0, weyl(energy) - Math.min(n, weyl(top)));
}

/** Stand-ins for the levels beyond the last, each at the low end of its bin, with generous observables. */
function standIns(levels: Level[], counter: Counter, kT: number): Level[] {
  const [lowest, top] = [levels[0].values[0], levels[levels.length - 1].values];
  const recent = levels.slice(-Math.ceil(levels.length / 4));
  const sizes = tabulate(top.length, (c) =>
    Math.max(...recent.map(({ values }) => Math.abs(values[c] - levels[0].values[c]))),
  );
  // The last level may be one of a degenerate set that the count has cut.
  let counted = levels.length - Math.sqrt(levels.length) - 1;
  return Array.from({ length: 2 * DEPTH }, (_, bin) => {
    const energy = top[0] + (bin * kT) / 2;
    const growth = Math.min((energy - lowest) / (top[0] - lowest) || 1, MOST_GROWTH) ** 2;
    const states = Math.max(0, counter(energy + kT / 2) - counted);
    counted += states;
    return { states, values: sizes.map((size, c) => (c === 0 ? energy : levels[0].values[c] + 2 * growth * size)) };
  });
}

export class Tail {
  private readonly counter: Counter;
  private readonly levels: Level[];

  constructor(
    private readonly found: Level[],
    private readonly particles: Particles,
    private readonly hottest: number,
    coordinates: number,
    weyl?: Counter,
  ) {
    this.counter = counterBeyond(found, COUNT_POWER * coordinates, weyl);
    this.levels = standIns(found, this.counter, hottest);
  }

  /** The rows, with twice the effect of the stand-ins added to their errors. */
  addedTo(rows: Row[], temperatures: number[]): Row[] {
    const { found, particles } = this;
    return rows.map(({ values, errors }, t) => {
      const kT = temperatures[t];
      const levels = kT > this.hottest / 2 ? this.levels : standIns(found, this.counter, kT);
      const [fuller] = ensembleOf([...found, ...levels], particles, [kT]);
      // The heat capacity may come out the same by chance.
      const least = (k: number) => (k === HEAT_CAPACITY ? Math.abs(fuller.values[LOG_Z] - values[LOG_Z]) : 0);
      return {
        values,
        errors: errors.map((error, k) => error + 2 * Math.max(Math.abs(fuller.values[k] - values[k]), least(k))),
      };
    });
  }

  /** How many levels leave out no more than `share` of the heat capacity, the most demanding of the sums. */
  countFor(share: number): number {
    const { found, particles, hottest } = this;
    const all = [...found.slice(particles.areFermions ? particles.count - 1 : 0), ...this.levels];
    const height = ({ values }: Level) => (values[0] - all[0].values[0]) / hottest;
    const weight = (level: Level) => (level.states ?? 1) * Math.exp(-height(level));
    const total = all.reduce((sum, level) => sum + weight(level), 0);
    let left = 0;
    const last = this.levels.findLast(
      (level) => (left += weight(level) * (1 + height(level) ** 2)) > (share * total) / particles.count,
    );
    return last ? Math.ceil(this.counter(last.values[0] + hottest)) + 1 : found.length;
  }
}
