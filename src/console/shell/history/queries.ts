import { useState } from "preact/hooks";
import { useAdminToken } from "../admin-token.js";
import { api, useRequest } from "../api.js";

type Query = Record<string, string>;
type Ask = <T>(route: string, query: Query) => Promise<T>;

/** The routes that only the console has, or has with more in them. All others are part of the public API. */
const CONSOLE_ROUTES = ["role", "who", "everyone", "search", "entry", "readers-changes", "total", "document"];
const pathOf = (route: string) => (CONSOLE_ROUTES.includes(route) ? `history/${route}` : `../v1/history/${route}`);

export interface QueryState<T> {
  /** `value` and `error` are both undefined until the response for the current inputs arrives. */
  value: T | undefined;
  error: Error | undefined;
  retry(): void;
}

/** Queries the history with the admin token. Unlike `useRequest`, it never returns the response for earlier inputs. */
export function useHistoryQuery<T>(
  work: (ask: Ask) => Promise<T> | undefined,
  inputs: readonly unknown[],
): QueryState<T> {
  const [token] = useAdminToken();
  const [tries, setTries] = useState(0);
  const { value, error, isPending } = useRequest(
    (signal) =>
      work((route, query) => api(`${pathOf(route)}?${new URLSearchParams(query)}`, undefined, { token, signal })),
    [...inputs, token, tries],
  );
  return {
    value: isPending ? undefined : value,
    error: isPending ? undefined : error,
    retry: () => setTries(tries + 1),
  };
}

interface Page<Item> {
  at: string;
  items: Item[];
  next: string | null;
}

export interface Pages<Item, Extra = unknown> extends QueryState<Page<Item> & Extra> {
  isLoadingMore: boolean;
  showMore(): void;
}

/** Runs a paged query, and returns the pages loaded so far as one page. New inputs start again at the first page. */
export function useHistoryPages<Item, Extra = unknown>(
  route: string,
  query: Query,
  inputs: readonly unknown[],
): Pages<Item, Extra> {
  type Answer = Page<Item> & Extra;
  const appendNextPage = async (ask: Ask, loaded?: Answer): Promise<Answer> => {
    let page = loaded;
    // An empty page need not be the last one. This happens if deny entries keep the person out of all documents on it.
    do page = await ask<Answer>(route, { ...query, ...(page?.next && { after: page.next }) });
    while (page.items.length === 0 && page.next !== null);
    return { ...page, items: [...(loaded?.items ?? []), ...page.items] };
  };
  const first = useHistoryQuery((ask) => appendNextPage(ask), inputs);
  const [moreRequest, setMoreRequest] = useState<{ first: unknown; before: Answer }>();
  // A request for more pages counts only as long as its first page is still the current one.
  const loaded = moreRequest?.first === first.value ? moreRequest?.before : undefined;
  const more = useHistoryQuery((ask) => loaded && appendNextPage(ask, loaded), [loaded]);
  const value = loaded ? (more.value ?? loaded) : first.value;
  return {
    value,
    error: first.error ?? more.error,
    retry: first.error ? first.retry : more.retry,
    isLoadingMore: loaded !== undefined && !more.value && !more.error,
    showMore: () => value && setMoreRequest({ first: first.value, before: value }),
  };
}
