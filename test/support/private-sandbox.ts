// For tests of the limits, which run side by side and each need processes that no other test can block. The tests of one
// group share them, and closing them ends a loop that would otherwise outlast its test.
import { build } from "../../src/pipeline/build.js";
import { instantOf } from "../../src/pipeline/now.js";
import { configFromObject } from "../../src/sources/config/config.js";
import { Loader } from "../../src/workspace/load/loader.js";
import { logBuilt, logWarnings } from "../../src/workspace/log.js";

/** A load with stand-ins keeps no directory, rules or tables for the next one. */
const NO_STAND_INS = { tables: [], settings: {} };

export class PrivateSandbox {
  #loader;

  /** A service keeps processes free for quick documents. */
  constructor({ isService = false } = {}) {
    this.#loader = new Loader(undefined, () => undefined, {}, isService);
  }

  /** Like `createHost` with a configuration object, but only with `build` and `close`, which ends no process. */
  async createHost({ config, logger }) {
    const snapshot = await this.#loader.load(configFromObject(config, process.cwd()), NO_STAND_INS);
    logWarnings(logger, snapshot.warnings);
    const builds = [];
    return {
      async build(value, { now } = {}) {
        const instant = instantOf(now, snapshot.settings.calendar);
        const built = build(snapshot, { value }, instant);
        builds.push(built);
        const trace = await built;
        if (logger) logBuilt(logger, trace);
        return trace.result;
      },
      close: async () => {
        await Promise.allSettled(builds);
        this.#loader.release(snapshot);
      },
    };
  }

  /** Ends the processes at once, which fails the open builds. A later load starts new ones. */
  close() {
    return this.#loader.close();
  }
}
