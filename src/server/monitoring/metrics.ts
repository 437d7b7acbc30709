import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Service } from "../service.js";
import type { ExitStatistics } from "./statistics.js";

type Sample = [labels: Record<string, string>, value: number];

/**
 * Creates the Prometheus metrics. Counters and gauges are copied from the statistics only when they are scraped, so the
 * only extra work for a request is the histogram.
 */
export function createMetrics({ workspace, statistics, queue, history }: Service): Registry {
  const registry = new Registry();
  const define = (
    Kind: typeof Counter | typeof Gauge,
    name: string,
    help: string,
    labelNames: string[],
    samples: () => Sample[],
  ) => {
    const collect = () => {
      metric.reset();
      for (const [labels, value] of samples()) metric.inc(labels, value);
    };
    const metric: Counter | Gauge = new Kind({
      name: `gacl_${name}`,
      help,
      labelNames,
      registers: [registry],
      collect,
    });
  };
  const samplesBy = (label: string, counts: Record<string, number>, otherLabels = {}) =>
    Object.entries(counts).map(([key, value]): Sample => [{ ...otherLabels, [label]: key }, value]);
  const perExit = (read: (record: ExitStatistics) => number) => () =>
    workspace.snapshot.exits.map(({ name }): Sample => {
      const record = statistics.exits.get(name);
      return [{ exit: name }, record ? read(record) : 0];
    });

  define(Counter, "decisions_total", "Documents, by ok or error code.", ["outcome"], () =>
    samplesBy("outcome", statistics.decisions),
  );
  define(
    Counter,
    "exit_calls_total",
    "Calls of each exit's hooks.",
    ["exit"],
    perExit(({ calls }) => calls),
  );
  define(
    Counter,
    "exit_seconds_total",
    "Time spent in each exit.",
    ["exit"],
    perExit(({ totalMs }) => totalMs / 1000),
  );
  define(Counter, "exit_failures_total", "Failed calls of each exit, by error code.", ["exit", "code"], () =>
    [...statistics.exits].flatMap(([exit, { failures }]) => samplesBy("code", failures, { exit })),
  );
  define(Counter, "worker_restarts_total", "Sandbox processes that ended and were replaced.", ["cause"], () =>
    samplesBy("cause", statistics.restarts),
  );
  define(Counter, "reloads_total", "Reloads, by ok or error.", ["outcome"], () =>
    samplesBy("outcome", statistics.reloads),
  );
  define(Counter, "overloaded_total", "Requests refused as overloaded.", [], () => [[{}, queue.refused]]);
  define(Counter, "log_lines_lost_total", "Log lines that could not be written.", [], () => [
    [{}, statistics.log.lostLines?.() ?? 0],
  ]);
  define(Gauge, "queue_length", "Documents waiting or being built.", [], () => [[{}, queue.documents]]);
  define(Gauge, "reload_failing", "1 while the files do not load, and the last good revision stays active.", [], () => [
    [{}, Number(workspace.loadError !== undefined)],
  ]);
  if (history)
    define(Gauge, "history_up", "1 while the history can store decisions, and 0 while it cannot.", [], () => [
      [{}, Number(history.lastError === undefined)],
    ]);
  const buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 2.5];
  const durations = new Histogram({
    name: "gacl_decision_seconds",
    help: "From a document's arrival to its result.",
    buckets,
    registers: [registry],
  });
  statistics.onDecisionTime = (seconds) => durations.observe(seconds);
  return registry;
}
