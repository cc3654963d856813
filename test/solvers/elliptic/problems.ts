import { sequence, solved } from "../../support";

export const star = (radius) => `let R(s) = ${radius}\ndomain { (x, y) in star(R) }`;

export const DISK = "domain { (x, y) in disk(1) }";
export const LIMACON = star("2.5 + cos(s) + 2 * sin(s)");
export const AMOEBA = star("5 + sin(s) + sin(3 * s) - cos(5 * s)");
export const SQUIRCLE = star("(cos(s)^4 + sin(s)^4)^(-1/4)");
export const TREFOIL = star("0.7 + 0.2 * sin(3 * s)");
export const CARDIOID = star("1 - 0.9 * sin(s)");
export const BUTTERFLY = star("exp(cos(s)) - cos(4 * s) + 3 * sin(s / 2)^5");

/** The squares of the first zeros of J_0, J_1, J_2, and the second of J_0. */
export const DRUM = [2.404825557695773, 3.8317059702075125, 5.135622301840683, 5.520078110286311].map((j) => j * j);

export const pointsFile = (parameters, pointAt) => parameters.map((t) => pointAt(t).join(",")).join("\n");

export const evenAngles = (count) => sequence(count, (j) => (2 * Math.PI * j) / count);

/** The exported field of one pinned resolution, as its error against `exact` at each point of the grid. */
export async function fieldErrors(text, exact, files = {}) {
  const { figures, settings } = await solved(text, { estimate: false, wantsFigures: true }, files);
  const { x, y, u } = figures.arrays;
  const columns = u.shape[1];
  const pointAt = (q) =>
    x.shape.length === 2 ? [x.values[q], y.values[q]] : [x.values[Math.floor(q / columns)], y.values[q % columns]];
  const errors = u.values.map((value, q) => value - exact(...pointAt(q)));
  return { errors, pointAt, settings, shape: u.shape, largest: errors.reduce((a, b) => Math.max(a, Math.abs(b)), 0) };
}
