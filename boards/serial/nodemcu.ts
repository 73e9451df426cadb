import { MODULUS, polynomialSum } from "./checksums";
import type { Dialect } from "./dialect";

/** The console's line holds 256 bytes, and silently starts again when it overflows. */
const LONGEST_LINE = 250;

const answer = (expression: string) => `print("<".."<"..${expression}..">>")`;

const HOLD = "if dstar_boot and dstar_boot~=true then dstar_boot:unregister() end";

/** Seconds for the watchdog. The releases of late 2020 refuse the -1 that stops it. */
const NEVER = 2_000_000;

/** Before 3.0, node.info gave the version as numbers. Later firmware, and the ESP32's, gives a table or nothing. */
const VERSION = `(function(_,v,m)return m and v.."."..m or""end)(pcall(node.info,"sw_version"))`;

/** The ESP8266 has file.open, and the ESP32 only io.open. */
const open = (name: string, mode: string) => `local f=_do('${name}','${mode}')`;

function escape(byte: number): string {
  const character = String.fromCharCode(byte);
  if (character === "\n") return "\\n";
  return /[^ -~]|["\\<]/.test(character) ? `\\${String(byte).padStart(3, "0")}` : character;
}

const quote = (bytes: Buffer) => `"${Array.from(bytes, escape).join("")}"`;

function command(id: number, code: string, data: Buffer): string {
  const sum = polynomialSum(Buffer.concat([Buffer.from(id + code), data]));
  return `_ds(${id},${sum},${quote(Buffer.from(code))},${quote(data)})\n`;
}

export const nodemcu: Dialect = {
  interpreter: "NodeMCU",
  longestName: 31,
  // A syntax error, whatever came before: even an open long string.
  clear: "]]@\n",
  greet: (id) => `${HOLD} dstar_boot=true ${answer(`"${id}:"..${VERSION}`)}\n`,
  settle: (id) => `if dstar_boot==true then node.restart() else ${HOLD} ${answer(`"${id}"`)} end\n`,
  probe: (id) => `${answer(`"${id}:"..tostring(_ds~=nil)`)}\n`,
  agent: [
    `function _dh(s)local h=1 for i=1,#s do h=(h*127+s:byte(i))%${MODULUS} end return h end ` +
      `function _do(n,m)return(file.open or io.open)(n,m)end ` +
      `function _dw()if tmr and tmr.softwd then tmr.softwd(${NEVER})end end _dw()\n`,
    `function _dr(s,d)local f,r=(loadstring or load)("local d=... "..s)if f then f,r=pcall(f,d)end ` +
      `return(f and"+"or"-")..tostring(r):gsub("[^!-$&-;=?-~]",function(c)return("%%%02x"):format(c:byte())end)end\n`,
    `do local l,r function _ds(n,c,s,d)_dw()if _dh(n..s..d)~=c then return ${answer(`"again"`)}end ` +
      `if n~=l then l=n r=n.._dr(s,d)end ${answer(`r.." ".._dh(r)`)}end end\n`,
  ],
  command,
  checksum: polynomialSum,
  decode: (result) =>
    Buffer.from(
      result.replace(/%(..)/g, (_, digits: string) => String.fromCharCode(parseInt(digits, 16))),
      "latin1",
    ),
  room(code, data) {
    const numbers = 16;
    let left = LONGEST_LINE - numbers - command(0, code, Buffer.alloc(0)).length;
    const end = data.findIndex((byte) => (left -= escape(byte).length) < 0);
    return end < 0 ? data.length : end;
  },

  identify:
    "return(node.uptime and'nodemcu-esp32'or'nodemcu-esp8266')..'|NodeMCU with '.._VERSION.." +
    "'|'..tostring(1/2==0)..'|'..tostring(dstar_boot==true)",
  restart: "node.restart()",
  memory: "collectgarbage()return node.heap()",
  builtIn: (module) => `return(package.loaded['${module}']or _G['${module}'])~=nil`,
  free: "return(file.fsinfo())",
  size: (name) => `${open(name, "r")}if not f then return-1 end local n=f:seek('end')f:close()return n`,
  read: (name, offset, length) =>
    `${open(name, "r")}f:seek('set',${offset})d=f:read(${length})f:close()return d or''`,
  write: (name, offset) => `${open(name, offset ? "a" : "w")}d=f:write(d)f:close()assert(d,'full')`,
  remove: (name) => `file.remove('${name}')`,
  // Renaming does not replace.
  rename: (from, to) => `file.remove('${to}')assert(file.rename('${from}','${to}'),'cannot rename')`,
};
