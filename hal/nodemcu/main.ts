import type { Options, Scheduler } from "../../firmware/api";
import { createScheduler } from "../../firmware/scheduler";
import { openEsp32 } from "./esp32";
import { openEsp8266 } from "./esp8266";
import { openPort } from "./port";

export function create(options?: Options): Scheduler {
  return createScheduler(openPort(tmr.now ? openEsp8266() : openEsp32()), options);
}
