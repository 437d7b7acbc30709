// The pool runs jobs in sandbox processes. A job is all the hook calls for one document.
//
// THE PROBLEM. An exit may loop for ever, use up the memory or crash V8, and the limits of isolated-vm do not stop all
// such code. Only killing the process does, so exits cannot run in the host's own process. But a process is slow to
// start, and one message to it costs as much as several typical jobs.
//
// THE APPROACH. A few long-lived child processes run all jobs. Jobs wait in one queue (task-queue.ts), and go in
// batches to the first process that has room (pool-worker.ts). Another process starts only when the running ones fall
// behind (growth.ts). A job has no effect except its answer, so it is always safe to run it again. The pool relies on
// that in three cases:
//
// - A process ends. The job that caused this fails, and the others run again (lost-jobs.ts).
// - A job turns out to be slow. The pool takes back the jobs that wait behind it in that process.
// - In a service, a job gets a short timeout first, and its full time later (slow-job-policy.ts).
//
// THE TRADE-OFF. Batches and few processes keep the cost of each document low. In return, one bad job can delay the
// other jobs in its process, and some jobs run more than once.

import { availableParallelism } from "node:os";
import { type EventLoopUtilization, performance } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { gaclCommand } from "../../support/package.js";
import { LoadError, messageOf } from "../../support/problems.js";
import type { JobRequest } from "../protocol/batch.js";
import { type CallResult, failureOf, type Job } from "../protocol/messages.js";
import { type Backlog, gainsByAnotherProcess } from "./growth.js";
import { changeRuntime } from "./launch.js";
import { judgeLostTask } from "./lost-jobs.js";
import {
  type Answer,
  acceptsQuickJobs,
  assignTask,
  hasRoom,
  hasTicket,
  type PoolWorker,
  removeTask,
  type Task,
} from "./pool-worker.js";
import { type ProcessExit, SandboxProcess, type SandboxSnapshot } from "./sandbox-process.js";
import { SHORT_TIMEOUT_MS, SlowJobPolicy } from "./slow-job-policy.js";
import { TaskQueue } from "./task-queue.js";

export interface PoolOptions {
  timeZone: string;
  /** The maximum number of processes, if the configuration sets one. */
  workers: number | undefined;
  /** Whether some processes are kept free of slow jobs. See `SlowJobPolicy`. */
  reservesProcesses: boolean;
  onProcessExit(processExit: ProcessExit): void;
}

const MAX_BATCH = 48;
/** A process that is busy with quick jobs gets more only when at least this many are waiting. */
const MIN_BATCH = 16;
const MAX_FAILED_STARTS = 3;
/**
 * A process is killed if it has jobs and stays silent for this long beyond the time limit. By then even its watchdog
 * has failed, for example because the process was stopped with SIGSTOP.
 */
const SILENCE_SECONDS = 3;
/** A process that is starting or building its isolates may stay silent for this long. */
const START_SECONDS = 30;

