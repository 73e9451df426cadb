/** Turns the scenarios in firmware/fixtures and hal/fixtures into the Lua that the specs load. */
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { idealValues, VARIANTS } from "../firmware/fixtures/ideal";
import { toLua } from "../sim/compile/to-lua";
import { packageFile } from "../sim/paths";

function literal(value: unknown): string {
  if (typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `{ ${value.map(literal).join(", ")} }`;
  const fields = Object.entries(value!).map(([key, item]) => `[${literal(key)}] = ${literal(item)}`);
  return `{ ${fields.join(", ")} }`;
}

/** Another run may be reading the old file. */
function save(name: string, lua: string): void {
  const file = packageFile(".cache", "scenarios", `${name}.lua`);
  writeFileSync(`${file}.${process.pid}`, lua);
  renameSync(`${file}.${process.pid}`, file);
}

mkdirSync(packageFile(".cache", "scenarios"), { recursive: true });
for (const folder of ["firmware", "hal"]) save(folder, toLua(packageFile(folder, "fixtures", "index.ts")));
save(
  "variants",
  `return ${literal(VARIANTS.map((variant) => ({ ...variant, ideal: idealValues(variant, 1) })))}`,
);
