/** Turns the spectrum of one mesh into a round of refinement. */
import type { Trial } from "../../numerics/refine";
import { axisUnit, PURE, type Observable } from "../../problem";
import { allowedError, type Quantity, type Settings } from "../../result";
import { gridStates } from "./states";
import { degeneracyWarnings, setsOf } from "../../states/degenerate";
import type { States } from "../../states/states";
import { angleOf, Observer, operatorOf, type Average, type Blurred, type State } from "./observables";
import type { TensorOperator } from "../../spaces/tensor/operator";
import { withRounding, type Rounded } from "../../spaces/tensor/rounding";
import type { Search } from "./search";
import { meanIn, type Guess, type Level, type Spectrum } from "../../spaces/tensor/spectrum";
import { largestMagnitude, sizeOf } from "../../kernels/arrays";
import type { TensorMesh } from "../../spaces/tensor/tensor-mesh";

export interface GridTrial extends Trial {
  spectrum: Spectrum;
  levels: Level[];
  vectors: readonly State[];
  states(): States;
}

/** A quantity that a method derives from the averages of its own operators. */
export interface Derived {
  name: string;
  operators(mesh: TensorMesh): TensorOperator[];
  from(averages: Average[]): Average;
}

/** The shares of the error aimed for that the eigensolver may leave in a level and in an average, and that rounding may. */
const [SOLVER_SHARE, AVERAGE_SHARE, ROUNDING_SHARE] = [0.15, 0.1, 0.02];
/** A smaller gap, in energy scales, asks no more of the eigensolver: it may be that within a degenerate level. */
const LEAST_GAP = 1e-6;
/** Levels count as equal within so many of their errors and roundings. A first mesh's error is taken as so many aims. */
const BLUR = { errors: 2, roundings: 8, aims: 10 };
const MOST_TIGHTENINGS = 3;
/** The smallest angle between a state and its eigenvector that rounding lets the eigensolver reach. */
const LEAST_ANGLE = 1e-14;

export function settingsOf({ axes, shape, setting }: TensorMesh): Settings {
  const { surface } = setting.survey;
  const names = axes.map(({ name }) => name);
  const mirrored = surface.names.filter((_, axis) => axes[axis].isMirrored);
  return {
    mesh: new Set(names).size === 1 ? names[0] : names.join(", "),
    points: shape.length === 1 ? shape[0] : shape,
    box: axes.flatMap(({ from, to }, axis) =>
      [from, to].map((end) => end / axisUnit(surface.problem, surface.axes[axis]).size),
    ),
    ...(mirrored.length > 0 && { reflections: mirrored.join(", ") }),
  };
}

/** The size of an observable. Its means alone would not do, since a mirror may leave them nothing but rounding. */
const sizeIn = (level: Level, operator: TensorOperator, means: number[]) =>
  Math.max(meanIn(level, operator.onChannel(0).map(Math.abs)), largestMagnitude(means));

export class Measurement {
  private readonly observer: Observer;
  private readonly named: Pick<Observable, "name" | "unit">[];
  /** The angle to its eigenvector that the averages allow a state. */
  private angle: number;

  constructor(
    private readonly search: Search,
    private readonly guess: Guess,
    private readonly observables: readonly Observable[],
    private readonly derived?: Derived,
  ) {
    this.angle = Math.max(LEAST_ANGLE, search.request.angle ?? 1);
    this.observer = new Observer(observables.length);
    this.named = [...observables, ...(derived ? [{ name: derived.name, unit: PURE }] : [])];
  }

  /** The levels of a mesh, with those that cannot be told from the last if there are averages to take. */
  converge(spectrum: Spectrum, window = 0): Level[] {
    const { search, guess } = this;
    const accuracy = (energy: number, gap: number) =>
      Math.min(
        SOLVER_SHARE * search.aim(energy, guess),
        Math.max(gap, LEAST_GAP * search.setting.scale) * this.angle ** 2,
      );
    return spectrum.converge({ count: guess.count, below: Infinity, window, accuracy });
  }

  private withRounding(levels: readonly Level[]): Rounded[] {
    return withRounding(levels, (energy) => ROUNDING_SHARE * this.search.aim(energy, this.guess));
  }

