/** Why the running call cannot finish in the warm context. Once set, nothing that the call did counts. */
export const tripped = { reason: "" };

export function trip(reason: string): never {
  tripped.reason ||= reason;
  throw new TypeError(reason);
}
