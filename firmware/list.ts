/** Singly linked lists, which are the fastest collection on Espruino and allocate nothing in Lua. */

/** The head of a list, or an item in one. An item is in one list at a time. */
export interface Link<Item> {
  next?: Item;
}

/** Returns the link that stood before the item, or nothing if the item was not in the list. */
export function unlink<Item extends Link<Item>>(
  link: Link<Item> | undefined,
  item: Item,
): Link<Item> | undefined {
  while (link && link.next !== item) link = link.next;
  if (link) link.next = item.next;
  return link;
}
