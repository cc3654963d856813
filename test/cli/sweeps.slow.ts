import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { folderWith, oscillator, QSP, valuesOf } from "./command";

const sweep = (count) => oscillator("count = 2", `let w = 1\nsweep w = range(1, 2, ${count})`);
const pointFiles = (folder) =>
  (existsSync(folder) ? readdirSync(folder, { recursive: true }) : [])
    .filter((name) => /points.*[\\/]\d+\.json$/.test(name))
    .map((name) => `${folder}/${name}`);
const stamps = (files) => files.map((file) => statSync(file, { bigint: true }).mtimeNs);

test("sweeps form a grid, in an order that threads do not change", () => {
  const text = `let a = 1 nm; let m = me\nsweep a = [1 nm, 20 angstrom]\nsweep m = [1, 2, 4] * me\nunits { length = nm }
domain { x in [0, a] }\nhamiltonian { mass = m }
solve levels { count = 1; expect energy[0] = (pi * hbar / a)^2 / (2 * m) within 1e-10 }\nsolve levels "more" { count = 2 }`;
  const { json } = folderWith({ "a.qsp": text });
  const [one, three] = ["1", "3"].map((threads) => json("solve", "a.qsp", "--threads", threads));
  const grid = [1, 2].flatMap((a) => [1, 2, 4].map((m) => ({ a, m })));
  expect(one.diagnostics).toEqual([]);
  expect(one.results.map(({ label, parameters }) => [label, parameters])).toEqual(
    [null, "more"].flatMap((label) => grid.map((point) => [label, point])),
  );
  expect(valuesOf(three)).toEqual(valuesOf(one));
});

test("a failed point is reported, and the others go on", () => {
  const { qsp } = folderWith({
    "a.qsp": oscillator("count = 1", "let w = 1; let m = 1; sweep m = [1, -1, 4]").replace(
      "potential",
      "mass = m; potential",
    ),
  });
  const { status, stdout } = qsp("solve", "a.qsp", "--json");
  expect(status).toBe(1);
  expect(JSON.parse(stdout).diagnostics).toMatchObject([
    { message: expect.stringMatching(/m = -1.*mass must be positive/) },
  ]);
  expect(JSON.parse(stdout).results.map(({ quantities }) => quantities.energy.values[0])).toEqual([
    expect.closeTo(0.5, 8),
    expect.closeTo(0.25, 8),
  ]);
});

test("a run that is interrupted, then killed, resumes with the same values", async () => {
  const { json, qsp, start, path } = folderWith({ "a.qsp": sweep(400) });
  for (const signal of ["SIGINT", "SIGKILL"]) {
    const before = pointFiles(path("out")).length;
    const child = start("solve", "a.qsp", "--out", "out", "--threads", "1");
    const exited = once(child, "exit");
    await vi.waitUntil(() => pointFiles(path("out")).length > before + 2, { timeout: 60_000, interval: 5 });
    child.kill(signal);
    await exited;
  }
  const [torn, ...kept] = pointFiles(path("out"));
  writeFileSync(torn, '{"block":0,"po');
  const saved = stamps(kept);
  const partial = qsp("collect", "out");
  expect(partial.status).toBe(1);
  expect(partial.stderr).toMatch(
    new RegExp(`missing: levels at w = [^]*${400 - kept.length} of 400 points are missing`),
  );

  const resumed = json("solve", "a.qsp", "--out", "out");
  expect(stamps(kept)).toEqual(saved);
  expect(valuesOf(resumed)).toEqual(valuesOf(json("solve", "a.qsp")));
  expect(json("collect", "out")).toEqual(resumed);
});

test.skipIf(process.platform === "win32")("a write that finds no space is explained, and leaves no half file", () => {
  const { folder, path, json } = folderWith({ "a.qsp": sweep(30) });
  const limited = spawnSync(
    "sh",
    ["-c", 'trap "" XFSZ; ulimit -f 4; exec "$@"', "sh", process.execPath, QSP, "solve", "a.qsp", "--out", "out"],
    { cwd: folder, encoding: "utf8" },
  );
  expect(limited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no space left.*run the same command again/),
  });
  expect(readdirSync(path("out")).sort()).toEqual(["qsp-results.json", "runs"]);
  const saved = stamps(pointFiles(path("out")));
  expect(json("solve", "a.qsp", "--out", "out").results).toHaveLength(30);
  expect(stamps(pointFiles(path("out")))).toEqual(saved);
});

test("an edited problem or data file reuses no point, and destroys none", () => {
  const text =
    'let V = table("v.dat"); let g = 0\nsweep g = [0, 1]\ndomain { x in [0, pi] }\nhamiltonian { mass = 1/2; potential = V(x) + g }\nsolve levels { count = 1 }';
  const { json, write, path } = folderWith({ "a.qsp": text, "v.dat": "0 1\n4 1" });
  const levels = (...flags) =>
    json("solve", "a.qsp", "--out", "out", ...flags).results.map(({ quantities }) =>
      Math.round(quantities.energy.values[0]),
    );
  expect(levels()).toEqual([2, 3]);
  write("v.dat", "0 5\n4 5");
  expect(levels()).toEqual([6, 7]);
  write("a.qsp", text.replace("+ g", "- g"));
  expect(levels()).toEqual([6, 5]);
  expect(levels("--set", "g=2")).toEqual([4]);
  expect(pointFiles(path("out"))).toHaveLength(7);
});

test("a folder from a newer QSP is refused untouched", () => {
  const { qsp, path } = folderWith({ "a.qsp": sweep(2), "out/qsp-results.json": '{"format":2}' });
  expect(qsp("solve", "a.qsp", "--out", "out")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/format 2, from a newer QSP/),
  });
  expect(readdirSync(path("out"))).toEqual(["qsp-results.json"]);
});

// These folders stand for what users have stored. They must never be regenerated.
test.each(["single", "sweep"])("the stored %s folder of format 1 opens whole", (name) => {
  const { json, path } = folderWith({});
  cpSync(`test/fixtures/format-1/${name}`, path("out"), { recursive: true });
  const stored = JSON.parse(readFileSync(path("out", "results.json"), "utf8"));
  rmSync(path("out", "results.json"));
  expect(stored.results.length).toBeGreaterThan(0);
  expect(json("collect", "out")).toMatchObject(stored);
});

test("a sweep of format 1 resumes without solving again", () => {
  const { json, path } = folderWith({});
  cpSync("test/fixtures/format-1", path(), { recursive: true });
  const stored = JSON.parse(readFileSync(path("sweep", "results.json"), "utf8"));
  expect(json("solve", "sweep.qsp", "--out", "sweep").results).toMatchObject(stored.results);
});
