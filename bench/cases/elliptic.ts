import { check } from "../../grammar/check";
import { QUIET, solve } from "../../solvers/solve";
import { fastest, offer, problemText, timePeer, timeSolve, type Benchmark } from "../harness";

/** Torsion of a cardioid at one pinned resolution, without the finer run that would give its errors. */
const timeCardioid = (angular: number, radial: number) =>
  fastest(async () => {
    const { problem, solves } = check(`let R(s) = 1 - 0.9 * sin(s)
      domain { (x, y) in star(R) }
      equation { source = 1 }
      solve field { probes = [[0, 0]]; method = fourier_legendre(angular = ${angular}, radial = ${radial}) }`);
    const [{ task }] = solves;
    if (!problem || !task) throw new Error("The benchmark's problem has an error.");
    const { quantities, seconds } = await solve(problem, task, { ...QUIET, estimate: false });
    if (Math.abs(quantities.u.values[0] - 0.108972473589) > 1e-9) throw new Error("The benchmark's value is wrong.");
    return seconds;
  });

const doubling = (angular: number, radial: number): Benchmark => ({
  name: `fourier_legendre_${2 * angular}x${2 * radial}`,
  against: `${angular} x ${radial}`,
  target: 10,
  measure: async () => ({
    ours: await timeCardioid(2 * angular, 2 * radial),
    against: await timeCardioid(angular, radial),
  }),
});

/** A solve of a few milliseconds needs this many runs to warm up, which a busy machine would not fit in the time. */
const SHORT_RUNS = 300;

offer(
  {
    name: "limacon",
    against: "SciPy",
    target: 1,
    measure: async () => ({
      ours: await timeSolve(problemText("limacon"), {}, SHORT_RUNS),
      against: timePeer("elliptic_peer", "limacon", SHORT_RUNS).seconds,
    }),
  },
  doubling(64, 24),
  doubling(128, 48),
);
