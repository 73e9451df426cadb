/** Runs, as people and other tools read them. */
export { explain, titleOf } from "./explain";
