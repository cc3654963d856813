/**
 * Among levels that cannot be told apart, an average depends on which combinations are taken. Those taken keep the
 * symmetries that the method knows and make one fixed mixture of the observables diagonal, in ascending order, so they
 * are the same on every mesh.
 */
import { tabulate } from "../kernels/arrays";
import { realMatrix } from "../linear/dense";
import { lowestOfHermitian, type Parts } from "../linear/hermitian-eigen";
import type { Observable } from "../problem";
import { allowedError, type Warning } from "../result";
import { indicesIn, superposed, type States } from "./states";

export type Hermitian = Parts;

/** A state as a sum over the members of its set, with its mean of each observable. */
export interface Combination extends Parts {
  members: readonly number[];
  means: number[];
}

/** Each observable weighs this much less than the one before. Any number that is not special will do. */
const MIXTURE = 0.381966;

/** Runs of ascending levels, each within the `blur` of the next: the distance at which two count as the same. */
export function setsOf(levels: readonly { energy: number; blur: number }[]): number[][] {
  const sets: number[][] = [];
  levels.forEach(({ energy, blur }, k) => {
    if (k > 0 && energy - levels[k - 1].energy <= Math.max(blur, levels[k - 1].blur)) sets.at(-1)?.push(k);
    else sets.push([k]);
  });
  return sets;
}

/** The weight of each observable in the mixture, from a size that does not change between meshes. */
export const mixtureOf = (sizes: readonly number[]): number[] => sizes.map((size, o) => MIXTURE ** o / (size || 1));

/** Such a size, from one that changes a little: a power of two. The offset keeps round numbers off the steps. */
export const steady = (size: number): number => 2 ** Math.round(Math.log2(size) + 0.137);

/** Ascending. A matrix that is diagonal already leaves the states as they are, even where its entries are equal. */
function eigenvectors(matrix: Hermitian, n: number): Parts[] {
  const isDiagonal = !matrix.im && matrix.re.every((value, at) => value === 0 || at % (n + 1) === 0);
  if (!isDiagonal) return lowestOfHermitian(matrix, n, { count: n, vectors: true }).vectors;
  const order = [...Array(n).keys()].sort((j, k) => matrix.re[j * (n + 1)] - matrix.re[k * (n + 1)]);
  return order.map((k) => ({ re: tabulate(n, (j) => Number(j === k)) }));
}

function meanIn({ re: a, im: b = a.map(() => 0) }: Parts, { re, im }: Hermitian): number {
  return re.reduce((sum, value, at) => {
    const [j, k] = [Math.floor(at / a.length), at % a.length];
    return sum + value * (a[j] * a[k] + b[j] * b[k]) - (im?.[at] ?? 0) * (a[j] * b[k] - b[j] * a[k]);
  }, 0);
}

/** The real matrix with these entries between the members of a set. */
export const blockOf = (members: readonly number[], entry: (j: number, k: number) => number): Hermitian => ({
  re: realMatrix(members.length, members.length, (j, k) => entry(members[j], members[k])).values,
});

/**
 * The combination that stands for each level. The members of a set share a symmetry; `blocksOf` gives the matrix of
 * each observable between them.
 */
export function combinations(
  sets: readonly (readonly number[])[],
  blocksOf: (members: readonly number[]) => Hermitian[],
  mixture: readonly number[],
): Combination[] {
  const all: Combination[] = [];
  for (const members of sets) {
    const blocks = blocksOf(members);
    const [re, im] = (["re", "im"] as const).map((part) =>
      tabulate(members.length ** 2, (at) =>
        mixture.reduce((sum, weight, o) => sum + weight * (blocks[o][part]?.[at] ?? 0), 0),
      ),
    );
    eigenvectors({ re, im: im.some(Boolean) ? im : undefined }, members.length).forEach((vector, k) => {
      all[members[k]] = { members, ...vector, means: blocks.map((block) => meanIn(vector, block)) };
    });
  }
  return all;
}

/** The first `count` of those combinations, as states. */
export function recombined(states: States, combined: readonly Combination[], count: number): States {
  const energies = states.energies.slice(0, count);
  return {
    ...states,
    energies,
    sample(at, { along, which = indicesIn({ energies }) } = {}) {
      const needed = [...new Set(which.flatMap((k) => combined.at(k)?.members ?? k))];
      const waves = new Map(states.sample(at, { along, which: needed }).map((wave, k) => [needed[k], wave]));
      return which.map((k) => {
        const parts = (combined.at(k)?.members ?? [k]).flatMap((member) => waves.get(member) ?? []);
        return parts.length > 1 ? superposed(parts, combined[k]) : parts[0];
      });
    },
  };
}

/** The warning, if the averages differ within a set that reaches into the first `count` levels. */
export function degeneracyWarnings(
  sets: readonly (readonly number[])[],
  levels: readonly { means: number[] }[],
  { observables, tolerance }: { observables: readonly Observable[]; tolerance: number },
  count: number,
): Warning[] {
  const differ = (a: number[], b: number[]) =>
    observables.some(({ unit }, o) => Math.abs(a[o] - b[o]) > allowedError(a[o], unit, tolerance));
  if (!sets.some(([first, ...rest]) => first < count && rest.some((k) => differ(levels[k].means, levels[first].means))))
    return [];
  const message =
    "Some levels are equal within their errors, so their averages depend on which combinations are taken. " +
    "These make the observables diagonal as far as symmetry allows; the sum over each set does not depend on that.";
  return [{ code: "degenerate-levels", message }];
}

/** The Galerkin methods and `pseudo_time` give that warning under a code of their own. */
export const asDegenerate = (warning: Warning): Warning => ({ ...warning, code: "degenerate" });
