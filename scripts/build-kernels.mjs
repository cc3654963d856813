// Compiles each solvers/kernels/assembly/NAME.ts to a base64 module in solvers/kernels/generated/.
// Files in subfolders are shared pieces. NAME.shared.ts is compiled for memory shared between threads.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const kernels = fileURLToPath(new URL("../solvers/kernels", import.meta.url));
const sources = join(kernels, "assembly");
const generated = join(kernels, "generated");

const FLAGS = ["-O3", "--noAssert", "--runtime", "stub", "--use", "abort=", "--importMemory", "--noExportMemory"];
const SHARED_FLAGS = ["--enable", "threads", "--sharedMemory", "--maximumMemory", "65536", "--initialMemory", "1"];

/**
 * TypeScript's tools reject decorators on functions, so the sources write `// @inline`.
 * @param {string} path
 */
const readSource = (path) => readFileSync(path, "utf8").replace(/^(\s*)\/\/ @inline$/gm, "$1@inline");

/**
 * @param {string} path
 * @returns {string} the file's text, followed by that of everything it imports
 */
function withImports(path) {
  const text = readSource(path);
  const imports = [...text.matchAll(/from "(\.[^"]+)"/g)].map((match) => resolve(path, "..", `${match[1]}.ts`));
  return text + imports.map(withImports).join("");
}

/**
 * @param {string} file
 * @param {string[]} flags
 */
async function compile(file, flags) {
  const { default: asc } = await import("assemblyscript/asc");
  let binary = Buffer.alloc(0);
  const { error, stderr } = await asc.main([file, "--baseDir", sources, "--outFile", "out.wasm", ...flags], {
    readFile: (name, base) => (existsSync(resolve(base, name)) ? readSource(resolve(base, name)) : null),
    writeFile: (_name, contents) => void (binary = Buffer.from(contents)),
  });
  if (error) throw new Error(`${file}: ${error.message}\n${stderr.toString()}`);
  return binary;
}

mkdirSync(generated, { recursive: true });
for (const file of readdirSync(sources).filter((name) => name.endsWith(".ts"))) {
  const flags = [...FLAGS, "--enable", "simd", ...(file.endsWith(".shared.ts") ? SHARED_FLAGS : [])];
  const hash = createHash("sha256").update(flags.join() + withImports(join(sources, file)));
  const stamp = `// Built from assembly/${file}, ${hash.digest("hex")}\n`;
  const target = join(generated, file);
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(stamp)) continue;
  const binary = await compile(file, flags);
  writeFileSync(`${target}.${process.pid}`, `${stamp}export default "${binary.toString("base64")}";\n`);
  renameSync(`${target}.${process.pid}`, target);
}
