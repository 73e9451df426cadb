/** Runs, as people and other tools read them. */
export { chromeTracePieces, renderChromeTrace } from "./chrome-trace";
export { explain, titleOf } from "./explain";
export { PAGE_JOBS, renderHtml } from "./html";
export { streamJson, writeJson } from "./json";
export { renderSummary } from "./summary";
export { Tally } from "./tally";
