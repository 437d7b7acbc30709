const MB = 1024 * 1024;

/** Fixed limits on input and output. Anything that exceeds a limit is refused with a message that names the limit. */
export const LIMITS = {
  documentBytes: 8 * MB,
  documentDepth: 32,
  sourceBytes: 2 * MB,
  requestBytes: 32 * MB,
  /** The total of all uploaded directory parts that are not active yet. */
  uploadBytes: 256 * MB,
  bundleBytes: 20 * MB,
  bundleFiles: 500,
  listChars: MB,
  logChars: 64 * 1024,
  nameChars: 1024,
  /** The reason that an administrator gives for a save. */
  reasonChars: 500,
  users: 200_000,
  rules: 100_000,
  /** The total of all look-up tables. `tableChars` applies to each table. */
  tableRows: 1_000_000,
  tableChars: 400 * MB,
  items: 10_000,
  itemColumns: 500,
  workbookBytes: 200 * MB,
  /** These two limits apply after unpacking. A sheet is streamed, while a workbook's other parts are held in memory. */
  sheetBytes: 2048 * MB,
  workbookPartBytes: 256 * MB,
  sheetColumns: 2000,
  mergedCells: 5_000_000,
} as const;

export function megabytes(bytes: number): string {
  return `${bytes / MB} MB`;
}
