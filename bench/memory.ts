/** What the module, a scheduler of capacity 16 and four periodic tasks keep in RAM. */
import { readScheduler } from "../boards/modules";
import { figuresIn, runScript } from "./script";

export interface Memory {
  module: number;
  scheduler: number;
  tasks: number;
  /** The size of Espruino's block, or of one of Lua's array slots. */
  unit: number;
}

function measure(program: string, language: "js" | "lua", script: string): Memory {
  const files = [...readScheduler(language)].map(([name, code]) => [name, code.toString()]);
  const [module, scheduler, tasks, unit] = figuresIn(runScript([program], script, Object.fromEntries(files)));
  return { module, scheduler, tasks, unit };
}

/** In blocks, with the code in Storage. */
export function espruinoMemory(program: string, policy: string): Memory {
  const script = `
    ["dstar", "dstar_triage"].forEach(function (name) { require("Storage").write(name, require("fs").readFileSync(name)); });
    var used = new Int32Array(4), dstar, s, run = function () {};
    used[0] = process.memory().usage;
    dstar = require("dstar");
    used[1] = process.memory().usage;
    s = dstar.create({ capacity: 16, policy: "${policy}" });
    used[2] = process.memory().usage;
    ["a", "b", "c", "d"].forEach(function (name) { s.every(s.task({ name: name, cost: 5, deadline: 50, run: run }), 100); });
    used[3] = process.memory().usage;
    print("finished", used[1] - used[0], used[2] - used[1], used[3] - used[2], process.memory().blocksize);
    s.stop();`;
  return measure(program, "js", script);
}

/**
 * In bytes, on Lua 5.3. Bytecode has no debug information. For "in flash" the compiled code and its
 * constants are left out, as LFS keeps them outside the heap.
 */
export function luaMemory(program: string, policy: string, form: "source" | "bytecode" | "in flash"): Memory {
  const script = `
    local function nothing() end
    local timer = { register = nothing, interval = nothing, start = nothing, stop = nothing }
    tmr = { now = function() return 0 end, create = function() return timer end }
    node = { task = { post = nothing } }
    local function used() collectgarbage(); collectgarbage(); return collectgarbage("count") * 1024 // 1 end
    local function read(name)
      local source = io.open(name):read("a")
      return ${form !== "source"} and string.dump(load(source), true) or source
    end
    local code, chunks = {}, {}
    for _, name in ipairs{ "dstar", "dstar_setup", "dstar_triage" } do
      code[name] = read(name)
      chunks[name] = ${form === "in flash"} and load(code[name], "=" .. name)
      package.preload[name] = function() return (chunks[name] or load(code[name], "=" .. name))() end
    end
    local start = used()
    local dstar = require("dstar")
    local loaded = used()
    local s = dstar.create{ capacity = 16, policy = "${policy}" }
    local created = used()
    for name in ("abcd"):gmatch(".") do s.every(s.task{ name = name, cost = 5, deadline = 50, run = nothing }, 100) end
    local declared = used()
    local slots = {}
    for i = 1, 1024 do slots[i] = 0 end
    print("finished", loaded - start, created - loaded, declared - created, (used() - declared) // 1024)`;
  return measure(program, "lua", script);
}
