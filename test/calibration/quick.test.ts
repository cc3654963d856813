// The first draws of each family. `npm run calibrate` runs many more.
import { expect, test } from "vitest";
import { runDraw } from "./draws";

const families = Object.values(import.meta.glob("./families/*.ts", { eager: true, import: "default" })).flat();

test.each(families.flatMap((family) => [0, 1].map((index) => [family.name, index, family])))(
  "%s, draw %i",
  async (_name, index, family) => {
    const { fault, worst, worstRound, isDefault, isConverged, source } = await runDraw(family, index);
    expect(fault, source).toBeUndefined();
    expect(worst, source).toBeLessThanOrEqual(10);
    expect(worstRound, source).toBeLessThanOrEqual(10);
    expect(isConverged || !isDefault, source).toBe(true);
  },
);

test("a fit whose first step lands near zero keeps honest provisional errors", async () => {
  const family = families.find(({ name }) => name === "a fit with scatter");
  expect((await runDraw(family, 90029)).worstRound).toBeLessThanOrEqual(10);
});
