export type * from "./old/extensions";
