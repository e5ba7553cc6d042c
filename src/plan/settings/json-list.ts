import type { Node } from 'jsonc-parser';
import { insertFirst, isHollow, nodeAt, removeMember, splice } from '../../formats/settings/json-edit';
import { lineAt, lineEndOf } from '../../formats/text';
import { InputError } from '../../model/problem';
import { WAS_NO_FILE, WAS_STRING, wasDepth, type ListSyntax } from './list-syntax';

const WAS_BLANK = 'was-blank';

export const jsonList: ListSyntax = { entriesIn, shapeOf, withEntries, withoutEntry, restored };

function entriesIn(text: string, key: string[]): string[] | undefined {
  const node = nodeAt(text, key);
  if (!node) return undefined;
  if (node.type === 'string') return [String(node.value)];
  if (node.type === 'array') return (node.children ?? []).map((child) => String(child.value));
  throw new InputError(
    'bad-json',
    `"${key.join('.')}" must be a list of file names. Fix it, then sync.`,
    lineAt(text, node.offset),
  );
}

/** How many steps of the key exist. */
function depthOf(text: string, key: string[]): number {
  const missing = key.findIndex((_, index) => !nodeAt(text, key.slice(0, index + 1)));
  return missing < 0 ? key.length : missing;
}

function shapeOf(text: string, key: string[]): string {
  if (!nodeAt(text, [])) return WAS_BLANK;
  return nodeAt(text, key)?.type === 'string' ? WAS_STRING : wasDepth(depthOf(text, key));
}

/** `"a": { "b": [...] }`, over several lines when there is an `indent` to start from. */
function property([name, ...rest]: string[], entries: string[], indent: string | undefined): string {
  const head = `${JSON.stringify(name)}: `;
  if (rest.length === 0) return `${head}[${entries.map((entry) => JSON.stringify(entry)).join(', ')}]`;
  if (indent === undefined) return `${head}{ ${property(rest, entries, undefined)} }`;
  const deeper = indent + (indent || '  ');
  return `${head}{\n${deeper}${property(rest, entries, deeper)}\n${indent}}`;
}

function newFile(key: string[], entries: string[]): string {
  return `{\n  ${property(key, entries, '  ')}\n}\n`;
}

function withEntries(text: string | undefined, key: string[], entries: string[]): string {
  if (text === undefined) return newFile(key, entries);
  const depth = depthOf(text, key);
  const node = nodeAt(text, key.slice(0, depth));
  if (!node) return newFile(key, entries).replaceAll('\n', lineEndOf(text)) + text;

  if (depth < key.length) {
    if (node.type === 'object') {
      return insertFirst(text, node, (indent) => property(key.slice(depth), entries, indent));
    }
    const what = depth === 0 ? 'The file' : `"${key.slice(0, depth).join('.')}"`;
    throw new InputError(
      'bad-json',
      `${what} must hold a JSON object. Fix it, then sync.`,
      lineAt(text, node.offset),
    );
  }
  if (node.type === 'string') {
    return withEntries(splice(text, node, `[${sourceOf(text, node)}]`), key, entries);
  }
  const [last, ...earlier] = entries.toReversed();
  if (last === undefined) return text;
  return withEntries(
    insertFirst(text, node, () => JSON.stringify(last)),
    key,
    earlier.toReversed(),
  );
}

function sourceOf(text: string, { offset, length }: Node): string {
  return text.slice(offset, offset + length);
}

function withoutEntry(text: string, key: string[], entry: string): string {
  const node = nodeAt(text, key);
  if (node?.type === 'string') {
    return withoutEntry(splice(text, node, `[${sourceOf(text, node)}]`), key, entry);
  }
  const member = node?.children?.find((child) => child.value === entry);
  return member ? removeMember(text, member) : text;
}

function restored(text: string, key: string[], shape: string): string | undefined {
  const list = nodeAt(text, key);
  const [only] = list?.children ?? [];
  if (shape === WAS_STRING) {
    const isBare = list && only && sourceOf(text, list) === `[${sourceOf(text, only)}]`;
    return isBare ? splice(text, list, sourceOf(text, only)) : text;
  }
  let result = text;
  for (let depth = key.length; depth > 0 && shape !== wasDepth(depth); depth--) {
    const node = nodeAt(result, key.slice(0, depth));
    if (!node?.parent || !isHollow(result, node)) return result;
    result = removeMember(result, node.parent);
  }
  if (shape === WAS_BLANK) return result.replace(/^\{\s*\}(\r\n|\r|\n)/, '');
  return shape === WAS_NO_FILE && /^\{\s*\}\s*$/.test(result) ? undefined : result;
}
