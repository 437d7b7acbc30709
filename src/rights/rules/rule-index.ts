// Finds the few rules that a document could match, so that the cost of a build does not grow with the number of rules.
//
// The index is a tree. Each cell that asks for a value or a pattern is one edge on the way from the root to its rule.
// The rule `Invoice; 47*; >=5000` is stored under "the file type equals invoice", and below that under "the cost centre
// starts with 47". A cell with alternatives, like `a|b`, stores the rule under each of them. At the node where a rule
// ends up, one of its ranges (here `>=5000`) goes into an interval tree. A search follows every edge that the
// document's fields fit, and collects the rules at the nodes that it reaches.
//
// The index only filters, and the caller still evaluates each candidate. So the index can ignore any cell that is hard
// to index, such as a negated one. It may return a rule that does not apply, or the same rule twice. But it must never
// leave out a rule that applies or is in doubt, so it has to follow every resemblance that condition.ts knows.

import { atOnce, eachInSteps, type Steps } from "../../support/steps.js";
import { isRoundedCode } from "../values/number.js";
import type { CellReading, Condition, Range } from "./condition.js";
import { type FieldAt, type Line, looseKeyOf, type Scale, type ValueKey } from "./field.js";

/**
 * A rule is stored once for each combination of its cells' alternatives. A further cell that would make more
 * combinations than this is not indexed.
 */
const MAX_PATHS = 256;

interface Interval<T> {
  min: number;
  max: number;
  /** The highest `max` in the subtree of which this interval is the root. */
  subtreeMax: number;
  item: T;
}

type Place = "start" | "end" | "inside";

/** The edges for patterns that need a literal piece at one place of the text. `47*` needs `47` at the start. */
interface PatternEdges<T> {
  place: Place;
  /** The child nodes, by piece. */
  nodes: Map<string, Node<T>>;
  /** The distinct lengths of the pieces. A search only needs to look up substrings of these lengths. */
  lengths: number[];
}

/** The edges that leave a node for one column. */
interface Branch<T> {
  column: number;
  exact: Map<ValueKey, Node<T>>;
  patterns: PatternEdges<T>[];
  /** Some cell behind these edges keeps people out, so it also tries a value as a list, and by its rough key. */
  keepsOut: boolean;
}

/**
 * The ranges on one column, sorted by `min`. The array is an implicit binary tree: the middle of any section is a root,
 * and the halves on both sides of it are its subtrees.
 */
interface IntervalTree<T> {
  column: number;
  scale: Scale;
  keepsOut: boolean;
  intervals: Interval<T>[];
}

interface Node<T> {
  /** The rules that end at this node and have no indexed range. */
  items: T[];
  branches: Branch<T>[];
  ranges: IntervalTree<T>[];
}

type Edge = { exact: ValueKey } | { place: Place; piece: string };

function newNode<T>(): Node<T> {
  return { items: [], branches: [], ranges: [] };
}

/** Indexes a pattern by its longest literal part, which rules out the most texts. */
function edgeOfPattern(parts: readonly string[]): Edge | undefined {
  const piece = parts.reduce((longest, part) => (part.length > longest.length ? part : longest));
  if (piece === "") return undefined;
  if (piece === parts[0]) return { piece, place: "start" };
  return { piece, place: piece === parts.at(-1) ? "end" : "inside" };
}

/**
 * Returns the edges for all readings of a cell. Every value that could pass the cell follows at least one of them.
 * Returns undefined if the cell cannot be indexed in this way.
 */
function edgesOf(readings: readonly CellReading[]): Edge[] | undefined {
  if (readings.some(({ negated }) => negated)) return undefined;
  const edges: Edge[] = [];
  for (const test of readings.flatMap(({ tests }) => tests)) {
    if (test.kind === "pattern") {
      const { parts, lookAlike = parts } = test;
      for (const spelling of lookAlike.join("*") === parts.join("*") ? [parts] : [parts, lookAlike]) {
        const edge = edgeOfPattern(spelling);
        if (!edge) return undefined;
        edges.push(edge);
      }
    } else if (test.kind === "equals") {
      const { amounts = [], loose = [] } = test.untyped ?? {};
      for (const exact of new Set([...test.keys, ...amounts, loose, test.lookAlike ?? [], test.rough ?? []].flat()))
        edges.push({ exact });
    } else return undefined;
  }
  return edges;
}

