/** JavaScript's promises, and those that typescript-to-lua brings, whose methods and callbacks take an object first. */
import { IS_JS } from "../language";

type Listener = (outcome: unknown) => unknown;
type LuaListener = (self: unknown, outcome: unknown) => unknown;
type LuaThen = (self: unknown, onValue: LuaListener, onError: LuaListener) => PromiseLike<unknown>;

/** Asked for a member of `true`, Espruino would build its Number class, and keep it. */
export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return (value &&
    (IS_JS ? value !== true : typeof value === "object") &&
    (value as PromiseLike<unknown>).then) as boolean;
}

/** In Lua, a promise that has settled calls back at once. */
export function follow(
  promise: PromiseLike<unknown>,
  onValue: Listener,
  onError: Listener,
): PromiseLike<unknown> {
  if (IS_JS) return promise.then(onValue, onError);
  else
    return (promise.then as unknown as LuaThen)(
      promise,
      (_self, value) => onValue(value),
      (_self, error) => onError(error),
    );
}
