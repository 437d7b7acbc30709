import { GLOBAL, NativeProxy, reflect } from "../intrinsics.js";
import { shared } from "./shared.js";
import { trip } from "./trip.js";

/** The built-ins known to act alike in a warm and a fresh context. Any other, also one that V8 adds later, trips. */
const KNOWN =
  `Object Function Array Number Boolean String Symbol BigInt Date RegExp Math JSON Map Set WeakMap WeakSet Iterator
  Error AggregateError EvalError RangeError ReferenceError SyntaxError TypeError URIError
  ArrayBuffer DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array
  Float16Array Float32Array Float64Array BigInt64Array BigUint64Array
  Infinity NaN undefined parseFloat parseInt isFinite isNaN escape unescape
  decodeURI decodeURIComponent encodeURI encodeURIComponent`
    .replaceAll("\n", " ")
    .split(" ");

/** On a frozen object these answer otherwise, or succeed without the effect that they would have had. */
const INSPECTORS =
  "defineProperty defineProperties freeze seal preventExtensions isFrozen isSealed isExtensible getOwnPropertyDescriptor getOwnPropertyDescriptors".split(
    " ",
  );

type Callable = (...values: unknown[]) => unknown;

/** Puts a check before a built-in function, which keeps its name and length. */
function guard(holder: object, key: string, check: (values: unknown[], self: unknown) => void): void {
  const original = (holder as Record<string, Callable>)[key];
  if (!original) return;
  const value = new NativeProxy(original, {
    apply(target, self, values) {
      check(values, self);
      return reflect.apply(target, self, values);
    },
    construct(target, values, newTarget) {
      check(values, undefined);
      return reflect.construct(target, values, newTarget) as object;
    },
  });
  Object.defineProperty(holder, key, { value });
}

/** Makes every way by which a call could tell the warm context from a fresh one, or outlast it, end the attempt. */
export function layTripwires(apiGlobals: readonly string[]): void {
  const { defineProperty, getPrototypeOf } = Object;
  const always = (reason: string) => () => trip(reason);

  guard(Function.prototype, "constructor", always("it makes a function from text"));
  GLOBAL.Function = Function.prototype.constructor;
  guard(
    getPrototypeOf(function* () {}),
    "constructor",
    always("it makes a function from text"),
  );
  guard(Function.prototype, "toString", always("it reads a function's source"));
  guard(Array, "fromAsync", always("it uses promises"));
  guard(JSON, "parse", ([, reviver]) => typeof reviver === "function" && trip("it calls JSON.parse with a reviver"));
  guard(Object, "setPrototypeOf", always("it changes a prototype"));
  defineProperty(Object.prototype, "__proto__", { set: always('it writes the key "__proto__"') });
  for (const name of ["__lookupGetter__", "__lookupSetter__"]) guard(Object.prototype, name, always(`it uses ${name}`));
  defineProperty(Error, "prepareStackTrace", {
    get: always("it reads a stack trace"),
    set: always("it changes Error"),
  });
  for (const name of INSPECTORS)
    guard(Object, name, ([target]) => shared.has(target) && trip(`it calls Object.${name} on ${shared.get(target)}`));

  for (const name of Object.getOwnPropertyNames(GLOBAL)) {
    if (!KNOWN.includes(name) && !apiGlobals.includes(name))
      defineProperty(GLOBAL, name, { get: always(`it uses ${name}`) });
  }
}
