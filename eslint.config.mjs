import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** Imports run one way; see docs/architecture.md. */
const forbid = (folder, ...patterns) => ({
  files: [`${folder}/**/*.ts`],
  rules: { "no-restricted-imports": ["error", { patterns }] },
});
const layers = (...names) => ({ regex: `^(\\.\\./)+(${names.join("|")})/`, message: "Imports run one way." });
const numerics = {
  regex: "^(\\.\\./)+solvers/(?!(problem|result|formula|catalog)(/|$))",
  message: "Use only the types and the catalog of solvers/.",
};
const platform = { regex: "^((node:)?(fs|path|child_process)|vscode)", message: "Solvers know no files or editor." };

export default defineConfig(
  { ignores: ["dist", ".cache", ".vscode-test", "solvers/kernels/generated"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-new-func": "error",
      "no-loss-of-precision": "off", // Coefficients are copied with all their published digits.
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  { files: ["test/editor/**"], languageOptions: { globals: globals.browser } },
  forbid("solvers", layers("grammar", "runner", "server", "client", "cli"), platform),
  forbid("solvers/catalog", layers("levels", "evolution", "scattering", "thermal", "elliptic", "numerics", "kernels")),
  forbid("grammar", layers("runner", "server", "client", "cli"), numerics),
  forbid("runner", layers("server", "client", "cli")),
  forbid("server", layers("client", "cli"), numerics),
  forbid("client", layers("cli"), numerics),
  forbid("cli", layers("client")),
);
