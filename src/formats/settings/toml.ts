import type { Span } from '../text';
import { isKeys } from '../yaml';
import { dropMember, insertMember, type Place } from './brackets';
import { dataAt, depthOf, isSameKey, startsWith, withValue } from './data';
import type { Editor } from './edits';
import {
  beforeLineEnd,
  indentAt,
  indented,
  insertLines,
  lineEndAt,
  lineStartAt,
  nextLineAt,
  removeLines,
  replaceValue,
  restOfLine,
  startsLine,
  within,
} from './lines';
import type { KeyPath } from './syntax';
import { readToml, treeOf, type Table, type TomlEntry, type Tree } from './toml-tree';
import { inline, needsHeader, pair, tables, writeToml } from './toml-write';

// A new table brings a blank line in front of it, and its removal takes one. At the very top of the file,
// the blank line goes behind the table instead.

export const tomlEditor: Editor = {
  code: 'bad-toml',
  place: 'last',
  obstacle: 'TOML cannot hold the value, such as a null',
  hasImplicitParents: true,
  read: readToml,
  write: writeToml,
  insert,
  replace(text, key, value) {
    const tree = treeOf(text);
    const entry = entryAt(tree, key);
    return entry && replaceValue(text, entry.value, inline(value), tree.comments);
  },
  remove,
  hasComments,
  valueSpan: (text, key) => entryAt(treeOf(text), key)?.value,
  offsetOf(text, key) {
    const tree = treeOf(text);
    const exact = tableAt(tree, key) ?? entryAt(tree, key);
    return (
      exact?.start ?? Math.min(...below([...tree.tables, ...tree.entries], key).map(({ start }) => start))
    );
  },
};

const entryAt = (tree: Tree, key: KeyPath): TomlEntry | undefined =>
  tree.entries.find((each) => isSameKey(each.key, key));

const tableAt = (tree: Tree, key: KeyPath): Table | undefined =>
  tree.tables.find((each) => isSameKey(each.key, key));

const below = <Node extends { key: KeyPath }>(nodes: Node[], key: KeyPath): Node[] =>
  nodes.filter((node) => startsWith(node.key, key));

const writtenIn = (tree: Tree, base: KeyPath): TomlEntry[] =>
  tree.entries.filter((each) => isSameKey(each.base, base));

/** What gives the key a value from a table above it: its own entry, or dotted keys that pass through it. */
const entriesFor = (tree: Tree, key: KeyPath): TomlEntry[] =>
  below(tree.entries, key).filter(({ base }) => base.length < key.length);

function insert(
  text: string,
  parent: KeyPath,
  name: string | undefined,
  value: unknown,
  place: Place,
): string {
  const tree = treeOf(text);
  const own = entryAt(tree, parent)?.own;
  if (own) {
    return insertMember(text, own, () => (name === undefined ? inline(value) : pair([name], value)), place);
  }
  if (name === undefined) return insertInTableList(tree, parent, value, place);

  const dotted = entriesFor(tree, parent).at(place === 'first' ? 0 : -1);
  if (dotted) {
    return insertBeside(text, dotted, pair([...parent.slice(dotted.base.length), name], value), place);
  }
  if (needsHeader(value)) return insertTables(tree, parent, tables([...parent, name], value), place);

  const line = pair([name], value);
  const sibling = writtenIn(tree, parent).at(place === 'first' ? 0 : -1);
  if (sibling) return insertBeside(text, sibling, line, place);
  if (parent.length === 0) return insertOnlyTopKey(tree, line);
  const table = tableAt(tree, parent);
  if (table) return insertBeside(text, table, line, 'last');
  return insertTables(tree, parent, tables(parent, { [name]: value }), 'last');
}

function insertBeside(
  text: string,
  sibling: Span & Pick<TomlEntry, 'enclosing'>,
  line: string,
  place: Place,
): string {
  if (sibling.enclosing) return insertMember(text, sibling.enclosing, () => line, place);
  const offset = place === 'first' ? lineStartAt(text, sibling.start) : nextLineAt(text, sibling.end);
  return insertLines(text, offset, [indentAt(text, sibling.start) + line]);
}

function insertInTableList(tree: Tree, key: KeyPath, value: unknown, place: Place): string {
  if (isKeys(value)) return insertTables(tree, key, tables(key, [value]), place);
  // Headers can only give tables, so the list has to become an inline one.
  const old = dataAt(readToml(tree.text), key) as unknown[];
  const list = place === 'first' ? [value, ...old] : [...old, value];
  const without = remove(tree.text, key);
  const depth = depthOf(readToml(without), key);
  return insert(
    without,
    key.slice(0, depth),
    String(key[depth]),
    withValue(undefined, key.slice(depth + 1), list),
    place,
  );
}

