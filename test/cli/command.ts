import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const QSP = resolve("dist/qsp.js");

/** A folder with the given files, removed after the test, and ways to run the built command in it. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), "qsp-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  const path = (...names) => join(folder, ...names);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  Object.entries(files).forEach(([name, content]) => write(name, content));
  const qsp = (...args) =>
    spawnSync(process.execPath, [QSP, ...args], { cwd: folder, encoding: "utf8", maxBuffer: 1e9 });
  return {
    folder,
    path,
    write,
    qsp,
    json: (...args) => JSON.parse(qsp(...args, "--json").stdout),
    start: (...args) => spawn(process.execPath, [QSP, ...args], { cwd: folder, stdio: "ignore" }),
  };
}

export const oscillator = (keys = "count = 2", lets = "let w = 1") =>
  `${lets}\ndomain { x in [-inf, inf] }\nhamiltonian { potential = w^2 * x^2 / 2 }\nsolve levels { ${keys} }\n`;

export const valuesOf = ({ results }) => results.map(({ parameters, quantities }) => ({ parameters, quantities }));

/** A Python with NumPy and pandas, which CI has; the tests that need one are skipped without it. */
export const findPython = () =>
  [process.env.QSP_PYTHON, "/usr/bin/python3", "python3"].find(
    (program) => program && spawnSync(program, ["-c", "import numpy, pandas"]).status === 0,
  );
