/** Counts the machine instructions that parts of a Lua script take. Unlike time, the count repeats. */
import { runScript } from "./script";

/** The instructions between each call of `os.clock` in `script` and the next. It must print "finished". */
export function countBetweenMarks(luac: string, script: string): number[] {
  const options =
    "--tool=callgrind --callgrind-out-file=counts --combine-dumps=yes --dump-line=no --dump-before=clock";
  const counts = runScript(["valgrind", ...options.split(" "), luac, "-e"], script, {}, "counts");
  return [...counts.matchAll(/^totals: (\d+)/gm)].slice(1, -1).map(([, total]) => Number(total));
}
