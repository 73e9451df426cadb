import type { Extension, Waiting } from "../../firmware/kernel";
import { createWaiting } from "../../firmware/waiting";

export const create: Extension<Waiting>["create"] = (_setting, kernel) => createWaiting(kernel);
