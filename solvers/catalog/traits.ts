/** Questions that descriptors ask about a problem. Each `needs...` gives a misfit, or undefined if all is well. */
import { isReal, TIME } from "../formula";
import { axesOf, type Axis, type Problem } from "../problem";

const potentials = ({ system }: Problem) => (system.kind === "hamiltonian" ? system.potential.flat() : []);

export const channelCount = ({ system }: Problem): number =>
  system.kind === "hamiltonian" ? system.potential.length : 1;

export const isDriven = (problem: Problem): boolean =>
  potentials(problem).some(({ re, im }) => re.dependsOn(TIME) || im.dependsOn(TIME));

export const isComplex = (problem: Problem): boolean => !potentials(problem).every(isReal);

export const hasSeveralPartialWaves = (problem: Problem): boolean =>
  axesOf(problem).some((axis) => axis.kind === "radial" && axis.l.length > 1);

export const isInfinite = (axis: Axis): boolean => !Number.isFinite(axis.to - axis.from);

export const hasOnlyHardWalls = (axis: Axis): boolean =>
  axis.kind !== "interval" || (axis.left.slope === 0 && axis.right.slope === 0);

export const needsHamiltonian = (problem: Problem): string | undefined =>
  problem.system.kind === "hamiltonian" ? undefined : "needs a hamiltonian";

export const needsOneChannel = (problem: Problem): string | undefined =>
  channelCount(problem) === 1 ? undefined : "does not handle coupled channels";

export const needsOneCoordinate = (problem: Problem): string | undefined =>
  axesOf(problem).length === 1 ? undefined : "needs a domain of one coordinate";
