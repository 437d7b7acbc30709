/** The names on a list in text form. */
export function namesOn(list: string): string[] {
  return list.split("\r\n").filter((name) => name !== "");
}