export class Pool {
  /** The order matters: the first worker that has room gets the next batch. */
  readonly #workers = new Set<PoolWorker>();
  readonly #timer = setInterval(() => {
    this.#slowJobPolicy?.shrink();
    this.#killSilentProcesses();
  }, 1000).unref();
  readonly #queue = new TaskQueue();
  /** The number of jobs that have no answer yet. */
  #openJobs = 0;
  #lastTicket = 0;
  /** How many processes in a row have failed to start. */
  #failedStarts = 0;
  /** The event loop's busy and idle time when a waiting job first found no room. It is cleared once the queue is empty. */
  #behindSince: EventLoopUtilization | undefined;
  #isDispatchScheduled = false;
  #isClosed = false;

  readonly #maxWorkers: number;
  /** Undefined if the configuration sets the number of processes. */
  readonly #cores: number | undefined;
  readonly #slowJobPolicy: SlowJobPolicy | undefined;

  constructor(readonly options: PoolOptions) {
    const cores = availableParallelism();
    this.#maxWorkers = options.workers ?? Math.min(Math.max(cores, 2), 4);
    this.#cores = options.workers === undefined ? cores : undefined;
    this.#slowJobPolicy = options.reservesProcesses
      ? new SlowJobPolicy(this.#workers, this.#maxWorkers, options.workers === undefined)
      : undefined;
  }

  /** Starts the first process before any job needs it. Throws a `LoadError` if there is no runtime for it. */
  start(): void {
    if (this.#workers.size === 0) this.#spawn();
  }

  /**
   * Runs a job. The promise never rejects, because a failure is an answer too. A job that is still waiting when
   * `signal` aborts fails without being run.
   */
  run(snapshot: SandboxSnapshot, job: Job, signal?: AbortSignal): Promise<Answer> {
    return new Promise((settle) => this.#enqueue(snapshot, job, settle, signal));
  }

  #enqueue(snapshot: SandboxSnapshot, job: Job, settle: (answer: Answer) => void, signal?: AbortSignal): void {
    if (this.#slowJobPolicy) this.#slowJobPolicy.snapshot = snapshot;
    this.#lastTicket = (this.#lastTicket + 1) % 2 ** 31;
    this.#queue.push({
      ticket: this.#lastTicket,
      snapshot,
      job,
      size: sizeOf(job),
      announcesCalls: false,
      hasShortTimeout: false,
      processExits: 0,
      signal,
      settle,
    });
    // A job goes out at once if the pool is idle, or if it completes a batch. Otherwise, the jobs from one turn of the
    // event loop are collected and sent together.
    const wasIdle = this.#openJobs++ === 0;
    if (wasIdle) this.#updateKeepAlive();
    else this.#scheduleDispatch();
    if (wasIdle || this.#queue.length === MIN_BATCH) queueMicrotask(() => this.#dispatch());
  }

  /**
   * In a service, lets the processes build a new snapshot's isolates one after another, so that the others go on with
   * the jobs. Otherwise they would all do it at once, at the snapshot's first job.
   */
  async prepareInTurn(snapshot: SandboxSnapshot): Promise<void> {
    if (!this.#slowJobPolicy?.snapshot) return;
    for (const worker of [...this.#workers]) {
      // A job in the process may turn out to be slow, and the load must not wait behind it.
      for (let tries = 0; tries < 20 && worker.tasks.length > 0; tries++) await sleep(1);
      if (!this.#workers.has(worker) || !acceptsQuickJobs(worker) || worker.tasks.length > 0) continue;
      worker.process.prepare(snapshot);
      while (this.#workers.has(worker) && worker.process.isStarting) await sleep(5);
    }
  }

  /** Frees a snapshot that no job uses any more. */
  unload(snapshot: SandboxSnapshot): void {
    if (this.#slowJobPolicy?.snapshot === snapshot) this.#slowJobPolicy.snapshot = undefined;
    for (const worker of this.#workers) {
      worker.process.unload(snapshot.id);
      if (worker.preparedFor === snapshot) worker.preparedFor = undefined;
    }
  }

  /** Ends all processes. Jobs that are still open fail. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#updateKeepAlive();
    for (const { process } of this.#workers) process.kill();
    await Promise.all([...this.#workers].map(({ process }) => process.ended));
    this.#dispatch();
  }

  #scheduleDispatch(): void {
    if (this.#isDispatchScheduled) return;
    this.#isDispatchScheduled = true;
    setImmediate(() => {
      this.#isDispatchScheduled = false;
      this.#dispatch();
    });
  }

  /** Sends as many waiting jobs as the processes can take. */
  #dispatch(): void {
    if (this.#isClosed) this.#failQueue("The host was closed.");
    const cancelled: Task[] = [];
    if (this.#slowJobPolicy) {
      this.#slowJobPolicy.isSuspended = this.#failedStarts > 0;
      this.#slowJobPolicy.sendDeferredJobs(cancelled);
    }
    while (this.#queue.length > 0) {
      const worker = this.#findWorkerOrGrow();
      if (!worker) break;
      // A write costs as much as several jobs. So a small batch waits if the process is about to answer anyway.
      const answersSoon = worker.tasks.length > 0 && worker.process.jobMs < 1;
      if (answersSoon && this.#queue.length < MIN_BATCH) break;
      this.#sendBatch(worker, cancelled);
    }
    if (!this.#isClosed && this.#slowJobPolicy) {
      this.#slowJobPolicy.prepareIdleProcesses();
      if (this.#slowJobPolicy.needsAnotherProcess()) this.#spawnOrFail();
    }
    if (this.#queue.length === 0) this.#behindSince = undefined;
    this.#queue.compact();
    for (const task of cancelled)
      this.#settle(task, { callIndex: undefined, failure: failureOf("crash", "The run was cancelled.") });
  }

  /** Sends one batch from the queue. A job whose signal has aborted is added to `cancelled` instead. */
  #sendBatch(worker: PoolWorker, cancelled: Task[]): void {
    const hasShortTimeout = this.#slowJobPolicy?.needsShortTimeout(this.#queue.peek().snapshot) ?? false;
    const requests: JobRequest[] = [];
    while (this.#queue.length > 0 && requests.length < MAX_BATCH && hasRoom(worker)) {
      const task = this.#queue.take();
      if (task.signal?.aborted) cancelled.push(task);
      else requests.push(assignTask(worker, task, hasShortTimeout));
    }
    if (requests.length > 0) worker.process.sendJobs(requests, hasShortTimeout ? SHORT_TIMEOUT_MS : undefined);
  }

  /** Returns the first worker that has room. If there is none, it may start another process for a later dispatch. */
  #findWorkerOrGrow(): PoolWorker | undefined {
    if (this.#slowJobPolicy?.isFull) return undefined;
    let isStarting = false;
    for (const worker of this.#workers) {
      if (acceptsQuickJobs(worker) && hasRoom(worker)) return worker;
      isStarting ||= worker.process.isStarting;
    }
    this.#behindSince ??= performance.eventLoopUtilization();
    const mayGrow = !isStarting && this.#workers.size < this.#maxWorkers;
    if (mayGrow && gainsByAnotherProcess(this.#backlog(), this.#cores)) this.#spawnOrFail();
    return undefined;
  }

  #backlog(): Backlog {
    const { idle, active, utilization } = performance.eventLoopUtilization(this.#behindSince);
    return {
      ms: idle + active,
      hostLoad: utilization,
      processes: this.#workers.size,
      blockedProcesses: [...this.#workers].filter(({ slowTicket }) => slowTicket !== undefined).length,
    };
  }

  /** Starts a process. If that throws and no other process exists, all waiting jobs fail. */
  #spawnOrFail(): void {
    try {
      this.#spawn();
    } catch (error) {
      this.#failedStarts++;
      if (this.#workers.size === 0) this.#failQueue(describeStartError(error));
      // The next dispatch suspends the slow-job policy, so that deferred jobs stop waiting for this process.
      else if (this.#failedStarts === 1) this.#scheduleDispatch();
    }
  }

  #spawn(): void {
    const process = new SandboxProcess(this.options.timeZone, {
      ready: () => {
        this.#failedStarts = 0;
        this.#scheduleDispatch();
      },
      answer: (ticket, results) => this.#handleAnswer(worker, ticket, results),
      slow: (ticket) => this.#handleSlowJob(worker, ticket),
      exited: (processExit) => this.#handleProcessExit(worker, processExit),
    });
    const worker: PoolWorker = { process, tasks: [], size: 0, slowTicket: undefined, preparedFor: undefined };
    this.#workers.add(worker);
    this.#updateKeepAlive();
  }

  /** Takes back the jobs that wait behind a slow one, so that another process can run them. */
  #handleSlowJob(worker: PoolWorker, ticket: number): void {
    if (hasTicket(worker, ticket)) worker.slowTicket = ticket;
    const others = worker.tasks.filter((task) => task.ticket !== ticket);
    for (const task of others) removeTask(worker, task.ticket);
    this.#requeue(others);
    worker.process.resume();
  }

  #handleAnswer(worker: PoolWorker, ticket: number, results: CallResult[]): void {
    const task = removeTask(worker, ticket);
    const last = results.at(-1)?.output;
    const timedOut = last !== undefined && "failure" in last && last.failure.code === "timeout";
    const wasSlow = timedOut || worker.slowTicket === ticket;
    if (worker.slowTicket === ticket) worker.slowTicket = undefined;
    // A timeout makes the process discard the isolate.
    if (timedOut) worker.preparedFor = undefined;
    // Move this worker to the end. The process that ran the quick jobs meanwhile keeps them, because V8 has optimised
    // its code best.
    if (this.#slowJobPolicy && wasSlow && this.#workers.delete(worker)) this.#workers.add(worker);
    if (task && timedOut) this.#handleTimeout(task, { results });
    else if (task) {
      this.#slowJobPolicy?.noteResults(results);
      this.#settle(task, { results });
    }
    if (this.#queue.length > 0 || wasSlow) this.#scheduleDispatch();
  }

  /** A job that had only the short timeout runs again later with its full time. Any other timeout is final. */
  #handleTimeout(task: Task, answer: Answer): void {
    if (task.hasShortTimeout) this.#slowJobPolicy?.deferredJobs.push(task);
    else {
      this.#slowJobPolicy?.noteTimeout();
      this.#settle(task, answer);
    }
  }

  #handleProcessExit(worker: PoolWorker, processExit: ProcessExit): void {
    this.#workers.delete(worker);
    if (!this.#isClosed) {
      const failedToStart = !worker.process.isReady && processExit.cause !== "retired";
      if (failedToStart) this.#handleFailedStart(processExit);
      else this.options.onProcessExit(processExit);
    }
    const retries: Task[] = [];
    for (const task of worker.tasks) {
      const answer = judgeLostTask(task, worker, processExit);
      if (!answer) retries.push(task);
      else if (answer.failure.code === "timeout") this.#handleTimeout(task, answer);
      else this.#settle(task, answer);
    }
    this.#requeue(retries);
  }

  /** Lets the pool try again a few times, with another runtime if there is one. After that, the waiting jobs fail. */
  #handleFailedStart(processExit: ProcessExit): void {
    let reason = `The sandbox process does not start (${processExit.detail}). Run "${gaclCommand()} setup" to check its runtime.`;
    try {
      // Testing the runtimes blocks the host, which is not worth it while other processes are working.
      if (processExit.cause === "unborn" && this.#workers.size === 0 && changeRuntime()) return;
      this.options.onProcessExit(processExit);
      if (++this.#failedStarts < MAX_FAILED_STARTS) return;
    } catch (error) {
      this.#failedStarts++;
      reason = describeStartError(error);
    }
    if (this.#workers.size === 0) this.#failQueue(reason);
  }

  #requeue(tasks: Task[]): void {
    this.#queue.putBack(tasks);
    this.#scheduleDispatch();
  }

  #failQueue(message: string): void {
    const tasks = [...(this.#slowJobPolicy?.deferredJobs.splice(0) ?? []), ...this.#queue.takeAll()];
    for (const task of tasks) this.#settle(task, { callIndex: undefined, failure: failureOf("crash", message) });
  }

  #settle(task: Task, answer: Answer): void {
    if (--this.#openJobs === 0) this.#updateKeepAlive();
    task.settle(answer);
  }

  /** The processes keep the host's event loop alive only while jobs are open, or while `close` waits for them. */
  #updateKeepAlive(): void {
    for (const { process } of this.#workers) process.keepHostAlive(this.#openJobs > 0 || this.#isClosed);
  }

  /** Runs once a second. */
  #killSilentProcesses(): void {
    for (const worker of this.#workers) {
      const { process } = worker;
      const maxSeconds = maxSilentSeconds(worker);
      if (maxSeconds === undefined) process.silentSeconds = 0;
      else if (++process.silentSeconds > maxSeconds) process.kill();
    }
  }
}

/** Returns undefined for an idle process, which may stay silent for ever. */
function maxSilentSeconds({ process, tasks: [task] }: PoolWorker): number | undefined {
  if (process.isStarting) return START_SECONDS;
  return task && task.snapshot.code.limits.timeMs / 1000 + SILENCE_SECONDS;
}

/** Estimates the number of characters in a job. */
function sizeOf({ items, facts, values }: Job): number {
  let size = items.length + facts.length;
  for (const value of values) size += typeof value === "string" ? value.length : 8;
  return size;
}

function describeStartError(error: unknown): string {
  return (error instanceof LoadError && error.problems[0]?.message) || messageOf(error);
}
