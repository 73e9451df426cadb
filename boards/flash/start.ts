/** Listens to an application as it starts. */
import type { Language } from "../modules";
import { OutputFilter } from "../monitor/output";
import { readable } from "../serial/noise";
import type { Port } from "../serial/port";
import { BOOT_PAUSE } from "./boot";

/** How long to listen once the application is due to start. */
const LISTEN = 1000;
/** A slow board may still be compiling. One in an endless loop never answers. */
const ANSWER_TIME = 6000;
/** NodeMCU loses what is typed while it boots. On Espruino, a full input buffer would keep Ctrl-C out. */
const MOST_QUESTIONS = { js: 1, lua: 6 };

/** Up to the end of what either interpreter prints as it starts. */
const THROUGH_BANNER =
  /^[^]*?(powered by Lua.*|\|_\| espruino\.com(\n.*\(c\).*)?(\s+Espruino is Open[^]*?Donate)?)/;

export const OUT_OF_MEMORY =
  /^(OUT OF MEMORY|New interpreter error: .*\bMEMORY\b|Uncaught .*not enough memory)/m;
const hasCrashed = (output: string) => /^(Uncaught |PANIC)/m.test(output) || OUT_OF_MEMORY.test(output);

/** A console answers only once the application's own file has run to its end. */
const QUESTION: Record<Language, string> = {
  js: `\x10if(global.dstar_boot===true)print("<"+"<free "+process.memory().free+">>")\n`,
  lua: `_dq=dstar_boot==true and collectgarbage()and print("<".."<free "..node.heap()..">>")\n`,
};
const ANSWER = /<<free (\d+)>>/;

/**
 * The board has just been told to restart. A port that goes away with that, as some USB ones do, is no failure.
 * Gives what it printed, whether that shows a crash, and the blocks or bytes that are then `free`, if it said.
 */
export async function watchStart(port: Port, language: Language) {
  const lines: string[] = [];
  const filter = new OutputFilter(language, ANSWER, (line) => lines.push(line));
  const output = () =>
    readable(Buffer.from(lines.join("\n")).toString("latin1"))
      .replace(THROUGH_BANNER, "")
      .replace(/^(> ?)+/gm, "")
      .trim();

  await port.pause(BOOT_PAUSE + LISTEN);
  filter.heard(port.heard.replace(/^[^]*<<[^<]*>>/, ""));
  port.onData = (text) => filter.heard(text);
  let answer: RegExpExecArray | null = null;
  for (let asked = 0; !answer && asked < MOST_QUESTIONS[language] && !hasCrashed(output()); asked++) {
    filter.typed(QUESTION[language]);
    port.send(QUESTION[language]);
    answer = await port.expect(ANSWER, ANSWER_TIME / MOST_QUESTIONS[language]).catch(() => null);
  }
  port.onData = undefined;
  filter.heard("\n");
  return { output: output(), crashed: hasCrashed(output()), free: answer ? Number(answer[1]) : undefined };
}
