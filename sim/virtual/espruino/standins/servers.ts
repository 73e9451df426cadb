/** An MQTT broker, for the clients that Espruino's modules build on TCP. */
import { matches, type Server, serverAt } from "../../devices/servers";
import type { Surroundings } from "../../surroundings";

const enum Packet {
  Connect = 1,
  Publish = 3,
  Release = 6,
  Subscribe = 8,
  Unsubscribe = 10,
  Ping = 12,
  Disconnect = 14,
}

function packet(first: number, body: string): string {
  const length = [];
  for (let left = body.length; length.length === 0 || left > 0; left >>= 7)
    length.push((left & 127) | (left > 127 ? 128 : 0));
  return String.fromCharCode(first, ...length) + body;
}

/** The first whole packet: its first byte, its body, and what follows it. */
function unpack(data: string): [number, string, string] | undefined {
  let length = 0;
  for (let index = 1; index < data.length; index++) {
    const byte = data.charCodeAt(index);
    length += (byte & 127) * 128 ** (index - 1);
    if (byte > 127) continue;
    const end = index + 1 + length;
    return end > data.length ? undefined : [data.charCodeAt(0), data.slice(index + 1, end), data.slice(end)];
  }
  return undefined;
}

/** A string after its two-byte length, and what follows it. */
function takeString(data: string): [string, string] {
  const end = 2 + data.charCodeAt(0) * 256 + data.charCodeAt(1);
  return [data.slice(2, end), end > 1 ? data.slice(end) : ""];
}

/** MQTT 3.1.1. It accepts anyone, keeps nothing between connections, and delivers at QoS 0. */
function broker(world: Surroundings): Server {
  const filters = new Set<string>();
  let held = "";

  const publish = (topic: string, message: string): string =>
    [...filters].some((filter) => matches(filter, topic))
      ? packet(0x30, String.fromCharCode(topic.length >> 8, topic.length & 255) + topic + message)
      : "";

  function answer(first: number, body: string, lost: boolean): string {
    const kind = first >> 4;
    const id = body.slice(0, 2);
    if (kind === Packet.Connect) return packet(0x20, "\0\0");
    if (kind === Packet.Ping) return packet(0xd0, "");
    if (kind === Packet.Release) return packet(0x70, id);
    if (kind === Packet.Publish) {
      const [topic, rest] = takeString(body);
      const quality = (first >> 1) & 3;
      const message = quality ? rest.slice(2) : rest;
      world.sent("mqtt", topic, message, lost);
      return (quality ? packet(quality === 1 ? 0x40 : 0x50, rest.slice(0, 2)) : "") + publish(topic, message);
    }
    if (kind !== Packet.Subscribe && kind !== Packet.Unsubscribe) return "";
    let granted = "";
    for (let rest = body.slice(2), filter; rest;) {
      [filter, rest] = takeString(rest);
      if (kind === Packet.Unsubscribe) filters.delete(filter);
      else [granted, rest] = [granted + rest[0], (filters.add(filter), rest.slice(1))];
    }
    return packet(kind === Packet.Subscribe ? 0x90 : 0xb0, id + granted);
  }

  return {
    publish,
    hear(data, lost) {
      const result = { answer: "", closes: false };
      held += data;
      for (let next = unpack(held); next; next = unpack(held)) {
        held = next[2];
        result.answer += answer(next[0], next[1], lost);
        result.closes ||= next[0] >> 4 === Packet.Disconnect;
      }
      return result;
    },
  };
}

/** `address` is "host:port". */
export function serverFor(world: Surroundings, address: string, first: string): Server {
  if (first[0] === "\x10" && (/MQTT|MQIsdp/.test(first) || /:[18]883$/.test(address))) return broker(world);
  return serverAt(world, address, first);
}
