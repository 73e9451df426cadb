/** Numbers and users' text, as messages and reports show them. */

const grouped = new Intl.NumberFormat("en-US", { maximumFractionDigits: 3 });

export const formatNumber = (number: number): string => grouped.format(number);

/** Spells out control characters, so that a name cannot move a terminal's cursor or reorder a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    if (character === "\n") return "\\n";
    if (character === "\t") return "\\t";
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** A piece of the user's file, short enough for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > 40 ? `${text.slice(0, 40)}…` : text)}"`;
}

/** The first few, for a list in a message. */
export const quoteSome = (texts: string[]): string[] => texts.slice(0, 8).map(quote);

const inProse = new Intl.ListFormat("en-GB");

/** "a, b and c". */
export const listOf = (items: string[]): string => inProse.format(items);

/** Never rounds a loss up to 100%, nor something down to 0%. */
export function percent(part: number, whole: number): string {
  if (whole === 0) return "-";
  if (part === 0 || part === whole) return `${(100 * part) / whole}%`;
  const share = (100 * part) / whole;
  if (share < 0.05) return "<0.1%";
  return share >= 99.95 && share < 100 ? ">99.9%" : `${share.toFixed(1)}%`;
}

export const plural = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A time in ms from Microseconds, or a value from Points. */
export const figure = (thousandths: number): string => formatNumber(thousandths / 1000);

export const ms = (microseconds: number): string => `${figure(microseconds)} ms`;
