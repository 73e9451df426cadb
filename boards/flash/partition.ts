/** Gives an ESP8266 an LFS partition. The room comes from its file system, which must be emptied and filled again. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RunError } from "../../sim/errors";
import { formatNumber, plural, printable, quote } from "../../sim/workload/wording";
import { download, upload, type BoardFile, type Progress } from "../serial/files";
import { FORMAT_TIME, type Session } from "../serial/session";

/** The processor sees only so much of the flash as memory. */
const MAPPED = 2 ** 20;

type Partitioning = Awaited<ReturnType<typeof planPartition>>;

async function listFiles(session: Session): Promise<{ name: string; size: number }[]> {
  const files = [];
  await session.call("_dl,_dk=file.list()");
  for (;;) {
    const entry = await session.text("_dk,d=next(_dl,_dk)return _dk and d..' '.._dk or''");
    if (!entry) return files;
    files.push({ name: entry.slice(entry.indexOf(" ") + 1), size: parseInt(entry) });
  }
}

/** Gives the `table` for `node.setpartitiontable`, and the bytes `taken` from the file system, or throws. It changes nothing. */
export async function planPartition(session: Session, size: number) {
  const present = await session.text(
    "d=node.getpartitiontable()return('%d %d %d %d'):format(d.lfs_addr,d.lfs_size,d.spiffs_addr,d.spiffs_size)",
  );
  const [lfsStart, lfsSize, filesStart, filesSize] = present.split(" ").map(Number);
  // An explicit size moves the file system up to the second megabyte, and leaves a gap below it.
  const start = lfsSize > 0 ? lfsStart : filesStart === MAPPED ? MAPPED - size : filesStart;
  const taken = Math.max(start + size - filesStart, 0);
  if (start + size > MAPPED || taken >= filesSize) {
    const cure = `Install one with fewer modules: see ${session.target.profile.firmware}`;
    throw session.refusal(`has a firmware that leaves no room for ${formatNumber(size)} bytes of LFS`, cure);
  }
  const odd = (await listFiles(session)).find(({ name }) => !/^[\w./+@ #()~,=-]+$/.test(name));
  if (odd) throw session.refusal(`has a file ${quote(odd.name)}, which dstar cannot copy`, "Rename it");
  const spiffs = { spiffs_addr: filesStart + taken, spiffs_size: filesSize - taken };
  return { table: { lfs_addr: start, lfs_size: size, ...spiffs }, taken };
}

/** Returns the new folder. The board's names are flat, so none may lead out of it. */
function save(files: BoardFile[], parent: string): string {
  const folder = join(parent, `dstar-backup-${new Date().toISOString().replace(/\D/g, "").slice(0, 14)}`);
  try {
    mkdirSync(folder);
    for (const { name, bytes } of files)
      writeFileSync(join(folder, name.replaceAll("/", "%2F")), bytes, { flag: "wx", flush: true });
  } catch (error) {
    const cause = printable((error as Error).message);
    throw new RunError(
      `cannot copy the board's files (${cause}). They are still on it, and it will boot nothing`,
    );
  }
  return folder;
}

/** The board must boot no application. A copy of its files stays in a new folder in `parent`. */
export async function makePartition(
  session: Session,
  { table, taken }: Partitioning,
  parent: string,
  progress: Progress,
): Promise<void> {
  const files: BoardFile[] = [];
  for (const { name, size } of taken > 0 ? await listFiles(session) : [])
    files.push({ name, bytes: await download(session, name, size, progress) });
  const folder = files.length > 0 && printable(save(files, parent));
  if (folder) progress.say(`Copied the board's ${plural(files.length, "file")} to ${folder}`);

  progress.say(`Making an LFS partition of ${table.lfs_size / 1024} KB, which can take minutes`);
  const fields = Object.entries(table).map(([key, value]) => `${key}=${value}`);
  try {
    await session.waitingUpTo(FORMAT_TIME, async () => {
      await session.restart(`node.setpartitiontable{${fields.join()}}`);
      await session.startAfresh();
      // What is left of the old file system would still mount.
      if (taken > 0) await session.call("file.format()");
    });
    for (const file of files) await upload(session, file, progress);
  } catch (error) {
    if (!(folder && error instanceof RunError)) throw error;
    throw new RunError(`${error.message}\nThe board's files are safe in ${folder}.`);
  }
}
