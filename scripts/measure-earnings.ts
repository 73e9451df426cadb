/** Prints the table in docs/guarantee.md: what each built-in board earns, beside the ideal machine. */
import { PROFILES } from "../boards/profiles";
import { simulate } from "../sim/ideal/simulate";
import { jobList } from "../sim/job-list";
import type { Job, PolicyName, Run, Workload } from "../sim/model";
import { seededRandom } from "../sim/random";
import { runOnBoard } from "../sim/virtual";

const POLICIES = ["triage", "dstar", "dover"] as const;
const LOADS = [1, 2, 4];
const JOBS = 2000;
const MEAN_COST = 110;

/** Poisson arrivals. Costs are 20 to 200 ms, slack is up to 400, and value equals cost. */
function stream(load: number): Workload {
  const random = seededRandom(load);
  const micros = (ms: number): number => Math.round(ms) * 1000;
  let time = 0;
  return jobList(
    Array.from({ length: JOBS }, (_, index): Job => {
      time -= (Math.log(1 - random()) * MEAN_COST) / load;
      const release = micros(time);
      const cost = micros(20 + 180 * random());
      const deadline = release + cost + micros(400 * random());
      return { id: `${index}`, release, cost, deadline, value: cost };
    }),
  );
}

const workloads = LOADS.map(stream);

/** One row, with the percentage of the value offered at each load. */
async function printRow(name: string, earn: (workload: Workload, policy: PolicyName) => Promise<Run>) {
  const cells = [];
  for (const policy of POLICIES) {
    const shares = [];
    for (const workload of workloads) {
      const { value, offered } = await earn(workload, policy);
      shares.push(Math.round((100 * value) / offered));
    }
    cells.push(shares.join(" / "));
  }
  console.log(`| ${name} | ${cells.join(" | ")} |`);
}

console.log(`| Load ${LOADS.join(" / ")} | ${POLICIES.join(" | ")} |`);
await printRow("Ideal machine", async (workload, policy) => simulate(workload, { policy }));
let late = 0;
for (const board of PROFILES) {
  await printRow(board.name, async (workload, policy) => {
    const run = await runOnBoard(workload, board, { policy });
    late += run.endings.filter(({ outcome, at, job }) => outcome === "completed" && at > job.deadline).length;
    return run;
  });
}
console.log(`Jobs completed late: ${late}`);
