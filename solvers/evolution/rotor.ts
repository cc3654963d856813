/**
 * `fourier_taylor`, after Ratowsky and Fleck (1991):
 *
 *   H Phi = -[Phi'' + cot(theta) Phi' - m^2 Phi / sin(theta)^2] / 2I + V Phi
 *
 * Phi is continued round the circle, even for even m and odd for odd m, and differentiated by FFT. The points are
 * shifted by half a spacing from the paper's, which avoids its rule at the poles and the false low levels of that rule.
 * A step is the classical Runge-Kutta step: for a static V, the Taylor series of exp(-i dt H) to fourth order.
 */
import { TIME } from "../formula";
import { largestMagnitude, linspace, minimumOf } from "../kernels/arrays";
import { complex, polar } from "../linear/complex-number";
import { blend } from "../linear/complex-vectors";
import { alongAxis, type Dense } from "../linear/dense";
import { realParts } from "../model/formulas/complex";
import { findFeatures } from "../model/formulas/features";
import { OutOfReach } from "../result";
import { partsIn } from "./accuracy";
import type { Job } from "./grid/engine";
import { Grid } from "./grid/grid";
import { tensorOf } from "./grid/layout";
import { fastSize, uniformMesh } from "./grid/mesh";
import type { MethodFor } from "./method";
import { finiteOn, type Model } from "./model";
import type { Plan } from "./plan";
import { clockOf, type Propagator } from "./propagator";
import { normalise, type Start } from "./start/start";

/** Scalar products are taken by a Gauss rule this much finer than the grid, since the grid's own sum is of low order. */
const QUADRATURE = 1.5;
const MOST_POINTS = 1024;

const azimuthalNumber = ({ axes: [axis] }: Model) => ("m" in axis ? axis.m : 0);

class Rotor implements Propagator {
  private readonly circle: Grid;
  private readonly differentiate: Job;
  private readonly phi: Float64Array;
  private readonly rate: Float64Array;
  private readonly sum: Float64Array;
  private readonly cotangents: Float64Array;
  private readonly centrifugal: Float64Array;
  private readonly toQuadrature: Dense;
  private readonly isDriven: boolean;
  private potential: Float64Array[] = [];
  private sampledAt = NaN;

  /** Energies are taken from `origin`, whose phase is put back exactly. */
  constructor(
    private readonly model: Model,
    readonly grid: Grid,
    n: number,
    start: Start,
    private readonly origin: number,
  ) {
    const m = azimuthalNumber(model);
    const mesh = uniformMesh(m % 2 === 0 ? "even" : "odd", 0, Math.PI, n, model.masses[0]);
    const circle = (this.circle = new Grid({ meshes: [mesh], names: model.names, channels: 1, fields: 0, threads: 1 }));
    const k = mesh.wavenumbers;
    const first = circle.multiplier(0, (mode) => complex(0, k[mode] > n - 0.5 ? 0 : k[mode]));
    const second = circle.multiplier(0, (mode) => complex(-(k[mode] ** 2)));
    this.differentiate = circle.job(
      [],
      [[...circle.sweep(0, first, circle.spare), ...circle.sweep(0, second, circle.other)]],
    );
    [this.phi, this.rate, this.sum] = [0, 1, 2].map(() => new Float64Array(2 * n));
    this.cotangents = mesh.points.map((theta) => 1 / Math.tan(theta));
    this.centrifugal = mesh.points.map((theta) => (m / Math.sin(theta)) ** 2);
    this.toQuadrature = mesh.interpolation(grid.meshes[0].points);
    this.isDriven = realParts(model.potential).some((part) => part.dependsOn(TIME));
    this.phi.set(tensorOf(start.sample([mesh.points])));
    this.publish(0);
    const factor = normalise(grid.psi);
    grid.start.set(grid.psi);
    this.phi.forEach((value, index) => (this.phi[index] = factor * value));
  }

  private potentialAt(time: number): Float64Array[] {
    if (time === this.sampledAt || (!this.isDriven && this.potential.length > 0)) return this.potential;
    this.sampledAt = time;
    return (this.potential = realParts(this.model.potential).map((part) =>
      finiteOn(this.model, this.circle, this.circle.sample(part, time)),
    ));
  }

