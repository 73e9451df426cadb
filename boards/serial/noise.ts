/** Makes sense of what a board prints unasked. */
import type { BoardProfile } from "../profiles";
import type { Port } from "./port";

/** What the ESP boot ROMs and the interpreters print as they crash or start. */
export const RESTART = /rst cause|rst:0x|PANIC|Guru Meditation|powered by Lua|\|_\| espruino\.com/;

/** What NodeMCU says on its first boot, on the ESP8266 and on the ESP32. */
export const FORMATTING = /Formatting file system|mount failed.*formatting/;

/** A board's output without escape sequences or control characters, and so safe for a terminal. */
export function readable(heard: string): string {
  return Buffer.from(heard, "latin1")
    .toString()
    .replace(/\p{Cc}\[[\d;?]*[A-Za-z]/gu, "")
    .replace(/[^\P{Cc}\n\t]/gu, "");
}

/** The line that says why the board restarted, in brackets, if it printed one. */
export function restartCause(heard: string): string {
  const cause = /^.*(PANIC|Guru Meditation|Brownout|wdt reset|rst cause|rst:0x).*$/m.exec(readable(heard));
  return cause ? ` (${cause[0].trim().slice(0, 160)})` : "";
}

/** How each firmware reacts to lines that are not in its language. */
const FIRMWARES: [name: string, sign: RegExp][] = [
  ["MicroPython or CircuitPython", /Traceback \(most recent|MicroPython|CircuitPython|^>>> /m],
  ["Espruino", /Uncaught \w*Error|espruino\.com/],
  ["NodeMCU", /stdin:\d+:|powered by Lua/],
  ["the AT firmware", /^(ERROR|busy p\.\.\.)$/m],
];

/** Why a board that never answered might not have, and what to do. */
export function diagnose({ heard, baudRate }: Port, profile: BoardProfile): string {
  const expected = profile.platform === "espruino" ? "Espruino" : "NodeMCU";
  const install = `Install ${expected}: see ${profile.firmware}`;
  const text = readable(heard);
  if (heard === "") {
    return (
      `is silent. Check that it is the board's port (\`dstar boards\` lists them), and press reset while ` +
      `dstar waits. ${expected === "NodeMCU" ? "New firmware may still be formatting. " : ""}Is the interpreter missing? ${install}`
    );
  }
  if (/waiting for download|boot mode:\(1,/.test(text)) {
    return "is in its boot loader. Let go of the BOOT or FLASH button, and press reset";
  }
  if (/password>|Invalid password/.test(text)) return "asks for a password. Log in, and call E.setPassword()";
  const found = FIRMWARES.find(([, sign]) => sign.test(text))?.[0];
  if (found && found !== expected) {
    return `runs ${found}, but ${profile.name} needs ${expected}. Choose another --board, or: ${install}`;
  }
  if (text.split(RESTART).length > 3) {
    return `keeps restarting${restartCause(heard)}. Check its power supply, or erase its flash. ${install}`;
  }
  if (!found && heard.replace(/[ -~\s]/g, "").length > heard.length / 4) {
    return `sends only garbage at ${baudRate} baud. Try another --baud, such as 9600 or 115200. Or: ${install}`;
  }
  const last = JSON.stringify(text.trim().slice(-80));
  return `does not answer as ${expected} does; it last said ${last}. Press reset while dstar waits. Or: ${install}`;
}
