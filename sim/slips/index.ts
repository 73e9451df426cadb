/** The slips that an application's source shows, without running it. */
import { readJavaScript } from "./javascript";
import { readLua } from "./lua";
import { locate, type Note, SLIPS, unknownName } from "./wording";

/** A record that is written out in a call. */
export interface Literal {
  /** `text` is a string's value. For a function, `returns` has the types that are plain to see. */
  fields: { key: string; line: number; text?: string; returns?: { type: string; line: number }[] }[];
}

/** A call of a member of the module or of a scheduler. */
export interface Call {
  name: string;
  line: number;
  colon?: boolean;
  /** Whether it runs whenever the file does: it is in no function and no branch. */
  always: boolean;
  args: (Literal | undefined)[];
}

/** Which argument of each call is its record. */
const RECORDS = { create: 0, task: 0, every: 3, watch: 4 };

function* slipsIn(calls: Call[]): Generator<Note> {
  let schedulers = 0;
  for (const { name, line, colon, always, args } of calls) {
    if (colon) yield { text: SLIPS.colon(name), line };
    if (name === "create" && always && ++schedulers > 1) yield { text: SLIPS.second(), line };
    if (!Object.hasOwn(RECORDS, name)) continue;
    const taker = name as keyof typeof RECORDS;
    const fields = args[RECORDS[taker]]?.fields ?? [];
    for (const field of fields) {
      const text = unknownName(taker, field.key);
      if (text) yield { text, line: field.line };
    }
    const find = (key: string) => fields.find((field) => field.key === key);
    // A task with neither of these ignores what its run returns.
    const [result] = (taker === "task" && (find("cost") || find("steps")) && find("run")?.returns) || [];
    const task = find("name") ? find("name")!.text : "task";
    if (result && task !== undefined) yield { text: SLIPS.returned(task, result.type), line: result.line };
  }
}

/** In order of line. Code that does not parse has none: that is for the syntax checks to report. */
export function slipsInSource(code: string, language: "js" | "lua"): Note[] {
  let calls: Call[];
  try {
    calls = language === "js" ? readJavaScript(code) : readLua(code);
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof RangeError) return [];
    throw error;
  }
  return [...slipsIn(calls.sort((a, b) => a.line - b.line))].sort((a, b) => a.line - b.line);
}

/** As whole lines for the user. */
export const findSlips = (code: string, file: string, language: "js" | "lua"): string[] =>
  slipsInSource(code, language).map((note) => locate(file, note));
