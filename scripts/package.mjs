// Builds, and writes the .vsix at the root.
import { node, readJson } from "./run.mjs";

const { name, version } = readJson("package.json");
export const vsix = `${name}-${version}.vsix`;

node("scripts/build.mjs");
const flags = ["--no-dependencies", "--allow-missing-repository", "--no-rewrite-relative-links"];
node("node_modules/@vscode/vsce/vsce", "package", ...flags, "--out", vsix);
