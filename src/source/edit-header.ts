import { isDeepStrictEqual } from 'node:util';
import { Document } from 'yaml';
import { areHeadings, findFences, parseMarkdown } from '../formats/front-matter';
import { decode, lineEndOf, linesWithEnds } from '../formats/text';
import { parseMapping } from '../formats/yaml';
import { writePlainLines } from '../formats/yaml-fast-path';
import type { Keys } from '../model/item';
import { InputError, unlessBadInput } from '../model/problem';
import { editText } from './edit-entry';

// An edit touches the lines of one key, so comments, key order, encoding and line ends stay as they were.

const YAML_STYLE = { lineWidth: 0, flowCollectionPadding: false };

/** A key without effect, which keeps a header with only comments from being read as headings. */
const EMPTY_KEY = 'description:';

/** Writes a key as a person would: lists of words on one line, and quotes only where they are needed. */
function fieldLines(key: string, value: unknown): string {
  // A toggle comes through here, and need not wait for the YAML library.
  const flag = typeof value === 'boolean' ? writePlainLines({ [key]: value }) : undefined;
  if (flag) return flag;
  const document = new Document({});
  const isWordList = Array.isArray(value) && value.every((entry) => typeof entry === 'string');
  document.set(key, document.createNode(value, { flow: isWordList }));
  const text = document.toString(YAML_STYLE);
  // Our reader is lenient, and would take some plain values for something else.
  const isReadBack = isDeepStrictEqual(
    unlessBadInput(() => parseMarkdown(`---\n${text}---\n`).fields[0]?.value),
    value,
  );
  return isReadBack ? text : `${key}: ${JSON.stringify(value)}\n`;
}

export function markdownFile(keys: Keys, body: string, comments: string[] = []): string {
  const lines = Object.entries(keys).flatMap(([key, value]) =>
    value === undefined ? [] : fieldLines(key, value),
  );
  const header = [...comments.map((comment) => `${comment}\n`), ...lines].join('');
  return header || /^\s*---/.test(body) ? `---\n${header}---\n\n${body}\n` : `${body}\n`;
}

/** Sets an item's toggle. On is the default, so switching off and on again gives back the original bytes. */
export function withEnabled(bytes: Uint8Array, enabled: boolean): Uint8Array {
  const isCommented = /^enabled\s*:.*#/im.test(decode(bytes).text) && hasField(bytes, 'enabled');
  return withField(bytes, 'enabled', enabled && !isCommented ? undefined : enabled);
}

export function hasField(bytes: Uint8Array, key: string): boolean {
  return parseMarkdown(decode(bytes).text).fields.some(
    (field) => field.key.toLowerCase() === key.toLowerCase(),
  );
}

/** `undefined` removes the key. */
export function withField(bytes: Uint8Array, key: string, value: unknown): Uint8Array {
  return editField(bytes, key, (old, name) => {
    if (value === undefined) return '';
    const [head = '', ...below] = old.map((line) => line.trimEnd());
    const dash = below.flatMap((line) => /^\s*- /.exec(line)?.[0] ?? [])[0];
    if (dash !== undefined && Array.isArray(value)) {
      return [head, ...blockList(below, dash, value), ''].join('\n');
    }
    const comments = [head, ...below].map((line) => commentOn(line, name)).join('');
    return fieldLines(name, value).replace('\n', () => `${comments}\n`);
  });
}

