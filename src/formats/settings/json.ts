import { getNodeValue, type Node } from 'jsonc-parser';
import type { Keys } from '../../model/item';
import { InputError } from '../../model/problem';
import { lineAt, lineEndOf } from '../text';
import { isKeys } from '../yaml';
import { dropMember, insertMember, type Brackets, type Place } from './brackets';
import { isList, plain } from './data';
import type { Editor } from './edits';
import { bracketsOf, commentsIn, isHollow, nodeAt, parseJson, spanOf } from './json-tree';
import {
  indentAt,
  insertAt,
  insertLines,
  removeLines,
  replaceSpan,
  replaceValue,
  restOfLine,
  sourceOf,
  sourcesWithin,
  startsLine,
  within,
} from './lines';
import type { KeyPath } from './syntax';

type Style = Pick<Brackets, 'gap' | 'pad' | 'unit'>;

export const jsonEditor: Editor = {
  code: 'bad-json',
  place: 'first',
  obstacle: 'JSON cannot hold the value',
  read,
  write: (data) => `${JSON.stringify(data, null, 2)}\n`,
  insert,
  replace,
  remove,
  hasComments(text, key) {
    const node = key.length > 0 ? nodeAt(text, key) : undefined;
    return (node ? within(commentsIn(text), spanOf(node)) : commentsIn(text)).length > 0;
  },
  valueSpan(text, key) {
    const node = nodeAt(text, key);
    return node && spanOf(node);
  },
  offsetOf(text, key) {
    const node = nodeAt(text, key);
    return node ? memberOf(node).offset : 0;
  },
};

/**
 * Edits the first of a key that is set twice. It never opens up or closes up empty brackets, so that `{}` and an empty
 * object over two lines both come back as they were.
 */
export const jsonListEditor: Editor = {
  ...jsonEditor,
  checksKeyOnly: true,
  read(text) {
    const root = rootOf(text);
    return root ? (plain(firstValuesOf(root)) as Keys) : {};
  },
  insert: insertInPlace,
  remove: (text, key) => dropNode(text, nodeAt(text, key), bracketsOf),
};

function rootOf(text: string): Node | undefined {
  const root = parseJson(text);
  if (!root || root.type === 'object') return root;
  const message = 'The file must hold a JSON object. Fix it, then sync.';
  throw new InputError('bad-json', message, lineAt(text, root.offset));
}

function read(text: string): Keys {
  const root = rootOf(text);
  if (!root) return {};
  refuseDuplicates(text, root);
  return plain(getNodeValue(root)) as Keys;
}

/** The node's data, with the first value of a key that is set twice, which is the one that `nodeAt` finds. */
function firstValuesOf(node: Node): unknown {
  if (node.type !== 'object') return getNodeValue(node);
  const pairs = (node.children ?? []).map(({ children: [name, value] = [] }): [string, unknown] => [
    String(name?.value),
    value && firstValuesOf(value),
  ]);
  return Object.fromEntries(pairs.toReversed());
}

function refuseDuplicates(text: string, node: Node): void {
  const seen = new Set<string>();
  for (const child of node.children ?? []) {
    refuseDuplicates(text, child);
    if (child.type !== 'property') continue;
    const name = String(child.children?.[0]?.value);
    if (seen.has(name)) {
      throw new InputError('bad-json', `"${name}" is set twice. Keep one.`, lineAt(text, child.offset));
    }
    seen.add(name);
  }
}

const memberOf = (node: Node): Node => (node.parent?.type === 'property' ? node.parent : node);

/** The spacing and indentation that the file's top-level object uses. */
function styleOf(text: string, node: Node): Style {
  if (node.parent) return styleOf(text, node.parent);
  const own = node.children?.find(({ offset }) => startsLine(text, offset));
  const colon = node.children?.[0]?.colonOffset;
  return {
    gap: colon === undefined || /\s/.test(text.charAt(colon + 1)) ? ' ' : '',
    pad: /\s/.test(text.charAt(node.offset + 1)) ? ' ' : '',
    unit: (own && indentAt(text, own.offset).slice(indentAt(text, node.offset).length)) || '  ',
  };
}

