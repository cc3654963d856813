import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { expectExampleHolds } from "./support";

const examples = readdirSync("examples", { recursive: true }).filter((name) => name.endsWith(".qsp"));

test.each(examples.sort())("%s", async (name) => {
  const path = join("examples", name);
  const outcomes = await expectExampleHolds(readFileSync(path, "utf8"), dirname(path));
  expect(outcomes.flatMap(({ verdicts }) => verdicts).length).toBeGreaterThan(0);
});
