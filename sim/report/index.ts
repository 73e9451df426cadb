/** Runs, as people and other tools read them. */
export { boardJson } from "./board";
export { type Cause, causesOf } from "./causes";
export { chromeTracePieces, renderChromeTrace } from "./chrome-trace";
export { addCures } from "./cures";
export { explain, titleOf } from "./explain";
export { type BoardRun, isOnBoard } from "./facts";
export { PAGE_JOBS, renderHtml } from "./html";
export { streamJson, writeJson } from "./json";
export { renderCauses, renderSummary } from "./summary";
export { Tally } from "./tally";