/** The YAML comment at the end of a line, or an empty string. In a description, `#123` is text. */
function commentOn(line: string, key = ''): string {
  const unquoted = line.replace(/(?<=[\s[,])("[^"]*"|'[^']*')(?=[\s,\]]|$)/g, '');
  return (/^description$/i.test(key) ? /\s#(?!\w).*/ : /\s#.*/).exec(unquoted)?.[0] ?? '';
}

/** Updates a block list. Entries that stay keep their lines, and the comment of a removed entry keeps its place. */
function blockList(lines: string[], dash: string, entries: unknown[]): string[] {
  const entryOn = (line: string): string =>
    line
      .slice(dash.length, line.length - commentOn(line).length)
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2');
  const isStaying = (line: string): boolean => line.startsWith(dash) && entries.includes(entryOn(line));
  const kept = lines.flatMap((line) =>
    isStaying(line) ? line : commentOn(` ${line}`) ? `  ${commentOn(` ${line}`).trim()}` : [],
  );
  const added = entries.filter(
    (entry) =>
      !lines
        .filter(isStaying)
        .map(entryOn)
        .includes(entry as string),
  );
  return [...kept, ...added.map((entry) => dash + JSON.stringify(entry))];
}

/** Sets or removes one key in the block of an agent's own keys. */
export function withInnerField(bytes: Uint8Array, key: string, inner: string, value: unknown): Uint8Array {
  return editField(bytes, key, (old, name) => {
    const { document, fields } = parseMapping(old.join('').replaceAll('\r', ''));
    if (!fields[0]?.value) return value === undefined ? '' : fieldLines(name, { [inner]: value });
    if (value === undefined) document.deleteIn([name, inner]);
    else document.setIn([name, inner], value);
    return document.toString(YAML_STYLE);
  });
}

export function withComments(bytes: Uint8Array, comments: string[]): Uint8Array {
  return comments.length > 0 ? editField(bytes, '#', () => `${comments.join('\n')}\n`) : bytes;
}

/** Replaces the text below the front matter, and keeps the blank lines around it. */
export function withBody(bytes: Uint8Array, body: string): Uint8Array {
  const file = decode(bytes);
  if (parseMarkdown(file.text).body === body) return bytes;
  const lines = linesWithEnds(file.text);
  const lineEnd = lineEndOf(file.text);
  const start = (findFences(lines)?.close ?? -1) + 1;
  const rest = lines.slice(start).join('');
  const guard = start === 0 && !isAllText(linesWithEnds(body)) ? '---\n---\n' : '';
  const gap = rest.trim() ? (/^\s*[\r\n]/.exec(rest)?.[0] ?? '') : '';
  const header = lines.slice(0, start).join('').replace(/-$/, `-${lineEnd}`);
  const text = header + gap + `${guard}${body}\n`.replaceAll('\n', lineEnd);
  return editText(bytes, () => text);
}

/** `replace` gets the key's lines and its spelling, and returns new lines that end with LF. */
function editField(
  bytes: Uint8Array,
  key: string,
  replace: (old: string[], name: string) => string,
): Uint8Array {
  const file = decode(bytes);
  const lineEnd = lineEndOf(file.text);
  const lines = linesWithEnds(file.text);
  const fences = findFences(lines);
  const field = parseMarkdown(file.text).fields.find((each) => each.key.toLowerCase() === key.toLowerCase());

  const start = field ? field.line - 1 : (fences?.close ?? 0);
  let end = field ? start + 1 : start;
  for (
    let next = end;
    field && fences && next < fences.close && !/^[^\s#\]-]/.test(lines[next] ?? '');
    next++
  ) {
    if (/^\s*[^\s#]/.test(lines[next] ?? '')) end = next + 1;
  }
  const replaced = replace(lines.slice(start, end), field?.key ?? key);
  if (!field && replaced === '') return bytes;
  const others = fences ? [...lines.slice(fences.open + 1, start), ...lines.slice(end, fences.close)] : [];
  const guard = areHeadings([...others, ...linesWithEnds(replaced)]) ? `${EMPTY_KEY}\n` : '';
  const fresh = (replaced + guard).replaceAll('\n', lineEnd);

  // The fences go with the last key, unless the body would then be taken for front matter.
  const isAlone = fences && start === fences.open + 1 && end === fences.close;
  if (!fences) lines.unshift(`---${lineEnd}${fresh}---${lineEnd}`);
  else if (fresh === '' && isAlone && isAllText(lines.slice(end + 1))) {
    lines.splice(fences.open, end - start + 2);
  } else lines.splice(start, end - start, fresh);

  const text = lines.join('');
  if (unlessBadInput(() => allBut(key, text)) !== allBut(key, file.text)) {
    throw new InputError('not-editable', `This front matter is not one key a line. Change "${key}" by hand.`);
  }
  return editText(bytes, () => text);
}

function isAllText(lines: string[]): boolean {
  return unlessBadInput(() => findFences(lines) === undefined) ?? false;
}

function allBut(key: string, text: string): string {
  const { fields, body } = parseMarkdown(text);
  const others = fields.filter(
    (field) => field.value !== null && field.key.toLowerCase() !== key.toLowerCase(),
  );
  return JSON.stringify([others.map((field) => [field.key, field.value]), body]);
}
