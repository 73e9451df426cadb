import type { Extension } from "../../firmware/kernel";
import type { Policy } from "../../firmware/policy";
import { createBoardTriage } from "../../firmware/triage-board";

export const create: Extension<Policy>["create"] = (_setting, kernel) => createBoardTriage(kernel);
