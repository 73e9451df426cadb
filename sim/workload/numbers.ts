/** Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1 234,5, 1.2E3, 250us. */

export type DecimalMark = "." | ",";

export interface Quantity {
  number: number;
  /** Whatever letters, or %, followed the number. */
  unit: string;
}

/** Decides whether the one mark in a number such as 1,234 is a decimal mark. */
export type IsDecimal = (mark: DecimalMark, text: string) => boolean;

const QUANTITY = /^([+-]?)([\d.,](?:[\d.,' ]*[\d.,])?)(e[+-]?\d+)? ?(\p{L}*|%)$/iu;
const TWO_READINGS = /^[1-9]\d{0,2}([.,])\d{3}$/;
const FORMS: Record<DecimalMark, RegExp> = {
  ".": /^(?:\d+\.?\d*|\.\d+|[1-9]\d{0,2}([,' ])\d{3}(?:\1\d{3})*(?:\.\d*)?)$/,
  ",": /^(?:\d+,?\d*|,\d+|[1-9]\d{0,2}([.' ])\d{3}(?:\1\d{3})*(?:,\d*)?)$/,
};

function split(text: string): RegExpExecArray | null {
  if (text.length > 64) return null;
  return QUANTITY.exec(text.normalize("NFKC").replace("\u2212", "-").replace("’", "'"));
}

/** The decimal mark that this number shows its file to use, if it shows one. */
export function provenMark(text: string): DecimalMark | undefined {
  const digits = split(text)?.[2];
  if (!digits) return undefined;
  const point = FORMS["."].test(digits);
  if (point === FORMS[","].test(digits)) return undefined;
  return point ? "." : ",";
}

export function parseQuantity(text: string, isDecimal: IsDecimal): Quantity | undefined {
  const parts = split(text);
  if (!parts) return undefined;
  const [, sign, digits, exponent = "", unit] = parts;
  const doubtful = TWO_READINGS.exec(digits)?.[1] as DecimalMark | undefined;
  let plain: string;
  if (doubtful) plain = digits.replace(doubtful, exponent || isDecimal(doubtful, digits) ? "." : "");
  else if (FORMS["."].test(digits)) plain = digits.replace(/[,' ]/g, "");
  else if (FORMS[","].test(digits)) plain = digits.replace(/[.' ]/g, "").replace(",", ".");
  else return undefined;
  return { number: Number(sign + plain + exponent), unit };
}

/** The two ends of 2-5, 2..5, 2 to 5 or [2, 5]. */
export function splitRange(text: string): [string, string] | undefined {
  if (text.length > 64) return undefined;
  const ends =
    /^\[ *(\d[^;]*?) *(?:;|, ) *(\d.*?) *\]$/.exec(text) ??
    /^\[(\d[^,]*),(\d[^,]*)\]$/.exec(text) ??
    /^(\d.*?) *(?:(?<!\de)-|–|\.{2,3}|…|to) *(\d.*)$/i.exec(text);
  return ends ? [ends[1], ends[2]] : undefined;
}
