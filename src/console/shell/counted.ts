/** Picks the singular or plural sentence, and replaces `#` with the number. */
export const counted = (locale: string, one: string, many: string) => (n: number) =>
  (n === 1 ? one : many).replace("#", n.toLocaleString(locale));
