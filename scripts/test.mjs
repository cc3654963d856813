// Installs what is missing, builds, and runs the tests. Arguments go to Vitest.
import { node } from "./run.mjs";

node("scripts/build.mjs");
node("node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2));
