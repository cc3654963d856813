// Every example converges and meets its own expect lines.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { InlineExecutor } from "../runner/execute";
import { runJobs } from "../runner/run";
import { checkSource, folderReader } from "../runner/source";

const examples = readdirSync("examples", { recursive: true }).filter((name) => name.endsWith(".qsp"));

test.each(examples.sort())("%s", async (name) => {
  const path = join("examples", name);
  const checked = checkSource(readFileSync(path, "utf8"), folderReader(dirname(path)));
  expect(checked.analysis.diagnostics).toEqual([]);
  const outcomes = [];
  await runJobs(checked, {
    executor: new InlineExecutor(),
    threads: 1,
    figures: true,
    onOutcome: (outcome) => outcomes.push(outcome),
  });
  expect(outcomes.flatMap(({ verdicts }) => verdicts).length).toBeGreaterThan(0);
  for (const { failure, result, verdicts } of outcomes) {
    expect(failure).toBeUndefined();
    expect(result.status, JSON.stringify(result.warnings)).toBe("converged");
    expect(verdicts.filter(({ passed }) => !passed)).toEqual([]);
    if (checked.analysis.sweeps.length === 0) expect(result.figures.plots.length).toBeGreaterThan(0);
  }
});