function findOrAdd<T>(all: T[], matches: (item: T) => boolean, make: () => T): T {
  const found = all.find(matches);
  if (found !== undefined) return found;
  const added = make();
  all.push(added);
  return added;
}

function findOrAddNode<Key, T>(nodes: Map<Key, Node<T>>, key: Key): Node<T> {
  if (!nodes.has(key)) nodes.set(key, newNode());
  return nodes.get(key) as Node<T>;
}

function findOrAddChild<T>(node: Node<T>, { column, triesLists }: Condition, edge: Edge): Node<T> {
  const branch = findOrAdd(
    node.branches,
    (known) => known.column === column,
    () => ({ column, exact: new Map(), patterns: [], keepsOut: false }),
  );
  if (triesLists) branch.keepsOut = true;
  if ("exact" in edge) return findOrAddNode(branch.exact, edge.exact);
  const { place, piece } = edge;
  const { nodes, lengths } = findOrAdd(
    branch.patterns,
    (known) => known.place === place,
    () => ({ place, nodes: new Map(), lengths: [] }),
  );
  if (!lengths.includes(piece.length)) lengths.push(piece.length);
  return findOrAddNode(nodes, piece);
}

function computeSubtreeMax<T>(intervals: Interval<T>[], from: number, to: number): number {
  const middle = (from + to) >>> 1;
  const interval = from < to ? intervals[middle] : undefined;
  if (!interval) return Number.NEGATIVE_INFINITY;
  interval.subtreeMax = Math.max(
    interval.max,
    computeSubtreeMax(intervals, from, middle),
    computeSubtreeMax(intervals, middle + 1, to),
  );
  return interval.subtreeMax;
}

/** Adds the rules whose interval contains `position` to `found`. */
function collectIntervals<T>(intervals: Interval<T>[], from: number, to: number, position: number, found: T[]): void {
  const middle = (from + to) >>> 1;
  const interval = from < to ? intervals[middle] : undefined;
  if (!interval || interval.subtreeMax < position) return;
  collectIntervals(intervals, from, middle, position, found);
  if (interval.min > position) return;
  if (position <= interval.max) found.push(interval.item);
  collectIntervals(intervals, middle + 1, to, position, found);
}

/** The state of one document's search. */
interface Search<T> {
  fieldAt: FieldAt;
  /** Whether a column that the document lacks could have any value. A lost value like `#NV` always could. */
  isUnknown(column: number): boolean;
  found: T[];
  /** The queue of nodes to visit. Several lines or readings can lead to the same node, but it is queued only once. */
  nodes: Node<T>[];
}

/** Returns the lines of all readings of a column's value, or undefined if the value is unknown. */
function linesAt<T>(
  { column, keepsOut }: Branch<T> | IntervalTree<T>,
  { fieldAt, isUnknown }: Search<T>,
): readonly Line[] | undefined {
  const field = fieldAt(column);
  if (!field) return isUnknown(column) ? undefined : [];
  if (field.isLost) return undefined;
  const list = keepsOut && field.asList("any");
  return list ? [...field.allLines, ...list.lines] : field.allLines;
}

function enqueue<T>(node: Node<T> | undefined, { nodes }: Search<T>): void {
  if (node && !nodes.includes(node)) nodes.push(node);
}

function followPatternEdges<T>({ place, nodes, lengths }: PatternEdges<T>, text: string, search: Search<T>): void {
  // With few pieces, searching the text for each piece is cheaper than looking up each substring.
  if (place === "inside" && nodes.size < text.length * lengths.length) {
    for (const [piece, node] of nodes) if (text.includes(piece)) enqueue(node, search);
    return;
  }
  for (const length of lengths) {
    const last = place === "start" ? 0 : text.length - length;
    for (let at = place === "end" ? last : 0; at >= 0 && at <= last; at++)
      enqueue(nodes.get(text.slice(at, at + length)), search);
  }
}

