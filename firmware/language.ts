/** The Lua build replaces this file with one that says false, and the bundler drops the other language's code. */
export const IS_JS: boolean = true;
