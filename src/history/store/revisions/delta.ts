// A large directory often changes by only a few lines, so a file can be stored as a delta from its previous version. A
// delta is a JSON list of segments, each of which copies a range of the base or adds new bytes. Bytes are handled as
// Latin-1 text, which has one character for each byte, so any file survives unchanged.
/** A range to copy from the base, or new bytes. */
type Segment = [start: number, end: number] | string;

/** Splits after each line. It also splits between the objects of a list, because a JSON file may be a single line. */
function splitIntoPieces(bytes: Buffer): string[] {
  return bytes.toString("latin1").split(/(?<=\n|\},(?=\s?\{))/);
}

/**
 * Returns the delta that turns `base` into `next`. Its size depends on how much has changed, not on the file's size.
 */
export function createDelta(base: Buffer, next: Buffer): Buffer {
  const text = base.toString("latin1");
  const starts = new Map<string, number>();
  let offset = 0;
  for (const piece of splitIntoPieces(base)) {
    if (!starts.has(piece)) starts.set(piece, offset);
    offset += piece.length;
  }
  const segments: Segment[] = [];
  for (const piece of splitIntoPieces(next)) {
    const last = segments.at(-1);
    const start = starts.get(piece);
    // A piece that follows the last copied range in `base` too only makes that range longer.
    if (typeof last === "object" && text.startsWith(piece, last[1])) last[1] += piece.length;
    else if (start !== undefined) segments.push([start, start + piece.length]);
    else if (typeof last === "string") segments[segments.length - 1] = last + piece;
    else segments.push(piece);
  }
  return Buffer.from(JSON.stringify(segments));
}

export function applyDelta(base: Buffer, delta: Buffer): Buffer {
  const segments = JSON.parse(delta.toString()) as Segment[];
  return Buffer.concat(
    segments.map((segment) =>
      typeof segment === "string" ? Buffer.from(segment, "latin1") : base.subarray(...segment),
    ),
  );
}
