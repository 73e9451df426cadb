import type { PolicyModule } from "../../firmware/old/extensions";
import { createBoardDover } from "../../firmware/old/importance";

export const create: PolicyModule["create"] = createBoardDover;
