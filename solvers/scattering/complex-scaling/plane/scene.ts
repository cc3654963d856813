/** A Hamiltonian of two coordinates, sum of p_a D_a p_a + V, and a look at it along a few cuts through its centres. */
import type { Formula } from "../../../formula";
import { linspace, rangeOf, sortedUnique, type Point } from "../../../kernels/arrays";
import { axisPotential, hasMeasure } from "../../../model/axes";
import { real } from "../../../model/formulas/complex";
import { failsByOverflow, findBreakpoints, findFeatures } from "../../../model/formulas/features";
import { curvedBranches, findCentres, partsInOneVariable, zerosAlong } from "../../../model/formulas/structure";
import { summandsOf } from "../../../model/formulas/summands";
import { diffusionOf, potentialMatrix } from "../../../model/operator";
import { signChanges } from "../../../numerics/roots";
import { axesOf, inUnit, coordinateUnit, isInfinite, type Axis, type Problem, type Window } from "../../../problem";
import { OutOfReach, SolveError } from "../../../result";
import { notANumber } from "../../../model/faults";
import { Coefficient } from "./coefficient";
import { BESIDE } from "../../../numerics/thresholds";

/** The potential along one axis, at a fixed value of the other coordinate. */
export interface Cut {
  across: number;
  potential(x: number): number;
  diffusion(x: number): number;
}

export interface Profile {
  axis: Axis;
  cuts: Cut[];
  /** Where elements must end: jumps, kinks and the centres of features. */
  marks: number[];
  /** The tops and bottoms along the cuts. */
  extrema: number[];
  /** The coordinates of the points at which the potential has a pole or a tip. */
  tips: number[];
  /** The distance from the first centre in which a wave turns by about a radian. */
  unit: number;
  /** The least potential far out at each end; Infinity at a finite one. */
  limits: number[];
}

const MOST_CUTS = 5;
const MOST_EXTREMA = 24;
/** In units: where the wells and barriers are taken to have ended, and where the potential has reached its limit. */
export const [REMOTE, FAR] = [1e3, 1e9];

/** More than a Coulomb term adds to the strength of a pole at that distance. */
const BEYOND_CRITICAL = 1e-6;

export const pointOn = <T>(axis: number, along: T, across: T): T[] => (axis === 0 ? [along, across] : [across, along]);

/** The median of the places that the formulas name on an axis. A feature of the other coordinate alone is looked at there. */
function middleOf({ from, to }: Axis, zeros: number[]): number {
  const end = [from, to].filter(Number.isFinite).slice(0, 1);
  const named = sortedUnique([...zeros.filter((x) => x >= from && x <= to), ...end]);
  return named.length === 0 ? 0 : (named[(named.length - 1) >> 1] + named[named.length >> 1]) / 2;
}

export class Scene {
  readonly axes: Axis[];
  readonly potential: Coefficient;
  /** What the axes add to it. */
  readonly centrifugal: Coefficient;
  readonly diffusions: Coefficient[];
  readonly profiles: Profile[];
  /** Whether a feature runs along a slanting line, as the repulsion of two particles does. */
  readonly isOblique: boolean;
  private readonly names: string[];
  private readonly formulas: { potential: Formula; diffusions: Formula[]; all: Formula[] };

