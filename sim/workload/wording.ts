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
