/**
 * Runs one of boards/scripts on a board. The script and its own copy of the scheduler go into files named
 * dstar_hil*, which are removed afterwards, so the user's application and modules are never touched.
 */
import { InputError } from "../sim/errors";
import { copyToRam } from "./flash/boot";
import { fitForRam } from "./flash/from-ram";
import { mustRunFromRam } from "./hardware";
import { fileNameOf, languageOf, readScheduler, readScript } from "./modules";
import { checkRoom, remove, upload, type Progress } from "./serial/files";
import { checkLfs } from "./serial/lfs";
import { nodemcu } from "./serial/nodemcu";
import { readable, RESTART } from "./serial/noise";
import { CommandFailed, Session, type Target } from "./serial/session";

const SCRIPT = "dstar_hil";
const KIT = "dstar_hil_kit";
/** Only Lua's build has it. */
const SETUP = "dstar_setup";
const FOREIGN_INIT = "return not dstar_boot and file.exists('init.lua')";
const HEARTBEAT = "~";
const DONE = "<<done>>";
const NEWS = new RegExp(`${DONE}|Uncaught |${RESTART.source}|${HEARTBEAT}\\r?\\n`);

/** A busy board prints a heartbeat every two seconds. One that is silent for this long is asked how it is. */
const SILENCE = 4000;
/** How many times its expected length a run may take. */
const SLOWEST = 10;

export interface SchedulerOrigin {
  /** A folder with another build of the scheduler. */
  scheduler?: string;
  /** Use the modules in a NodeMCU board's LFS, which take no heap, and upload none. */
  lfs?: boolean;
}

export interface RigOptions extends SchedulerOrigin {
  script: "hil" | "calibrate";
  /** The optional modules that `create` will ask for. */
  modules: string[];
}

export class Rig {
  private constructor(readonly session: Session) {}

  static async use<T>(
    target: Target,
    options: RigOptions,
    progress: Progress,
    work: (rig: Rig) => Promise<T>,
  ): Promise<T> {
    const language = languageOf(target.profile);
    const built = readScheduler(language, options.scheduler);
    if (options.lfs && language === "js") throw new InputError("--lfs is for NodeMCU boards");
    const needed = ["dstar", ...(built.has(SETUP) ? [SETUP] : []), ...options.modules];
    const inLfs = options.lfs ? needed : [];
    const modules = (options.lfs ? [] : needed).map((module) => {
      const bytes = built.get(module);
      if (!bytes) throw new InputError(`the scheduler's build has no ${module}.${language}`);
      return { module, name: fileNameOf(module.replace("dstar", `${SCRIPT}_m`), language), bytes };
    });
    const files = [
      ...modules,
      readScript("kit", language, KIT),
      readScript(options.script, language, SCRIPT),
    ];
    const names = files.map(({ name }) => name);

    return Session.use(target, async (session) => {
      progress.say(`Found ${session.description} at ${target.path}`);
      if (language === "lua" && (await session.text(FOREIGN_INIT)) === "true") {
        progress.say(
          "The board's init.lua is not from dstar flash, so its application runs on, and may disturb this",
        );
      }
      const rig = new Rig(session);
      await checkLfs(session, inLfs);
      // An interrupted run may have left them.
      await remove(session, ...names);
      await checkRoom(session, Buffer.concat(files.map(({ bytes }) => bytes)).length);
      for (const file of files)
        await upload(session, mustRunFromRam(session.boardId) ? fitForRam(file) : file, progress);
      for (const module of inLfs) await rig.preload(module, `node.LFS.get('${module}')`);
      for (const { module, name } of modules) await rig.load(module, name);
      for (const module of [KIT, SCRIPT]) await rig.load(module, fileNameOf(module, language));
      const result = await work(rig).catch(async (error: unknown) => {
        if (error instanceof CommandFailed || error instanceof InputError) await remove(session, ...names);
        throw error;
      });
      await remove(session, ...names);
      await session.restart();
      return result;
    });
  }

  /** Makes `require(module)` find our copy. */
  private async load(module: string, file: string): Promise<void> {
    if (this.session.dialect === nodemcu)
      return this.preload(module, `function()return dofile('${file}')end`);
    // Code runs from where `flash` has it run. The Linux interpreter opens a file for every few bytes of Storage.
    const source = `(${mustRunFromRam(this.session.boardId)}||process.env.BOARD=='LINUX'?${copyToRam("d")}:d)`;
    await this.session.call(
      `d=require('Storage').read('${file}');return Modules.addCached('${module}',${source})`,
    );
  }

  /** Loads it now, so that no run waits for that, and leaves the loader, since SETUP is let go after each use. */
  private async preload(module: string, loader: string): Promise<void> {
    await this.session.call(`d=${loader} package.preload.${module},package.loaded.${module}=d,d()`);
  }

  /** Sets the script up afresh, with options for `create`. */
  async open(options: Record<string, string | number>, count: number): Promise<void> {
    const [separator, nothing, collect] =
      this.session.dialect === nodemcu ? ["=", "nil", "collectgarbage()"] : [":", "0", "process.memory()"];
    const fields = Object.entries(options).map(
      ([key, value]) => key + separator + (typeof value === "string" ? `'${value}'` : value),
    );
    // The last run's garbage is collected now, and not in the middle of the next. A small board cannot hold two schedulers.
    await this.session.call(`_dt=0;require('dstar').latest=${nothing};${collect}`);
    await this.session.call(`_dt={${fields.join()}}`);
    await this.session.call(`_dt=require('${SCRIPT}').open(require('dstar'),_dt,${count},require('${KIT}'))`);
  }

  /** Calls one of the script's functions, and returns the numbers that it lists. */
  async numbers(call: string): Promise<number[]> {
    return (await this.session.text(`return _dt.${call}`)).split(" ").filter(Boolean).map(Number);
  }

  /** Hands numbers to the script's `add`. */
  async add(numbers: number[]): Promise<void> {
    for (let at = 0; at < numbers.length; at += 16) {
      await this.session.call("return _dt.add(d)", Buffer.from(numbers.slice(at, at + 16).join(" ")));
    }
  }

  /** Starts the script, leaves the board in peace for about `expected` milliseconds, and returns its summary. */
  async run(expected: number, onProgress?: (fraction: number) => void): Promise<number[]> {
    const { session } = this;
    const { port } = session;
    await session.call(`return _dt.start(${Math.ceil(expected)})`);
    const started = Date.now();
    while (Date.now() - started < SLOWEST * expected + session.patience) {
      const news = await port.expect(NEWS, SILENCE);
      onProgress?.(Math.min((Date.now() - started) / expected, 1));
      if (news?.[0].startsWith(HEARTBEAT)) {
        port.forget(news.index + news[0].length);
        continue;
      }
      if (news?.[0] !== DONE) await session.checkAlive();
      const uncaught = /Uncaught .*/.exec(readable(port.heard));
      if (uncaught) throw new CommandFailed(port.path, uncaught[0]);
      const summary = await this.numbers("summary()");
      if (summary.length > 0) return summary;
    }
    throw session.error("did not finish its run. Press reset, and try again.");
  }
}
