import { printable } from "../../workload/wording";

export const byId = <Element extends HTMLElement>(id: string) => document.getElementById(id) as Element;

/** Strings become text nodes: nothing on this page is ever parsed as HTML. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children.map((child) => (typeof child === "string" ? printable(child) : child)));
  return element;
}

/** One of the style sheet's colours. */
export const colour = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

export const runColour = (index: number): string => `run-${index % 6}`;
