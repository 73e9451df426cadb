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

/** The line that `offset` is in, from 1. */
export function lineAt(text: string, offset = text.length): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** The same for many offsets, which should mostly come in order. */
export function lineFinder(text: string): (offset: number) => number {
  let [counted, line] = [0, 1];
  return (offset) => {
    line = offset < counted ? lineAt(text, offset) : line + lineAt(text.slice(counted, offset)) - 1;
    counted = offset;
    return line;
  };
}
