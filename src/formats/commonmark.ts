import { InlineContext, parser as standard, type InlineParser } from '@lezer/markdown';
import type { Span } from './text';

// Finds code and links with the CommonMark parser. Callers go through markdown.ts, which loads this file on first use.

export interface CodeBlock extends Span {
  /** The block's language in lower case. Empty for a block that names none. */
  language: string;
  /** Absent for an indented block. */
  fence?: 'closed' | 'open';
}

export interface CodeSpan extends Span {
  /** The text between the backticks. */
  content: Span;
}

/** An inline link, an image, or the definition of a reference. */
export interface Link extends Span {
  /** The link's path or URL, without angle brackets. */
  destination: Span;
  isDefinition: boolean;
}

/** The code and links of a Markdown text. Each list is in the order of the text. */
export interface Structure {
  codeBlocks: CodeBlock[];
  codeSpans: CodeSpan[];
  links: Link[];
}

const CLOSING_BRACKET = ']'.charCodeAt(0);
/**
 * Far longer than any path. Without this bound, searching for the end of each destination would take quadratic time.
 */
const LONGEST_DESTINATION = 2048;

/**
 * Closes brackets that no destination follows, as plain text. The library would take each for a reference link,
 * and then miss the real link in `[app/[id]/page.tsx](...)`.
 */
const plainBrackets: InlineParser = {
  name: 'PlainBrackets',
  before: 'LinkEnd',
  parse(context, next, position) {
    if (next !== CLOSING_BRACKET) return -1;
    const after = context.slice(position + 1, position + 1 + LONGEST_DESTINATION);
    if (after.startsWith('(') && (after.length < LONGEST_DESTINATION || /\s/.test(after))) return -1;
    const opening = Math.max(
      context.findOpeningDelimiter(InlineContext.linkStart) ?? -1,
      context.findOpeningDelimiter(InlineContext.imageStart) ?? -1,
    );
    for (const element of opening < 0 ? [] : context.takeContent(opening)) context.addElement(element);
    return position + 1;
  },
};

// Rules often wrap Markdown in tags such as <example>, and models read it as Markdown. So tags are plain text here.
const parser = standard.configure({
  remove: ['HTMLBlock', 'HTMLTag', 'Emphasis', 'Entity', 'HardBreak'],
  parseInline: [plainBrackets],
});

/** `text` has LF line ends. */
export function parseStructure(text: string): Structure {
  const structure: Structure = { codeBlocks: [], codeSpans: [], links: [] };
  const cursor = parser.parse(text).cursor();
  while (cursor.next()) {
    const { name, from: start, to: end } = cursor;
    if (name === 'CodeBlock') structure.codeBlocks.push({ start, end, language: '' });
    else if (name === 'FencedCode') {
      const info = cursor.node.getChild('CodeInfo');
      const language = /^[\w-]*/.exec(info ? text.slice(info.from, info.to) : '')?.[0].toLowerCase() ?? '';
      const fence = cursor.node.getChildren('CodeMark').length > 1 ? 'closed' : 'open';
      structure.codeBlocks.push({ start, end, language, fence });
    } else if (name === 'InlineCode') {
      const ticks = (cursor.node.firstChild?.to ?? start) - start;
      structure.codeSpans.push({ start, end, content: { start: start + ticks, end: end - ticks } });
    } else if (name === 'URL') {
      const link = cursor.node.parent;
      // `[^1]: word` is a footnote.
      if (!link || (link.name === 'LinkReference' && text.startsWith('[^', link.from))) continue;
      const margin = Number(text[start] === '<');
      const destination = { start: start + margin, end: end - margin };
      structure.links.push({
        start: link.from,
        end: link.to,
        destination,
        isDefinition: link.name === 'LinkReference',
      });
    }
  }
  return structure;
}
