/** Runs, as people and other tools read them. */
export { boardJson } from "./board";
export { type Cause, causesOf } from "./causes";
export { chromeTracePieces, renderChromeTrace } from "./chrome-trace";
export { addCures } from "./cures";
export { explain, titleOf } from "./explain";
export { type BoardRun, isOnBoard } from "./facts";
export { PAGE_JOBS, renderHtml } from "./html";
export { renderCauses } from "./summary";
export { Tally } from "./tally";
