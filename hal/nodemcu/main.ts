import { createScheduler } from "../../firmware/kernel/kernel";
import { library } from "./library";

library.create = createScheduler;

export default library;
