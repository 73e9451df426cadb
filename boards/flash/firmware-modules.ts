/** The names that `require` can find in a firmware, from the platforms' sources. Each build has some of them. */
import type { Language } from "../modules";

const words = (text: string) => text.split(/\s+/);

/** For hardware and networks. A user's file of such a name most likely fakes one, and is no driver. */
const DEVICES = {
  js: words("Flash Storage Wifi dgram http neopixel net tls"),
  lua: words("adc dht file gpio http i2c mqtt net node ow pwm rtctime sntp spi tls tmr uart wifi ws2812"),
};

const OTHERS = {
  js: words(`AT CC3000 ESP8266 EspruinoWiFi Layout NetworkJS TelnetServer WIZnet crypto fs heatshrink locale
    tensorflow timer tv`),
  lua: words(`ads1115 adxl345 am2320 apa102 bit bloom bme280 bme280_math bme680 bmp085 bthci can coap color_utils
    coroutine cron crypto dac dcc debug encoder enduser_setup eromfs espnow eth hdc1080 hmc5883l httpd hx711 i2s io
    l3g4200d ledc math mcp4725 mdns otaupgrade package pcm pipe pixbuf pulsecnt pwm2 qrcodegen rfswitch rmt rotary
    rtcfifo rtcmem sdmmc si7021 sigma_delta sjson sodium softuart somfy string struct switec table tcs34725 time
    tm1829 touch tsl2561 u8g2 ucg utf8 websocket wiegand wps ws2801 ws2812_effects xpt2046`),
};

export const mayBeStandIn = (module: string, language: Language): boolean =>
  DEVICES[language].includes(module);

export const mayBeBuiltIn = (module: string, language: Language): boolean =>
  mayBeStandIn(module, language) || OTHERS[language].includes(module);