  /** The error of a level is at most its change since the mesh before, so a smaller splitting may be the mesh's own. */
  private blurOf(level: Rounded, before: Level | undefined): number {
    const change = before
      ? Math.abs(level.energy - before.energy)
      : BLUR.aims * this.search.aim(level.energy, this.guess);
    return BLUR.errors * (change + level.error) + BLUR.roundings * level.noise;
  }

  private averagesOn(spectrum: Spectrum, previous: readonly Level[] | undefined) {
    const { search, guess, observables, derived, named } = this;
    const { mesh } = spectrum;
    const operators = [...observables.map((each) => operatorOf(mesh, each)), ...(derived?.operators(mesh) ?? [])];
    const [last] = this.withRounding(this.converge(spectrum).slice(-1));
    const lastBlur = this.blurOf(last, previous?.at(guess.count - 1));
    const window = 2 * lastBlur + search.aim(last.energy, guess);
    for (let pass = 0; ; pass++) {
      const all = this.withRounding(this.converge(spectrum, window));
      const levels = all.map((level, k): Blurred => ({
        ...level,
        blur: k < guess.count ? this.blurOf(level, previous?.at(k)) : lastBlur,
      }));
      const results = this.observer.observe(levels, operators);
      const rows = results
        .slice(0, guess.count)
        .map(({ averages }) => [
          ...averages.slice(0, observables.length),
          ...(derived ? [derived.from(averages.slice(observables.length))] : []),
        ]);
      const lacks = rows.flatMap((row) =>
        row.map(
          ({ value, unsettled }, o) =>
            unsettled / (AVERAGE_SHARE * allowedError(value, named[o].unit, search.request.tolerance)),
        ),
      );
      const lack = largestMagnitude(lacks);
      if (lack > 1 && pass < MOST_TIGHTENINGS && this.angle > LEAST_ANGLE) {
        const reached = largestMagnitude(levels.map(angleOf));
        this.angle = Math.max(LEAST_ANGLE, Math.min(this.angle, reached) / (2 * lack));
        continue;
      }
      const quantities = named.map(({ name, unit }, o): [string, Quantity] => {
        const values = rows.map((row) => row[o].value);
        const scale = o < observables.length ? sizeIn(levels[0], operators[o], values) : undefined;
        const errors = rows.map((row) => row[o].unsettled + row[o].rounding + Number.EPSILON * (scale ?? 0));
        return [name, { unit, values, errors, scale }];
      });
      const means = results.map(({ averages }) => ({ means: averages.map(({ value }) => value) }));
      const { tolerance } = search.request;
      return {
        levels,
        quantities: Object.fromEntries(quantities),
        states: results.map(({ state }) => state),
        warnings: degeneracyWarnings(setsOf(levels), means, { observables, tolerance }, guess.count),
      };
    }
  }

  /** `previous` holds the levels of the mesh before. */
  trialOn(spectrum: Spectrum, previous?: readonly Level[]): GridTrial {
    const { mesh } = spectrum;
    const { count } = this.guess;
    const averages = count > 0 && this.named.length > 0 ? this.averagesOn(spectrum, previous) : undefined;
    const levels = (averages?.levels ?? this.withRounding(count > 0 ? this.converge(spectrum) : [])).slice(0, count);
    const states = levels.map((level, k) => ({
      ...(averages?.states[k] ?? { sector: level.sector, members: [level.index], re: Float64Array.of(1) }),
      angle: angleOf(level),
    }));
    // Recomputing a level may move it past its neighbour, by rounding.
    const energies = levels.map(({ energy }) => energy).sort((a, b) => a - b);
    const none = this.named.map(({ name, unit }) => [name, { unit, values: [] }]);
    return {
      size: sizeOf(mesh.shape),
      settings: settingsOf(mesh),
      quantities: {
        energy: {
          unit: this.search.request.unit,
          values: energies,
          errors: levels.map(({ error, rounding }) => error + rounding),
        },
        ...(averages?.quantities ?? Object.fromEntries(none)),
      },
      warnings: averages?.warnings ?? [],
      incomplete: !spectrum.isComplete,
      spectrum,
      levels,
      ...gridStates(mesh, states, energies),
    };
  }
}
