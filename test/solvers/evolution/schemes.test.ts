import { expect, test } from "vitest";
import { Grid } from "../../../solvers/evolution/grid/grid";
import { modelOf } from "../../../solvers/evolution/model";
import { Mesher } from "../../../solvers/evolution/plan";
import { SCHEMES } from "../../../solvers/evolution/splitting/schemes";
import { Splitting } from "../../../solvers/evolution/splitting/stepper";
import { packetStart } from "../../../solvers/evolution/start/packet";
import { load } from "../../../solvers/evolution/start/start";
import { posed } from "../../support";

/** On elements H0 holds the static potential, as in the paper; on a Fourier grid it is the kinetic energy alone. */
function stepper(hamiltonian, scheme, onElements) {
  const { problem, task } = posed(`domain { x in [-inf, inf] }
    hamiltonian { ${hamiltonian} }
    solve evolution { initial = exp(-x^2 / 2); times = [1] }`);
  const model = modelOf(problem, task.initial);
  const plan = [{ from: -9, to: 9, spacing: 0.2 }];
  const mesher = new Mesher(model);
  const meshes = onElements ? [mesher.elements(plan[0], 0)] : mesher.meshes(plan);
  const grid = new Grid({ meshes, names: model.names, channels: 1, fields: 40, threads: 1 });
  load(packetStart(model, task.initial.components, 1e-16, plan), grid);
  return new Splitting(model, grid, model.remainder([onElements]), SCHEMES[scheme]);
}

function evolved(hamiltonian, scheme, onElements, end, steps) {
  const splitting = stepper(hamiltonian, scheme, onElements);
  splitting.advance(0, end / steps, steps);
  return splitting.grid;
}

const distance = (a, b) => Math.hypot(...a.map((value, index) => value - b[index]));

const SEPARABLE = "mass = 1.7; potential = x^2 / 2 + sin(2 * t + 0.3) * x * exp(-x^2 / 8) + cos(t) * x^2 / 10";
const TRAVELLING = "mass = 1.7; potential = x^2 / 2 + sin(x - 2 * t) / 2";

test.each(Object.values(SCHEMES).map(({ name, order }) => [name, order]))(
  "%s is of order %i on nonlinear drives",
  (name, order) => {
    for (const [hamiltonian, onElements] of [
      [SEPARABLE, false],
      [SEPARABLE, true],
      [TRAVELLING, false],
    ]) {
      const exact = evolved(hamiltonian, "omelyan6", onElements, 2, 200).psi;
      const [coarse, fine] = [12, 24].map((steps) =>
        distance(evolved(hamiltonian, name, onElements, 2, steps).psi, exact),
      );
      expect(Math.abs(Math.log2(coarse / fine) - order)).toBeLessThan(0.25);
    }
  },
);

// The norm of the error after a sin^2 pulse, with 10 and 20 steps, from an independent implementation on a sinc grid.
test.each([
  ["strang", 1.28e-3, 3.14e-4],
  ["chin_chen", 1.04e-5, 6.38e-7],
  ["magnus_simpson", 2.36e-5, 1.48e-6],
  ["magnus_gauss", 6.26e-6, 3.9e-7],
  ["omelyan4", 1.24e-7, 7.51e-9],
  ["goldstein_baye", 1.11e-8, 1.7e-10],
  ["omelyan6", 2.65e-8, 4.12e-10],
])("%s has the known errors on the forced oscillator", (name, ...errors) => {
  const [x0, p0, S] = [0.787904872558793, 0.505907900728681, 0.104133296173173];
  errors.forEach((error, index) => {
    const { psi, meshes } = evolved("potential = x^2 / 2 - sin(pi * t / 2)^2 * x", name, true, 2, 10 * (index + 1));
    const exact = psi.map((_, i) => {
      const x = meshes[0].points[i >> 1] ?? 0;
      const size = Math.sqrt((meshes[0].weights[i >> 1] ?? 0) / Math.sqrt(Math.PI)) * Math.exp(-((x - x0) ** 2) / 2);
      return size * (i % 2 === 0 ? Math.cos : Math.sin)(p0 * x - 1 - S);
    });
    expect(distance(psi, exact) / error).toBeCloseTo(1, 1.9);
  });
});

test.each(Object.keys(SCHEMES))("%s conserves the norm and retraces its steps", (name) => {
  const splitting = stepper(SEPARABLE, name, false);
  const { psi, start } = splitting.grid;
  splitting.advance(0, 0.25, 20);
  expect(Math.hypot(...psi)).toBeCloseTo(1, 12);
  expect(distance(psi, start)).toBeGreaterThan(0.5);
  splitting.advance(5, -0.25, 20);
  expect(distance(psi, start)).toBeLessThan(1e-12);
});
