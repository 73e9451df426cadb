/** The first index from `low` at which `isPast` holds, in a list where it holds from some index on. */
export function search<Item>(list: readonly Item[], isPast: (item: Item) => boolean, low = 0): number {
  let high = list.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