function styledBrackets(text: string, node: Node): Brackets {
  const style = styleOf(text, node);
  return { ...bracketsOf(text, node), ...style, pad: node.type === 'object' ? style.pad : '' };
}

/** Writes a value as JSON: over several lines when there is an `indent` to start from, and otherwise on one. */
function render(value: unknown, style: Style, indent: string | undefined): string {
  const { gap, pad, unit } = style;
  if (indent !== undefined) return JSON.stringify(value, null, unit).replaceAll('\n', `\n${indent}`);
  if (isList(value)) return `[${value.map((member) => render(member, style, indent)).join(`,${gap}`)}]`;
  if (!isKeys(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(
    ([name, member]) => label(name, style) + render(member, style, indent),
  );
  return members.length > 0 ? `{${pad}${members.join(`,${gap}`)}${pad}}` : '{}';
}

const label = (name: string | undefined, { gap }: Style): string =>
  name === undefined ? '' : `${JSON.stringify(name)}:${gap}`;

function insert(text: string, key: KeyPath, name: string | undefined, value: unknown, place: Place): string {
  const node = nodeAt(text, key);
  if (!node) return insert(insertLines(text, text.length, ['{}']), key, name, value, place);
  const style = styleOf(text, node);
  const member = (indent: string | undefined): string => label(name, style) + render(value, style, indent);
  if (!opensUp(text, node)) return insertMember(text, styledBrackets(text, node), member, place);
  const indent = indentAt(text, node.offset);
  return insertAt(text, node.offset + 1, `\n${indent}${style.unit}${member(indent + style.unit)}\n${indent}`);
}

function insertInPlace(
  text: string,
  key: KeyPath,
  name: string | undefined,
  value: unknown,
  place: Place,
): string {
  const node = nodeAt(text, key);
  if (!node) return insertInPlace(insertLines(text, text.length, ['{', '}']), key, name, value, place);
  const style = { ...styleOf(text, node), gap: ' ', pad: ' ' };
  const member = (indent: string | undefined): string => label(name, style) + render(value, style, indent);
  return insertMember(text, bracketsOf(text, node), member, place);
}

/**
 * Whether an empty object or array gets a line for its member and one for its end. One that spans lines
 * already gets them too, or removal could not tell it from `{}`.
 */
function opensUp(text: string, node: Node): boolean {
  if (!isHollow(text, node)) return false;
  if (node.length > 2) return /[\r\n]/.test(sourceOf(text, spanOf(node)));
  return !node.parent || startsLine(text, memberOf(node).offset);
}

function replace(text: string, key: KeyPath, value: unknown): string | undefined {
  const node = nodeAt(text, key);
  if (!node?.parent) return undefined;
  const indent = startsLine(text, memberOf(node).offset) ? indentAt(text, node.offset) : undefined;
  return replaceValue(text, spanOf(node), render(value, styleOf(text, node), indent), commentsIn(text));
}

function dropNode(text: string, node: Node | undefined, brackets: typeof bracketsOf): string {
  if (!node) return text;
  const member = memberOf(node);
  const { parent } = member;
  if (!parent?.children) return removeRoot(text, node);
  return dropMember(text, brackets(text, parent), parent.children.indexOf(member));
}

function remove(text: string, key: KeyPath): string {
  const node = nodeAt(text, key);
  const without = dropNode(text, node, styledBrackets);
  const parent = node && memberOf(node).parent;
  if (!parent) return without;

  const emptied = nodeAt(without, key.slice(0, -1));
  const start = parent.offset + 1;
  const opening = lineEndOf(text) + indentAt(text, parent.offset);
  const closesUp = emptied && isHollow(without, emptied) && without.startsWith(opening, start);
  return closesUp ? replaceSpan(without, { start, end: start + opening.length }, '') : without;
}

function removeRoot(text: string, root: Node): string {
  const comments = commentsIn(text);
  if (startsLine(text, root.offset) && restOfLine(text, spanOf(root).end).trim() === '') {
    return removeLines(text, spanOf(root), comments);
  }
  const kept = sourcesWithin(text, comments, spanOf(root));
  return replaceSpan(text, spanOf(root), kept.map((comment) => `${comment}\n`).join(''));
}
