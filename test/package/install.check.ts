// Installs the package outside the checkout, as users do. It needs the npm registry: `npm run test:package`.
import { execSync } from "node:child_process";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { folderWith, oscillator } from "../cli/command";

const SCRIPT = `import { solve } from "qsp";
const { results } = await solve(${JSON.stringify(oscillator("count = 1", "let w = 1; sweep w = [4]"))});
/** @type {number} */
const ground = results[0].quantities.energy.values[0];
console.log(ground);`;

const packed = (folder) =>
  `./${execSync(`npm pack --silent --pack-destination "${folder}"`, { encoding: "utf8" }).trim().split("\n").at(-1)}`;

test.each([
  ["npm pack", packed],
  [
    "a git URL",
    () => `git+${pathToFileURL(resolve("."))}#${execSync("git rev-parse HEAD", { encoding: "utf8" }).trim()}`,
  ],
])("installed from %s, the command and the typed library work", { timeout: 900_000 }, (_name, source) => {
  const { folder } = folderWith({ "package.json": "{}", "a.qsp": oscillator(), "script.mjs": SCRIPT });
  const run = (command) => execSync(command, { cwd: folder, encoding: "utf8" });
  run(`npm install --no-audit --no-fund "${source(folder)}"`);
  expect(
    JSON.parse(run("npx --no qsp solve a.qsp --json --out out")).results[0].quantities.energy.values[1],
  ).toBeCloseTo(1.5, 8);
  expect(Number(run("node script.mjs"))).toBeCloseTo(2, 8);
  expect(
    run(
      `node "${resolve("node_modules/typescript/bin/tsc")}" --noEmit --strict --checkJs --module nodenext --target es2022 script.mjs`,
    ),
  ).toBe("");
});
