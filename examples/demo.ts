/** `make demo`: oven.js and the built scheduler on a virtual board, through ever faster bursts of alarms. */
import { findProfile } from "../boards/profiles";
import { packageFile } from "../sim/paths";
import { titleOf } from "../sim/report";
import { textTable } from "../sim/report/text-table";
import { runApplication } from "../sim/virtual";
import { formatNumber } from "../sim/workload/wording";

const board = findProfile("espruino-esp32c3");
/** In ms. */
const RUN = 10_000;
const BURST = { at: 3000, length: 4000 };
const GAPS = [100, 25, 20, 10];
const POLICIES = ["triage", "dstar", "edf"] as const;

async function row(gap: number, policy: (typeof POLICIES)[number]): Promise<string[]> {
  const count = BURST.length / gap;
  const { stats, value } = await runApplication(packageFile("examples/oven.js"), {
    board,
    policy,
    until: RUN * 1000,
    script: { pins: [{ pin: "D4", at: BURST.at, every: gap, count }] },
  });
  const { control, alarm, log } = stats;
  // Alarms are counted at the pin, because a scheduler releases no job while it has a pin masked.
  const share = (done: number, asked: number) => `${String(done).padStart(String(asked).length)} of ${asked}`;
  return [
    policy === POLICIES[0] ? `${gap} ms` : "",
    titleOf(policy),
    share(control.completed, control.released + control.skipped),
    share(alarm.completed, count),
    share(log.completed, log.released + log.skipped),
    formatNumber(value / 1000),
    String(alarm.storms),
  ];
}

const rows = [["Alarm every", "Policy", "Control runs", "Alarms", "Log lines", "Value earned", "Masked"]];
for (const gap of GAPS) for (const policy of POLICIES) rows.push(await row(gap, policy));

console.log(`
examples/oven.js runs for ${RUN / 1000} s on a virtual ${board.name}, with a burst of alarms for ${BURST.length / 1000} s of them.
A control run is worth 100, an alarm 20 and a log line 5. These finished by their deadlines:

${textTable(rows)}

Time is simulated: each job takes its declared cost, and the scheduler what the meter gives it.
The policies share the runtime, which masks a pin whose edges ask for more than can be done.
"Masked" counts those times. They shed load for EDF too.

For a timeline, with the reason for each drop:
  node dist/cli/dstar.js sim examples/oven.js --script examples/alarms.json --html oven.html`);
