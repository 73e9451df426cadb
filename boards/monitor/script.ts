/** Keeps a board's step times as the `steps` of a simulator's script. */
import { statSync } from "node:fs";
import { applyEdits, modify } from "jsonc-parser";
import { readScript } from "../../sim/virtual/script";
import { Source } from "../../sim/workload/source";
import { readText } from "../../sim/workload/text";
import type { TaskFigures } from "./figures";

export class StepScript {
  text = '{\n  "version": 1\n}\n';
  /** The longest step by name, over every restart. */
  private readonly longest = new Map<string, number>();

  /** All else in a script that exists is kept. Throws if the file is something else. */
  constructor(file: string) {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (!existing?.isFile() || existing.size === 0) return;
    readScript(file);
    this.text = readText(new Source(file));
  }

  get size(): number {
    return this.longest.size;
  }

  /** Returns whether the text has changed. A task that has not run says nothing about its steps. */
  add(tasks: TaskFigures[]): boolean {
    const before = this.text;
    for (const { name, longestStep, completed } of tasks) {
      if ((completed === 0 && longestStep === 0) || longestStep <= (this.longest.get(name) ?? -1)) continue;
      this.longest.set(name, longestStep);
      const formattingOptions = { insertSpaces: true, tabSize: 2 };
      this.text = applyEdits(
        this.text,
        modify(this.text, ["steps", name], longestStep, { formattingOptions }),
      );
    }
    return this.text !== before;
  }
}
