// Thresholds that several layers and tasks share. One that a single rule uses stands beside that rule.

/** Just beside a point, in parts of the length at hand: clear of its rounding, and nearer than any feature. */
export const BESIDE = 1e-9;

/** Two values that agree to this share of their size are equal, but for the rounding of a long calculation. */
export const SAME_VALUE = 1e-12;

/** Beyond a decay of exp(-22), nothing shifts a level by more than about 1e-19 of its scale. */
export const NEGLIGIBLE_ACTION = 22;

/** A pinned mesh on an infinite line spans the box in which the highest state falls by exp(-14). */
export const PINNED_BOX_ACTION = 14;

/** Where the states themselves are needed, a mesh resolves them this many times more finely than the tolerance. Empirical. */
export const FINER_FOR_STATES = 10;

/** What rounding leaves in the value of a long formula, as a share of it. */
export const FORMULA_ROUNDING = 1e-13;

/** The share of its size by which rounding alone moves a quadrature sum, or a short formula. */
export const SUM_ROUNDING = 1e-14;

/** A level at zero is rounded as one of this share of the distance between levels would be. Empirical. */
export const ZERO_LEVEL = 1e-3;

/** Two levels of a Galerkin basis are told apart once they differ by this many of their errors. Empirical. */
export const APART = 4;

/** Two places that differ by less than this share of their coordinate are one: a root is found no better. */
export const SAME_PLACE = 1e-14;

/** This share of its coordinate away from a jump or a pole, a point lies surely on one side of it. */
export const NEXT_PLACE = 1e-13;

/** A term below this share of a sum does not change its double. */
export const UNFELT = 1e-17;

/** The span of distances, in bohr, at which anything is looked for. */
export const [NEAREST, FARTHEST] = [1e-30, 1e30];

/** Fewer finite values of a potential than this show neither a well nor a tail. */
export const FEWEST_PROBES = 8;

/** A tolerance that asks for all the digits of the levels. States need it, since their error is the root of a level's. */
export const ALL_DIGITS = 1e-13;
