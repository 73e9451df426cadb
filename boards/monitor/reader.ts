/**
 * The function `_dm` that monitor types into a running board, and what it answers.
 *
 * A request names one task, so that the board is held up for one call of `stats` at a time. The answer is
 * `TAG INDEX BODY LENGTH`, where the length shows a lost byte. A board without the function, as after a
 * restart, prints the first two alone.
 */
import type { DropReason } from "../../firmware/api";
import type { Language } from "../modules";
import { espruino } from "../serial/espruino";
import { nodemcu } from "../serial/nodemcu";

/** A cancelled job is not lost: the application asked for that. */
export const LOSSES = [
  ...([
    "infeasible",
    "discarded",
    "rejected",
    "overthrown",
    "missed",
    "full",
    "overrun",
    "error",
  ] as const satisfies DropReason[]),
  "skipped",
] as const;
const FIELDS = [
  ...LOSSES,
  "released",
  "completed",
  "storms",
  "longestStep",
  "longestJob",
  "maxStep",
  "cost",
] as const;

export type Counters = Record<(typeof FIELDS)[number], number> & { name: string; learned: boolean };

/** "none": no scheduler has been made. */
export type Answer = "none" | { tasks: number; counters?: Counters };

export interface Reader {
  install: string[];
  request(tag: string, index: number): string;
  uninstall: string;
}

const values = FIELDS.map((field) => `v.${field}`).join();

/** Byte 16 turns the echo off, and keeps the line out of the console's history. */
const quietly = (code: string) => `${espruino.clear}\x10${code}\n`;

/** Each line of Lua begins with `_d`, by which its echo is known. */
export const READERS: Record<Language, Reader> = {
  js: {
    install: [
      `global._dv=function(t,v){return[btoa(""+t.name),t.learned?1:0,${values}]}`,
      `global._dm=function(g,i){var d=Modules.getCached().indexOf("dstar")>=0&&require("dstar"),s=d&&d.latest,` +
        `t=s&&s.tasks[i];d=(s?s.tasks.length:"none")+(t?","+_dv(t,s.stats(t)).join():"");print(g,i,d,d.length)}`,
    ].map(quietly),
    request: (tag, index) => quietly(`(global._dm||print)("${tag}",${index})`),
    uninstall: quietly("delete global._dm;delete global._dv"),
  },
  lua: {
    install: [
      `_dn=function(n)return(tostring(n):gsub("%W",function(c)return("%%%02x"):format(c:byte())end))end\n`,
      `_dv=function(t,v)return{_dn(t.name),t.learned and 1 or 0,${values}}end\n`,
      `_dm=function(g,i)local d=package.loaded.dstar local s=d and d.latest local t=s and s.tasks[i+1]` +
        `d=(s and#s.tasks or "none")..(t and","..table.concat(_dv(t,s.stats(t)),",")or"")print(g,i,d,#d)end\n`,
    ],
    request: (tag, index) => `_dq=(_dm or print)("${tag}",${index})\n`,
    uninstall: "_dm,_dn,_dv=nil\n",
  },
};

/** Matches a whole answer to a tag that matches `tag`. Its groups are the body and the length, if any. */
export const answerTo = (tag: string): string => `${tag}[ \\t]\\d+(?:[ \\t](\\S+)[ \\t](\\d+))?`;

/** Undefined if the line has spoilt it. */
export function parseAnswer(body: string, length: string, language: Language): Answer | undefined {
  if (body.length !== Number(length)) return undefined;
  if (body === "none") return body;
  const [tasks, name, learned, ...rest] = body.split(",");
  const numbers = [tasks, ...rest].map(Number);
  if (![tasks, ...rest].every((text) => /^\d+(\.\d+)?(e[-+]\d+)?$/.test(text))) return undefined;
  if (name === undefined) return { tasks: numbers[0] };
  if (rest.length !== FIELDS.length) return undefined;
  // A single float is not exact in tenths.
  const figures = FIELDS.map((field, index) => [field, Math.round(numbers[index + 1] * 10) / 10]);
  const counters = {
    name: (language === "js" ? espruino : nodemcu).decode(name).toString(),
    learned: learned === "1",
    ...Object.fromEntries(figures),
  };
  return { tasks: numbers[0], counters };
}
