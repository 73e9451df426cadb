/**
 * Gives the members of `@internal` interfaces short names, and replaces enum members by their numbers.
 * It goes by type, so `pool.deadline` is renamed and a task definition's `deadline` is not; and it covers
 * all board code at once, so the optional modules agree with the main one.
 */
import { readFileSync } from "node:fs";
import ts from "typescript";
import { applyEdits, descendants, hasTag, replacing, type Edit, type Sources } from "./edits";
import { shortName } from "./names";

/** Bytes count most in the module that every board holds. */
const weight = (uses: ts.RenameLocation[]): number =>
  uses.reduce(
    (sum, { fileName }) => sum + (/runtime\/|(port|job|pool|trees|dstar)\.ts$/.test(fileName) ? 100 : 1),
    0,
  );

export function shorten(files: string[]): Sources {
  const service = ts.createLanguageService({
    getScriptFileNames: () => files,
    getScriptVersion: () => "1",
    getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(readFileSync(file, "utf8")),
    getCurrentDirectory: () => process.cwd(),
    getCompilationSettings: () => ({ strict: true, lib: ["lib.es5.d.ts"], types: [] }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    readFile: ts.sys.readFile,
    fileExists: ts.sys.fileExists,
  });
  const program = service.getProgram()!;
  const checker = program.getTypeChecker();
  const edits = new Map<string, Edit[]>(files.map((file) => [file, []]));
  const uses = new Map<string, ts.RenameLocation[]>();
  /** Strings and members, such as the option `k`. A short name must mean nothing else, since Lua's build goes by it. */
  const taken = new Set<string>();

  for (const file of files) {
    for (const node of descendants(program.getSourceFile(file)!)) {
      if (ts.isPropertySignature(node) && hasTag(node.parent, "internal") && !hasTag(node, "public")) {
        const found = service.findRenameLocations(file, node.name.getStart(), false, false, {
          providePrefixAndSuffixTextForRename: true,
        })!;
        uses.set(node.name.getText(), [...(uses.get(node.name.getText()) ?? []), ...found]);
      }
      if (ts.isStringLiteral(node)) taken.add(node.text);
      if (ts.isPropertyAccessExpression(node)) taken.add(node.name.text);
      const constant = ts.isPropertyAccessExpression(node) ? checker.getConstantValue(node) : undefined;
      if (constant !== undefined) edits.get(file)!.push(replacing(node, `(${constant} as number)`));
    }
  }
  const names = Array.from({ length: uses.size + taken.size }, (_, index) => shortName(index)).filter(
    (name) => !taken.has(name),
  );
  [...uses.values()]
    .sort((a, b) => weight(b) - weight(a))
    .forEach((locations, rank) => {
      for (const { fileName, textSpan, prefixText = "", suffixText = "" } of locations) {
        const text = prefixText + names[rank] + suffixText;
        edits.get(fileName)!.push({ start: textSpan.start, end: textSpan.start + textSpan.length, text });
      }
    });
  return new Map(
    files.map((file) => [file, applyEdits(program.getSourceFile(file)!.text, edits.get(file)!)]),
  );
}