  /** rate <- -i H (phi + lead * rate) */
  private evaluate(time: number, lead: number): void {
    const { phi, rate, cotangents, centrifugal, origin } = this;
    const { psi: u, spare: slope, other: curvature } = this.circle;
    const [[re, im], kinetic] = [this.potentialAt(time), 1 / (2 * this.model.masses[0])];
    for (let i = 0; i < phi.length; i++) u[i] = slope[i] = curvature[i] = phi[i] + lead * rate[i];
    this.differentiate();
    for (let j = 0, a = 0, b = 1; a < phi.length; j++, a += 2, b += 2) {
      const diagonal = re[j] - origin + kinetic * centrifugal[j];
      rate[a] = diagonal * u[b] + im[j] * u[a] - kinetic * (curvature[b] + cotangents[j] * slope[b]);
      rate[b] = -diagonal * u[a] + im[j] * u[b] + kinetic * (curvature[a] + cotangents[j] * slope[a]);
    }
  }

  advance(from: number, dt: number, count: number): void {
    const { phi, rate, sum } = this;
    const clock = clockOf(from, dt, count);
    const stage = (step: number, lead: number, weight: number) => {
      this.evaluate(clock(step + lead), lead * dt);
      for (let i = 0; i < sum.length; i++) sum[i] += weight * rate[i];
    };
    for (let step = 0; step < count; step++) {
      sum.fill(0);
      stage(step, 0, 1);
      stage(step, 1 / 2, 2);
      stage(step, 1 / 2, 2);
      stage(step, 1, 1);
      for (let i = 0; i < phi.length; i++) phi[i] += (dt / 6) * sum[i];
    }
    this.publish(from + count * dt);
  }

  private publish(time: number): void {
    const [{ phi, toQuadrature }, { psi, meshes }] = [this, this.grid];
    const values = alongAxis(toQuadrature, phi, [toQuadrature.columns, 2], 0);
    psi.set(values.map((value, i) => value * Math.sqrt(meshes[0].weights[i >> 1])));
    blend(psi, polar(1, -this.origin * time), complex(0), psi);
  }
}

/** Values of a part of the potential, over the angle and the run. */
function valuesOver({ potential, names }: Model, part: "re" | "im", end: number): number[] {
  return [...linspace(0.05, Math.PI - 0.05, 9)].flatMap((theta) => {
    const slice = potential[0][part].substitute({ [names[0]]: theta });
    const times = end > 0 && slice.dependsOn(TIME) ? findFeatures([slice], TIME, { from: 0, to: end }, []).probes : 0;
    return [...slice.compile([TIME]).sample([times])].filter(Number.isFinite);
  });
}

/** With the step pinned, energies are taken from zero as in the paper. */
export const rotor: MethodFor = (mesher, { options, times }) => {
  const [{ model }, end] = [mesher, times?.at(-1) ?? 0];
  const [re, im] = (["re", "im"] as const).map((part) => valuesOver(model, part, end));
  const origin = options.step !== undefined ? 0 : Math.min(minimumOf(valuesOver(model, "re", 0)), Number.MAX_VALUE);
  const strength = largestMagnitude(re.map((value) => value - origin)) + largestMagnitude(im);
  const sizeOf = ([{ points, spacing }]: Plan) => (points ? points / 2 : fastSize(partsIn(Math.PI, spacing)));
  return {
    mesher,
    isSymmetric: false,
    order: () => 4,
    // Stability ends at 2.83, which leaves room to check with the same step on a finer grid.
    baseStep(plan) {
      const n = sizeOf(plan);
      return 1 / (strength + (n * (n + 1) + ((2 * n * azimuthalNumber(model)) / Math.PI) ** 2) / (2 * model.masses[0]));
    },
    cost: (plan, steps) =>
      sizeOf(plan) > MOST_POINTS ? Infinity : 200 * sizeOf(plan) ** 2 + steps * (800 + 150 * sizeOf(plan)),
    launch(plan, start) {
      const n = sizeOf(plan);
      if (n > MOST_POINTS) {
        throw new OutOfReach(
          "too-large",
          `fourier_taylor would need ${2 * n} points, and has at most ${2 * MOST_POINTS}.`,
        );
      }
      const quadrature = mesher.elements({ from: 0, to: Math.PI, spacing: Math.PI / n / QUADRATURE }, 0);
      const grid = new Grid({ meshes: [quadrature], names: model.names, channels: 1, fields: 0, threads: 1 });
      return {
        propagator: new Rotor(model, grid, n, start, origin),
        remainder: model.remainder([true]),
        settings: { points: [2 * n] },
        roundings: 1,
      };
    },
  };
};
