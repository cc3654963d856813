import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { folderWith, oscillator } from "../cli/command";

const { check, solve } = createRequire(import.meta.url)("../..");

test("check reads data only from the folder it is given", () => {
  const { folder } = folderWith({ "v.dat": "0 1\n1 2" });
  expect(check('let V = table("v.dat")', { folder })).toEqual([]);
  expect(check('let V = table("v.dat")')).toMatchObject([{ code: "bad-table", line: 1, column: 15 }]);
});

test("solve reports progress, and can return the states", async () => {
  const fractions = [];
  const swept = await solve(oscillator("count = 1", "let w = 1; sweep w = [2, 4]"), {
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  expect(swept.results.map(({ quantities }) => quantities.energy.values[0])).toEqual([
    expect.closeTo(1, 8),
    expect.closeTo(2, 8),
  ]);
  expect(fractions).toEqual([0.5, 1]);
  const [{ arrays }] = (await solve(oscillator(), { set: { w: Math.PI }, arrays: true })).results;
  expect(Math.max(...arrays.states.values.subarray(0, arrays.x.shape[0]))).toBeCloseTo(1, 3);
});

test("an error in the text is a diagnostic; an abort rejects", async () => {
  expect(await solve("let a = b")).toMatchObject({ diagnostics: [{ code: "unknown-name" }], results: [] });
  const controller = new AbortController();
  const running = solve(oscillator("", "let w = 1; sweep w = range(1, 2, 50000)"), {
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  await expect(running).rejects.toMatchObject({ name: "AbortError" });
});
