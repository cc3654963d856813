/**
 * Transmission through a potential on a line. The steps give the real matrix N that takes the standing WKB waves of
 * the left side into those of the right. Then
 *
 *   T = 4 / S,    R = ((N11 - N22)^2 + (N12 + N21)^2) / S,    S = (N11 + N22)^2 + (N12 - N21)^2.
 *
 * T + R = 1 holds only because det N = 1, so it is a check on the steps.
 */
import type { Box } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { Crossing } from "../../levels/steps/crossing";
import { Fitter } from "../../levels/steps/fit";
import { layOut } from "../../levels/steps/layout";
import { secondsFor } from "../../levels/steps/spectrum";
import { Step, type Piece } from "../../levels/steps/step";
import type { Trial } from "../../numerics/refine";
import { PURE } from "../../problem";
import type { Context } from "../../result";
import { Asymptotes } from "./asymptotes";
import { rangeOf } from "../../kernels/arrays";
import { FORMULA_ROUNDING, SUM_ROUNDING } from "../../numerics/thresholds";

/** With this decay from each side of a barrier, the transmission underflows. */
const OPAQUE_ACTION = 190;
/** What the box and the steps may get wrong: this share of the tolerance, and no more than this however loose it is. */
const PRECISION = { share: 1e-3, loosest: 1e-10 };

export class Barrier {
  readonly fitter: Fitter;
  readonly box: Box;
  readonly ceiling: number;
  /** Steps that follow the potential. */
  readonly layout: Piece[];
  private readonly asymptotes: Asymptotes;
  /** Up to this energy one side is closed, and reflects everything. */
  private readonly opening: number;

  constructor(
    private readonly survey: Survey,
    private readonly energies: readonly number[],
    tolerance: number,
  ) {
    const { ends, threshold } = survey;
    this.opening = Math.max(ends[0].limit, ends[1].limit);
    const open = energies.filter((energy) => energy > this.opening);
    if (open.length === 0) open.push(2 * this.opening - threshold);
    const [lowest, highest] = rangeOf(open);
    const precision = Math.max(SUM_ROUNDING, Math.min(PRECISION.share * tolerance, PRECISION.loosest));
    this.ceiling = highest;
    this.asymptotes = new Asymptotes(survey);
    this.fitter = new Fitter(survey, 0);
    this.box = this.asymptotes.box(lowest, precision);
    this.layout = layOut(this.fitter, this.box, {
      ceiling: this.ceiling,
      precision: Math.max(precision, FORMULA_ROUNDING),
      length: 1 / Math.sqrt(lowest - threshold),
      action: OPAQUE_ACTION,
      cuts: [],
    });
  }

  private probabilities(crossing: Crossing, energy: number, bias: number): { T: number; R: number } {
    const [left, right] = [this.box.from, this.box.to].map((x) => this.asymptotes.wave(x, energy));
    const cosine = { y: 1 / left.size, z: -left.drag / left.size };
    const { first, second, factor } = crossing.carry(energy, [cosine, { y: 0, z: left.size }], bias);
    const [[N11, N21], [N12, N22]] = [first, second].map(({ y, z }) => [
      y * right.size,
      (z + right.drag * y) / right.size,
    ]);
    const size = Math.hypot(N11 + N22, N12 - N21);
    return { T: ((2 * factor) / size) ** 2, R: (Math.hypot(N11 - N22, N12 + N21) / size) ** 2 };
  }

  /** The errors are those of the box, and of rounding, which a narrow resonance magnifies. */
  on(pieces: readonly Piece[], context: Context): Trial {
    const { energies, box, asymptotes } = this;
    const { unit, lengthUnit } = this.survey.operator;
    context.budget.spend(secondsFor(pieces.length, energies.length));
    const crossing = new Crossing(pieces.map((piece) => new Step(piece)));
    const rows = energies.map((energy, index) => {
      if (index % 64 === 63) context.progress(`energy ${index + 1} of ${energies.length}`, index / energies.length);
      if (energy <= this.opening) return { T: 0, R: 1, ofT: 0, ofR: 0 };
      const { T, R } = this.probabilities(crossing, energy, 0);
      const moved = this.probabilities(crossing, energy - 4 * Number.EPSILON * Math.abs(energy), 1);
      const amplitude =
        asymptotes.defect(box.from, energy) +
        asymptotes.defect(box.to, energy) +
        4 * Number.EPSILON * Math.sqrt(pieces.length);
      const shared = 2 * amplitude * T * Math.sqrt(R) + amplitude ** 2 * T;
      const [ofT, ofR] = [Math.abs(moved.T - T) + Math.abs(T + R - 1) * T, Math.abs(moved.R - R)];
      return {
        T: Math.min(T, 1),
        R: Math.min(R, 1),
        ofT: ofT + shared + 4 * Number.EPSILON * T,
        ofR: ofR + shared + 4 * Number.EPSILON * R,
      };
    });
    return {
      size: pieces.length,
      settings: { steps: pieces.length, box: [box.from / lengthUnit.size, box.to / lengthUnit.size] },
      quantities: {
        energy: { unit, values: [...energies] },
        transmission: { unit: PURE, values: rows.map(({ T }) => T), errors: rows.map(({ ofT }) => ofT) },
        reflection: { unit: PURE, values: rows.map(({ R }) => R), errors: rows.map(({ ofR }) => ofR) },
      },
    };
  }
}
