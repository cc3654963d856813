import { defineConfig } from "vitest/config";

// `--mode outside` runs the checks that need more than Node: a Slurm, or the npm registry.
export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === "outside" ? "test/**/*.check.ts" : "test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: "100%",
  },
}));
