/** What the module, a scheduler of capacity 16 and four tasks keep in RAM. */
import { runScript } from "./callgrind";
import { builtModule } from "./whole-job";

export interface Memory {
  module: number;
  scheduler: number;
  tasks: number;
  /** The size of Espruino's block, or of one of Lua's array slots. */
  unit: number;
}

function readFigures(printed: string): Memory {
  const [module, scheduler, tasks, unit] = /finished\s+(.*)/
    .exec(printed)![1]
    .trim()
    .split(/\s+/)
    .map(Number);
  return { module, scheduler, tasks, unit };
}

/** In blocks, with the code in Storage. */
export function espruinoMemory(program: string): Memory {
  const script = `
    require("Storage").write("dstar", require("fs").readFileSync("dstar"));
    var used = new Int32Array(4), dstar, s, run = function () {};
    used[0] = process.memory().usage;
    dstar = require("dstar");
    used[1] = process.memory().usage;
    s = dstar.create({ capacity: 16 });
    used[2] = process.memory().usage;
    ["a", "b", "c", "d"].forEach(function (name) { s.task({ name: name, cost: 5, deadline: 50, run: run }); });
    used[3] = process.memory().usage;
    print("finished", used[1] - used[0], used[2] - used[1], used[3] - used[2], process.memory().blocksize);`;
  return readFigures(runScript([program], script, { dstar: builtModule("js") }));
}

/**
 * In bytes, on Lua 5.3. Bytecode has no debug information. For "in flash" the compiled code and its
 * constants are left out, as LFS keeps them outside the heap.
 */
export function luaMemory(program: string, form: "source" | "bytecode" | "in flash"): Memory {
  const script = `
    local function nothing() end
    local timer = { register = nothing }
    tmr = { now = function() return 0 end, create = function() return timer end }
    local function used() collectgarbage(); collectgarbage(); return collectgarbage("count") * 1024 // 1 end
    local source = io.open("dstar"):read("a")
    local code = ${form !== "source"} and string.dump(load(source), true) or source
    local start = used()
    local chunk = load(code, "=dstar")
    if ${form === "in flash"} then start = used() end
    local dstar = chunk()
    local loaded = used()
    local s = dstar.create{ capacity = 16 }
    local created = used()
    for name in ("abcd"):gmatch(".") do s.task{ name = name, cost = 5, deadline = 50, run = nothing } end
    local declared = used()
    local slots = {}
    for i = 1, 1024 do slots[i] = 0 end
    print("finished", loaded - start, created - loaded, declared - created, (used() - declared) // 1024)`;
  return readFigures(runScript([program], script, { dstar: builtModule("lua") }));
}
