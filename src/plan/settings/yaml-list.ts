import { isScalar, isSeq, type Node } from 'yaml';
import { splice } from '../../formats/settings/json-edit';
import { lineEndOf } from '../../formats/text';
import { parseMapping } from '../../formats/yaml';
import { InputError } from '../../model/problem';
import { WAS_NO_FILE, WAS_STRING, wasDepth, type ListSyntax } from './list-syntax';

// For a key at the top level. Like the JSON edits, each removal undoes its insertion byte for byte.

const WAS_UNENDED = 'was-unended';

function nodeAt(text: string, [name = '']: string[]): Node | undefined {
  return parseMapping(text).document.get(name, true) as Node | undefined;
}

function spanOf(node: unknown): { offset: number; length: number } {
  const [offset = 0, end = 0] = (node as Node).range ?? [];
  return { offset, length: end - offset };
}

const sourceOf = (text: string, node: unknown): string =>
  text.slice(spanOf(node).offset, spanOf(node).offset + spanOf(node).length);
const lineStartAt = (text: string, offset: number): number => text.lastIndexOf('\n', offset - 1) + 1;

export const yamlList: ListSyntax = {
  entriesIn(text, key) {
    const node = nodeAt(text, key);
    if (isSeq(node)) return node.items.map((item) => String(isScalar(item) ? item.value : item));
    if (!node || (isScalar(node) && typeof node.value === 'string')) return node && [String(node.value)];
    throw new InputError(
      'bad-yaml',
      `"${key.join('.')}" must name files. Fill it in or remove it, then sync.`,
    );
  },

  shapeOf(text, key) {
    const node = nodeAt(text, key);
    if (node) return isSeq(node) ? wasDepth(1) : WAS_STRING;
    return /(^|\n)$/.test(text) ? wasDepth(0) : WAS_UNENDED;
  },

  withEntries(text = '', key, entries) {
    const lineEnd = lineEndOf(text);
    const node = nodeAt(text, key);
    const quoted = entries.map((entry) => JSON.stringify(entry));
    if (!node) {
      return `${text}${/(^|\n)$/.test(text) ? '' : lineEnd}${key.join('.')}: [${quoted.join(', ')}]${lineEnd}`;
    }
    if (!isSeq(node)) return splice(text, spanOf(node), `[${[...quoted, sourceOf(text, node)].join(', ')}]`);

    const [first] = node.items;
    if (node.flow) {
      return splice(
        text,
        { offset: first ? spanOf(first).offset : spanOf(node).offset + 1, length: 0 },
        quoted.join(', ') + (first ? ', ' : ''),
      );
    }
    const offset = lineStartAt(text, spanOf(node).offset);
    const indent = text.slice(offset, spanOf(node).offset);
    return splice(
      text,
      { offset, length: 0 },
      quoted.map((entry) => `${indent}- ${entry}${lineEnd}`).join(''),
    );
  },

  withoutEntry(text, key, entry) {
    const node = nodeAt(text, key);
    if (node && !isSeq(node)) return splice(text, spanOf(node), '[]');
    const item = node?.items.find((each) => isScalar(each) && each.value === entry);
    if (!node || !item) return text;
    const { offset, length } = spanOf(item);
    const [before, after] = [text.slice(0, offset), text.slice(offset + length)];
    if (node.flow) {
      return /^\s*,/.test(after) ? before + after.replace(/^\s*, ?/, '') : before.replace(/, *$/, '') + after;
    }
    // A comment behind it stays on its line.
    return /^[ \t]*#/.test(after)
      ? before.replace(/- *$/, '') + after.trimStart()
      : text.slice(0, lineStartAt(text, offset)) + after.replace(/^.*\r?\n?/, '');
  },

  restored(text, key, shape) {
    const node = nodeAt(text, key);
    if (!isSeq(node) || shape === wasDepth(1)) return text;
    const [only] = node.items;
    const source = sourceOf(text, node);
    if (shape === WAS_STRING) {
      return only && source === `[${sourceOf(text, only)}]`
        ? splice(text, spanOf(node), sourceOf(text, only))
        : text;
    }
    const { offset, length } = spanOf(node);
    const [above, rest] = [text.slice(0, lineStartAt(text, offset)), text.slice(offset + length)];
    if (source !== '[]' || !/^(\r?\n|$)/.test(rest)) return text;
    const below = rest.replace(/^\r?\n/, '');
    if (shape === WAS_NO_FILE && above + below === '') return undefined;
    return shape === WAS_UNENDED && below === '' ? above.replace(/\r?\n$/, '') : above + below;
  },
};
