import { PURE, type Unit } from "../../solvers/problem";
import { BASES, NUMBER, same, spelled, withMass, type Dimension } from "./dimension";
import { UNITS } from "./table";

export type BaseUnits = Record<(typeof BASES)[number] | "mass", Unit>;

const ATOMIC: BaseUnits = {
  energy: { name: "hartree", size: 1 },
  length: { name: "bohr", size: 1 },
  time: { name: "atomic_time", size: 1 },
  temperature: { name: "K", size: UNITS.get("K")?.size ?? NaN },
  charge: { name: "qe", size: 1 },
  mass: { name: "me", size: 1 },
};

/** The units in which a file reports: those of its `units` block, and their products. */
export class ResultUnits {
  private readonly bases: BaseUnits;
  private readonly dimensions = new WeakMap<Unit, Dimension>();

  constructor(
    readonly fileHasUnits: boolean,
    chosen: Partial<BaseUnits> = {},
  ) {
    this.bases = { ...ATOMIC, ...chosen };
  }

  of(dimension: Dimension): Unit {
    if (!this.fileHasUnits || same(dimension, NUMBER)) return PURE;
    const { mass, rest } = withMass(dimension);
    const factors = [
      { ...this.bases.mass, power: mass },
      ...BASES.map((base, index) => ({ ...this.bases[base], power: rest[index] })),
    ];
    const unit = {
      name: spelled(factors.map(({ name, power }) => [name, power])),
      size: factors.reduce((size, factor) => size * factor.size ** factor.power, 1),
    };
    this.dimensions.set(unit, dimension);
    return unit;
  }

  /** The dimension of a unit that `of` gave. Any other is a pure number, such as the degree. */
  dimensionOf(unit: Unit): Dimension {
    return this.dimensions.get(unit) ?? NUMBER;
  }
}
