/** For the type checker alone: the port is all that the runtime declares it to be. */
import type * as declaredDevice from "../../firmware/device";
import type * as declared from "../../firmware/port";
import type * as device from "./device";
import type * as port from "./port";

export type Checked<Port extends typeof declared = typeof port> = Port;
export type CheckedDevice<Device extends typeof declaredDevice = typeof device> = Device;
