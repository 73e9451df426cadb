/** Prints the table in docs/guarantee.md: what the built bundles earn, beside the ideal machine. */
import { execFileSync } from "node:child_process";
import { earn, workload } from "../firmware/fixtures";
import { espruinoSuite } from "../firmware/fixtures/espruino";
import { idealValues, VARIANTS, type Variant } from "../firmware/fixtures/ideal";
import { range } from "../firmware/fixtures/rig";
import { WORKLOADS } from "../firmware/fixtures/workloads";
import { findLua } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import "./compile-scenarios";

const SEEDS = 10;

/** For each seed, the value earned and the jobs that finished late. */
function measure(platform: string, variant: Variant, name: string): number[][] {
  if (platform === "espruino") {
    const suite = espruinoSuite(variant, () => {});
    return range(SEEDS)
      .map((index) => earn(suite, workload(name, index + 1)))
      .map(({ value, late }) => [value, late]);
  }
  const program = `
    local rig = dofile("firmware/fixtures/nodemcu.lua")
    local compiled, variant = rig.compiled("firmware"), { policy = "${variant.policy}" }
    local suite = { open = function(options) return rig.open("${platform}", variant, options) end }
    for seed = 1, ${SEEDS} do
      local earned = compiled.earn(suite, compiled.workload("${name}", seed))
      print(earned.value, earned.late)
    end`;
  const lines = execFileSync(findLua(), ["-e", program], { cwd: packageFile(), encoding: "utf8" });
  return lines
    .trim()
    .split("\n")
    .map((line) => line.split("\t").map(Number));
}

console.log(`| Policy | Board | ${WORKLOADS.join(" | ")} | Late |`);
for (const variant of VARIANTS.filter(({ k }) => k === undefined)) {
  const ideal = idealValues(variant, SEEDS);
  for (const platform of ["espruino", "esp8266", "esp32"]) {
    let lateJobs = 0;
    const cells = WORKLOADS.map((name) => {
      const shares = measure(platform, variant, name).map(([value, late], index) => {
        lateJobs += late;
        return (100 * value) / ideal[name][index];
      });
      const mean = shares.reduce((sum, share) => sum + share) / SEEDS;
      return `${mean.toFixed(1)} (${Math.min(...shares).toFixed(1)})`;
    });
    console.log(`| ${variant.policy} | ${platform} | ${cells.join(" | ")} | ${lateJobs} |`);
  }
}
