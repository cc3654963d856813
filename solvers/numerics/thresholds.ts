// Thresholds that several layers and tasks share. One that a single rule uses stands beside that rule.

/** Just beside a point, in parts of the length at hand: clear of its rounding, and nearer than any feature. */
export const BESIDE = 1e-9;

/** Two values that agree to this share of their size are equal, but for the rounding of a long calculation. */
export const SAME_VALUE = 1e-12;
