import { useEffect, useState } from "preact/hooks";
import type { Upload } from "../../server/console-api.js";

export type { Upload };

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

let tokenInMemory: string | undefined;

/** Moves the token of the sign-in from the browser's storage into memory. Returns it, if it was still stored. */
export function moveTokenToMemory(): string | null {
  const token = sessionStorage.getItem("token");
  sessionStorage.removeItem("token");
  tokenInMemory = token ?? tokenInMemory;
  return token;
}

/**
 * Calls one of the console's routes, and throws an `ApiError` if the service refuses. The URL is relative, so that the
 * console also works behind a proxy that adds a path prefix.
 */
export async function fetchRoute(
  path: string,
  body?: unknown,
  options: { method?: string; token?: string; signal?: AbortSignal } = {},
): Promise<Response> {
  const token = options.token ?? sessionStorage.getItem("token") ?? tokenInMemory;
  const response = await fetch(`console/${path}`, {
    method: options.method ?? (body === undefined ? "GET" : "POST"),
    headers: {
      ...(body !== undefined && { "content-type": "application/json" }),
      ...(token && { authorization: `Bearer ${token.replace(/[^!-~]/g, "")}` }),
    },
    body: body === undefined ? null : JSON.stringify(body),
    signal: options.signal ?? null,
    cache: "no-store",
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => undefined);
  throw new ApiError(
    response.status,
    answer?.error?.message ?? `${response.status} ${response.statusText}`,
    answer?.error?.code,
  );
}

export async function api<T>(...args: Parameters<typeof fetchRoute>): Promise<T> {
  return (await fetchRoute(...args)).json();
}

export function toUpload(content: Blob, name: string): Promise<Upload> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name, base64: `${reader.result}`.split(",")[1] ?? "" });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(content);
  });
}

/** Makes the browser save a file. */
export function download({ name, base64 }: Upload): void {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  downloadBlob(new Blob([bytes], { type: "application/octet-stream" }), name);
}

export function downloadBlob(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

interface RequestState<T> {
  value?: T | undefined;
  error?: Error;
  /** The response for the current inputs has not arrived. The old value stays, so that the page does not flicker. */
  isPending: boolean;
}

/**
 * Sends a request once `inputs` have been unchanged for `delayMs`. When the inputs change, the running request is
 * cancelled and its response is ignored. `send` returns undefined if there is nothing to request.
 */
export function useRequest<T>(
  send: (signal: AbortSignal) => Promise<T> | undefined,
  inputs: readonly unknown[],
  delayMs = 0,
): RequestState<T> {
  const [answer, setAnswer] = useState<Omit<RequestState<T>, "isPending"> & { inputs: readonly unknown[] }>({
    inputs: [],
  });
  useEffect(() => {
    const controller = new AbortController();
    const settle = (outcome: { value: T | undefined } | { error: Error }) => {
      if (!controller.signal.aborted) setAnswer({ ...outcome, inputs });
    };
    const timer = setTimeout(
      () =>
        Promise.resolve(send(controller.signal)).then(
          (value) => settle({ value }),
          (error: Error) => settle({ error }),
        ),
      delayMs,
    );
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, inputs);
  return { ...answer, isPending: inputs.some((input, index) => input !== answer.inputs[index]) };
}
