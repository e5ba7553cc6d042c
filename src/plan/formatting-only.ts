import { headerComments, parseAnyMarkdown } from '../formats/front-matter';
import { blankOut, codeBlockByLine, structureOf } from '../formats/markdown';
import { tryDecode } from '../formats/text';
import type { Field } from '../formats/yaml';
import type { Hint } from '../model/state';
import { channelAt, readersOfChannel } from '../targets/lookup';
import type { Target } from '../targets/types';

// Recognises edits that a tool made, and that say nothing new.

/** Takes away what Markdown formatters change: wrapping, spacing, escapes, and the choice of marks. */
function withoutFormatting(markdown: string): string {
  const { codeBlocks, codeSpans } = structureOf(markdown);
  const blocks = codeBlockByLine(markdown, codeBlocks);
  const outsideSpans = blankOut(markdown, codeSpans).split('\n');
  let indents: number[] = [];
  const bulletAt = (_found: string, { length }: string): string => {
    indents = [...indents.filter((indent) => indent < length - 1), length];
    return `${'-'.repeat(indents.length)} `;
  };
  const lines = markdown.split('\n').map((line, index) => {
    const block = blocks[index];
    const isFence =
      block?.fence &&
      (blocks[index - 1] !== block || (block.fence === 'closed' && blocks[index + 1] !== block));
    if (block && !isFence) return `${line.trimEnd()}\0`;
    return line
      .replace(/\\(?=[^\w\s])|\\(?=_)|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, (found, at: number) => {
        const isInCode = outsideSpans[index]?.[at] === ' ';
        return isInCode ? found : found === '_' ? '*' : '';
      })
      .replace(/^\s*([*_-]\s*){3,}$|^[\s|:-]*\|[\s|:-]*$/, '---')
      .replace(/^(\s*)([*+-]|\d+[.)])\s/, bulletAt)
      .replace(/~~~/, '```')
      .replace(/\s*\|\s*/g, '|');
  });
  return lines.join(' ').replace(/\s+/g, ' ').trim();
}

export function differsInFormatOnly(wanted: string, disk: string): boolean {
  return withoutFormatting(wanted) === withoutFormatting(disk);
}

/** The agent that marks a file as switched off with this key. */
export function switchedOffBy(
  path: string,
  { key, value }: Pick<Field, 'key' | 'value'>,
): Target | undefined {
  const channel = channelAt(path);
  return value === true && channel
    ? readersOfChannel(channel).find(({ switchOffKey }) => switchOffKey === key)
    : undefined;
}

export function hintForFile(path: string, wantedBytes: Uint8Array, diskBytes: Uint8Array): Hint | undefined {
  const wantedText = tryDecode(wantedBytes)?.text;
  const diskText = tryDecode(diskBytes)?.text;
  if (wantedText === undefined || diskText === undefined || !/\.mdc?$/.test(path)) return undefined;
  const wanted = parseAnyMarkdown(wantedText);
  const disk = parseAnyMarkdown(diskText);
  const others = disk.fields.filter((field) => !switchedOffBy(path, field));

  // Cursor takes quotes for part of a glob, so in its files the spelling is the meaning.
  const meaning = ({ key, value, written }: Field): string =>
    JSON.stringify([key, path.endsWith('.mdc') ? written : value]);
  const sameHeader = wanted.fields.map(meaning).sort().join() === others.map(meaning).sort().join();
  const hasNewComment = headerComments(diskText).some((comment) => !wantedText.includes(comment));
  if (!sameHeader || hasNewComment || !differsInFormatOnly(wanted.body, disk.body)) return undefined;
  return others.length < disk.fields.length ? 'switched-off' : 'formatted';
}
