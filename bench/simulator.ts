/** `dstar sim` as a user runs it: the whole process, in processor time, which a busy host changes least. */
import { spawnSync } from "node:child_process";
import { packageFile } from "../sim/paths";
import { readWorkload } from "../sim/workload";

const REPEATS = 2;
const REPORT_USAGE =
  "data:text/javascript,process.on('exit',()=>{const u=process.resourceUsage();console.error('used',u.userCPUTime+u.systemCPUTime,'peak',u.maxRSS)})";

export function measureSimulator(file: string, until: number) {
  const command = [
    "--import",
    REPORT_USAGE,
    packageFile("dist/cli/dstar.js"),
    "sim",
    file,
    "--until",
    `${until}s`,
  ];
  const runs = Array.from({ length: REPEATS }, () => {
    const { status, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
    if (status !== 0) throw new Error(stderr);
    const [, used, peak] = /used (\d+) peak (\d+)/.exec(stderr)!.map(Number);
    return { seconds: used / 1e6, megabytes: peak / 1024 };
  });
  // Noise only ever adds time.
  const fastest = runs.reduce((a, b) => (b.seconds < a.seconds ? b : a));
  return { jobs: readWorkload(file, { until: until * 1e6 }).count, ...fastest };
}
