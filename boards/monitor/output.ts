/** Picks an application's own lines out of what a console prints: prompts, echoes and answers are dropped. */
import type { Language } from "../modules";
import { RESTART } from "../serial/noise";

/** A line is passed on at this length, though it has not ended. */
const LONGEST_LINE = 4096;
const ERASED_PROMPT = /^>?\r\p{Cc}\[J/u;

export class OutputFilter {
  private unfinished = "";
  /** What NodeMCU has yet to echo. The application may print in the middle of it. */
  private echo = "";
  private isInEcho = false;
  private isPromptDue = false;

  /** `answer` matches one of ours at the end of a line. */
  constructor(
    private readonly language: Language,
    private readonly answer: RegExp,
    private readonly onLine: (text: string) => void,
  ) {}

  /** The host has typed this line. */
  typed(line: string): void {
    if (this.language === "lua") [this.echo, this.isInEcho] = [line.trimEnd(), false];
    else this.isPromptDue = true;
  }

  /** One character to a byte. */
  heard(text: string): void {
    const lines = (this.unfinished + text).split("\n");
    this.unfinished = lines.at(-1)!.length > LONGEST_LINE ? "" : lines.pop()!;
    for (const line of lines) this.take(line.replace(/\r+$/, ""));
  }

  private take(line: string): void {
    let text = this.language === "js" ? this.withoutPrompt(line) : this.withoutEcho(line);
    if (text === undefined) return;
    const answer = this.answer.exec(text);
    if (answer) {
      text = text.slice(0, answer.index);
      if (this.language === "js") this.isPromptDue = false;
    }
    if (text || !answer) this.onLine(Buffer.from(text, "latin1").toString());
  }

  /** Espruino erases its prompt before it prints, except while it reads a line with the echo off. */
  private withoutPrompt(line: string): string {
    if (ERASED_PROMPT.test(line)) return line.replace(ERASED_PROMPT, "");
    return this.isPromptDue ? line.replace(/^>/, "") : line;
  }

  private withoutEcho(line: string): string | undefined {
    const text = this.isPromptDue ? line.replace(/^>>? /, "") : line;
    if (text !== line) this.isPromptDue = false;
    if (RESTART.test(text)) this.isPromptDue = true;
    let length = 0;
    while (length < this.echo.length && text[length] === this.echo[length]) length++;
    if (length < 2 && !this.isInEcho) return text;
    this.echo = this.echo.slice(length);
    // The line end is echoed too, and may come after a line of the application's.
    this.isInEcho = length < text.length;
    if (this.isInEcho) return text.slice(length);
    this.isPromptDue = true;
    return undefined;
  }
}
