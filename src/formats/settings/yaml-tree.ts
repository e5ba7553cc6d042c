import {
  Parser,
  isMap,
  isScalar,
  isSeq,
  parseDocument,
  type CST,
  type Document,
  type Pair,
  type ParsedNode,
} from 'yaml';
import type { Keys } from '../../model/item';
import { LIMITS } from '../../model/limits';
import { InputError } from '../../model/problem';
import { lineAt, type Span } from '../text';
import { isKeys } from '../yaml';
import { plain, type Step } from './data';
import { beforeLineEnd, columnAt } from './lines';
import type { KeyPath } from './syntax';
import { USUAL_INDENTS, type Indents } from './yaml-write';

/** A key with its value, a list member with its dash, or the top of the file. No comments at either end. */
export interface Member extends Span {
  step: Step;
  /** The offset behind the colon or dash, and behind any anchor or tag. */
  markEnd: number;
  /** Where no value is written, this span is empty and lies at `markEnd`. */
  value: Span;
  shape: 'block' | 'flow' | 'scalar';
  members: Member[];
}

export interface Tree {
  root: Member;
  comments: Span[];
}

function parse(text: string): Document.Parsed {
  const document = parseDocument(text, { keepSourceTokens: true, prettyErrors: false, logLevel: 'error' });
  const [error] = document.errors;
  if (!error) return document;
  const line = lineAt(text, Math.min(error.pos[0], text.trimEnd().length));
  throw new InputError(
    'bad-yaml',
    `Not valid YAML: ${error.message}. Check its quotes and indentation.`,
    line,
  );
}

function dataOf(document: Document): unknown {
  try {
    return plain(document.toJS({ maxAliasCount: LIMITS.yamlAliases }));
  } catch {
    const message =
      'An alias is unknown, contains itself or is used too often. Write it out, or put it in quotes.';
    throw new InputError('bad-yaml', message);
  }
}

export function readYaml(text: string): Keys {
  const document = parse(text);
  const data = dataOf(document) ?? {};
  if (isKeys(data)) return data;
  const line = lineAt(text, document.contents?.range[0] ?? 0);
  throw new InputError('bad-yaml', 'Expected lines of the form "key: value". Fix it, then sync.', line);
}

export function treeOf(text: string): Tree {
  const comments = commentsIn([...new Parser().parse(text)]).toSorted((a, b) => a.start - b.start);
  return { root: memberOf(text, '', parse(text).contents, 0, 0), comments };
}

function commentsIn(token: unknown): Span[] {
  if (typeof token !== 'object' || token === null) return [];
  const { type, offset, source } = token as CST.SourceToken;
  return type === 'comment'
    ? [{ start: offset, end: offset + source.trimEnd().length }]
    : Object.values(token).flatMap(commentsIn);
}

const isMark = ({ type }: CST.SourceToken): boolean => /^(anchor|tag|.*-ind)$/.test(type);

const endOf = ({ offset, source }: CST.SourceToken): number => offset + source.length;

function memberOf(text: string, step: Step, node: ParsedNode | null, start: number, markEnd: number): Member {
  const members = membersOf(text, node);
  const shape =
    isMap(node) || isSeq(node) ? (node.srcToken?.type === 'flow-collection' ? 'flow' : 'block') : 'scalar';
  const [from = 0, to = 0] = node?.range ?? [];
  // The ranges of blocks take in the line end, and sometimes the comments below.
  const end = members.at(-1)?.end;
  const value =
    shape === 'block' && end !== undefined
      ? { start: from, end }
      : from < to
        ? { start: from, end: beforeLineEnd(text, to) }
        : { start: markEnd, end: markEnd };
  return { step, start, end: value.end, markEnd, value, shape, members };
}

function membersOf(text: string, node: ParsedNode | null): Member[] {
  if (isMap(node)) return node.items.map((pair) => pairMember(text, pair));
  if (!isSeq(node)) return [];
  const { items } = node.srcToken as CST.BlockSequence | CST.FlowCollection;
  // An item of the source may hold nothing but comments.
  const marks = items
    .map(({ start }) => start.filter(isMark))
    .filter((each) => node.flow === true || each.length > 0);
  return node.items.map((item, index) => {
    const first = marks[index]?.[0];
    const last = marks[index]?.at(-1);
    return memberOf(text, index, item, first?.offset ?? item.range[0], last ? endOf(last) : item.range[0]);
  });
}

function pairMember(text: string, { key, value, srcToken }: Pair<ParsedNode, ParsedNode | null>): Member {
  const first = srcToken?.start.find(isMark);
  const last = srcToken?.sep?.findLast(isMark);
  const name = isScalar(key) && key.value === null ? '' : String(key);
  return memberOf(text, name, value, first?.offset ?? key.range[0], last ? endOf(last) : key.range[1]);
}

/** The members on the way to the key, from the root on. The list ends early at an alias. */
export function wayTo(from: Member, [step, ...rest]: KeyPath): Member[] {
  const next = from.members.find((member) => member.step === step);
  return next ? [from, ...wayTo(next, rest)] : [from];
}

/** The indentation that the file's first nested map and first nested list use. */
export function indentsOf(text: string, root: Member): Indents {
  const blocks = (member: Member): Member[] =>
    member.shape === 'block' ? [member, ...member.members.flatMap(blocks)] : [];
  const keyed = root.members.flatMap(blocks).filter(({ step }) => typeof step === 'string');
  const indentOf = (stepType: string): number | undefined => {
    const parent = keyed.find(({ members }) => typeof members[0]?.step === stepType);
    return parent?.members[0] && columnAt(text, parent.members[0].start) - columnAt(text, parent.start);
  };
  const map = indentOf('string') ?? USUAL_INDENTS.map;
  return { map, list: indentOf('number') ?? map };
}
