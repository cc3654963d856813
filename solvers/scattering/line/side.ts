/**
 * One end of a line with channels: where its waves become free, and what they are there. A smooth tail in 1 / x^p is
 * not cut off. The waves take the WKB form k^(-1/2) exp(+-i int k dx) in it, and follow the local channels.
 */
import { rangeOf } from "../../kernels/arrays";
import { complex } from "../../linear/complex-number";
import { FadingTail, LONG, LONGEST, SHALLOW, WORST_CUT } from "../channels/fading-tail";
import { mapEntries, matrixAt, normsOf, sampleMatrix, type PotentialMatrix } from "../channels/matrix-samples";
import { AT_REST } from "../channels/sheet";
import { frameIn } from "../jost/frame";
import { outermost } from "../channels/tail";

export interface Cut {
  probe: number;
  at: number;
  /** Of an amplitude of the size 1. */
  error: number;
  /** `wkb` waves feel the diagonal of the tail, and `adiabatic` ones its couplings too. */
  form: "free" | "wkb" | "adiabatic";
}

/** See `LONG`. */
const COARSENING = 100;

export class Side extends FadingTail {
  readonly thresholds = this.tail.thresholds;
  /** The least difference of two channels' k^2. */
  private readonly spacing =
    this.inertia * Math.min(...this.thresholds.flatMap((a, c, all) => all.slice(0, c).map((b) => Math.abs(a - b))));
  private readonly isSmooth = this.channels.isReal && !this.isWavy;
  private readonly derivatives = this.isSmooth && Number.isFinite(this.tail.power) ? this.differentiate() : undefined;

  /** V' at the probes, and the largest |U'| and |U''| from each outward. */
  private differentiate() {
    const { potential, name, probes, count } = this.channels;
    const derivativeOf = (matrix: PotentialMatrix) =>
      mapEntries(matrix, ({ re, im }) => ({ re: re.derivative(name), im }));
    const first = derivativeOf(potential);
    // Derivatives that overflow belong to a term that has vanished.
    const samples = [first, derivativeOf(first)].map((matrix) =>
      sampleMatrix(matrix, [name], [probes]).map((value) => value || 0),
    );
    const [slope, bend] = samples.map(
      (each) => this.envelopeOf(Array.from(normsOf(each, count), (norm) => this.inertia * norm)).height,
    );
    return { first: samples[0], slope, bend };
  }

  /** A smooth real tail only shifts phases, which no probability sees: the error is the reflection at the cut itself. */
  cut(energy: number, accuracy: number): Cut {
    const { probes, anchors, medium } = this.channels;
    const [{ side }, { height, area }, { derivatives, spacing }] = [this.tail, this.whole, this];
    const k = this.waveNumbers(energy);
    const [[slowest, fastest], mixing] = [rangeOf(k), this.mixing(k)];
    const bestAt = (i: number): [error: number, form: Cut["form"]] => {
      const free = Math.min(area[i], this.isSmooth ? height[i] / slowest + mixing(i) : Infinity) / slowest;
      if (!derivatives || height[i] > SHALLOW * slowest ** 2) return [free, "free"];
      const [slope, bend] = [derivatives.slope[i], derivatives.bend[i]];
      const reflected = (bend + (slope / slowest) ** 2) / (8 * slowest ** 4);
      const mixed = mixing(i) / slowest;
      // The channels turn by U / spacing. What is left is the rate of that turn, and its square.
      const turn = height[i] / spacing;
      const turned =
        turn < SHALLOW ? (fastest / slowest) * ((2 * fastest * slope) / spacing ** 2 + turn ** 2) : Infinity;
      const error = reflected + Math.min(mixed, turned);
      return error < free ? [error, turned < mixed ? "adiabatic" : "wkb"] : [free, "free"];
    };
    const ends = anchors.length > 0 ? [anchors[0], anchors[anchors.length - 1]] : [0];
    const innermost = outermost(side, [...medium.landmarks, ...ends]);
    for (let probe = side > 0 ? 0 : probes.length - 1; ; probe += side) {
      const [error, form] = bestAt(probe);
      const radians = fastest * side * (probes[probe] - innermost);
      const allowed = accuracy * (radians > LONG ? COARSENING : 1);
      const isEnough = radians > 0 && (error <= allowed || (radians > LONGEST && error < WORST_CUT));
      if (isEnough || probes[probe + side] === undefined) return { probe, at: probes[probe], error, form };
    }
  }

  /** The eigenvectors of the potential, to first order in the tail U. */
  private localChannels(U: Float64Array): Float64Array[] {
    const { basis, thresholds } = this.tail;
    const share = (c: number, d: number) =>
      c === d ? 1 : U[2 * (c * basis.length + d)] / (this.inertia * (thresholds[c] - thresholds[d]));
    return basis.map((own, c) =>
      own.map((_, row) => basis.reduce((sum, other, d) => sum + share(c, d) * other[row], 0)),
    );
  }

  /** The waves that run, or decay, in a direction. */
  waves(energy: number, direction: number, { probe, at, form }: Cut) {
    const { count: n, sampleVarying } = this.channels;
    const none = new Float64Array(2 * n * n);
    const [U, rise] =
      form === "free" || !this.derivatives
        ? [none, none]
        : [
            this.withoutLimit(sampleVarying(Float64Array.of(at)), this.tail.residue),
            this.withoutLimit(matrixAt(this.derivatives.first, n, probe), none),
          ];
    const waves = this.waveNumbers(energy).map((far, c) => {
      const [sign, diagonal] = [Math.sign(energy - this.thresholds[c]), 2 * c * (n + 1)];
      const k = sign === 0 ? AT_REST * far : far * Math.sqrt(1 - (sign * U[diagonal]) / far ** 2);
      const [value, slope] = [1 / Math.sqrt(k), direction * Math.sqrt(k)];
      const drift = (value * sign * rise[diagonal]) / (4 * k * k) || 0;
      return { value: complex(value), slope: sign > 0 ? complex(drift, slope) : complex(drift - slope) };
    });
    return frameIn(form === "adiabatic" ? this.localChannels(U) : this.tail.basis, waves);
  }
}