function insertOnlyTopKey(tree: Tree, line: string): string {
  const [first] = tree.tables;
  const offset = gapBefore(tree, first);
  return insertLines(tree.text, offset, first && offset === 0 ? [line, ''] : [line]);
}

/** Inserts tables next to their closest relatives. In a list of tables, the position decides which member owns them. */
function insertTables(tree: Tree, parent: KeyPath, lines: string[], place: Place): string {
  const family = relativesOf(tree, parent);
  const first =
    place === 'first' ? below(family, parent).find(({ key }) => key.length > parent.length) : undefined;
  const last = family.at(-1);
  const offset = gapBefore(tree, first ?? (last && tableAfter(tree, last)));
  const styled = last ? indentedLike(tree, last, lines) : lines;
  if (offset > 0) return insertLines(tree.text, offset, styled);
  return insertLines(tree.text, 0, tree.text === '' ? styled.slice(1) : [...styled.slice(1), '']);
}

function relativesOf(tree: Tree, key: KeyPath): Table[] {
  const family = below(tree.tables, key);
  return family.length > 0 || key.length === 0 ? family : relativesOf(tree, key.slice(0, -1));
}

function indentedLike(tree: Tree, table: Table, lines: string[]): string[] {
  const [entry = table] = writtenIn(tree, table.key);
  return lines.flatMap((line) =>
    indented([line], indentAt(tree.text, (line.startsWith('[') ? table : entry).start)),
  );
}

const tableAfter = (tree: Tree, table: Table): Table | undefined =>
  tree.tables[tree.tables.indexOf(table) + 1];

/**
 * The offset above a table, its leading comments and the blank lines before them. With no table, the end of the file.
 */
function gapBefore({ text, comments }: Tree, table: Table | undefined): number {
  if (!table) return text.length;
  // A directive such as `#:schema` is about the whole file, and does not belong to the table below it.
  const top = comments.reduceRight(
    (at, { start }) =>
      startsLine(text, start) && nextLineAt(text, start) === at && !text.startsWith('#:', start)
        ? lineStartAt(text, start)
        : at,
    lineStartAt(text, table.start),
  );
  return top === 0 ? 0 : nextLineAt(text, text.slice(0, top).trimEnd().length);
}

function hasComments(text: string, key: KeyPath): boolean {
  const tree = treeOf(text);
  const table = tableAt(tree, key);
  const span = table
    ? { start: table.start, end: gapBefore(tree, tableAfter(tree, table)) }
    : entryAt(tree, key);
  return (span ? within(tree.comments, span) : tree.comments).length > 0;
}

function remove(text: string, key: KeyPath): string {
  if (key.length === 0) return text;
  const tree = treeOf(text);
  const entries = entriesFor(tree, key);
  const [first] = entries;
  if (first?.enclosing) {
    const index = first.enclosing.members.findIndex(({ start }) => start === first.start);
    const without = dropMember(text, first.enclosing, index);
    return entries.length > 1 ? remove(without, key) : without;
  }
  const headed = below(tree.tables, key);
  const emptied = first && writtenIn(tree, first.base).length === entries.length ? first.base : undefined;
  const late = emptied && lateTable(tree, emptied);
  const isOnlyTopKey = emptied?.length === 0 && tree.tables.length > headed.length;

  // Nodes are removed from the bottom up, so that the offsets above stay true.
  const nodes = late ? [...headed, late] : [...headed, ...entries];
  return nodes
    .toSorted((a, b) => b.start - a.start)
    .reduce((now, node) => removeNode(now, node, tree.comments, isOnlyTopKey), text);
}

/** A table whose header is below its own sub-tables. `insert` adds one to hold a key, so it goes with its last key. */
function lateTable(tree: Tree, key: KeyPath): Table | undefined {
  const table = tableAt(tree, key);
  return table === below(tree.tables, key)[0] ? undefined : table;
}

function removeNode(text: string, node: Table | TomlEntry, comments: Span[], isOnlyTopKey: boolean): string {
  const isTable = !('base' in node);
  const start = lineStartAt(text, node.start);
  const next = nextLineAt(text, node.end);
  const kept = within(comments, { start, end: lineEndAt(text, node.end) });
  if (kept.length > 0) return removeLines(text, node, kept);
  const isBlank = (offset: number): boolean => offset < text.length && restOfLine(text, offset) === '';
  if (start === 0) {
    return removeLines(
      text,
      { start, end: (isTable || isOnlyTopKey) && isBlank(next) ? next : node.end },
      [],
    );
  }
  const above = lineStartAt(text, beforeLineEnd(text, start));
  return removeLines(text, { start: isTable && isBlank(above) ? above : start, end: node.end }, []);
}
