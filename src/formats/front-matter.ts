import type Matter from 'gray-matter';
import { LIMITS, describeSize } from '../model/limits';
import { InputError, unlessBadInput } from '../model/problem';
import { splitGlobs } from './globs';
import { linesWithEnds, trimBlankLines, withLf } from './text';
import { parseMapping, type Field } from './yaml';
import { readPlainLines } from './yaml-fast-path';

export interface MarkdownDocument {
  fields: Field[];
  body: string;
  /** The line of the file on which the body starts. */
  bodyLine: number;
}

export const GLOB_KEYS = ['globs', 'paths', 'applyto'];

const FENCE = /^---[ \t]*[\r\n]*$/;
const KEY_LINE = /^([\w-]+)[ \t]*:(?!\/\/)[ \t\u00A0]*(.*?)\s*$/;

/** The indexes of the two lines that enclose the front matter. */
export function findFences(lines: string[]): { open: number; close: number } | undefined {
  const open = lines.findIndex((line) => line.trim() !== '');
  const opening = /^\s*---[ \t]*([a-z]*)\s*$/i.exec(lines[open] ?? '');
  if (!opening) return undefined;
  if (!/^(ya?ml)?$/i.test(opening[1] ?? '')) {
    const message = 'Front matter must be YAML, and is never run as code. Start it with a bare "---".';
    throw new InputError('bad-front-matter', message, open + 1);
  }
  const close = lines.findIndex((line, index) => index > open && FENCE.test(line));
  if (close >= 0) return areHeadings(lines.slice(open + 1, close)) ? undefined : { open, close };

  // With no keys below it, the opening `---` is a Markdown divider.
  const firstEntry = lines.slice(open + 1).find((line) => /^\s*[^\s#]/.test(line));
  if (!KEY_LINE.test(firstEntry ?? '')) return undefined;
  throw new InputError(
    'bad-front-matter',
    'The front matter is never closed. End it with a "---" line.',
    open + 1,
  );
}

/**
 * Whether the lines after a `---` are a blank line and headings, which YAML would take for comments. `# key: value` is
 * no heading.
 */
export function areHeadings(lines: string[]): boolean {
  const written = lines.filter((line) => line.trim() !== '');
  const isSetApart = lines[0]?.trim() === '';
  return (
    isSetApart && written.length > 0 && written.every((line) => /^#{1,6} +(?![a-z][\w-]*:)\S/.test(line))
  );
}

export function parseMarkdown(written: string): MarkdownDocument {
  const text = withLf(written);
  return parsePlainMarkdown(text) ?? parseLooseMarkdown(text);
}

/** The quick way for a usual file, which does not cut the body into lines. Undefined for any other file. */
function parsePlainMarkdown(text: string): MarkdownDocument | undefined {
  const end = text.startsWith('---\n') ? text.indexOf('\n---\n') : -1;
  const plain =
    end > 3 && end < LIMITS.frontMatterBytes ? readPlainLines(text.slice(4, end).split('\n')) : undefined;
  const rest = text.slice(end + 5);
  const gap = /^\n*(?=\S)/.exec(rest)?.[0];
  // Bare globs, and brackets under any other key, are read more leniently than YAML would.
  const isLoose = ({ key, written }: { key: string; written: string }): boolean =>
    GLOB_KEYS.includes(key.toLowerCase()) ? !/^\[?"[^']*$/.test(written) : written.startsWith('[');
  if (!plain || gap === undefined || plain.some(isLoose)) return undefined;
  const fields = plain.map(({ key, value, written }, index) => ({ key, value, line: index + 2, written }));
  return { fields, body: rest.slice(gap.length).trimEnd(), bodyLine: plain.length + 3 + gap.length };
}

export function parseLooseMarkdown(text: string): MarkdownDocument {
  const lines = linesWithEnds(text);
  const fences = findFences(lines);
  const rest = lines.slice(fences ? fences.close + 1 : 0);
  const bodyLine = lines.length - rest.length + rest.findIndex((line) => line.trim() !== '') + 1;
  const fields = fences
    ? parseHeader(lines.slice(fences.open + 1, fences.close).join(''), fences.open + 1)
    : [];
  return { fields, body: trimBlankLines(rest.join('')), bodyLine };
}

/**
 * The closing delimiter for gray-matter, which no text contains. With `---`, a line like `---- a ----` would end the
 * header.
 */
const END = '\0';

function parseHeader(header: string, fenceLine: number): Field[] {
  if (header.length > LIMITS.frontMatterBytes) {
    const message = `The front matter is over ${describeSize(LIMITS.frontMatterBytes)}. Move text into the body.`;
    throw new InputError('too-large', message, fenceLine);
  }
  // gray-matter runs `---js` headers and shares results between calls. A bare fence and our own
  // engine rule out both. The engine's text begins on the fence's line.
  const engines = {
    yaml: (yaml: string) => ({ fields: parseMapping(quoteLooseValues(yaml), fenceLine).fields }),
  };
  const matter = require('gray-matter') as typeof Matter;
  const { data } = matter(`---\n${header}${END}`, { engines, delimiters: ['---', END] });
  const lines = header.split('\n');
  return ((data.fields as Field[] | undefined) ?? []).map((field) => {
    const [line = '', next = ''] = lines.slice(field.line - fenceLine - 1);
    return { ...field, written: /^\s+\S/.test(next) ? undefined : KEY_LINE.exec(line)?.[2] };
  });
}

/**
 * Parses another tool's file, of which nothing may be lost. A header that is not even loose YAML is read key by key.
 */
export function parseAnyMarkdown(text: string): Pick<MarkdownDocument, 'fields' | 'body'> {
  const parsed = unlessBadInput(() => parseMarkdown(text));
  if (parsed) return parsed;
  const lines = linesWithEnds(withLf(text));
  const fences = unlessBadInput(() => findFences(lines));
  const header = fences ? lines.slice(fences.open + 1, fences.close).join('') : '';

  const fields: Field[] = [];
  // Lines that belong to no key are someone's words too, so they join the text.
  const strays: string[] = [];
  for (const entry of header.split(/^(?=[^\s\]-])/m)) {
    const [first = '', ...rest] = linesWithEnds(entry);
    const [, key, written = ''] = KEY_LINE.exec(first) ?? [];
    const read = key && unlessBadInput(() => parseHeader(entry, 0));
    if (key) fields.push(...(read || [{ key, value: written, written, line: 1 }]));
    if (!read && !first.startsWith('#')) strays.push(...(key ? rest : [entry]));
  }
  const body = fences && fields.length > 0 ? [...strays, ...lines.slice(fences.close + 1)] : lines;
  return { fields, body: trimBlankLines(body.join('')) };
}

/** The comment lines of the front matter. */
export function headerComments(text: string): string[] {
  const lines = withLf(text).split('\n');
  const fences = unlessBadInput(() => findFences(lines));
  return fences ? lines.slice(fences.open + 1, fences.close).filter((line) => line.startsWith('#')) : [];
}

/** Quotes the values that people write bare but YAML would reject or misread. Lines keep their numbers. */
function quoteLooseValues(yaml: string): string {
  let inGlobs = false;
  return yaml
    .split('\n')
    .map((line) => {
      const [, key, value = ''] = KEY_LINE.exec(line) ?? [];
      if (key) {
        inGlobs = GLOB_KEYS.includes(key.toLowerCase());
        return `${key}: ${inGlobs ? quoteGlobs(value) : quoteText(key, value)}`;
      }
      const [, dash, entry] = inGlobs ? (/^(\s*-\s+)(.*?)\s*$/.exec(line) ?? []) : [];
      return dash && entry ? dash.replaceAll('\t', '  ') + quoteGlobs(entry) : line;
    })
    .join('\n');
}

function quoteGlobs(value: string): string {
  const bare = value.replace(/(^|\s+)#.*$/, '');
  if (/^(["'])[^"']*\1(\s*#.*)?$|^([|>].?|null|~)?$/.test(value) || bare === '') return value;
  // An open bracket or quote goes on in the next line, or is an error for YAML to report.
  if (/^\[[^\]]*$|^"[^"]*$|^'[^']*$/.test(bare)) return value;
  // `[lang]/[page]` is one glob, not a list.
  const list = /^\[[^["']*\][^\s,]/.test(bare) ? undefined : /^\[(.*)\]$/.exec(bare)?.[1];
  if (
    list !== undefined &&
    /^\s*["']/.test(list) &&
    !/,\s*[^\s"']/.test(list.replace(/"[^"]*"|'[^']*'/g, '""'))
  ) {
    return value;
  }
  return JSON.stringify(list === undefined ? bare : splitGlobs(list));
}

function quoteText(key: string, value: string): string {
  const startsStructure = /^["'[{|>&#]/.test(value);
  const isMisread = startsStructure
    ? isTextThatLooksLikeStructure(key, value)
    : /^[*@`%!,\]}]|^[-?] |:(\s|$)/.test(value.replace(/\s#.*$/, '')) ||
      (/^description$/i.test(key) && /\s#\w/.test(value));
  return isMisread ? JSON.stringify(value) : value;
}

/** Recognizes text such as `[WIP] tidy up`, `"Done" means tested`, and the `[file] [mode]` of an argument hint. */
function isTextThatLooksLikeStructure(key: string, value: string): boolean {
  if (/^(description|argument-hint)$/i.test(key) && /^\[.*\]/.test(value)) return true;
  return /^(\[[^[\]]*\]|"[^"\\]*"|'[^']*')\s+[^\s#]/.test(value);
}
