import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readJson, root } from "./run.mjs";

/**
 * The licences of the packages that the bundles hold.
 * @param {string[]} inputs the bundled files, relative to the root
 */
export function noticesFor(inputs) {
  const folders = new Set(
    inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path.replace(/^\(disabled\):/, "")) ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = readJson(`${folder}/package.json`);
    const file = readdirSync(join(root, folder)).find((each) => /^licen[cs]e/i.test(each));
    return `==== ${name} ${version} (${license ?? "see below"})\n\n${file ? readFileSync(join(root, folder, file), "utf8").trim() : ""}\n`;
  });
  return notices.join("\n");
}
