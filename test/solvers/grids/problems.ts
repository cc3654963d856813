import { sequence } from "../../support";

export const LINE = "x in [-inf, inf]";
export const PLANE = `${LINE}; y in [-inf, inf]`;
export const SPACE = `${PLANE}; z in [-inf, inf]`;
export const CYLINDER = "rho in polar(m = 0); z in [-inf, inf]";

export const levelsOf = (domain, potential, keys, mass = "1") =>
  `domain { ${domain} }\nhamiltonian { mass = ${mass}; potential = ${potential} }\nsolve levels { ${keys} }`;

/** The lowest sums of one level from each list. */
export const sums = (count, ...lists) =>
  lists.reduce((all, list) =>
    all
      .flatMap((a) => list.map((b) => a + b))
      .sort((a, b) => a - b)
      .slice(0, count),
  );

export const ladder = (omega) => sequence(40, (n) => omega * (n + 0.5));
export const box = (length) => sequence(30, (n) => ((Math.PI * (n + 1)) / length) ** 2 / 2);
/** The levels of -depth (depth + 1) sech(x)^2 / 2. */
export const poschlTeller = (depth) => sequence(Math.ceil(depth), (n) => -((depth - n) ** 2) / 2);

export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
