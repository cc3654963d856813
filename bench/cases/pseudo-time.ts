import { execFileSync } from "node:child_process";
import { offer, solveChecked } from "../harness";

const [SHORT, LONG] = [400, 4000];

/** Two coordinates coupled to a barrier, on 120 x 18 x 14 = 30,240 points. */
const model = (steps: number) => `let envelope = exp(-0.1 * x^2)
domain { x in [-inf, inf]; y in [-inf, inf]; z in [-inf, inf] }
hamiltonian { potential = (x^2 / 2 - 0.8) * envelope + 0.8 + 0.245 * y^2 + 0.1 * x * y * envelope + 1.3^2 * z^2 / 2 }
solve resonances {
  window = [2.15, 2.25]; max_width = 0.01; tolerance = 1e-3
  method = pseudo_time(points = [120, 18, 14], vectors = 2, steps = ${steps})
  expect energy = [2.186589923357 - 5.44092e-7 * i] within 1e-3
}`;

/** The peak memory of a process that does nothing but this solve. */
function peakBytes(steps: number): number {
  const env = { ...process.env, QSP_BENCH_STEPS: String(steps) };
  return Number(execFileSync(process.execPath, [process.argv[1]], { env, encoding: "utf8" }));
}

const steps = Number(process.env.QSP_BENCH_STEPS);
if (steps) {
  void solveChecked(model(steps), { estimate: false }).then(() => console.log(1024 * process.resourceUsage().maxRSS));
} else {
  offer({
    name: "pseudo_time memory, 30,240 points, 4,000 steps",
    against: "400 steps",
    target: 1.25,
    measure: async () => ({ ours: peakBytes(LONG), against: peakBytes(SHORT), unit: "bytes" }),
  });
}