  constructor(
    readonly problem: Problem,
    readonly window: Window,
  ) {
    const [axes, names] = [(this.axes = axesOf(problem)), (this.names = problem.domain.coordinates)];
    const turned = names.filter((_, a) => isInfinite(axes[a]));
    const [[potential]] = potentialMatrix(problem);
    const diffusions = diffusionOf(problem).map((row, a) => row[a]);
    const [first, second] = axes.map((axis, a) => axisPotential(axis, diffusions[a]));
    const all = [potential.re, potential.im, ...diffusions];
    this.formulas = { potential: potential.re.plus(first).plus(second), diffusions, all };
    if (curvedBranches(all).length > 0) {
      const message =
        "complex_scaling needs every jump and kink to lie along a coordinate. Write a round one in polar coordinates.";
      throw new OutOfReach("curved-jump", message);
    }
    this.potential = new Coefficient(potential, names, turned);
    this.centrifugal = new Coefficient(real(first.plus(second)), names, turned);
    this.diffusions = diffusions.map((each) => new Coefficient(real(each), names, turned));

    // A field alone names no place.
    const curved = summandsOf(potential.re).filter((term) =>
      names.some((name) => term.derivative(name).value === undefined),
    );
    const shapes = [...curved, potential.im, ...diffusions];
    const { forms } = findCentres(shapes, names, [0, 0]);
    const alignedWith = (a: number) => forms.filter(({ normal }) => normal[1 - a] === 0);
    const home = axes.map((axis, a) => middleOf(axis, zerosAlong(alignedWith(a), [0, 0], a)));
    const found = findCentres(shapes, names, home);
    const isInside = (point: Point) => point.every((x, a) => x >= axes[a].from && x <= axes[a].to);
    const centres = [...found.centres.filter(isInside), home];
    this.isOblique = forms.some(({ normal }) => !normal.includes(0));
    const units = this.unitsAt(centres[0]);
    const tips = centres.filter((centre) => this.isTip(centre, units));
    this.profiles = axes.map((_, a) => this.profileOf(a, centres, tips, units));
    this.requireNoCollapse(tips, units);
    this.requireNoGain(potential.im);
  }

  /** Poles are sought only below the axis, so one that a source lifts above it would go missing. */
  private requireNoGain(im: Formula): void {
    const gains = ({ axis, cuts }: Profile, a: number) =>
      cuts.some(({ across }) => {
        const along = im.substitute({ [this.names[1 - a]]: across });
        const [, gain] = rangeOf(along.compile([axis.name]).sample([findFeatures([along], axis.name, axis).probes]));
        return gain > Number.EPSILON * (this.window[1] - this.window[0]);
      });
    if (im.value === 0 || !this.profiles.some(gains)) return;
    const message =
      "The imaginary part of the potential is positive in places. In two coordinates it may only absorb: make it negative.";
    throw new OutOfReach("gain", message);
  }

  /** A pole in 1 / d^2 swallows the particle if it is stronger than ((dimensions across it) / 2 - 1)^2. A wall counts as three. */
  private requireNoCollapse(tips: Point[], units: Point): void {
    const { axes, profiles } = this;
    const check = (a: number, at: number, across: number, critical: number) => {
      const [cut, d] = [this.cutAt(a, across), BESIDE * units[a]];
      const x = this.beside(a, at, d);
      if (!((cut.potential(x) * d * d) / cut.diffusion(x) < -critical - BEYOND_CRITICAL)) return;
      const message = `The potential is unbounded below at ${this.place(pointOn(a, at, across))}. It falls too steeply: add a repulsive core.`;
      throw new SolveError("unbounded-below", message);
    };
    axes.forEach((axis, a) => {
      for (const end of [axis.from, axis.to].filter(Number.isFinite))
        for (const { across } of profiles[a].cuts) check(a, end, across, hasMeasure(axis) ? 0 : 0.25);
    });
    const line = axes.findIndex(({ kind }) => kind === "interval");
    const other = axes[1 - line];
    if (line < 0 || !(other.kind === "interval" || (other.kind === "polar" && other.m === 0))) return;
    for (const tip of tips) check(line, tip[line], tip[1 - line], other.kind === "polar" ? 0.25 : 0);
  }

  place(point: Point): string {
    return point.map((x, a) => `${this.names[a]} = ${inUnit(x, coordinateUnit(this.problem, a))}`).join(", ");
  }

  cutAt(a: number, across: number): Cut {
    const [V, D] = [this.formulas.potential, this.formulas.diffusions[a]].map((each) => each.compile(this.names));
    return {
      across,
      potential: (x) => V.at(...pointOn(a, x, across)),
      diffusion: (x) => D.at(...pointOn(a, x, across)),
    };
  }

  /** A step from a coordinate, into the domain. */
  private beside(a: number, x: number, step: number): number {
    return x + step < this.axes[a].to ? x + step : x - step;
  }

