import { crc32 } from "./checksums";
import type { Dialect } from "./dialect";

/** Byte 16 turns the echo off for one line. */
const line = (code: string) => `\x10${code}\n`;
const answer = (expression: string) => `print("<"+"<"+${expression}+">>")`;

const STORAGE = "require('Storage')";
const HOLD = "if(global.dstar_boot&&dstar_boot!==true){clearTimeout(dstar_boot);dstar_boot=0}";

/** Boot code must be no longer, so that it comes into being whole. */
export const RENAME_PART = 1024;

export const espruino: Dialect = {
  interpreter: "Espruino",
  longestName: 28,
  // The escape sequence that erases the line. Ctrl-C would also break off a write to flash.
  clear: "\x1b[2H",
  greet: (id) => line(`${HOLD}global.dstar_boot=true;${answer(`"${id}:"+process.version`)}`),
  // reset() does not run the boot code.
  settle: (id) => line(`if(global.dstar_boot===true)reset();else{${HOLD}${answer(`${id}`)}}`),
  probe: (id) => line(answer(`"${id}:"+!!global._ds`)),
  agent: [
    // A watchdog cannot be stopped, and outlives reset().
    line("if(!global._dw)_dw=setInterval(E.kickWatchdog,250)"),
    line(
      `global._ds=function(n,c,s,d){if(E.CRC32(n+s+d)!=c)return ${answer(`"again"`)};` +
        `if(_ds.n!=n){_ds.n=n;try{_ds.r="+"+btoa(""+new Function("d",s)(d))}catch(e){_ds.r="-"+btoa(""+e)}}` +
        `s=n+_ds.r;${answer(`s+" "+E.CRC32(s)`)}}`,
    ),
  ],
  command(id, code, data) {
    const sum = crc32(Buffer.concat([Buffer.from(id + code), data]));
    return line(`_ds(${id},${sum},${JSON.stringify(code)},atob("${data.toString("base64")}"))`);
  },
  checksum: crc32,
  decode: (result) => Buffer.from(result, "base64"),
  // A line then fits the smallest input buffer, of 512 bytes, and writes stay aligned.
  room: () => 288,

  identify:
    "return ['espruino','Espruino '+process.version+' on '+process.env.BOARD,false," +
    "global.dstar_boot===true,process.env.BOARD].join('|')",
  restart: "load()",
  memory: "d=process.memory();return d.free+'|'+(d.blocksize||16)",
  builtIn: (module) => `return process.env.MODULES.split(',').indexOf('${module}')>=0`,
  free: `var s=${STORAGE};return s.getFree()+(s.getStats?s.getStats().trashBytes:0)`,
  size: (name) => `var f=${STORAGE}.read('${name}');return f===undefined?-1:f.length`,
  read: (name, offset, length) => `return ${STORAGE}.read('${name}',${offset},${length})`,
  write: (name, offset, total) => `return ${STORAGE}.write('${name}',d,${offset},${total})`,
  remove: (name) => `return ${STORAGE}.erase('${name}')`,
  // Storage cannot rename. Making the new file may move the old, so each part is looked up afresh.
  rename: (from, to) =>
    `var s=${STORAGE},n=s.read('${from}').length;` +
    `for(var i=0;i<n;i+=${RENAME_PART})s.write('${to}',atob(btoa(s.read('${from}',i,${RENAME_PART}))),i,n);s.erase('${from}')`,
};
