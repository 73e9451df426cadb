import type { Adopt, Extension } from "../../firmware/kernel";
import { createLearning } from "../../firmware/learning";
import type { Library } from "./library";

const library = require("dstar") as Library;

export const create: Extension<Adopt>["create"] = (_setting, kernel) =>
  createLearning(kernel, (run) => library.stepwise && library.stepwise[run as never]);