  /** Each is measured on a cut that misses the centre by the other, since the centre itself may be singular. */
  private unitsAt(centre: Point): number[] {
    const [low, high] = this.window;
    const longest = this.axes.map(({ from, to }) => (to - from) / 4);
    const units = longest.map((each) => Math.min(each, 1e-20));
    for (let pass = 0; pass < 8; pass++) {
      const [a, b] = [pass % 2, 1 - (pass % 2)];
      const cut = this.cutAt(a, this.beside(b, centre[b], units[b]));
      const turns = (step: number) => {
        const x = this.beside(a, centre[a], step);
        const kinetic = Math.max(high - low, high - this.potential.plain.at(...pointOn(a, x, cut.across)) || 0);
        return (kinetic * step * step) / cut.diffusion(x);
      };
      let step = 1e-20;
      while (step < Math.min(longest[a], 1e20) && !(turns(step) > 1)) step *= 1.25;
      units[a] = Math.min(step, longest[a]);
    }
    return units;
  }

  /** At a pole or a tip that is a point, some part of both coordinates has no finite value or slope there, and only there. */
  private isTip(centre: Point, units: Point): boolean {
    const { names, formulas } = this;
    const isSmoothAt = (formula: Formula, point: Point) =>
      [formula, ...names.map((name) => formula.derivative(name))].every((each) =>
        Number.isFinite(each.compile(names).at(...point)),
      );
    const neighbours = centre.map((x, a) => centre.with(a, this.beside(a, x, units[a])));
    return formulas.all[0]
      .parts()
      .some(
        (part) =>
          part.variables.length > 1 &&
          !isSmoothAt(part, centre) &&
          neighbours.every((point) => isSmoothAt(part, point)),
      );
  }

  private profileOf(a: number, centres: Point[], tips: Point[], units: Point): Profile {
    const b = 1 - a;
    const [axis, other, unit] = [this.axes[a], this.axes[b], units[a]];
    const { potential, all } = this.formulas;
    const through = [...sortedUnique(centres.slice(0, MOST_CUTS).map((centre) => this.beside(b, centre[b], units[b])))];
    const even = isInfinite(other)
      ? []
      : [0.02, 0.25, 0.5, 0.75, 0.98].map((share) => other.from + share * (other.to - other.from));
    const cuts = [...through, ...even].map((across) => this.cutAt(a, across));
    const own = partsInOneVariable(all, axis.name);
    const breaks = findBreakpoints(own, axis.name, findFeatures(own, axis.name, axis).probes);
    const extrema = cuts.flatMap(({ across }) => {
      const along = potential.substitute({ [other.name]: across });
      const { probes } = findFeatures([along], axis.name, axis);
      const values = along.compile([axis.name]).sample([probes]);
      const gaps = probes.filter((_, i) => Number.isNaN(values[i])).sort((p, q) => Math.abs(p) - Math.abs(q));
      if (gaps.length > 0 && !failsByOverflow(along, [axis.name], [gaps[0]]))
        throw notANumber(`at ${this.place(pointOn(a, gaps[0], across))}`);
      const slope = along.derivative(axis.name).compile([axis.name]);
      const turns = signChanges((x) => slope.at(x), probes, slope.sample([probes]), MOST_EXTREMA);
      return turns.filter((x) => Math.abs(x - centres[0][a]) < REMOTE * unit);
    });
    const wanted = sortedUnique([
      ...breaks,
      ...centres.slice(0, centres.length > 1 ? -1 : 1).map((centre) => centre[a]),
    ]);
    const marks = [...wanted].filter((x, i) => !(x - wanted[i - 1] < BESIDE * unit));
    const across = isInfinite(other)
      ? [-1, 1].flatMap((side) => [
          ...linspace(-2, 9.3, 40).map((power) => centres[0][b] + side * units[b] * 10 ** power),
        ])
      : [...linspace(other.from, other.to, 41).subarray(1, -1)];
    const far = [...through, ...across.filter((y) => y > other.from && y < other.to)].map((y) => this.cutAt(a, y));
    const limits = [axis.from, axis.to].map((end) => {
      const values = far.map((cut) => cut.potential(centres[0][a] + Math.sign(end) * FAR * unit));
      return Number.isFinite(end) ? Infinity : Math.min(...values.filter((value) => !Number.isNaN(value)));
    });
    return { axis, cuts, marks, extrema, tips: [...sortedUnique(tips.map((tip) => tip[a]))], unit, limits };
  }
}
