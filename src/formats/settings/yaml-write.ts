import { isScalar, isSeq, parseDocument } from 'yaml';
import { isKeys } from '../yaml';
import { hasNoMembers, isList, quoted } from './data';
import { indented } from './lines';

/** How many spaces a map and a list are indented from their key. */
export interface Indents {
  map: number;
  list: number;
}

export const USUAL_INDENTS: Indents = { map: 2, list: 2 };

const SHORT_LIST = 60;
/** YAML looks no further than 1024 characters for the colon of a key. */
const LONG_KEY = 1000;

function readsAsItself(text: string, inFlow: boolean, version: '1.1' | '1.2'): boolean {
  const { contents, errors } = parseDocument(inFlow ? `[${text}]` : `- ${text}`, { version });
  const [only] = isSeq(contents) ? contents.items : [];
  return errors.length === 0 && isScalar(only) && only.value === text;
}

function scalar(text: string, inFlow: boolean): string {
  const isPlain =
    !/[\p{Cc}\p{Cs}\u2028\u2029\uFEFF\uFFFE\uFFFF]|^(---|\.\.\.|<<$)/u.test(text) &&
    readsAsItself(text, inFlow, '1.2') &&
    // Some agents read YAML 1.1, where `no` is false. No agent takes `y` or `n` for a boolean.
    (/^[yn.]$/i.test(text) || readsAsItself(text, inFlow, '1.1'));
  return isPlain ? text : quoted(text);
}

/** A value in YAML's flow style, on one line. */
export function flow(value: unknown, inFlow: boolean): string {
  if (typeof value === 'string') return scalar(value, inFlow);
  if (typeof value === 'number') return String(value).replace('Infinity', '.inf').replace('NaN', '.nan');
  if (isList(value)) return `[${value.map((member) => flow(member, true)).join(', ')}]`;
  if (!isKeys(value)) return String(value);
  const pairs = Object.entries(value).map(([name, member]) => flowMember(name, member));
  return pairs.length > 0 ? `{ ${pairs.join(', ')} }` : '{}';
}

export function flowMember(name: string | undefined, value: unknown): string {
  return (name === undefined ? '' : `${scalar(name, true)}: `) + flow(value, true);
}

export function fitsOneLine(value: unknown): boolean {
  if (!isList(value)) return !isKeys(value) || hasNoMembers(value);
  return (
    value.every((member) => !isList(member) && !isKeys(member)) && flow(value, false).length <= SHORT_LIST
  );
}

/** The lines of a map or list. */
export function block(value: unknown, indents: Indents): string[] {
  return isList(value)
    ? value.flatMap((member) => blockMember(undefined, member, indents))
    : Object.entries(value as object).flatMap(([name, member]) => blockMember(name, member, indents));
}

export function blockMember(name: string | undefined, value: unknown, indents: Indents): string[] {
  const [first = '', ...rest] = behindMark(value, name === undefined, indents);
  if (name === undefined) return [`-${first}`, ...rest];
  const key = scalar(name, false);
  return key.length > LONG_KEY ? [`? ${key}`, `:${first}`, ...rest] : [`${key}:${first}`, ...rest];
}

/** What follows a colon or a dash: the rest of that line, and the lines below. */
export function behindMark(value: unknown, isDash: boolean, indents: Indents): string[] {
  if (fitsOneLine(value)) return [` ${flow(value, false)}`];
  const lines = block(value, indents);
  if (!isDash) return ['', ...indented(lines, ' '.repeat(isList(value) ? indents.list : indents.map))];
  return lines.map((line, index) => (index === 0 ? ' ' : '  ') + line);
}
