/** What every NodeMCU application may use without declaring it. */
declare function print(this: void, ...values: unknown[]): void;
