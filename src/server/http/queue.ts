import { HttpError } from "./http-error.js";

const MAX_BYTES = 128 * 1024 * 1024;
/** How many documents a review or a check builds at once. They are few, because a decision waits behind them. */
export const MAX_BACKGROUND_BUILDS = 32;

/**
 * Limits the work that the service accepts: the number of documents being built, and the bytes of their requests. It
 * only counts. A request that does not fit is refused, and does not wait.
 */
export class Queue {
  documents = 0;
  /** The number of POST requests that were refused as `overloaded`. */
  refused = 0;
  isClosing = false;
  #bytes = 0;

  constructor(private readonly maxDocuments: number) {}

  /**
   * Throws an `HttpError` if there is no room. An empty queue accepts any request, even one that exceeds the limits.
   */
  assertRoom(documents = 1, bytes = 0): void {
    if (this.isClosing)
      throw new HttpError(503, "overloaded", "The service is shutting down. Try again, or another replica.");
    if (this.documents === 0 || (this.documents + documents <= this.maxDocuments && this.#bytes + bytes <= MAX_BYTES))
      return;
    throw new HttpError(
      503,
      "overloaded",
      `The queue is full, with ${this.documents} documents. Try again shortly, or raise --max-queue.`,
    );
  }

  /** Reserves room, and returns the function that releases it. */
  reserve(documents: number, bytes: number): () => void {
    this.assertRoom(documents, bytes);
    this.documents += documents;
    this.#bytes += bytes;
    return () => {
      this.documents -= documents;
      this.#bytes -= bytes;
    };
  }
}
