import { describe, expect, test } from "vitest";
import { withCritical } from "../analysis/fixtures/jobs";
import { fates, vectors } from "../fixtures/vectors";
import { espruinoBin, findLua, nodemcuLuacs } from "../interpreters";
import { jobList } from "../job-list";
import { createRecorder } from "../recorder";
import { DEFAULT_STREAM, stream } from "../study/generate";
import { playOnEngine } from "./engines";
import { simulate } from "./simulate";

async function runOn(engine, workload, choice, command?) {
  const { observer, run } = createRecorder(choice.policy);
  await playOnEngine(engine, workload, choice, observer, command);
  return run;
}

const luacs = nodemcuLuacs();
const interpreters = [
  { name: "Lua 5.1", engine: "lua", command: [findLua("5.1")] },
  { name: "Lua 5.3", engine: "lua", command: [findLua("5.3")] },
  { name: "Espruino (ESPRUINO_BIN)", engine: "espruino", command: espruinoBin() && [espruinoBin()] },
  ...(luacs.length > 0 ? luacs : [""]).map((luac, index) => ({
    name: `NodeMCU VM ${index + 1} (NODEMCU_LUAC)`,
    engine: "lua",
    command: luac && [luac, "-e"],
  })),
];

describe.each(interpreters)("the minified core on $name", ({ engine, command }) => {
  test.skipIf(!command).each(["dstar", "dover", "edf", "triage"] as const)(
    "%s matches every vector",
    async (policy) => {
      for (const { workload, k, expected } of vectors) {
        const run = await runOn(engine, workload, { policy, k }, command);
        expect(fates(run)).toEqual(expected(policy));
        expect(run).toEqual(simulate(workload, { policy, k }));
      }
    },
  );

  test.skipIf(!command).each(["dover", "triage"] as const)(
    "%s matches the host among critical jobs",
    async (policy) => {
      const workload = jobList(
        withCritical(stream({ ...DEFAULT_STREAM, jobs: 150, slack: 200_000, k: 4 }, 1), 5),
      );
      expect(await runOn(engine, workload, { policy, k: 4 }, command)).toEqual(
        simulate(workload, { policy, k: 4 }),
      );
    },
  );
});

test("times past 32 bits stay exact", async () => {
  const job = { id: "late", release: 9e12 + 1, cost: 3, deadline: 9e12 + 4, value: 7e10 };
  for (const version of ["5.1", "5.3"] as const) {
    const run = await runOn("lua", jobList([job]), { policy: "dstar" }, [findLua(version)]);
    expect(run.endings).toMatchObject([{ outcome: "completed", at: 9e12 + 4 }]);
  }
});

test("an interpreter that exits with 0 half way is a failure", async () => {
  const quitter = [process.execPath, "-e", "console.log('out of memory')"];
  await expect(runOn("lua", vectors[0].workload, { policy: "dstar" }, quitter)).rejects.toThrow(
    /stopped early: out of memory/,
  );
});

test("best effort is refused by name", async () => {
  await expect(runOn("lua", vectors[0].workload, { policy: "best-effort" })).rejects.toThrow(/host only/);
});
