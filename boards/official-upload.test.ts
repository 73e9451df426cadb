/** The built module must also load when it gets onto the board by Espruino's own tool. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { folderWith, LINUX, until } from "./fixtures/bench";

// The tool hangs after an upload of 512 bytes or less.
const APPLICATION = `var s = require("dstar").create({ overhead: 1000 });
s.release(s.task({ cost: 5, deadline: 60000, run: function () { print("ran" + " on", "${"-".repeat(512)}"); } }));`;

const OFFLINE = ["BOARD_JSON_URL=/nonexistent", "MODULE_URL=", "COMPILATION=false", "SAVE_ON_SEND=1"];

test.skipIf(LINUX.missing)("dist/espruino/dstar.js loads when the espruino command uploads it", async () => {
  const folder = folderWith({ "app.js": APPLICATION });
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
      ...["--storage", `dstar:${packageFile("dist", "espruino", "dstar.js")}`, "app.js"],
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
});
