// Needs a real Slurm: `npm run test:slurm` starts one.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { folderWith, oscillator, valuesOf } from "../cli/command";

const slurm = (command, ...args) => execFileSync(command, args, { encoding: "utf8" }).trim();
const drained = () => vi.waitUntil(() => slurm("squeue", "--noheader") === "", { timeout: 100_000, interval: 200 });

const OUT = `my "results" $(touch hacked); 'it' 100%a \`x\``;
const SWEEP = oscillator("count = 2", 'let w = 1\nlet shift = table("a b.dat")\nsweep w = range(1, 2, 23)').replace(
  "/ 2",
  "/ 2 + shift(0.5)",
);

test("a sweep with a cancelled task is completed by submitting again, and equals a local run", async () => {
  const { qsp, json, write, path, folder } = folderWith({ "a $b.qsp": SWEEP, "a b.dat": "0 1\n1 3" });
  const local = json("solve", "a $b.qsp");
  expect(local.results[0].quantities.energy.values[0]).toBeCloseTo(2.5, 8);

  // One point a task would be 23 tasks, but this cluster allows 4.
  const first = qsp("submit", "a $b.qsp", "--out", OUT, "--chunk", "1", "--", "--hold", "--time=5");
  expect(first).toMatchObject({ status: 0, stdout: expect.stringMatching(/23 of 23 points in 4 tasks/) });
  const [, job] = /job (\d+)/.exec(first.stdout);
  expect(qsp("submit", "a $b.qsp", "--out", OUT).stdout).toMatch(
    /23 points are still in the queue.\nThere is nothing to submit/,
  );
  slurm("scancel", `${job}_1`);
  // The job must run from its snapshot.
  write("a $b.qsp", "broken");
  write("a b.dat", "0 7\n1 7");
  slurm("scontrol", "release", ...[0, 2, 3].map((task) => `${job}_${task}`));
  await drained();

  const partial = qsp("collect", OUT);
  expect(partial).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/missing: levels at w = 1\.045454545\n[^]*6 of 23 points are missing/),
  });
  write("a $b.qsp", SWEEP);
  write("a b.dat", "0 1\n1 3");
  expect(qsp("submit", "a $b.qsp", "--out", OUT, "--chunk", "3", "--", "--wait").stdout).toMatch(
    /6 of 23 points in 2 tasks/,
  );

  const collected = json("collect", OUT);
  expect([collected.diagnostics, valuesOf(collected)]).toEqual([[], valuesOf(local)]);
  expect(JSON.parse(readFileSync(path(OUT, "results.json"), "utf8"))).toEqual(collected);
  expect(readdirSync(folder).sort()).toEqual(["a $b.qsp", "a b.dat", OUT]);
  expect(readdirSync(path(OUT), { recursive: true }).filter((name) => /task-\d\.log$/.test(name))).toHaveLength(5);
});

test("an option that sbatch refuses submits nothing", () => {
  const { qsp } = folderWith({ "a.qsp": oscillator("", "let w = 1; sweep w = [1, 2]") });
  expect(qsp("submit", "a.qsp", "--out", "out", "--", "--partition=none")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/partition[^]*Nothing was submitted/),
  });
  expect(qsp("submit", "a.qsp", "--out", "out", "--", "--array=0-9").status).toBe(2);
});
