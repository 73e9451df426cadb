/** The watchdog and sleep, on each chip's own. */
import { describe, expect, test } from "vitest";
import { findProfile, PROFILES } from "../../boards/profiles";
import { bootApplication, runApplication } from "../../sim/virtual";
import { scratch } from "../../sim/workload/fixtures/scratch";

const { save } = scratch();
const application = (code) => save(`var s = require("dstar").create();\n${code}`, "app.js");
const guarded = (limit, run = "") =>
  `s.every(s.task({ name: "valve", cost: 5, watchdog: ${limit}, run: function () { ${run} } }), 500);`;

describe.each(PROFILES.filter(({ platform }) => platform === "espruino"))(
  "the watchdog on $name",
  (board) => {
    async function restartsFor(limit, stuck, first?) {
      const app = await bootApplication(application(guarded(limit)), { board });
      app.run(1000);
      first?.(app.board.global);
      app.board.after(0, () => app.board.call(() => app.board.spend(stuck), []));
      app.run(stuck + 1000);
      return app.board.restarts;
    }

    test("restarts the board while script code is stuck, and not for less than its limit", async () => {
      expect([await restartsFor(4000, 3000), await restartsFor(4000, 5500)]).toEqual([0, 1]);
    });

    // An nRF52's cannot be changed.
    test.skipIf(/puck|mdbt/.test(board.name))(
      "allows a long call after stop, or in the next application",
      async () => {
        expect(await restartsFor(2000, 7000, ({ s }) => s.stop())).toBe(0);
        // A Bangle.js has five seconds, whatever the limit.
        expect(await restartsFor(20000, 7000, ({ E }) => E.emit("kill"))).toBe(0);
      },
    );
  },
);

test("an ESP32 may block for as long as its watchdog allows", async () => {
  const app = await bootApplication(application(guarded(60000)), { board: findProfile("espruino-esp32") });
  app.board.after(1000, () => app.board.call(() => app.board.spend(40000), []));
  app.run(60000);
  expect(app.board.restarts).toBe(0);
});

test.each([5000, 600_000])(
  "a period of %i ms keeps time through light sleeps of idleFor()",
  async (period) => {
    const code = `function nap() { if (s.idleFor() > 100) ESP32.lightSleep(s.idleFor() - 20); }
    s.every(s.task({ name: "read", cost: 5, deadline: 200, run: function () { setTimeout(nap, 20); } }), ${period});`;
    const board = findProfile("espruino-esp32");
    const { stats } = await runApplication(application(code), { board, until: 4500 * period });
    expect(stats.read).toMatchObject({ completed: 5, lost: 0 });
  },
);
