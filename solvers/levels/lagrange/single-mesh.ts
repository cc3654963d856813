/** The levels of a Hamiltonian on one classical mesh: H = T / (2 m h^2) + V(x_i). */
import type { Formula } from "../../formula";
import { centrifugal } from "../../model/axes";
import { notANumber } from "../../model/faults";
import { WALL_HEIGHT } from "../../model/walls";
import { dot, largestMagnitude } from "../../kernels/arrays";
import { byParity, lowestByInversion, lowestEigenpairs, type Eigenpairs } from "../../linear/symmetric-eigen";
import { levelName, type Observable } from "../../problem";
import { BLUR, lineResults, statesOf, type LineFunctions, type LineTrial } from "../line/states";
import { energyHolding } from "../../survey/line/semiclassical";
import type { Survey } from "../../survey/line/survey";
import { placeMesh, type Placement } from "../../spaces/axis/placed-mesh";
import { cellsAround } from "../../states/rules";
import { averages } from "../../states/averages";
import { blockOf, combinations, mixtureOf, setsOf } from "../../states/degenerate";
import { overlap } from "../../states/elements";
import { SAME_PLACE, SAME_VALUE } from "../../numerics/thresholds";

/** Once the potential outgrows the kinetic matrix by this much, its rounding would swamp the levels. */
const STEEP = 30;

export function solveOnSingleMesh(
  survey: Survey,
  placement: Placement,
  count: number,
  observables: Observable[],
): LineTrial {
  const { operator } = survey;
  const { axis, problem, unit } = operator;
  const { positions, laplacian: H, functionsAt } = placeMesh(axis, placement);
  const n = positions.length;
  const twiceMass = operator.w.at(positions[0]) / operator.p.at(positions[0]);
  const valuesOf = (formula: Formula) => {
    const f = formula.compile([axis.name]);
    // sin(x)/x has a value at 0, although its formula has none.
    const nudge = SAME_VALUE * Math.abs(positions[n - 1] - positions[0]);
    return f.sample([positions]).map((value, i) => (Number.isNaN(value) ? f.at(positions[i] + nudge) : value));
  };
  const V = valuesOf(operator.potential);
  for (let i = 0; i < H.length; i++) H[i] /= twiceMass;
  let kineticNorm = 0;
  for (let i = 0; i < n; i++) kineticNorm = Math.max(kineticNorm, 3 * H[i * n + i]);
  for (let i = 0; i < n; i++) {
    if (!(V[i] > -Infinity)) throw notANumber(`at ${operator.place(positions[i])}`, operator.subject);
    H[i * n + i] += V[i] = Math.min(V[i], WALL_HEIGHT * kineticNorm);
  }

  const norm = kineticNorm + largestMagnitude(V);
  const isGraded = placement.mesh.includes("laguerre") || placement.mesh === "legendre" || norm > STEEP * kineticNorm;
  const isCentred =
    survey.mirror !== undefined &&
    Math.abs((positions[0] + positions[n - 1]) / 2 - survey.mirror) <=
      SAME_PLACE * Math.abs(positions[0] - positions[n - 1]);
  // Averages on a ring need both states of a double level, which no parity tells apart.
  const isPaired = axis.kind === "periodic" && observables.length > 0;
  const sought = Math.min(n, count + Number(isPaired));
  const diagonalise = (vectors: boolean): Eigenpairs => {
    const ceiling = isGraded ? energyHolding(survey, count) : 0;
    const span = isGraded ? Math.max(ceiling - energyHolding(survey, 0.25), 1e-12 * kineticNorm) : 0;
    const solveBlock = (block: Float64Array, size: number) =>
      isGraded
        ? lowestByInversion(block, size, { count: sought, vectors }, { ceiling, span })
        : lowestEigenpairs(block, size, { count: sought, vectors });
    return isCentred ? byParity(H, n, sought, solveBlock) : solveBlock(H, n);
  };
  let pairs = diagonalise(observables.length > 0);
  const found = [...pairs.values].filter(Number.isFinite);
  const energies = found.slice(0, count);
  const rounding = (energy: number) =>
    Number.EPSILON * (isGraded ? 8 * (Math.abs(energy) + energies[energies.length - 1] - energies[0]) : norm);
  const levels = found.map((energy) => ({ energy, rounding: 0, blur: isPaired ? BLUR * rounding(energy) : -1 }));

  /** By the mesh's own quadrature, and p^2 from the energy less the potential. */
  const averagesOnNodes = () => {
    const elements = observables.map(({ position, momentumSquared: [factor] }) => {
      const f = valuesOf(position).map(
        (value, i) => value - factor * (twiceMass * V[i] + centrifugal(axis, positions[i])),
      );
      return (j: number, k: number) =>
        overlap(f, { re: pairs.vectors[j] }, { re: pairs.vectors[k] }).re +
        (j === k ? factor * twiceMass * found[k] : 0);
    });
    const blocksOf = (set: readonly number[]) => elements.map((element) => blockOf(set, element));
    const combined = combinations(setsOf(levels), blocksOf, mixtureOf(elements.map(() => 1)));
    const means = observables.map(({ name, unit }, o) => [
      name,
      { unit, values: energies.map((_, k) => combined[k].means[o]) },
    ]);
    return { combined, quantities: Object.fromEntries(means) };
  };

  const functions: LineFunctions = {
    energies,
    sample(points, wanted, first = 0) {
      if (pairs.vectors.length === 0) pairs = diagonalise(true);
      const samples = Array.from({ length: wanted - first }, () => new Float64Array(points.length));
      points.forEach((x, index) => {
        const row = functionsAt(x);
        samples.forEach((sample, k) => (sample[index] = dot(row, pairs.vectors[first + k])));
      });
      return samples;
    },
  };
  const isFree = !Number.isFinite(axis.to - axis.from);
  const settings = {
    mesh: placement.mesh,
    points: n,
    ...(isFree && { scale: placement.scale / operator.lengthUnit.size }),
    ...(axis.from === -Infinity && axis.to === Infinity && { centre: placement.centre / operator.lengthUnit.size }),
  };
  const states = statesOf(survey, functions, () => cellsAround(axis, positions));
  // The mesh has no quadrature of its own for a general observable.
  const { combined, quantities: means } = observables.some(({ rest }) => rest)
    ? averages(states, { observables, tolerance: 1 }, { levels, count: energies.length })
    : averagesOnNodes();
  const quantities = { [levelName(problem)]: { unit, values: energies, errors: energies.map(rounding) }, ...means };
  return { size: n, settings, quantities, ...lineResults(functions, states, combined) };
}
