/** Imports the task set from a configuration file of SimSo, the multiprocessor scheduling simulator. */
import { createRequire } from "node:module";
import type { Microseconds } from "../model";
import { fixedColumns } from "./columns";
import { LIMITS } from "./limits";
import { lineAt, lineFinder, type Source } from "./source";
import { Table, type Imported, type Row } from "./table";
import { formatNumber, printable, quote } from "./wording";

interface Element {
  attributes: Record<string, string | undefined>;
  line: number;
  children(name: string): Element[];
}

type XmlNode = Record<string | symbol, unknown>;

/** SimSo's defaults, for a file that leaves them out. */
const DURATION_CYCLES = 50_000;
const CYCLES_PER_MS = 1_000_000;

/** The attribute that gives each field. `value` and `critical` can only be a user's own. */
const TIMES = { cost: "WCET", period: "period", deadline: "deadline", offset: "activationDate" };
const ATTRIBUTES = { ...TIMES, value: "value", critical: "critical" };

function parseXml(text: string, source: Source): Element {
  if (text.length > LIMITS.treeCharacters) throw source.overLimit(LIMITS.treeCharacters, "characters of XML");
  // Loaded here, because few files need it and every command would wait for it.
  const xml = createRequire(import.meta.url)("fast-xml-parser") as typeof import("fast-xml-parser");
  if (/<!ENTITY/.test(text)) throw source.error("XML entity declarations are not supported");
  const leading = text.search(/\S/);
  const verdict = xml.XMLValidator.validate(text.slice(leading));
  if (verdict !== true) {
    const line = verdict.err.line + lineAt(text, leading) - 1;
    throw source.error(`this is not valid XML: ${printable(verdict.err.msg.slice(0, 200))}`, line);
  }
  const parser = new xml.XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    attributesGroupName: "@",
    alwaysCreateTextNode: true,
    captureMetaData: true,
    htmlEntities: true,
  });
  const position = xml.XMLParser.getMetaDataSymbol() as symbol;
  const lineOf = lineFinder(text);
  const wrap = (node: XmlNode): Element => ({
    attributes: (node["@"] ?? {}) as Element["attributes"],
    line: lineOf((node[position] as { startIndex?: number } | undefined)?.startIndex ?? 0),
    children: (name) => ([node[name] ?? []].flat() as XmlNode[]).map(wrap),
  });
  try {
    return wrap(parser.parse(text) as XmlNode);
  } catch (error) {
    throw source.error(`this XML cannot be read: ${printable((error as Error).message.slice(0, 200))}`);
  }
}

function positive(element: Element | undefined, name: string, fallback: number, source: Source): number {
  const text = element?.attributes[name];
  if (text === undefined) return fallback;
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw source.error(`${name} ${quote(text)} is not a number above 0`, element!.line);
}

/** A sporadic task's releases. Nothing for a periodic one. */
function listedReleases({ attributes, line }: Element, source: Source): Microseconds[] | undefined {
  if (attributes.followed_by) {
    throw source.error("followed_by is not supported: no job here is released by the end of another", line);
  }
  const type = attributes.task_type ?? (attributes.periodic === "no" ? "APeriodic" : "Periodic");
  if (type === "Periodic") return undefined;
  // Only followed_by releases an aperiodic task.
  if (type === "APeriodic") return [];
  if (type !== "Sporadic") throw source.error(`task_type ${quote(type)} is not known`, line);
  const dates = (attributes.list_activation_dates ?? "").split(",").filter((date) => date.trim());
  const wrong = dates.find((date) => !(Number(date) >= 0 && Number(date) <= LIMITS.number));
  if (wrong) {
    const range = `0 to ${formatNumber(LIMITS.number)} ms`;
    throw source.error(`the activation date ${quote(wrong.trim())} is not a time from ${range}`, line);
  }
  return dates.map((date) => Math.round(Number(date) * 1000)).sort((a, b) => a - b);
}

export function readSimso(text: string, source: Source): Imported {
  const [simulation] = parseXml(text, source).children("simulation");
  const elements = simulation?.children("tasks")[0]?.children("task") ?? [];
  if (elements.length === 0)
    throw source.error("expected SimSo's <simulation>, with a <task> in its <tasks>");

  const processors = simulation.children("processors")[0]?.children("processor") ?? [];
  if (processors.length > 1) {
    source.leaveOut(`all tasks run on the first of the ${processors.length} processors`, processors[1].line);
  }
  const { etm = "wcet" } = simulation.attributes;
  if (etm !== "wcet")
    source.note(`each job takes its WCET; the model ${quote(etm)} is not used`, simulation.line);

  const hasOverhead = ({ attributes }: Element) =>
    Object.entries(attributes).some(([key, text]) => key.includes("overhead") && Number(text) > 0);
  const costly = [...simulation.children("sched"), ...processors].find(hasOverhead);
  if (costly) source.leaveOut("the overheads of the scheduler and the processor are not used", costly.line);

  const columns = fixedColumns({ name: "name", ...ATTRIBUTES });
  const names = new Set<string>();
  const rows = elements.map((element, index): Row => {
    const { attributes, line } = element;
    // SimSo tells tasks apart by id, so their names may repeat.
    let { name = "" } = attributes;
    if (names.has(name)) name = `${name} (${attributes.id ?? index})`;
    if (name) names.add(name);
    const cells = [name, ...Object.values(ATTRIBUTES).map((key) => attributes[key] ?? "")];
    return { line, columns, cells, releases: listedReleases(element, source) };
  });

  const speed = positive(processors[0], "speed", 1, source);
  const cycles = positive(simulation, "duration", DURATION_CYCLES, source);
  const until = Math.ceil((cycles * 1000) / positive(simulation, "cycles_per_ms", CYCLES_PER_MS, source));
  return { table: new Table(source, rows), speed, until };
}
