/** What every NodeMCU application may use without declaring it. */
declare function print(this: void, ...values: unknown[]): void;

declare module "dstar_steps" {
  /** Turns a function that yields between its steps into a task's `run`. */
  function steps<Arg>(
    this: void,
    body: (this: void, arg: Arg) => void,
  ): (this: void, step: number, arg: Arg, slot: number) => boolean;
  export = steps;
}
