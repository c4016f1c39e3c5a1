import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const treeSitterRules = [
  "grammar",
  "alias",
  "choice",
  "field",
  "optional",
  "prec",
  "repeat",
  "repeat1",
  "seq",
  "token",
  "RustRegex",
];

export default defineConfig(
  globalIgnores(["**/target", "editors/vscode/dist"]),
  { extends: [js.configs.recommended], languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  {
    files: ["editors/vscode/src/**/*.ts"],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": "error" },
  },
  // Some of their callbacks run inside the browser.
  {
    files: ["tests/editors/vscode/**", "tests/editors/vscode.test.mjs"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ["grammar/tree-sitter/grammar.js"],
    languageOptions: { globals: Object.fromEntries(treeSitterRules.map((name) => [name, "readonly"])) },
  },
);
