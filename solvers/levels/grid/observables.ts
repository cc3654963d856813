/** Expectation values on a tensor mesh. Within degenerate sets, the combinations keep their parities. */
import { dot, largestMagnitude, normOf, type Point } from "../../kernels/arrays";
import type { Dense } from "../../linear/dense";
import { observableTerms } from "../../model/observables";
import { regauged } from "../../model/terms";
import type { Observable } from "../../problem";
import { SolveError } from "../../result";
import type { TensorOperator } from "../../spaces/tensor/operator";
import type { Rounded } from "../../spaces/tensor/rounding";
import type { Sector } from "../../spaces/tensor/sector";
import type { Level } from "../../spaces/tensor/spectrum";
import type { TensorMesh } from "../../spaces/tensor/tensor-mesh";
import {
  blockOf,
  combinations,
  mixtureOf,
  setsOf,
  steady,
  type Combination,
  type Hermitian,
} from "../../states/degenerate";
import { SAME_VALUE } from "../../numerics/thresholds";

/** A sum over some of a sector's vectors. */
export interface State extends Pick<Combination, "members" | "re" | "im"> {
  sector: Sector;
  /** To its eigenvector, as the eigensolver left it. */
  angle?: number;
}

/** A level, with the distance within which another counts as the same. */
export interface Blurred extends Rounded {
  blur: number;
}

export interface Average {
  value: number;
  /** The part of the error that more steps of the eigensolver would remove, and the rest. */
  unsettled: number;
  rounding: number;
}

/** The mean of p is zero in a real state, so only the even terms enter there. */
export function operatorOf(mesh: TensorMesh, observable: Observable): TensorOperator {
  const { survey, gauge } = mesh.setting;
  const { surface } = survey;
  const refuse = (point: Point): never => {
    throw new SolveError("not-a-number", `${observable.name} is not finite at ${surface.place(point)}.`);
  };
  const terms = observableTerms(observable, surface.channels);
  return mesh
    .assembler(observable.name)
    .assemble(gauge ? regauged(terms, gauge.slopes) : terms, (part) =>
      mesh.sampler.sample(part.compile(surface.names), Infinity, refuse),
    );
}

/** A function that shrinks to this share when the mirrors fold it is odd, and what is left of it is rounding. */
const FOLDED_AWAY = 1e3 * Number.EPSILON;
/** What rounding may leave of a difference of squares, and of a mean, relative to their sizes. Empirical. */
const ROUNDING = { ofSquares: 1e-15, ofMean: 32 * Number.EPSILON };

const largestEntry = ({ entries }: TensorOperator) =>
  Math.max(0, ...entries.map((each) => largestMagnitude(each ?? [])));

function elementsOf(operator: TensorOperator, { parities, ritz, H, mesh }: Sector, count: number) {
  const folded = operator.inSector(parities);
  const left = largestEntry(folded);
  return {
    ...folded.between(ritz.vectors.subarray(0, count * H.size), mesh.setting.arena),
    noise: left < FOLDED_AWAY * largestEntry(operator) ? left : 0,
  };
}

type Elements = ReturnType<typeof elementsOf>;

/** The angle to its eigenvector that the eigensolver has left in a state. */
export const angleOf = ({ error, gap }: Level): number => Math.sqrt(error / gap) || 0;

/** The errors of the mean in one of a sector's levels. Those of its own `set` may mix with it freely. */
function errorsOf({ matrix, squares, noise }: Elements, levels: readonly Blurred[], k: number, set: readonly number[]) {
  const [level, parts] = [levels[k], matrix.rows / levels.length];
  const row = matrix.values.subarray(parts * k * matrix.rows, (parts * k + 1) * matrix.rows);
  // What the operator sends beyond these states is what the eigensolver's error can meet.
  const beyond = Math.sqrt(Math.max(squares[k] - dot(row, row), ROUNDING.ofSquares * squares[k]));
  let unsettled = 2 * Math.min(angleOf(level), 1) * beyond;
  let rounding = ROUNDING.ofMean * Math.sqrt(squares[k]) + noise;
  levels.forEach((other, j) => {
    if (set.includes(j)) return;
    const lever = (2 * normOf(row.subarray(parts * j, parts * (j + 1)))) / Math.abs(other.energy - level.energy);
    unsettled += lever * Math.sqrt(other.error * level.error);
    rounding += lever * level.noise;
  });
  return { unsettled, rounding };
}

/** <i|A|j> within a set, from the matrix that `between` gives. */
function blockIn({ values, rows }: Dense, set: readonly number[], parts: number): Hermitian {
  const partOf = (part: number) => blockOf(set, (i, j) => values[(parts * j + part) * rows + parts * i]).re;
  return { re: partOf(0), im: parts === 2 ? partOf(1) : undefined };
}

export class Observer {
  /** The size of each operator on the first mesh, which fixes the mixture. */
  private sizes: number[] | undefined;

  /** Only the first `steering` operators enter the mixture. */
  constructor(private readonly steering: number) {}

  /** `levels` must end with a whole set. The results are in the order of the sets, and within one of the mixture. */
  observe(levels: readonly Blurred[], operators: readonly TensorOperator[]) {
    const { parts } = levels[0].sector.H;
    const sets = setsOf(levels).flatMap((set, number) => set.map(() => number));
    const groups = [...new Set(levels.map(({ sector }) => sector))].map((sector) => {
      const members = [...levels.keys()].filter((k) => levels[k].sector === sector);
      return { sector, members, elements: operators.map((operator) => elementsOf(operator, sector, members.length)) };
    });
    const spreadOf = ({ matrix, squares }: Elements) =>
      Math.max(
        ...squares.map((square, k) =>
          Math.sqrt(Math.max(square - matrix.values[parts * k * (matrix.rows + 1)] ** 2, SAME_VALUE * square)),
        ),
      );
    this.sizes ??= operators.map((_, o) => steady(Math.max(...groups.map(({ elements }) => spreadOf(elements[o])))));
    const weights = mixtureOf(this.sizes.slice(0, this.steering));

    const results = groups.flatMap(({ sector, members, elements }) => {
      const own = members.map((k) => levels[k]);
      const shared = [...new Set(members.map((k) => sets[k]))].map((set) =>
        [...members.keys()].filter((i) => sets[members[i]] === set),
      );
      const blocksOf = (set: readonly number[]) => elements.map(({ matrix }) => blockIn(matrix, set, parts));
      const errors = shared.flatMap((set) => set.map((i) => elements.map((each) => errorsOf(each, own, i, set))));
      return combinations(shared, blocksOf, weights).map(({ means, ...sum }, i) => {
        const shares = sum.re.map((re, j) => Math.hypot(re, sum.im?.[j] ?? 0));
        const summed = (o: number, part: "unsettled" | "rounding") =>
          dot(
            shares,
            sum.members.map((j) => errors[j][o][part]),
          );
        const averages = means.map((value, o): Average => ({
          value,
          unsettled: summed(o, "unsettled"),
          rounding: summed(o, "rounding"),
        }));
        return {
          set: sets[members[i]],
          key: dot(weights, means),
          rank: members[i],
          averages,
          state: { sector, ...sum },
        };
      });
    });
    results.sort((a, b) => a.set - b.set || a.key - b.key || a.rank - b.rank);
    return results;
  }
}
