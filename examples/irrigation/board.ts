// The wiring, for an Espruino WiFi, and for NodeMCU on an ESP32.
// Messages go by UDP to an address, since a connection or a name can block for seconds in an outage.
const [SSID, PASSWORD, SERVER, PORT] = ["greenhouse", "change me", "192.0.2.10", 4000];
export const [DOOR, FLOW] = [5, 4]; // each a switch to ground

function espruino(wifi: Wifi, dgram: Dgram) {
  let socket: ReturnType<Dgram["createSocket"]> | undefined;
  function join() {
    socket = undefined;
    wifi.connect(SSID, { password: PASSWORD }, (error) => {
      if (error) setTimeout(join, 2000);
      else socket = dgram.createSocket("udp4");
    });
  }
  wifi.on("disconnected", join);
  join();
  for (const pin of [DOOR, FLOW]) pinMode(pin, "input_pullup");
  Serial1.setup(115200);
  return {
    isDoorOpen: () => digitalRead(DOOR) === 1,
    setValve: (isOpen: boolean) => digitalWrite(6, isOpen),
    powerProbe: (isOn: boolean) => digitalWrite(7, isOn),
    readMoisture: () => Math.floor(100 * analogRead(0)),
    show: (line: string) => Serial1.println(line),
    send: (text: string) => socket?.send(text, PORT, SERVER),
  };
}

function nodemcu(): ReturnType<typeof espruino> {
  gpio.config({ gpio: [18, 19], dir: gpio.OUT }, { gpio: [DOOR, FLOW], dir: gpio.IN, pull: gpio.PULL_UP });
  adc.setwidth(adc.ADC1, 10);
  wifi.mode(wifi.STATION);
  wifi.start();
  wifi.sta.config({ ssid: SSID, pwd: PASSWORD });
  wifi.sta.on("disconnected", () => wifi.sta.connect());
  wifi.sta.connect();
  const socket = net.createUDPSocket();
  return {
    isDoorOpen: () => gpio.read(DOOR) === 1,
    setValve: (isOpen) => gpio.write(18, isOpen ? 1 : 0),
    powerProbe: (isOn) => gpio.write(19, isOn ? 1 : 0),
    readMoisture: () => Math.floor((100 * adc.read(adc.ADC1, 0)) / 1024),
    show: (line) => uart.write(0, line, "\r\n"),
    send: (text) => socket.send(PORT, SERVER, text),
  };
}

export const board = typeof gpio === "undefined" ? espruino(require("Wifi"), require("dgram")) : nodemcu();
