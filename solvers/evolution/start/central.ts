/** An eigenstate in spherical coordinates whose Hamiltonian at t = 0 is central: a radial state times a Legendre function. */
import { TIME } from "../../formula";
import { outerProduct } from "../../kernels/arrays";
import { channelCount, diffusionOf, termsOf } from "../../model/operator";
import { coordinatesIn, frozen } from "../../model/restriction";
import { jacobi, OrthogonalBasis } from "../../numerics/orthogonal";
import { SUM_ROUNDING } from "../../numerics/thresholds";
import { axesOf, type Problem } from "../../problem";
import type { Context } from "../../result";
import { mapWave } from "../../states/states";
import { FEWEST_POINTS } from "../plan";
import { ownLevels, START_SHARE, statesUpTo } from "./from-states";
import type { Start } from "./start";

/** Levels closer than this share of their height above the lowest, or of their kinetic energy, are one level. */
export const DEGENERATE = 1e-9;

/** The radial problem of each l, if there are any. */
function wavesOf(whole: Problem): ((l: number) => Problem) | undefined {
  const [radius, angle, ...others] = axesOf(whole);
  if (radius?.kind !== "radial" || angle?.kind !== "angle" || others.length > 0) return undefined;
  const problem = frozen(whole, { [TIME]: 0 });
  const [[D], [, turning]] = diffusionOf(problem);
  const terms = termsOf(problem).filter(({ left, right }) => left !== 1 || right !== 1);
  const excess = turning.times(D.variable(radius.name).apply("pow", 2)).over(D).minus(1);
  const isSpherical = () => [0.37, 2.9, 41].every((r) => Math.abs(excess.compile([radius.name]).at(r)) < SUM_ROUNDING);
  const isCentral = terms.every((term) => !coordinatesIn(term, problem.domain.coordinates).includes(angle.name));
  if (!isCentral || channelCount(problem) > 1 || radius.l[0] !== 0 || excess.dependsOn(angle.name) || !isSpherical())
    return undefined;
  return (l) => ({
    ...problem,
    domain: { kind: "product", coordinates: [radius.name], axes: [{ ...radius, l: [l] }] },
    system: { kind: "hamiltonian", channels: 1, terms, coulomb: 0 },
  });
}

/** The l and radial index of a level, and how many levels share its energy. */
async function labelsOf(waveOf: (l: number) => Problem, m: number, index: number, context: Context) {
  if (index === 0) return { l: m, n: 0, twins: 1 };
  const levels: { l: number; n: number; energy: number }[] = [];
  for (let l = m; l <= m + index + 1; l++) {
    const { states } = await statesUpTo(ownLevels(waveOf(l)), index + m - l, context, START_SHARE / (index + 2));
    levels.push(...states.energies.map((energy, n) => ({ l, n, energy })));
    levels.sort((a, b) => a.energy - b.energy);
    if (!(states.energies[0] <= (levels.at(index + 1)?.energy ?? Infinity))) break;
  }
  if (index >= levels.length) return undefined;
  const { energy } = levels[index];
  const twins = levels.filter((level) => Math.abs(level.energy - energy) <= DEGENERATE * (energy - levels[0].energy));
  return { ...twins.toSorted((a, b) => a.l - b.l)[index - levels.indexOf(twins[0])], twins: twins.length };
}

/** Undefined for any other problem, and if there is no such state. `onLine` finds a radial state. */
export async function centralStart(
  problem: Problem,
  index: number,
  context: Context,
  onLine: (radial: Problem, index: number) => Promise<Start>,
) {
  const [waveOf, angle] = [wavesOf(problem), axesOf(problem)[1]];
  if (!waveOf || angle.kind !== "angle") return undefined;
  const labels = await labelsOf(waveOf, angle.m, index, context);
  if (!labels) return undefined;
  const { l, n, twins } = labels;
  const radial = await onLine(waveOf(l), n);
  const legendre = new OrthogonalBasis(jacobi(angle.m, angle.m), l - angle.m + 1);
  const span = { from: 0, to: Math.PI, spacing: Math.PI / (FEWEST_POINTS + l - angle.m) };
  const message = `eigenstate(${index}) is one of ${twins} degenerate states. They are taken in the order of l, and it has l = ${l}.`;
  return {
    plan: [...radial.plan, span],
    planLeaving: (negligible) => [...radial.planLeaving(negligible), span],
    error: radial.error,
    warnings: twins > 1 ? [{ code: "degenerate-initial", message }] : [],
    sample([radii, angles]) {
      const around = angles.map((theta) => legendre.functionsAt(Math.cos(theta))[l - angle.m]);
      return radial.sample([radii]).map((wave) => mapWave(wave, (part) => outerProduct([part, around])));
    },
  } satisfies Start;
}
