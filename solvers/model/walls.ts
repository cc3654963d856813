/** When a potential is as good as an infinite wall: by its height, or by its steepness. */

/**
 * In units of a problem's kinetic energy. A state leaks into a step by one over the root of its height, so beyond this
 * the leak is lost in rounding and the step is a wall.
 */
export const WALL_HEIGHT = 1e32;

/** The highest potential, where no energy scale is at hand: a wall for any problem, and its square does not overflow. */
export const WALL = 1e150;

/** Beside a pole, a potential is read at distances that differ by this factor. */
export const SPACING = 100;
/** It diverges if its steps between them keep this share, as those of a logarithm do. */
export const UNSHRUNK = 0.9;

/** Whether it rises as 1 / distance or faster between two such readings, so that every state vanishes at the pole. */
export const risesAsWall = (near: number, far: number): boolean => near > UNSHRUNK * SPACING * far;
