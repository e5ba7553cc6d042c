import { createScanner, findNodeAtLocation, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import { InputError } from '../model/problem';
import { lineAt, lineEndOf } from '../source/text';

// jsonc-parser's own edits reformat the neighbouring lines and take comments with them. These only add
// or remove the member itself, and each removal undoes the matching insertion byte for byte.

/** Undefined for a file with nothing in it but space and comments. */
export function parseJson(text: string): Node | undefined {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) {
    const message = `Not valid JSON (${printParseErrorCode(error.error)}). Fix it, then sync.`;
    throw new InputError('bad-json', message, lineAt(text, error.offset));
  }
  return root;
}

export function nodeAt(text: string, key: string[]): Node | undefined {
  const root = parseJson(text);
  return root && findNodeAtLocation(root, key);
}

export function splice(
  text: string,
  { offset, length }: Pick<Node, 'offset' | 'length'>,
  insert: string,
): string {
  return text.slice(0, offset) + insert + text.slice(offset + length);
}

/** Adds `member` first in an object or array, where no comma has to be put on someone else's line. */
export function insertFirst(
  text: string,
  parent: Node,
  member: (indent: string | undefined) => string,
): string {
  const inside = parent.offset + 1;
  const [first] = parent.children ?? [];
  const comma = first ? ',' : '';
  const restOfLine = /^[ \t]*(\/\/.*)?(?=[\r\n])/.exec(text.slice(inside))?.[0];
  if (restOfLine === undefined) {
    return splice(
      text,
      { offset: first?.offset ?? inside, length: 0 },
      member(undefined) + (first ? ', ' : ''),
    );
  }
  const indent = first ? indentAt(text, first.offset) : `${indentAt(text, parent.offset)}  `;
  const line = `\n${indent}${member(indent)}${comma}`.replaceAll('\n', lineEndOf(text));
  return splice(text, { offset: inside + restOfLine.length, length: 0 }, line);
}

function indentAt(text: string, offset: number): string {
  return (
    /^[ \t]*/.exec(
      text.slice(Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) + 1),
    )?.[0] ?? ''
  );
}

/** Removes a property or an array element with one comma, and its line if nothing else is on it. */
export function removeMember(text: string, member: Node): string {
  const siblings = member.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(member) - 1];
  const end = member.offset + member.length;
  const ownComma = commaAfter(text, end);
  const comma = ownComma ?? (previous && commaAfter(text, previous.offset + previous.length));

  const dropComma = (from: string, at: number): string =>
    splice(from, { offset: at, length: at === end && /^, [^/]/.test(from.slice(at, at + 3)) ? 2 : 1 }, '');
  const shorter = ownComma === undefined ? text : dropComma(text, ownComma);
  const lineStart = /(\r\n|\r|\n)[ \t]*$/.exec(shorter.slice(0, member.offset))?.index;
  const start =
    lineStart !== undefined && /^[ \t]*[\r\n]/.test(shorter.slice(end)) ? lineStart : member.offset;
  const without = splice(shorter, { offset: start, length: end - start }, '');
  return ownComma === undefined && comma !== undefined ? dropComma(without, comma) : without;
}

function commaAfter(text: string, offset: number): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(offset);
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}

/** No members and no comments. */
export function isHollow(text: string, { offset, length }: Node): boolean {
  return /^[[{]\s*[\]}]$/.test(text.slice(offset, offset + length));
}
