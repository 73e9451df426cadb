/** What a workload may hold. */
export const LIMITS = {
  fileBytes: 64 * 2 ** 20,
  /** Of SimSo's XML and rt-app's JSON, which are parsed into trees. */
  treeCharacters: 8_000_000,
  /** Of a CSV file: enough for an empty line after every row, as some exports have. */
  lines: 2_100_000,
  lineLength: 100_000,
  /** Rows of a job list. */
  listedJobs: 1_000_000,
  tasks: 10_000,
  /** Jobs that a task table releases in one run. */
  releasedJobs: 1_000_000_000,
  /** Jobs between release and deadline at once: the size of the simulator's pool. */
  liveJobs: 2_000_000,
  /** Any time in ms, and the sum of all values. In thousandths, twice this is still exact in a double. */
  number: 4e12,
  nameLength: 200,
} as const;
