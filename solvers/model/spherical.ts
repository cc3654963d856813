/**
 * An atom that is written in a cylinder, as a problem in r and theta about its nucleus. There its singular point is the
 * end of one axis, and a few partial waves hold a state that no product of meshes in rho and z resolves.
 */
import { TIME, type Formula } from "../formula";
import { axesOf, type Axis, type InitialState, type Observable, type Problem, type TaskOf } from "../problem";
import { unsupported } from "./features";
import { real } from "./formulas/complex";
import { folded } from "./formulas/rewriting";
import { curvedBranches, partsOf } from "./formulas/structure";
import { polynomialOf } from "./formulas/taylor";
import { channelCount, massesOf, writtenTerms } from "./operator";
import { withTerms } from "./restriction";
import { substituted } from "./states";
import { kineticTerms, orderOf, withCoefficients } from "./terms";
import { FORMULA_ROUNDING } from "../numerics/thresholds";

export interface Sphere {
  problem: Problem;
  task: TaskOf<"evolution">;
  /** The height of its centre, and the distance from there to the nearest wall of the cylinder. */
  centre: number;
  inner: number;
}

const [RADIUS, ANGLE] = ["r", "theta"];

const isSame = (a: number, b: number) => Math.abs(a - b) <= FORMULA_ROUNDING * Math.abs(a);

/** The factor and centre of factor (rho^2 + (z - centre)^2) + constant. */
function squaredDistance(part: Formula, names: string[]) {
  const polynomial =
    names.every((name) => part.dependsOn(name)) && !part.dependsOn(TIME) && polynomialOf(part, names, 2);
  if (!polynomial) return undefined;
  const of = (a: number, b: number) => polynomial.find(({ powers }) => powers[0] === a && powers[1] === b)?.factor ?? 0;
  const factor = of(2, 0);
  return factor && isSame(factor, of(0, 2)) && !of(1, 0) && !of(1, 1)
    ? { factor, centre: 0 - of(0, 1) / (2 * factor) }
    : undefined;
}

/** Writes formulas in r and theta, in such a way that a function of the distance holds no theta. */
function rewriter(names: string[], centre: number, like: Formula): (formula: Formula) => Formula {
  const [r, theta] = [like.variable(RADIUS), like.variable(ANGLE)];
  const positions = { [names[0]]: r.times(theta.apply("sin")), [names[1]]: r.times(theta.apply("cos")).plus(centre) };
  const square = r.apply("pow", 2);
  const rewrite = (part: Formula, operands: Formula[]): Formula => {
    const distance = squaredDistance(part, names);
    if (distance && isSame(distance.centre, centre))
      return square.times(distance.factor).plus(part.substitute({ [names[0]]: 0, [names[1]]: centre }));
    if (operands.length === 0) return part.substitute(positions);
    return part.operation === "sqrt" && operands[0] === square ? r : part.withOperands(operands);
  };
  return (formula) => folded(formula, rewrite);
}

/** The one point of the axis from which the potential measures a distance, if it is singular there or jumps on a sphere. */
function nucleusOf(potential: Formula[], names: string[]): number | undefined {
  const [centre, ...others] = partsOf(potential).flatMap((part) => squaredDistance(part, names)?.centre ?? []);
  if (centre === undefined || !others.every((other) => isSame(centre, other))) return undefined;
  const isSingular = potential.some((part) => !Number.isFinite(part.compile([...names, TIME]).at(0, centre, 0)));
  return isSingular || curvedBranches(potential).length > 0 ? centre : undefined;
}

const isOwn = (state?: InitialState) => state?.kind !== "states" || state.parts.every(({ source }) => !source);

const isOfPosition = ({ momentum, momentumSquared, probability }: Observable) =>
  [...momentum, ...momentumSquared].every((factor) => factor === 0) && isOwn(probability);

/** Undefined for any other problem. Its outer wall lies beyond those of the cylinder. */
export function inSphere(problem: Problem, task: TaskOf<"evolution">): Sphere | undefined {
  const [rho, z, ...more] = axesOf(problem);
  if (rho?.kind !== "polar" || z?.kind !== "interval" || more.length > 0) return undefined;
  if (unsupported(problem, task, ["channels", "driven", "kicks", "absorbing", "probability"])) return undefined;
  const [[mass, other], names] = [massesOf(problem), [rho.name, z.name]];
  if (mass !== other || !isOwn(task.initial) || !task.observables.every(isOfPosition)) return undefined;
  const potential = writtenTerms(problem).filter((term) => orderOf(term) === 0);
  const shapes = potential.map(({ coefficient }) => coefficient.re);
  const centre = nucleusOf(shapes, names);
  if (centre === undefined || centre <= z.from || centre >= z.to) return undefined;

  const [rewrite, r] = [rewriter(names, centre, shapes[0]), shapes[0].variable(RADIUS)];
  const stateOf = (state: InitialState) => substituted(state, rewrite, real(r));
  const heights = [centre - z.from, z.to - centre];
  const axes: Axis[] = [
    { kind: "radial", name: RADIUS, from: 0, to: Math.hypot(rho.to, Math.max(...heights)), l: [0] },
    { kind: "angle", name: ANGLE, from: 0, to: Math.PI, m: rho.m },
  ];
  const diffusion = r.constant(1 / (2 * mass));
  const kinetic = kineticTerms([diffusion, diffusion.over(r.apply("pow", 2))], channelCount(problem));
  const observables = task.observables.map(({ position, probability, ...rest }) => {
    return { ...rest, position: rewrite(position), probability: probability && stateOf(probability) };
  });
  return {
    problem: withTerms(problem, axes, [...kinetic, ...withCoefficients(potential, rewrite)]),
    task: { ...task, initial: stateOf(task.initial), observables },
    centre,
    inner: Math.min(rho.to, ...heights),
  };
}
