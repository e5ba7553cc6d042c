import type { Span } from '../text';
import {
  beforeLineEnd,
  indentAt,
  insertAt,
  lineEndAt,
  lineStartAt,
  replaceSpan,
  restOfLine,
  sourcesWithin,
  startsLine,
} from './lines';

// Members between brackets, with commas: all of JSON, inline TOML and flow YAML. Each removal undoes the
// matching insertion byte for byte.

export type Place = 'first' | 'last';

export interface Brackets extends Span {
  members: Span[];
  /** All comments of the file, not only those between the brackets. */
  comments: Span[];
  /** The space to write after a comma. */
  gap: string;
  /** The space to write on both sides of an only member. */
  pad: string;
  /** One level of indentation. */
  unit: string;
}

/** Writes a new member. `indent` is given when the member gets lines of its own. */
export type Render = (indent: string | undefined) => string;

/** The first offset at or after `offset` that holds neither space nor a comment. */
function skipTrivia(text: string, offset: number, comments: Span[]): number {
  const spaceFrom = (from: number): number => from + text.slice(from).search(/\S|$/);
  return comments.reduce((at, { start, end }) => (start === at ? spaceFrom(end) : at), spaceFrom(offset));
}

function commaAfter(text: string, { end }: Span, comments: Span[]): number | undefined {
  const offset = skipTrivia(text, end, comments);
  return text[offset] === ',' ? offset : undefined;
}

/** Where the line ends, if there is only space and whole comments up to there. */
function freeLineEnd(text: string, offset: number, comments: Span[]): number | undefined {
  const end = lineEndAt(text, offset);
  const isInComment = comments.some((comment) => comment.start < end && comment.end > end);
  return !isInComment && skipTrivia(text, offset, comments) > end ? end : undefined;
}

export function insertMember(text: string, brackets: Brackets, render: Render, place: Place): string {
  const last = brackets.members.at(-1);
  return last && place === 'last' ? append(text, brackets, last, render) : prepend(text, brackets, render);
}

function prepend(text: string, brackets: Brackets, render: Render): string {
  const { start, members, comments, gap, pad, unit } = brackets;
  const [first] = members;
  const lineEnd = freeLineEnd(text, start + 1, comments);
  if (lineEnd !== undefined) {
    const indent = first ? indentAt(text, first.start) : indentAt(text, start) + unit;
    return insertAt(text, lineEnd, `\n${indent}${render(indent)}${first ? ',' : ''}`);
  }
  if (!first) return insertAt(text, start + 1, pad + render(undefined) + pad);
  return insertAt(text, skipTrivia(text, start + 1, []), `${render(undefined)},${gap}`);
}

function append(text: string, { comments, gap }: Brackets, last: Span, render: Render): string {
  const comma = commaAfter(text, last, comments);
  const lineEnd = freeLineEnd(text, comma === undefined ? last.end : comma + 1, comments);
  if (lineEnd === undefined || !startsLine(text, last.start)) {
    return insertAt(text, last.end, `,${gap}${render(undefined)}`);
  }
  const indent = indentAt(text, last.start);
  const line = `\n${indent}${render(indent)}`;
  return comma === undefined
    ? insertAt(insertAt(text, lineEnd, line), last.end, ',')
    : insertAt(text, lineEnd, `${line},`);
}

/** Removes a member with one comma, and its line if nothing else is on it. Comments inside it stay. */
export function dropMember(text: string, { start, members, comments, pad }: Brackets, index: number): string {
  const previous = members[index - 1];
  const member = members[index];
  if (!member) return text;
  const kept = sourcesWithin(text, comments, member);
  const ownComma = commaAfter(text, member, comments);

  if (kept.length === 0) {
    if (previous && /^,[ \t]*$/.test(text.slice(previous.end, member.start))) {
      return text.slice(0, previous.end) + text.slice(member.end);
    }
    const isPadded = text.slice(start + 1, member.start) === pad && text.startsWith(pad, member.end);
    if (isPadded && members.length === 1 && ownComma === undefined) {
      return text.slice(0, start + 1) + text.slice(member.end + pad.length);
    }
  }
  if (ownComma !== undefined) return vacate(dropComma(text, ownComma, member), member, kept);
  const comma = previous && commaAfter(text, previous, comments);
  const without = vacate(text, member, kept);
  return comma === undefined ? without : dropComma(without, comma, member);
}

/** Removes a comma, and also the space after it if the comma directly follows the member and the line goes on. */
function dropComma(text: string, comma: number, member: Span): string {
  const isJoined = comma === member.end && restOfLine(text, comma + 1).trim() !== '';
  return text.slice(0, comma) + text.slice(isJoined ? skipTrivia(text, comma + 1, []) : comma + 1);
}

function vacate(text: string, member: Span, comments: string[]): string {
  const isFirst = startsLine(text, member.start);
  const isLast = restOfLine(text, member.end).trim() === '';
  if (comments.length > 0) {
    // YAML wants space before a comment, and what follows it indented further than the key.
    const lineBreak = `\n${indentAt(text, member.start)}${isFirst ? '' : '  '}`;
    const space = /\s/.test(text.charAt(member.start - 1)) ? '' : ' ';
    return replaceSpan(text, member, space + comments.join(lineBreak) + (isLast ? '' : lineBreak));
  }
  const start = isFirst && isLast ? beforeLineEnd(text, lineStartAt(text, member.start)) : member.start;
  return text.slice(0, start) + text.slice(member.end);
}
