/** Triage on a board, where time slips and periods are known to come again. */
import { createAdmission } from "./admission";
import type { Kernel } from "./kernel";
import type { Policy } from "./policy";
import { createTriage } from "./triage";
import { createListPlan, createParking } from "./triage-plan";

export function createBoardTriage(kernel: Kernel): Policy {
  const { pool, margin, overhead, now } = kernel;
  const plan = createListPlan(0);
  const triage = createTriage(
    pool,
    kernel.end,
    plan,
    createParking(pool, kernel.jobs, kernel.size, kernel.allocate),
  );
  const { taskRelease, timerInterrupt, repair } = triage;

  // The runtime passes times that look ahead, as D* needs them. A plan starts now, and its first dispatch is paid for.
  triage.taskRelease = (job) => {
    const start = now() - overhead;
    if (plan.next && plan.next.next) repair(start);
    taskRelease(job, start);
  };
  triage.timerInterrupt = (job, time) => {
    timerInterrupt!(job, time - margin - overhead);
  };
  triage.mayPass = (task) => !plan.firstLate(now() + task.reserve);
  triage.isRescuing = (value, time) => {
    const late = plan.firstLate(time);
    return late !== undefined && late.worth > value;
  };
  return createAdmission(kernel, triage);
}
