import type { Options } from "../../firmware/api";
import { createBoardDover } from "../../firmware/importance";
import type { Extension } from "../../firmware/kernel";
import type { Policy } from "../../firmware/policy";

export const create: Extension<Policy, Options>["create"] = (options, kernel) =>
  createBoardDover(options, kernel);
