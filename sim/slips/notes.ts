/** The notes on one run of an application. */
import { locate, type Note } from "./wording";

/** An application that makes up names as it runs must not fill the screen. */
const MOST_NOTES = 100;

export class Notes {
  readonly lines: string[] = [];
  private readonly said = new Set<string>();

  /**
   * `fromSource` goes first: it has the exact line, and every place where a slip is repeated. `onNote` gets each
   * line at once, because a slip may be why the run then fails.
   */
  constructor(
    private readonly file: string,
    fromSource: Note[] = [],
    private readonly onNote?: (line: string) => void,
  ) {
    for (const note of fromSource) this.say(note);
  }

  /** Says each thing once. */
  add(text: string | undefined, line = 0): void {
    if (text !== undefined && !this.said.has(text)) this.say({ text, line });
  }

  hasSaid(start: string): boolean {
    return [...this.said].some((text) => text.startsWith(start));
  }

  private say(note: Note): void {
    if (this.lines.length === MOST_NOTES) return;
    this.said.add(note.text);
    this.lines.push(locate(this.file, note));
    this.onNote?.(this.lines.at(-1)!);
  }
}
