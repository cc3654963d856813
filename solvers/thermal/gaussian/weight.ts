/** What one centre contributes: <g|P|g>, <g|H P|g> and <g|A P|g>, for the projector P on the wanted symmetry. */
import { dot } from "../../kernels/arrays";
import type { Observable } from "../../problem";
import { OutOfReach, SolveError } from "../../result";
import {
  ACCURACY,
  CURVATURE,
  DECAY,
  HAMILTONIAN,
  MOMENTS,
  NORM,
  SIZE,
  type Integrand,
  type Sink,
} from "../centres/sums";
import type { Landscape } from "../landscape";
import { Flow } from "./flow";
import { Mean, type Frame } from "./means";
import { Overlap, type Image } from "./overlaps";
import { Tunnelling } from "./reflection";
import { arrays } from "./small-matrices";

/** An image whose term is this small beside the Gaussian's own is lost in rounding, even after cancellation. */
const NEGLIGIBLE_IMAGE = 1e-20;

export interface Resolution {
  landscape: Landscape;
  frame: Frame;
  observables: Observable[];
  /** The exchanges, with the identity first. */
  exchanges: Image[];
  /** Set for reflection symmetry. With `isTentative`, a stiff motion is given up early. */
  reflection?: { cutOff: number; isTentative: boolean };
}

/** A Gaussian whose s is this far below the best one's is dropped. It grows with the level, so refining sees the cut. */
const fadedAt = (level: number) => 40 + 4 * level;
const MOST_STEPS = 1e5;
/** Derivatives along the flow are central differences of fourth order, over this share of the Gaussian's width. */
const DIFFERENCE = 5e-4;
const STENCIL = [
  [-2, 1 / 12],
  [-1, -8 / 12],
  [1, 8 / 12],
  [2, -1 / 12],
];

export class GaussianWeight implements Integrand {
  readonly observables: Observable[];
  readonly bottom: number;
  readonly origin: number;
  readonly noise = (4 * Number.EPSILON) / DIFFERENCE;
  private readonly potential: Mean;
  private readonly observed: { position: Mean; squares: number[] }[];
  private readonly sectors: { flow: Flow; images: Image[]; cost: number }[];
  private readonly overlap: Overlap;
  /** The largest s yet at each temperature. */
  private readonly best: Float64Array;
  private readonly y: Float64Array;
  private readonly moved: Float64Array;
  private readonly components: Float64Array;
  private readonly nearby: Float64Array;
  private measuring = 0;

  constructor(
    private readonly resolution: Resolution,
    readonly temperatures: number[],
    private readonly accuracy: number,
    private readonly level: number,
  ) {
    const { landscape, frame, observables, exchanges, reflection } = resolution;
    const d = frame.names.length;
    this.observables = observables;
    this.bottom = landscape.wells[0].value;
    const U = landscape.formula.minus(this.bottom);
    // The nearly singular system of a reflected Gaussian magnifies the error of a quadrature.
    const field = new Mean(U, frame, true, level + (reflection ? 2 : 0), "The potential");
    this.potential = new Mean(U, frame, false, level, "The potential");
    this.observed = observables.map(({ name, position, momentumSquared }) => ({
      position: new Mean(position, frame, false, level, name),
      squares: momentumSquared.map((factor, i) => factor * frame.stretch[i] ** 2),
    }));
    const cost = 150 + field.cost + 3 * d ** 3 + 20 * d * d;
    const plain = { flow: new Flow(d, field), images: exchanges, cost };
    this.sectors = (reflection ? [1, -1] : []).map((parity) => {
      const tunnelling = new Tunnelling(d, parity, reflection?.cutOff ?? 0);
      const images = [1, -1].flatMap((flip) =>
        exchanges.map(({ order, weight }) => ({ order, flip, weight: (weight * (flip < 0 ? parity : 1)) / 2 })),
      );
      return { flow: new Flow(d, field, tunnelling), images, cost: cost + field.cost + tunnelling.cost };
    });
    if (!reflection) this.sectors.push(plain);
    this.overlap = new Overlap(d);
    [this.components, this.nearby] = arrays(2, MOMENTS + observables.length);
    [this.y, this.moved] = [new Float64Array(d), new Float64Array(1 + d + d * d)];
    this.best = new Float64Array(temperatures.length).fill(-Infinity);

    // Measured from the ground level, the energy has no large part to cancel in the heat capacity.
    this.propagate(plain.flow, Float64Array.from(landscape.wells[0].at), accuracy, () => {});
    this.origin = this.bottom - plain.flow.velocity[0];
  }

  get work(): number {
    return this.sectors.reduce((sum, { flow, cost }) => sum + flow.evaluations * cost, this.measuring);
  }

