/** Counts the machine instructions that parts of a script take. Unlike time, the count repeats. */
import { runScript, withClock, type Interpreter } from "./script";

/** A statement that calls a C function which nothing else in these scripts does, and that function. */
export const MARK = {
  js: { statement: "Math.atan(1);", symbol: "jswrap_math_atan" },
  lua: { statement: "os.clock();", symbol: "clock" },
};

export interface Counting {
  files?: Record<string, string>;
  /** For the interpreter. */
  flags?: string[];
  /** On Espruino: slows the clock, skips sleeps, and leaves out the turns of the event loop that call nothing. */
  sleeps?: boolean;
}

/** The instructions between each mark in `script` and the next. It must print "finished". */
export function countBetweenMarks(
  { program, language }: Interpreter,
  script: string,
  { files, flags = [], sleeps }: Counting = {},
): number[] {
  const byTurn = sleeps && language === "js";
  const mark = `--dump-before=${MARK[language].symbol}`;
  const command = [
    ...(byTurn ? withClock(0.05) : []),
    ...[
      "valgrind",
      "--tool=callgrind",
      "--callgrind-out-file=counts",
      "--combine-dumps=yes",
      "--dump-line=no",
      mark,
    ],
    ...(byTurn ? ["--dump-before=jsiLoop", "--compress-strings=no"] : []),
    program,
    ...flags,
  ];
  const stretches = [0];
  for (const part of runScript(command, script, files, "counts").split("\npart: ").slice(1)) {
    if (!byTurn || part.includes("fn=jspeFunctionCall"))
      stretches[stretches.length - 1] += Number(/^totals: (\d+)/m.exec(part)![1]);
    if (part.includes(`Trigger: ${mark}\n`)) stretches.push(0);
  }
  return stretches.slice(1, -1);
}