function followBranch<T>(branch: Branch<T>, line: Line, search: Search<T>): void {
  const { exact, patterns } = branch;
  const { text, lookAlike } = line;
  // A code that a spreadsheet has rounded has no key in common with the cells that it resembles.
  if (isRoundedCode(text)) followAllEdges(branch, search);
  if (exact.size > 0) {
    const { keys, amounts } = line;
    // V8 stores these arrays with several kinds of elements, which makes `for…of` slow here.
    for (let at = 0; at < keys.length; at++) enqueue(exact.get(keys[at] as ValueKey), search);
    for (let at = 0; at < amounts.length; at++) enqueue(exact.get(amounts[at] as number), search);
    const loose = looseKeyOf(text);
    if (loose !== undefined) enqueue(exact.get(loose), search);
    if (lookAlike !== keys[0]) enqueue(exact.get(lookAlike), search);
    if (branch.keepsOut) enqueue(exact.get(line.rough), search);
  }
  for (const edges of patterns) {
    followPatternEdges(edges, text, search);
    if (lookAlike !== text) followPatternEdges(edges, lookAlike, search);
  }
}

function followAllEdges<T>({ exact, patterns }: Branch<T>, search: Search<T>): void {
  for (const children of [exact, ...patterns.map(({ nodes }) => nodes)])
    for (const node of children.values()) search.nodes.push(node);
}

function collectRanges<T>(tree: IntervalTree<T>, search: Search<T>): void {
  const { scale, intervals } = tree;
  const { found } = search;
  const lines = linesAt(tree, search);
  if (lines?.length === 0) return;
  // A value that is unknown, has several lines, or is no number or date, makes every range a candidate.
  const positions = lines?.length === 1 ? (lines[0] as Line).positions(scale) : [];
  if (positions.length === 0) for (const { item } of intervals) found.push(item);
  for (let at = 0; at < positions.length; at++)
    collectIntervals(intervals, 0, intervals.length, positions[at] as number, found);
}

function collect<T>(node: Node<T>, search: Search<T>): void {
  for (const item of node.items) search.found.push(item);
  for (const branch of node.branches) {
    const lines = linesAt(branch, search);
    if (lines) for (const line of lines) followBranch(branch, line, search);
    else followAllEdges(branch, search);
  }
  for (const ranges of node.ranges) collectRanges(ranges, search);
}

export class RuleIndex<T extends { conditions: Condition[] }> {
  readonly #root = newNode<T>();

  constructor(items: readonly T[] = []) {
    atOnce(this.add(items));
  }

  *add(items: readonly T[]): Steps {
    const intervalLists = new Set<Interval<T>[]>();
    yield* eachInSteps(items, (item) => this.#insert(item, intervalLists));
    for (const intervals of intervalLists) {
      intervals.sort((a, b) => (a.min < b.min ? -1 : Number(a.min > b.min)));
      computeSubtreeMax(intervals, 0, intervals.length);
      yield;
    }
  }

  candidates(fieldAt: FieldAt, isUnknown: Search<T>["isUnknown"] = () => false): T[] {
    const search: Search<T> = { fieldAt, isUnknown, found: [], nodes: [this.#root] };
    // `collect` appends to `search.nodes`, and the loop visits those nodes too.
    for (const node of search.nodes) collect(node, search);
    return search.found;
  }

  #insert(item: T, intervalLists: Set<Interval<T>[]>): void {
    let nodes = [this.#root];
    let narrowest: { condition: Condition; range: Range } | undefined;
    for (const condition of item.conditions) {
      const { negated, tests, others, placeholders } = condition;
      if (placeholders) continue;
      const edges = edgesOf([condition, ...others]);
      const [range] = tests;
      if (edges && (nodes.length === 1 || nodes.length * edges.length <= MAX_PATHS)) {
        nodes = nodes.flatMap((node) => edges.map((edge) => findOrAddChild(node, condition, edge)));
      } else if (!negated && tests.length === 1 && others.length === 0 && range?.kind === "range") {
        // Only one range of a rule is indexed. A range with two ends rules out more than a comparison does.
        if (!narrowest || Number.isFinite(range.max - range.min)) narrowest = { condition, range };
      }
    }
    for (const node of nodes) {
      if (!narrowest) {
        node.items.push(item);
        continue;
      }
      const { condition, range } = narrowest;
      const { column, triesLists } = condition;
      const { scale } = range;
      const list = findOrAdd(
        node.ranges,
        (known) => known.column === column && known.scale === scale,
        () => ({ column, scale, keepsOut: false, intervals: [] }),
      );
      if (triesLists) list.keepsOut = true;
      intervalLists.add(list.intervals);
      list.intervals.push({ min: range.min, max: range.max, subtreeMax: range.max, item });
    }
  }
}
