// One-coordinate problems whose levels have closed forms.
import { element } from "../../../solvers/numerics/element";
import { sequence } from "../../sequence";

export const LINE = "x in [-inf, inf]";
export const AIRY = [2.33810741046, 4.08794944413, 5.5205598281, 6.78670809007];
const BESSEL_ZEROS = [2.404825557695773, 5.520078110286311, 8.653727912911013];

/** `system` is the body of a hamiltonian, or a whole equation. */
export const levelsFile = (domain, system, keys = "") =>
  `domain { ${domain} }\n${system.startsWith("equation") ? system : `hamiltonian { ${system} }`}\nsolve levels { ${keys} }`;

export function bisect(f, low, high) {
  const isPositive = f(low) > 0;
  for (let middle = (low + high) / 2; middle !== low && middle !== high; middle = (low + high) / 2) {
    if (f(middle) > 0 === isPositive) low = middle;
    else high = middle;
  }
  return low;
}

// prettier-ignore
export const CLOSED_FORMS = [
  ["oscillator", LINE, "potential = x^2/2", sequence(10, (n) => n + 0.5)],
  ["oscillator, 120 levels", LINE, "potential = x^2/2", sequence(120, (n) => n + 0.5)],
  ["far, narrow oscillator", LINE, "potential = 1e8*(x - 1000)^2/2", sequence(4, (n) => 1e4 * (n + 0.5))],
  ["expanded square", LINE, "potential = x^2/2 - 40*x", sequence(4, (n) => n + 0.5 - 800)],
  ["soft oscillator", LINE, "potential = 1e-20*(x + 3e6)^2/2", sequence(4, (n) => 1e-10 * (n + 0.5))],
  ["very negative levels", LINE, "potential = x^2/2 - 1e9", sequence(4, (n) => n + 0.5 - 1e9)],
  ["heavy particle", LINE, "mass = 1e12; potential = x^2/2", sequence(4, (n) => 1e-6 * (n + 0.5))],
  ["small well in a huge box", "x in [-1e6, 3e6]", "potential = (x - 77)^2/2", sequence(4, (n) => n + 0.5)],
  ["half oscillator", "x in [-inf, 2]", "potential = (x - 2)^2/2", sequence(4, (n) => 2 * n + 1.5)],
  ["box", "x in [1, 3]", "", sequence(30, (n) => ((n + 1) * Math.PI) ** 2 / 8)],
  ["ring", "x in periodic(0, 2*pi)", "", [0, 0.5, 0.5, 2, 2, 4.5]],
  ["free ends", "x in interval(0, pi, left = neumann, right = neumann)", "", [0, 0.5, 2, 4.5]],
  ["robin surface state", "x in interval(0, inf, left = robin(3, 1))", "", [-4.5]],
  ["Morse", LINE, "mass = 1/2; potential = 100*(exp(-2*x) - 2*exp(-x))", sequence(10, (n) => -((9.5 - n) ** 2))],
  ["distant Pöschl-Teller", LINE, "mass = 1/2; potential = -12*sech(x - 5000)^2", [-9, -4, -1]],
  ["hydrogen", "r in radial", "potential = -1/r", sequence(25, (n) => -0.5 / (n + 1) ** 2)],
  ["hydrogen, l = 12", "r in radial(l = 12)", "coulomb = -1", sequence(4, (n) => -0.5 / (n + 13) ** 2)],
  ["uranium ion", "r in radial(l = 1)", "potential = -92/r", sequence(4, (n) => (-0.5 * 92 ** 2) / (n + 2) ** 2)],
  ["Hulthén", "r in radial", "potential = -0.1*exp(-0.1*r)/(1 - exp(-0.1*r))", sequence(4, (n) => -((1 / (n + 1) - 0.05 * (n + 1)) ** 2) / 2)],
  ["plane hydrogen", "rho in polar(m = 0)", "potential = -1/rho", sequence(4, (n) => -0.5 / (n + 0.5) ** 2)],
  ["plane oscillator", "rho in polar(m = -3)", "potential = rho^2/2", sequence(4, (n) => 2 * n + 4)],
  ["disk", "rho in polar(m = 0, max = 1)", "mass = 1/2", BESSEL_ZEROS.map((zero) => zero ** 2)],
  ["rotor", "theta in angle(m = 0)", "mass = 1/2", sequence(6, (l) => l * (l + 1))],
  ["rotor, m = 3", "theta in angle(m = 3)", "mass = 1/2", sequence(4, (n) => (n + 3) * (n + 4))],
  ["attractive 1/r^2", "r in radial", "potential = r^2/2 - 0.08/r^2", sequence(3, (n) => 2 * n + 1.3)],
  ["impenetrable pole", LINE, "potential = x^2/2 + 1/x^2", [2.5, 2.5, 4.5, 4.5]],
  ["hard core", "r in radial(max = 3)", "potential = if r < 1 then inf else 0", sequence(3, (n) => ((n + 1) * Math.PI) ** 2 / 8)],
  ["walls of inf", LINE, "potential = if abs(x - 4) > 1 then inf else 0", sequence(3, (n) => ((n + 1) * Math.PI) ** 2 / 8)],
  ["two distant wells", LINE, "potential = min((x - 300)^2/2, 2*(x + 100)^2 + 0.25)", [0.5, 1.25, 1.5, 2.5, 3.25, 3.5]],
  ["trigonometric well", "x in [-pi/2, pi/2]", "mass = 1/2; potential = 6*tan(x)^2", sequence(4, (n) => (n + 3) ** 2 - 6)],
];

/** -y'' - depth y = E y for |x| < 1. Level n has k + asin(k / sqrt(depth)) = (n + 1) pi / 2; it is solved for kappa. */
export const squareWellLevels = (depth) =>
  sequence(Math.ceil((2 * Math.sqrt(depth)) / Math.PI), (n) => {
    const mismatch = (kappa) => {
      const k = Math.sqrt(Math.max(0, depth - kappa * kappa));
      return k - Math.atan2(kappa, k) - (n * Math.PI) / 2;
    };
    return -(bisect(mismatch, 0, Math.sqrt(depth)) ** 2);
  });

/** Through -y'' + (height sech^2 x + rise (1 + tanh x) / 2) y = E y. */
export function eckart(height, rise, energy) {
  const [left, right] = [energy, energy - rise].map((kinetic) => Math.PI * Math.sqrt(kinetic));
  const root = (Math.PI * Math.sqrt(Math.abs(4 * height - 1))) / 2;
  const barrier = (4 * height > 1 ? Math.cosh(root) : Math.cos(root)) ** 2;
  const total = Math.sinh((left + right) / 2) ** 2 + barrier;
  return { T: (Math.sinh(left) * Math.sinh(right)) / total, R: (Math.sinh((left - right) / 2) ** 2 + barrier) / total };
}

/** The overlaps of states by a Gauss rule between the given edges, and their worst departure from the identity. */
export function overlaps({ energies, sample }, edges, measure = () => 1) {
  const rule = element(20);
  const cells = [...edges].slice(1).map((to, e) => [edges[e], to]);
  const points = Float64Array.from(cells.flatMap(([from, to]) => [...rule.placed(from, to)]));
  const weights = cells.flatMap(([from, to]) => [...rule.weights].map((weight) => (weight * (to - from)) / 2));
  const states = sample(points, energies.length);
  const departures = states.flatMap((a, j) =>
    states.map((b, k) =>
      Math.abs(points.reduce((sum, x, i) => sum + weights[i] * measure(x) * a[i] * b[i], 0) - Number(j === k)),
    ),
  );
  return { states, worst: Math.max(...departures) };
}