  /** One run passes tau = 1 / 2kT for every temperature, the hottest first. */
  private propagate(flow: Flow, centre: Float64Array, tolerance: number, arrive: (t: number) => void): void {
    const { temperatures, best, y } = this;
    const { frame, landscape, reflection } = this.resolution;
    const mostSteps = reflection?.isTentative ? 400 + 20 * tolerance ** -0.2 + temperatures.length : MOST_STEPS;
    for (let i = 0; i < y.length; i++) y[i] = (centre[i] - frame.origin[i]) * frame.stretch[i];
    flow.start(y, 0.1 / temperatures[temperatures.length - 1], tolerance);
    if (!Number.isFinite(flow.velocity[0])) return landscape.requireDefinedAt(centre);
    for (let t = temperatures.length - 1; t >= 0; t--) {
      const outcome = flow.advanceTo(1 / (2 * temperatures[t]), best[t] - fadedAt(this.level), mostSteps);
      if (outcome === "faded") return;
      if (outcome === "stuck") {
        throw new OutOfReach(
          "stiff",
          `The Gaussian from ${landscape.place(centre)} cannot be followed to the lowest temperature: ` +
            "the potential is too rough or too stiff there. Use method = sum_over_states, or higher temperatures.",
        );
      }
      best[t] = Math.max(best[t], flow.state[0]);
      arrive(t);
    }
  }

  /** Sets NORM, SIZE and HAMILTONIAN, without their factor exp(2 s + logScale). `visit` sees each term. */
  private measure(
    state: Float64Array,
    images: Image[],
    logScale: number,
    out: Float64Array,
    visit?: (term: number) => void,
  ) {
    const { overlap, potential } = this;
    out.fill(0);
    for (const image of images) {
      const term = image.weight * Math.exp(overlap.with(state, image) - logScale);
      this.measuring += 200 + 4 * this.y.length ** 3;
      if (Math.abs(term) < NEGLIGIBLE_IMAGE) continue;
      this.measuring += potential.cost;
      let energy = potential.over(overlap.mean, overlap.covariance) - (this.origin - this.bottom);
      for (let i = 0; i < overlap.momenta.length; i++) energy += overlap.momenta[i] / 2;
      out[NORM] += term;
      out[SIZE] += Math.abs(term);
      out[HAMILTONIAN] += term * energy;
      visit?.(term);
    }
  }

  /** The rates of change with beta = 2 tau, from states a little way back and forth along the flow. */
  private differentiate({ state, velocity }: Flow, speed: number, images: Image[], logScale: number): void {
    const { components, nearby, moved } = this;
    const decay = -velocity[0] - (this.origin - this.bottom);
    components[DECAY] = decay * components[NORM];
    components[CURVATURE] = decay * components[HAMILTONIAN];
    if (!(speed > 1e-100)) return;
    const step = DIFFERENCE / speed;
    for (const [offset, weight] of STENCIL) {
      for (let i = 0; i < moved.length; i++) moved[i] = state[i] + offset * step * velocity[i];
      this.measure(moved, images, logScale, nearby);
      components[DECAY] -= (weight * nearby[NORM]) / (2 * step);
      components[CURVATURE] -= (weight * nearby[HAMILTONIAN]) / (2 * step);
    }
  }

  private observe(term: number): void {
    const { observed, overlap, components } = this;
    for (let k = 0; k < observed.length; k++) {
      const { position, squares } = observed[k];
      const value = position.over(overlap.mean, overlap.covariance) + dot(squares, overlap.momenta);
      this.measuring += position.cost;
      components[MOMENTS + k] += term * value;
      if (Number.isFinite(value)) continue;
      const { name } = this.observables[k];
      throw new SolveError("not-a-number", `${name} has no finite average: it must be defined on the whole line.`);
    }
  }

  private addLump(sink: Sink, t: number, logScale: number, term: number): void {
    const { origin, stretch } = this.resolution.frame;
    const { mean, covariance } = this.overlap;
    const d = mean.length;
    const widths = covariance.map((entry, at) => entry / (stretch[Math.floor(at / d)] * stretch[at % d]));
    const centre = mean.map((y, i) => origin[i] + y / stretch[i]);
    sink.addLump?.(t, logScale, term, centre, widths);
  }

  addTo(sink: Sink, centre: Float64Array, logWeight: number, share = 1): void {
    const { components, temperatures, accuracy } = this;
    const tolerance = Math.max(accuracy, Math.min(ACCURACY.roughest, accuracy / Math.min(1, 100 * share) ** 0.8));
    const logMasses = this.resolution.frame.stretch.reduce((sum, root) => sum + Math.log(root), 0);
    for (const { flow, images } of this.sectors) {
      this.propagate(flow, centre, tolerance, (t) => {
        const { state } = flow;
        const logNorm = this.overlap.with(state, images[0]);
        const logScale = logWeight + logMasses + 2 * state[0] + logNorm;
        this.measure(state, images, logNorm, components, (term) => {
          this.observe(term);
          if (sink.addLump) this.addLump(sink, t, logScale, term);
        });
        this.differentiate(flow, flow.sizeOf(flow.velocity), images, logNorm);
        components[HAMILTONIAN] /= temperatures[t];
        components[DECAY] /= temperatures[t];
        components[CURVATURE] /= temperatures[t] ** 2;
        sink.add(t, logScale, components);
      });
    }
  }
}
