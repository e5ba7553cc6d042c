import { InputError } from '../../model/problem';
import type { Span } from '../text';
import { withPlainSpaces } from '../yaml';
import { dropMember, insertMember, type Brackets, type Place } from './brackets';
import { hasNoMembers } from './data';
import type { Editor } from './edits';
import {
  columnAt,
  indented,
  insertAt,
  insertLines,
  nextLineAt,
  removeLines,
  replaceSpan,
  replaceValue,
  restOfLine,
  startsLine,
  within,
} from './lines';
import type { KeyPath } from './syntax';
import { indentsOf, readYaml, treeOf, wayTo, type Member, type Tree } from './yaml-tree';
import { USUAL_INDENTS, behindMark, block, blockMember, fitsOneLine, flow, flowMember } from './yaml-write';

// `key:` is filled in block style and `key: {}` in flow style, so that removal can give back either.

export const yamlEditor: Editor = {
  code: 'bad-yaml',
  place: 'last',
  obstacle: 'it is shared through an anchor, or has a tag',
  nullIsEmpty: true,
  read: readYaml,
  write: (data) => `${hasNoMembers(data) ? '' : block(data, USUAL_INDENTS).join('\n')}\n`,
  insert,
  replace,
  remove,
  hasComments(text, key) {
    const { root, comments } = treeOf(text);
    const member = wayTo(root, key).at(-1) ?? root;
    if (key.length === 0) return comments.length > 0;
    const end = member.shape === 'flow' ? member.end : lineBelow(text, member);
    return within(comments, { start: member.start, end }).length > 0;
  },
  valueSpan: (text, key) => find(text, key).member.value,
  offsetOf: (text, key) => wayTo(treeOf(text).root, key).at(-1)?.start ?? 0,
};

/** Takes a no-break space behind a key for a space, and leaves it in the file. */
export const yamlListEditor: Editor = {
  ...yamlEditor,
  checksKeyOnly: true,
  read: (text) => readYaml(withPlainSpaces(text)),
  insert: (text, ...rest) => keepingSpaces(text, (spaced) => insert(spaced, ...rest)),
  replace: (text, ...rest) => keepingSpaces(text, (spaced) => replace(spaced, ...rest)),
  remove: (text, key) => keepingSpaces(text, (spaced) => remove(spaced, key)),
  hasComments: (text, key) => yamlEditor.hasComments(withPlainSpaces(text), key),
  valueSpan: (text, key) => yamlEditor.valueSpan(withPlainSpaces(text), key),
  offsetOf: (text, key) => yamlEditor.offsetOf(withPlainSpaces(text), key),
};

/** Edits the text with plain spaces, and takes all before and after the change from the text as it was written. */
function keepingSpaces(text: string, edit: (spaced: string) => string): string {
  const spaced = withPlainSpaces(text);
  const edited = edit(spaced);
  const shorter = Math.min(spaced.length, edited.length);
  let head = 0;
  while (head < shorter && spaced[head] === edited[head]) head++;
  let tail = 0;
  while (head + tail < shorter && spaced.at(-1 - tail) === edited.at(-1 - tail)) tail++;
  return text.slice(0, head) + edited.slice(head, edited.length - tail) + text.slice(text.length - tail);
}

interface Found extends Tree {
  member: Member;
  parent: Member | undefined;
  inFlow: boolean;
}

function find(text: string, key: KeyPath): Found {
  const tree = treeOf(text);
  const way = wayTo(tree.root, key);
  const member = way[key.length];
  const parent = way[key.length - 1];
  if (!member) throw new InputError('bad-yaml', 'The value comes from an alias. Write it out, then sync.');
  return { ...tree, member, parent, inFlow: way.slice(0, -1).some(({ shape }) => shape === 'flow') };
}

function bracketsOf(text: string, { value, members }: Member, comments: Span[]): Brackets {
  return { ...value, members, comments, gap: ' ', pad: text[value.start] === '{' ? ' ' : '', unit: '  ' };
}

const marginOf = (text: string, { start }: Span): string => ' '.repeat(columnAt(text, start));

/** The start of the line below the member and the comments that are indented under it. */
function lineBelow(text: string, member: Member): number {
  const isUnder = (line: string): boolean =>
    /^ *#/.test(line) && line.indexOf('#') > columnAt(text, member.start);
  let offset = nextLineAt(text, member.end);
  while (isUnder(restOfLine(text, offset))) offset = nextLineAt(text, offset);
  return offset;
}

function insert(text: string, key: KeyPath, name: string | undefined, value: unknown, place: Place): string {
  const { root, comments, member, parent, inFlow } = find(text, key);
  if (member.shape === 'flow') {
    return insertMember(text, bracketsOf(text, member, comments), () => flowMember(name, value), place);
  }
  if (inFlow) return replace(text, key, name === undefined ? [value] : { [name]: value });

  const indents = indentsOf(text, root);
  const lines = blockMember(name, value, indents);
  const sibling = member.members.at(place === 'first' ? 0 : -1);
  if (sibling) return insertBeside(text, sibling, lines, place);

  // A written `null` is removed to make way for the new member.
  const { start, end } = member.value;
  const cleared = replaceSpan(
    text,
    { start: start < end ? text.slice(0, start).trimEnd().length : end, end },
    '',
  );
  if (!parent) return insertLines(cleared, cleared.length, lines);
  const depth = name === undefined && typeof member.step === 'string' ? indents.list : indents.map;
  const offset = lineBelow(text, member) - (text.length - cleared.length);
  return insertLines(cleared, offset, indented(lines, marginOf(text, member) + ' '.repeat(depth)));
}

function insertBeside(text: string, sibling: Member, lines: string[], place: Place): string {
  const margin = marginOf(text, sibling);
  if (place === 'last') return insertLines(text, lineBelow(text, sibling), indented(lines, margin));
  // The text goes in at the sibling, not at the start of its line, as the sibling may stand behind a dash.
  return insertAt(text, sibling.start, [...lines, ''].join(`\n${margin}`));
}

function replace(text: string, key: KeyPath, value: unknown): string {
  const { root, comments, member, inFlow } = find(text, key);
  const isWritten = member.value.start < member.value.end;
  const behind = { start: member.markEnd, end: member.end };
  if (isWritten && (inFlow || (member.shape !== 'block' && fitsOneLine(value)))) {
    return replaceValue(text, member.value, flow(value, inFlow), comments);
  }
  if (inFlow) {
    return replaceSpan(text, behind, `${text[behind.start - 1] === ':' ? '' : ':'} ${flow(value, true)}`);
  }
  const lines = behindMark(value, typeof member.step === 'number', indentsOf(text, root));
  return replaceValue(text, behind, lines.join(`\n${marginOf(text, member)}`), comments);
}

function remove(text: string, key: KeyPath): string {
  const { comments, member, parent } = find(text, key);
  if (!parent) return text;
  const index = parent.members.indexOf(member);
  if (parent.shape === 'flow') return dropMember(text, bracketsOf(text, parent, comments), index);
  if (startsLine(text, member.start)) return removeLines(text, member, comments);

  // The member stands behind a dash, which has to stay.
  const next = parent.members[index + 1];
  if (!next) return replaceValue(text, member, typeof member.step === 'number' ? '[]' : '{}', comments);
  return replaceValue(text, { start: member.start, end: next.start }, '', comments);
}
