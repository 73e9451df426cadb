/** The runtime's functions that run for nearly every job, and how much more often than the rest. */
const HEAT: Record<string, number> = {
  runDue: 6,
  dispatch: 4,
  runReleased: 4,
  release: 4,
  // These are functions only in Lua.
  readClock: 12,
  yieldTo: 8,
  onPost: 8,
  setTimer: 3,
  tick: 2,
  answerAlarm: 2,
  attend: 2,
  endTurn: 1,
  rest: 1,
  schedule: 1,
  watchLatestStarts: 1,
  // The priority loop.
  takeTurn: 4,
  goOn: 6,
  endOngoingStep: 2,
  runPeriod: 3,
  endStep: 1,
  pushStandIn: 1,
  choose: 1,
  // Triage's offers.
  takeRelease: 4,
  displace: 4,
  chargeLoss: 1,
};

/** By the name that merging has numbered. */
export const heatOf = (name: string): number => HEAT[name.replace(/(_\d+)+$/, "")] ?? 0;
