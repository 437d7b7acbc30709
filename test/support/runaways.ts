const STUCK = ["timeout", "memory"];

/** Hook bodies that break a limit, and the error codes that each may end in. The benchmark times them. */
export const RUNAWAYS = {
  "a loop": ["while (true);", ["timeout"]],
  "a loop that catches": ["for (;;) try { for (;;); } catch (e) {} finally { continue; }", ["timeout"]],
  "a regular expression that backtracks": ['/(a+)+$/.test("a".repeat(50) + "b");', ["timeout"]],
  "a loop in a thrown getter": ["throw { get message() { while (1); }, get stack() { while (1); } };", ["timeout"]],
  "a loop in a thrown toString": ["throw { toString() { while (1); } };", ["timeout"]],
  "a loop in a thrown proxy": [
    "throw new Proxy({}, { get() { while (1); }, getPrototypeOf() { while (1); } });",
    ["timeout"],
  ],
  "a loop in a getter of GACL": ['Object.defineProperty(this, "GACL", { get() { while (1); } });', ["timeout"]],
  "a loop in the log's toString": ["this.Log = { toString() { while (1); } };", ["timeout"]],
  "a loop in a proxy as RightsWF": ["this.RightsWF = new Proxy({}, { ownKeys() { while (1); } });", ["timeout"]],
  "a loop in a returned then": ["return { get then() { while (1); } };", ["timeout"]],
  "a loop in a promise job": ["Promise.resolve().then(() => { while (1); });", ["timeout"]],
  "endless promise jobs": ["(function again() { Promise.resolve().then(again); })();", ["timeout", "memory"]],
  "a loop in a rejection's getter": [
    "Promise.reject({ get message() { while (1); }, get stack() { while (1); } });",
    ["timeout"],
  ],
  "a search in a sparse array": ["var a = []; a.length = 2 ** 32 - 1; a.includes(1); a.lastIndexOf(1);", ["timeout"]],
  "a huge BigInt": ["(10n ** 30000000n).toString();", ["timeout"]],
  "a growing heap": ["var all = []; for (;;) all.push(new Array(1e5).fill(1.5));", ["memory"]],
  "one array past the limit": ["this.x = new Array(2e7).fill(1.5).length;", ["memory"]],
  "new Array(1e8).fill": ["new Array(1e8).fill(1.5);", STUCK],
  "Array(2**30).fill": ["Array(2 ** 30).fill(0);", STUCK],
  "Array.from": ["Array.from({ length: 1e9 });", STUCK],
  "a huge split": ['"x".repeat(2e8).split("");', ["memory"]],
  "a string past V8's size": ['var s = "x"; for (;;) s += s;', ["memory"]],
  "a huge buffer": ["new Uint8Array(2 ** 30).fill(1);", ["memory"]],
  "a resizable buffer": [
    "var b = new ArrayBuffer(0, { maxByteLength: 2 ** 30 }); b.resize(2 ** 30); new Uint8Array(b).fill(1);",
    ["memory"],
  ],
  "WebAssembly memory": ["new Uint8Array(new WebAssembly.Memory({ initial: 16384 }).buffer).fill(1);", ["exception"]],
  "a huge log": ['this.Log += "x".repeat(4e8);', ["memory"]],
  "an endless log": ['for (;;) console.log("x".repeat(1e4));', ["timeout"]],
  "a huge list": ['this.GACL += "x\\r\\n".repeat(3e7);', ["invalid_result"]],
  "a list that grows past 1 MB": [
    'for (var i = 0; i < 2000; i++) this.grant("x".repeat(1000) + i);',
    ["invalid_result"],
  ],
  "a huge name": ['this.grant("x".repeat(5e6));', ["exception"]],
  "a huge message": ['throw new Error("x".repeat(5e6));', ["exception"]],
  "endless huge look-ups": [
    'var s = "x".repeat(4e8); for (;;) { context.findSystemUser(s); this.DocFile.hasField(s); }',
    ["timeout"],
  ],
};
