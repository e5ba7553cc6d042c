import { proseLines } from '../../formats/markdown';
import { linesWithEnds } from '../../formats/text';

// Other tools keep marked blocks in AGENTS.md and the like, and rewrite them. Those are not a person's to give away.

const COMMENT = /^\s*<!--(.*?)-->\s*$/;
const TAGGED_BLOCKS = ['laravel-boost-guidelines', 'claude-mem-context', 'skills_system'];
/** These marks steer a formatter around a person's own text. */
const NOT_OWNERS = /prettier|markdownlint|\btoc\b|doctoc|lint/;

function markerOf(line: string): { opens: boolean; words: string[] } | undefined {
  const [, slash, tag = ''] = /^\s*<(\/?)([\w-]+)[^>]*>\s*$/.exec(line) ?? [];
  if (TAGGED_BLOCKS.includes(tag)) return { opens: !slash, words: [tag] };

  const comment = COMMENT.exec(line)?.[1]?.toLowerCase() ?? '';
  const words = comment.match(/[\p{L}\p{N}]+/gu) ?? [];
  const side = words.find((word) => ['begin', 'start', 'end'].includes(word));
  if (!side || NOT_OWNERS.test(comment)) return undefined;
  return { opens: side !== 'end', words: words.filter((word) => word !== side) };
}

/** Splits a file into the marked blocks of other tools, and the rest. */
export function separateBlocks(text: string): { blocks: string[]; rest: string } {
  const lines = linesWithEnds(text);
  const markers = proseLines(lines.map((line) => line.replace(/[\r\n]+$/, '')).join('\n')).map(markerOf);
  const blocks: string[] = [];
  const rest: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const opening = markers[index];
    // The opening marker may say more, such as a version.
    const closes = (marker: typeof opening, at: number): boolean =>
      at > index &&
      marker?.opens === false &&
      marker.words.length > 0 &&
      marker.words.every((word) => opening?.words.includes(word));
    const end = opening?.opens ? markers.findIndex(closes) : -1;
    if (end < 0) {
      rest.push(lines[index] ?? '');
    } else {
      blocks.push(lines.slice(index, end + 1).join(''));
      index = end;
    }
  }
  return { blocks, rest: rest.join('') };
}
