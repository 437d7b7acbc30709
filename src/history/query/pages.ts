import type { Page } from "../records.js";

/** Yields every page of an answer, and meanwhile asks for the next. `ask` fetches the page that starts at `after`. */
export async function* allPages<Answer extends Page<unknown>>(
  ask: (after: number) => Promise<Answer>,
): AsyncGenerator<Answer> {
  let asking: Promise<Answer> | undefined = ask(0);
  while (asking) {
    const page: Answer = await asking;
    asking = page.next === null ? undefined : ask(page.next);
    // A caller that stops early never awaits this.
    asking?.catch(() => undefined);
    yield page;
  }
}
