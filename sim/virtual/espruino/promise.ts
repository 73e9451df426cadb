/**
 * Espruino's Promise, after jswrap_promise.c. It runs in the script's realm, and `queue` adds to the board's
 * events. Unlike JavaScript's, it settles an event after `resolve` is called, and has no `finally` or `race`.
 */
export const PROMISE = `(queue) => {
  const nothing = () => {};

  global.Promise = class Promise {
    #outcome;
    #reactions = [];

    constructor(start) {
      if (!start) throw Error("Function required in promise constructor");
      const decide = this.#decider();
      const later = (ok) => (value) => queue(() => decide(ok, value));
      try { start(later(true), later(false)); } catch (error) { later(false)(error); }
    }

    // Only the first call of the result counts.
    #decider() {
      let decided = false;
      return (ok, value) => {
        if (decided) return;
        decided = true;
        if (value === this) throw Error("Illegal resolving to self");
        if (!ok || typeof value?.then !== "function") return this.#seal(ok, value);
        const decide = this.#decider();
        try { value.then((v) => decide(true, v), (e) => decide(false, e)); } catch (error) { decide(false, error); }
      };
    }

    #seal(ok, value) {
      this.#outcome = { ok, value };
      if (!ok && this.#reactions.length === 0) {
        throw Object.assign(Error("Unhandled promise rejection: " + value), value?.stack && { stack: value.stack });
      }
      for (const react of this.#reactions.splice(0)) queue(() => react(ok));
    }

    then(onValue, onError) {
      const next = new Promise(nothing);
      const decide = next.#decider();
      const react = (passesOn) => {
        let { ok, value } = this.#outcome;
        const handler = ok ? onValue : onError;
        if (typeof handler !== "function") return decide(passesOn, value);
        try { value = handler(value); } catch (error) { return decide(false, error); }
        decide(true, value);
      };
      // As in 2v29, a promise that has already settled rejects the next if it finds no handler, even with a value.
      if (this.#outcome) queue(() => react(false));
      else this.#reactions.push(react);
      return next;
    }

    catch(onError) { return this.then(undefined, onError); }

    static resolve(value) { return value instanceof Promise ? value : new Promise((resolve) => resolve(value)); }

    static reject(error) { return new Promise((_, reject) => reject(error)); }

    static all(items) {
      return new Promise((resolve, reject) => {
        const values = Array.prototype.slice.call(items);
        let left = 0;
        values.forEach((item, index) => {
          if (!(item instanceof Promise)) return;
          left++;
          item.then((value) => { values[index] = value; if (--left === 0) resolve(values); }, reject);
        });
        if (left === 0) resolve(values);
      });
    }
  };
}`;
