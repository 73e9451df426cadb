/** The built module, and a bundle, must also load when they get onto the board by Espruino's own tool. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { folderWith, LINUX, until } from "./fixtures/bench";
import { bundle } from "./flash/bundle";
import { findProfile } from "./profiles";

// The tool hangs after an upload of 512 bytes or less.
const APPLICATION = `var s = require("dstar").create({ overhead: 1000 });
s.release(s.task({ cost: 5, deadline: 60000, run: function () { print("ran" + " on", "${"-".repeat(512)}"); } }));`;

const OFFLINE = ["BOARD_JSON_URL=/nonexistent", "MODULE_URL=", "COMPILATION=false", "SAVE_ON_SEND=1"];

const UPLOADS = {
  "dist/espruino/dstar.js": ["--storage", `dstar:${packageFile("dist", "espruino", "dstar.js")}`, "app.js"],
  "a bundle": ["bundle.js"],
};

test.skipIf(LINUX.missing).concurrent.for(Object.keys(UPLOADS))(
  "%s loads when the espruino command uploads it",
  async (what) => {
    const folder = folderWith({ "app.js": APPLICATION });
    const { code } = await bundle(join(folder, "app.js"), findProfile("espruino-puck"));
    writeFileSync(join(folder, "bundle.js"), code);
    let printed = "";
    let client: Socket | undefined;
    const switchOn = () =>
      LINUX.start(folder, (text) => {
        printed += text;
        client?.write(text, "latin1");
      });
    let device = switchOn();
    // The tool opens no pty, so it gets a socket on the loopback interface.
    const server = createServer((socket) => {
      client = socket.setEncoding("latin1").on("error", () => {});
      socket.on("data", (text: string) => device.write(text));
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    await until(
      () => printed.endsWith(">"),
      () => printed,
    );

    const tool = spawn(
      process.execPath,
      [
        packageFile("node_modules", "espruino", "bin", "espruino-cli.js"),
        ...["--no-ble", "--port", `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`],
        ...OFFLINE.flatMap((setting) => ["--config", setting]),
        ...UPLOADS[what],
      ],
      { cwd: folder, stdio: "ignore" },
    );
    try {
      // Its exit status means nothing, so go by what the board does.
      await until(
        () => printed.includes("ran on"),
        () => printed.slice(-1000),
      );
      await device.close();
      printed = "";
      device = switchOn();
      await until(
        () => printed.includes("ran on"),
        () => printed,
      );
      expect(printed).not.toContain("Uncaught");
    } finally {
      tool.kill();
      client?.destroy();
      server.close();
      await device.close();
    }
  },
);
