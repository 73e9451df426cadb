/** The far end of a TCP connection. */
import type { Surroundings } from "../surroundings";

/** @noSelf */
export interface Server {
  /** Takes what the application wrote, and gives the answer. `lost` is whether it failed to arrive. */
  hear(data: string, lost: boolean): { answer: string; closes?: boolean };
  /** Of an MQTT broker: the bytes that bring the application a message, if it has subscribed to the topic. */
  publish?(topic: string, message: string): string;
}

function webServer(world: Surroundings, address: string): Server {
  const host = address.endsWith(":80") ? address.slice(0, -3) : address;
  let held = "";
  return {
    hear(data, lost) {
      held += data;
      const lines = held.split("\n");
      const blank = lines.findIndex((line, index) => line.trim() === "" && index < lines.length - 1);
      const length = lines.slice(0, blank).find((line) => line.toLowerCase().startsWith("content-length:"));
      const body = lines.slice(blank + 1).join("\n");
      if (blank < 0 || body.length < Number(length?.split(":")[1] ?? 0)) return { answer: "" };
      held = "";
      const [method, path] = lines[0].split(" ");
      const request = `${method} http://${host}${path}`;
      world.sent("http", request, body, lost);
      const page = world.network.page(request);
      const answer = `HTTP/1.1 ${page.status} \r\nContent-Length: ${page.body.length}\r\n\r\n${page.body}`;
      return { answer, closes: true };
    },
  };
}

/** `address` is "host:port". A web server answers if the `first` bytes look like HTTP. */
export function serverAt(world: Surroundings, address: string, first: string): Server {
  if (first.split(" ", 3)[2]?.startsWith("HTTP/")) return webServer(world, address);
  return {
    hear(data, lost) {
      world.sent("tcp", address, data, lost);
      return { answer: world.network.replyTo(address)?.body ?? "" };
    },
  };
}

/** Whether an MQTT subscription covers a topic. */
export function matches(filter: string, topic: string): boolean {
  const [wanted, levels] = [filter.split("/"), topic.split("/")];
  const fits = wanted.every(
    (part, index) => part === "#" || (part === "+" ? index < levels.length : part === levels[index]),
  );
  return fits && (wanted.at(-1) === "#" || wanted.length === levels.length);
}
