import { afterAll, describe, it } from "vitest";
import { bundle, compile } from "../build/bundle";
import { shortenMembers } from "../build/members";
import { packageFile } from "../sim/paths";
import { VirtualEspruino } from "../sim/virtual/espruino/board";
import { scenarios } from "./fixtures";
import { espruinoSuite } from "./fixtures/espruino";
import { VARIANTS } from "./fixtures/ideal";

const entry = packageFile("firmware/fixtures/invariants.ts");
const invariants: any = {};
new Function("exports", await shortenMembers(await bundle(entry, compile([entry], "js"), "js"), "js"))(
  invariants,
);

// Every scenario has the kernel's invariants checked after each callback.
const { call } = VirtualEspruino.prototype;
VirtualEspruino.prototype.call = function (...args) {
  call.apply(this, args);
  const task = this.require("dstar").latest?.tasks[0];
  if (task) invariants.check(task, this.pendingTimers() > 0);
};
afterAll(() => void (VirtualEspruino.prototype.call = call));

describe.each(VARIANTS)("the Espruino bundle under $label", (variant) => {
  scenarios(espruinoSuite(variant, it));
});
