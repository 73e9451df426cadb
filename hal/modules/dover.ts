import type { PolicyModule } from "../../firmware/extensions";
import { createBoardDover } from "../../firmware/importance";

export const create: PolicyModule["create"] = createBoardDover;
