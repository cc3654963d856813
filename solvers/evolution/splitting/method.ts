/** `splitting`: H = H0 + V, with H0 the kinetic energy and, on a mesh of elements, the axis's own static potential. */
import type { SchemeName, SplittingOptions } from "../../catalog/methods/evolution";
import { isReal, type ComplexFormula } from "../../formula";
import { fitsInMemory, requireMemory } from "../../kernels/memory";
import { realParts } from "../../model/formulas/complex";
import { OutOfReach } from "../../result";
import { describeGrid, Grid, gridMemory } from "../grid/grid";
import type { Method } from "../method";
import { gridSettings, MOST_ELEMENT_POINTS, type Mesher, type Plan } from "../plan";
import { load } from "../start/start";
import { mayBreak } from "../../model/formulas/products";
import { kickNeeds } from "./kicks";
import { joinedStages, SCHEMES } from "./schemes";
import { Splitting, STORED_KICKS } from "./stepper";

/**
 * The sixth orders step backward in places, which an absorber turns into growth. Gradients do not exist between
 * channels, and miss the force at a jump.
 */
function bestScheme(remainder: ComplexFormula[], names: string[]): SchemeName {
  if (remainder.length > 1) return "omelyan6";
  if (!isReal(remainder[0])) return "omelyan4";
  return mayBreak(remainder[0].re, names) ? "omelyan6" : "goldstein_baye";
}

export function splitting(mesher: Mesher, { options }: { options: SplittingOptions }): Method {
  const { model } = mesher;
  const { names, channels } = model;
  const describe = (plan: Plan) => {
    const remainder = mesher.remainder(plan);
    const isExact = realParts(remainder).every(({ value }) => value !== undefined) && channels === 1;
    const scheme = SCHEMES[options.scheme ?? (isExact ? "strang" : bestScheme(remainder, names))];
    const stages = joinedStages(scheme, false, false);
    const nodes = Math.max(...stages.map(({ kick }) => kick?.nodes.length ?? 0));
    const { fields, operations } = kickNeeds(remainder, names.length, scheme.usesGradient, nodes);
    return { remainder, isExact, scheme, stages, operations: nodes * operations, fields: fields + 2 * STORED_KICKS };
  };
  return {
    mesher,
    isSymmetric: true,
    order(plan) {
      const { isExact, scheme } = describe(plan);
      return isExact ? Infinity : scheme.order;
    },
    // With a longer step, the phases of high wavenumbers come round to those of low ones, and a kick mixes them.
    baseStep: (plan) => (describe(plan).isExact ? Infinity : (2 * Math.PI) / Math.max(...mesher.kineticLimits(plan))),
    cost(plan, steps) {
      const { stages, operations, fields } = describe(plan);
      if (!fitsInMemory(gridMemory(mesher.shapeOf(plan), channels, fields))) return Infinity;
      const { sweep, setup, points } = mesher.costs(plan);
      return setup + steps * stages.length * (sweep + points * (channels > 1 ? 40 * channels : 4 + 2 * operations));
    },
    launch(plan, start, threads) {
      const { remainder, scheme, stages, fields } = describe(plan);
      const shape = mesher.shapeOf(plan);
      requireMemory(gridMemory(shape, channels, fields), describeGrid(shape));
      if (mesher.costs(plan).setup === Infinity) {
        const message = `${describeGrid(shape)} is too fine: a radius, an angle or an axis with mixed ends has at most ${MOST_ELEMENT_POINTS}.`;
        throw new OutOfReach("too-large", message);
      }
      const grid = new Grid({ meshes: mesher.meshes(plan), names, channels, fields, threads });
      load(start, grid);
      return {
        propagator: new Splitting(model, grid, remainder, scheme),
        remainder,
        settings: { scheme: scheme.name, ...gridSettings(model, grid.meshes) },
        roundings: stages.length * names.length,
      };
    },
  };
}
