/**
 * The broadened spectrum of a state, continuum included, from its autocorrelation, after Heller, J. Chem. Phys. 68,
 * 2066 (1978). If a step turns the energy E by an angle theta(E), the samples C_n are the Fourier coefficients of the
 * state's density over theta. A Gaussian g has few such coefficients, so a finite run gives the whole of
 *
 *     <psi|g(E - H)|psi> = integral of g(E - E(theta)) (1 / 2 pi) sum over n of C_n exp(i n theta) d theta.
 */
import { largestMagnitude, linspace, tabulate } from "../../kernels/arrays";
import { unsupported } from "../../model/features";
import type { Trial } from "../../numerics/refine";
import { lowerBound } from "../../numerics/roots";
import { UNFELT } from "../../numerics/thresholds";
import type { CurvesPlot } from "../../plot";
import type { Problem, TaskOf } from "../../problem";
import type { Context, Solution } from "../../result";
import { roundingOf } from "../accuracy";
import { settingsOf } from "../motion/evolve";
import { dynamicsOf } from "../motion/flight";
import { inRounds, type Setup } from "../motion/rounds";
import { powerOfTwoBelow, windowedSpectrum } from "./line-shape";
import { Cayley, inTime, type Band, type Turns } from "./recorders";

/** The signal is followed until the Gaussian is this share of what is negligible, or is lost in rounding. */
const FADED = 0.01;
/** An intensity is not held to a scale below this share of that of a lone line. */
const FAINT = 1e-3;
/** The points of the plotted curve: for each standard deviation, and the fewest and most. */
const CURVE = { density: 4, fewest: 400, most: 4000 };

/** The Gaussian falls to so small a share at this many standard deviations. */
const deviationsTo = (share: number) => Math.sqrt(-2 * Math.log(Math.max(share, UNFELT)));

const peakOf = (resolution: number) => 1 / (Math.sqrt(2 * Math.PI) * resolution);

function broadened(turns: Turns, resolution: number): (energy: number) => number {
  const [{ middle, energyAt }, count] = [turns, turns.re.length];
  const size = 4 * powerOfTwoBelow(count);
  const [S, first] = [windowedSpectrum(turns, size, 0), Math.ceil(size * (middle / (2 * Math.PI) - 1 / 2))];
  const energies = tabulate(size, (j) => energyAt((2 * Math.PI * (first + j)) / size - middle));
  // The samples at negative n are the conjugates of these, and C_0 = 1.
  const densities = tabulate(size, (j) => 2 * count * S(first + j).re - 1);
  const reach = deviationsTo(UNFELT) * resolution;
  return (energy) => {
    let sum = 0;
    for (let j = lowerBound(energies, energy - reach); energies[j] < energy + reach; j++)
      sum += densities[j] * Math.exp(-(((energies[j] - energy) / resolution) ** 2) / 2);
    return Math.max(0, (sum * peakOf(resolution)) / size);
  };
}

function intensityPlot(
  { unit }: Problem,
  energies: number[],
  resolution: number,
  at: (energy: number) => number,
): CurvesPlot {
  const sorted = Float64Array.from(energies).sort();
  const [low, high] = [sorted[0] - resolution, sorted[sorted.length - 1] + resolution];
  const count = Math.min(CURVE.most, Math.max(CURVE.fewest, Math.ceil((CURVE.density * (high - low)) / resolution)));
  const x = linspace(low, high, count);
  const asked =
    sorted.length < CURVE.fewest / 10
      ? [{ name: "energies", x: sorted, y: sorted.map(at), style: "markers" as const }]
      : [];
  return {
    kind: "curves",
    title: "Spectrum",
    x: { label: "energy", unit: unit({ energy: 1 }) },
    y: { label: "intensity", unit: unit({ energy: -1 }) },
    series: [{ name: "intensity", x, y: x.map(at) }, ...asked],
  };
}

export function intensities(problem: Problem, task: TaskOf<"spectrum">, context: Context, setup: Setup): Solution {
  const { energies = [], resolution = 0, tolerance } = task;
  const dynamics = dynamicsOf(problem);
  const { hamiltonian } = dynamics;
  const isLocal = !unsupported(problem, task, ["intensity", "channels", "complex-coupling"]);
  const bandOf = (round: number): Band => ({
    energies,
    resolution,
    deviations: deviationsTo(FADED * setup.negligible(round)),
  });
  const stepper = setup.scheme !== "chebyshev" ? (round: number) => new Cayley(hamiltonian, bandOf(round)) : undefined;
  return inRounds({ ...setup, stepper }, dynamics, tolerance, context, (flight, round): Trial => {
    const band = bandOf(round);
    if (isLocal) dynamics.horizon = band.deviations / resolution;
    const progress = () => context.progress(`round ${round + 1}, on ${flight.space.size} amplitudes`);
    const turns =
      flight.stepper instanceof Cayley
        ? flight.stepper.turns(flight, round, progress)
        : inTime(flight, hamiltonian, band, round, progress);
    const at = broadened(turns, resolution);
    const values = energies.map(at);
    const rounding = roundingOf(flight.stepper.roundings, Math.abs(turns.energyAt(0)) * flight.time);
    const errors = values.map(() => (rounding + 2 * setup.start.error) * peakOf(resolution));
    return {
      size: flight.space.size,
      settings: { ...settingsOf(problem, flight), duration: flight.time / problem.unit({ time: 1 }).size },
      quantities: {
        energy: { unit: problem.unit({ energy: 1 }), values: energies },
        intensity: {
          unit: problem.unit({ energy: -1 }),
          values,
          errors,
          scale: largestMagnitude(values) + FAINT * peakOf(resolution),
        },
      },
      figures: () => ({ plots: [intensityPlot(problem, energies, resolution, at)], arrays: {} }),
    };
  });
}
