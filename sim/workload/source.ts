import { InputError } from "../errors";
import { formatNumber, printable } from "./wording";

/** The file being read: where its errors come from, and where its notes go. */
export class Source {
  /** Guesses and omissions that the user should hear of. */
  readonly notes: string[] = [];
  /** Sentences on what the file says and a run does not model. */
  readonly leftOut: string[] = [];

  constructor(readonly file: string) {}

  error(cause: string, line?: number): InputError {
    return new InputError(this.locate(cause, line));
  }

  overLimit(limit: number, things: string): InputError {
    return this.error(`the file has more than the limit of ${formatNumber(limit)} ${things}`);
  }

  note(text: string, line?: number): void {
    this.notes.push(this.locate(text, line));
  }

  /** For what could change a verdict. It is a note too, for the commands that give none. */
  leaveOut(what: string, line?: number): void {
    this.leftOut.push(`${what[0].toUpperCase()}${what.slice(1)}.`);
    this.note(what, line);
  }

  private locate(text: string, line?: number): string {
    return `${printable(this.file)}${line ? `, line ${line}` : ""}: ${text}`;
  }
}

/** The number of line ends before `end`. */
export function countLineEnds(text: string, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < end; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
