import { parseMarkdown } from '../formats/front-matter';
import { proseLines } from '../formats/markdown';
import { decode, trimBlankLines } from '../formats/text';
import { withBody } from '../source/edit-header';

/** Import offers to split a rule from this size on. */
export const LARGE_RULE_BYTES = 4000;

export interface SplitRule {
  /** Numbered, so that joined files keep the order. */
  name: string;
  bytes: Uint8Array;
}

/** Cuts a rule at the highest level of heading that occurs more than once. Empty when no level does. */
export function splitAtHeadings(bytes: Uint8Array): SplitRule[] {
  const { body } = parseMarkdown(decode(bytes).text);
  const lines = body.split('\n');
  const headings = proseLines(body).flatMap((line, index) => {
    const [, marks, title = ''] = /^(#{1,6}) +(.*)/.exec(line) ?? [];
    return marks ? [{ index, level: marks.length, title }] : [];
  });
  const level = [1, 2, 3, 4, 5, 6].find(
    (each) => headings.filter((heading) => heading.level === each).length > 1,
  );
  if (level === undefined) return [];

  const cuts = headings.filter((heading) => heading.level <= level);
  const starts = cuts[0]?.index === 0 ? cuts : [{ index: 0, title: 'intro' }, ...cuts];
  // A title with nothing under it belongs to the piece that follows.
  const parts: { title: string; text: string }[] = [];
  let start = 0;
  for (const [position, { title }] of starts.entries()) {
    const end = starts[position + 1]?.index ?? lines.length;
    const text = trimBlankLines(lines.slice(start, end).join('\n'));
    if (end < lines.length && text.split('\n').every((line) => /^(#|$)/.test(line))) continue;
    parts.push({ title, text });
    start = end;
  }
  const width = Math.max(2, String(parts.length).length);
  const named = parts.map(({ title, text }, index) => ({
    name: [String(index + 1).padStart(width, '0'), slugOf(title)].filter(Boolean).join('-'),
    bytes: withBody(bytes, withDefinitions(text, body)),
  }));
  return named.length > 1 ? named : [];
}

/** A `[text][name]` link needs its definition in the same piece of a split rule. */
function withDefinitions(text: string, whole: string): string {
  const needed = proseLines(whole).filter((line) => {
    const name = /^\[[^\]]+\](?=: )/.exec(line)?.[0];
    return name !== undefined && text.includes(name) && !text.includes(line);
  });
  return needed.length > 0 ? `${text}\n\n${needed.join('\n')}` : text;
}

export function slugOf(text: string): string {
  const words =
    text
      .toLowerCase()
      .normalize('NFC')
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.slice(0, 5).join('-').slice(0, 40).replace(/-$/, '');
}
