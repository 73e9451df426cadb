/** Gives short names to the members that no application sees. All files get the same, so that modules agree. */
import { readdirSync, readFileSync } from "node:fs";
import { minify } from "terser";
import { packageFile } from "../sim/paths";
import { PORTS, type Language } from "./bundle";
import { shortName } from "./names";

const read = (file: string): string => readFileSync(packageFile(file), "utf8");

/** As Prettier lays out an interface. */
const membersIn = (source: string): string[] =>
  [...source.matchAll(/^(?:export |declare )*(?:interface|const \w+: \{)[^]*?^\}/gm)].flatMap(([body]) =>
    [...body.matchAll(/^ {2}(?:readonly )?(\w+)\??[:(<]/gm)].map(([, name]) => name),
  );

function nameMembers(language: Language): Record<string, string> {
  const files = ["firmware", "hal"]
    .flatMap((folder) =>
      readdirSync(packageFile(folder), { recursive: true }).map((name) => `${folder}/${name}`),
    )
    .filter((file) => /(?<!\.test)\.ts$/.test(file) && !file.includes("fixtures"))
    .sort();
  const isPublic = (file: string): boolean =>
    /(api|library)\.ts$/.test(file) || file === `${PORTS[language]}/platform.d.ts`;
  const seen = new Set(files.filter(isPublic).map(read).flatMap(membersIn));
  const source = files.map(read).join("\n");
  const uses = (name: string): number => source.split(new RegExp(`\\.${name}\\b`)).length;
  const hidden = [...new Set(membersIn(source))].filter((name) => !seen.has(name));
  const names = Array.from({ length: 2 * hidden.length }, (_, index) => shortName(index)).filter(
    (name) => !seen.has(name),
  );
  return Object.fromEntries(
    hidden.sort((a, b) => uses(b) - uses(a)).map((name, index) => [name, names[index]]),
  );
}

const SHORT_NAMES = { js: nameMembers("js"), lua: nameMembers("lua") };

export async function shortenMembers(code: string, language: Language): Promise<string> {
  const props = Object.fromEntries(
    Object.entries(SHORT_NAMES[language]).map(([name, short]) => [`$${name}`, short]),
  );
  const properties = {
    regex: new RegExp(`^(${Object.keys(SHORT_NAMES[language]).join("|")})$`),
    builtins: true,
    keep_quoted: "strict" as const,
  };
  const options = {
    compress: false,
    format: { preserve_annotations: true },
    mangle: { properties },
    nameCache: { props: { props } },
  };
  // Terser would not print an annotation that follows `return` directly. Its next pass drops the 0.
  if (language === "js") code = code.replaceAll("return /*@", "return 0, /*@");
  return (await minify(code, options)).code!;
}
