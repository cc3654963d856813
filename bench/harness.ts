/** A benchmark is a ratio of two times taken in the same run. Each runs in a process of its own. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { check } from "../grammar/check";
import { judge } from "../runner/expectations";
import type { Context, FullResult } from "../solvers/result";
import { QUIET, solve } from "../solvers/solve";

export interface Measurement {
  /** Seconds, or for a ratio of memories, bytes. */
  ours: number;
  against: number;
  /** Set when the two are not seconds. */
  unit?: "bytes";
}

export interface Benchmark {
  name: string;
  /** What `against` is: "SciPy", "100 levels". */
  against: string;
  /** The ratio to stay at or below, if there is a target. */
  target?: number;
  measure(): Promise<Measurement>;
}

/** Benchmarks run from the root of the checkout. */
export const problemText = (name: string): string => readFileSync(join("bench", "problems", `${name}.qsp`), "utf8");

export const PYTHON = process.env.QSP_PYTHON ?? (process.platform === "linux" ? "/usr/bin/python3" : "python3");

/** The least time of several runs: for `seconds` in all, and at least `runs` times. */
export async function fastest(run: () => Promise<number> | number, runs = 3, seconds = 2): Promise<number> {
  let best = Infinity;
  for (let count = 0, began = performance.now(); count < runs || performance.now() - began < 1000 * seconds; count++) {
    best = Math.min(best, await run());
  }
  return best;
}

/** Solves a text's first block, and refuses a result that is unconverged or fails an `expect`. */
export async function solveChecked(text: string, context: Partial<Context> = {}): Promise<FullResult> {
  const { problem, solves, diagnostics } = check(text);
  const [{ task, expectations }] = solves;
  if (!problem || !task) throw new Error(diagnostics[0].message);
  const result = await solve(problem, task, { ...QUIET, ...context });
  const failed = expectations.map((expectation) => judge(expectation, result)).find(({ passed }) => !passed);
  if (failed || result.status === "unconverged") throw new Error(failed?.message ?? result.warnings.at(-1)?.message);
  return result;
}

/** The warm time of a solve, on one thread unless the context says otherwise. The text is checked anew each time. */
export const timeSolve = (text: string, context: Partial<Context> = {}, runs = 3): Promise<number> =>
  fastest(async () => (await solveChecked(text, context)).seconds, runs);

/** The warm time of a function in a Python file of this folder, on one thread, and the values that it returns. */
export function timePeer(module: string, name: string, runs = 3): { seconds: number; values: number[] } {
  // A pinned OpenBLAS kernel would handicap the peer.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const env = { ...inherited, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", MKL_NUM_THREADS: "1" };
  return JSON.parse(
    execFileSync(PYTHON, ["-B", join("bench", "time_peer.py"), module, name, String(runs)], { env, encoding: "utf8" }),
  );
}

/** A problem of bench/problems/ beside the function of the same name in scipy_peer.py. */
export const besideScipy = (name: string, target: number, context: Partial<Context> = {}): Benchmark => ({
  name,
  against: "SciPy",
  target,
  measure: async () => ({
    ours: await timeSolve(problemText(name), context),
    against: timePeer("scipy_peer", name).seconds,
  }),
});

/** Ends each file of cases/: lists its benchmarks, or measures the one that the command line names. */
export function offer(...benchmarks: Benchmark[]): void {
  const chosen = benchmarks.find(({ name }) => name === process.argv[2]);
  if (!chosen) return console.log(JSON.stringify(benchmarks.map(({ name }) => name)));
  void chosen.measure().then((measurement) => {
    const peakBytes = 1024 * process.resourceUsage().maxRSS;
    console.log(JSON.stringify({ ...measurement, peer: chosen.against, target: chosen.target, peakBytes }));
  });
}
