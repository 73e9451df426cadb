import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** Each layer may import only the layers before it. */
const layers = ["firmware", "hal", "sim", "boards", "cli"];
const onBoard = ["firmware", "hal"];

const layerRules = layers.slice(0, -1).map((layer, index) => ({
  files: [`${layer}/**/*.ts`],
  ignores: ["**/*.test.ts", "**/fixtures/**"],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${layers.slice(index + 1).join("|")}|build|bench)/`,
            message: `${layer}/ may not depend on a layer above it.`,
          },
          ...(onBoard.includes(layer)
            ? [{ regex: "^[^.]", message: "Board code has no dependencies." }]
            : []),
        ],
      },
    ],
  },
}));

const espruinoGlobals =
  "require exports print getTime setTime setWatch clearWatch pinMode digitalRead digitalWrite analogRead E process BTN1 LED1"
    .split(" ")
    .map((name) => [name, "readonly"]);

export default ts.config(
  { ignores: ["dist", ".cache", "cli/fixtures/cases"] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  ...layerRules,
  // A port takes every argument of its contract, whether or not it needs it.
  {
    files: ["hal/*/{port,device}.ts"],
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  // A board has no import.
  {
    files: ["hal/**/*.ts", "examples/irrigation/*", "sim/compile/fixtures/*"],
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  { files: ["**/*.test.ts"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
  {
    // Plain scripts for Espruino.
    files: ["examples/**/*.js", "**/*.espruino.js", "**/fixtures/**/*.js", "cli/starter/**/app.js"],
    languageOptions: { sourceType: "script", globals: Object.fromEntries(espruinoGlobals) },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
);
