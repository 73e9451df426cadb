/** Tells a unit from a word that only looks like one, by the other headers. */
import { isNumeric, wordsOf, type Heading } from "./headings";

const isTimed = ({ field }: Heading) => isNumeric(field) && field !== "value" && field !== "utilisation";
const isBracketed = ({ header }: Heading) => /[)\]]\s*$/.test(header);

/** `period_min` and `Period (min)`, but not `period in min` or `max_period_min`. */
export const mayMeanMinimum = (heading: Heading): boolean =>
  isTimed(heading) && heading.unit === "min" && !heading.end && wordsOf(heading.header).at(-2) !== "in";

/** Whether `other` makes a range with the column that may be its minimum. */
function isPartner(other: Heading, heading: Heading): boolean {
  if (other.field !== heading.field || other.unit === "min") return false;
  if (other.end) return other.end === "max" || (other.end === "mean" && other.rank === heading.rank);
  return /wcet/i.test(other.header) || (other.isStandard && !other.unit && other.rank >= heading.rank);
}

function meansMinimum(heading: Heading, others: Heading[]): boolean {
  if (others.some((other) => isPartner(other, heading))) return true;
  // A header that gives a field with "max" where a unit would stand has "min" there for the same reason.
  const isBareMaximum = (other: Heading) =>
    other.end === "max" &&
    !other.unit &&
    (isBracketed(other) || !isBracketed(heading)) &&
    !others.some((rival) => rival.field === other.field && rival.isStandard && !mayMeanMinimum(rival));
  if (others.some(isBareMaximum)) return true;
  // T_min is the textbooks' own way to write a minimum.
  const hasUnit = (other: Heading) => other.unit && !(other.symbol && other.unit === "min");
  return heading.symbol !== undefined && !isBracketed(heading) && !others.some(hasUnit);
}

/** `wcet_h` beside `wcet_l` is the high one, not hours. */
const meansHigh = ({ field, unit, end }: Heading, others: Heading[]): boolean =>
  unit === "h" &&
  !end &&
  others.some(
    (other) => other.field === field && wordsOf(other.header).some((word) => /^(l|lo|low)$/.test(word)),
  );

export function settleQualifiers(headings: Heading[]): Heading[] {
  const timed = headings.filter(isTimed);
  return headings.map((heading): Heading => {
    if (!isTimed(heading)) return heading;
    const others = timed.filter((other) => other !== heading);
    if (mayMeanMinimum(heading) && meansMinimum(heading, others))
      return { ...heading, unit: undefined, end: "min" };
    if (meansHigh(heading, others)) return { ...heading, unit: undefined, end: "max" };
    // `Deadline (d)` may be in days, unless the other names have their symbols beside them too.
    const { gloss = "", unit } = heading;
    const mayBeUnit = /^[a-z]$/.test(gloss) && !unit && heading.header.trim().endsWith(`(${gloss})`);
    return mayBeUnit && !others.some((other) => other.gloss) ? { ...heading, unit: gloss } : heading;
  });
}
