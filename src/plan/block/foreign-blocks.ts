import { proseLines } from '../../formats/markdown';
import { linesWithEnds } from '../../formats/text';

// Other tools keep marked blocks in AGENTS.md and the like, and rewrite them. Those are not a person's to give away.

const FIRST_COMMENT = /^\s*<!--(.*?)-->/;
const LAST_COMMENT = /<!--((?:(?!<!--).)*)-->\s*$/;
const TAGGED_BLOCKS = ['laravel-boost-guidelines', 'claude-mem-context', 'skills_system'];
/** These marks steer a formatter around a person's own text. */
const NOT_OWNERS = /prettier|markdownlint|\btoc\b|doctoc|lint/;

/** Each gives the words that name the block, or nothing if the line is no such marker. */
interface Markers {
  opens?: string[];
  closes?: string[];
}

const wordsOf = (comment = ''): string[] =>
  NOT_OWNERS.test(comment.toLowerCase()) ? [] : (comment.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []);

const sideOf = (words: string[]): string | undefined =>
  words.find((word) => ['begin', 'start', 'end'].includes(word));

/** Text may follow an opening comment and precede a closing one, so a whole block may be one line. */
function markersOf(line: string): Markers {
  const [, slash, tag = ''] = /^\s*<(\/?)([\w-]+)[^>]*>\s*$/.exec(line) ?? [];
  if (TAGGED_BLOCKS.includes(tag)) return slash ? { closes: [tag] } : { opens: [tag] };
  if (!line.includes('<!--')) return {};

  const first = FIRST_COMMENT.exec(line)?.[1];
  const last = LAST_COMMENT.exec(line)?.[1];
  const opening = wordsOf(first);
  const isClosing = (comment = ''): boolean => /^\s*\//.test(comment) || sideOf(wordsOf(comment)) === 'end';
  return {
    opens: opening.length > 0 && !isClosing(first) ? opening : undefined,
    closes: isClosing(last) ? wordsOf(last) : undefined,
  };
}

/** `name start` pairs with `name end`, and `name` with `/name`. The opening marker may say more, such as a version. */
function arePaired(opens: string[], closes: string[]): boolean {
  const name = closes.filter((word) => word !== 'end');
  if (name.length === 0) return false;
  if (name.length === closes.length) return name.every((word, index) => opens[index] === word);
  return sideOf(opens) !== undefined && name.every((word) => opens.includes(word));
}

/** Splits a file into the marked blocks of other tools, and the rest. */
export function separateBlocks(text: string): { blocks: string[]; rest: string } {
  const lines = linesWithEnds(text);
  const markers = proseLines(lines.map((line) => line.replace(/[\r\n]+$/, '')).join('\n')).map(markersOf);
  const closing = [...markers.entries()].filter(([, { closes }]) => closes);
  const blocks: string[] = [];
  const rest: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const opens = markers[index]?.opens;
    const end =
      opens && closing.find(([at, { closes = [] }]) => at >= index && arePaired(opens, closes))?.[0];
    if (end === undefined) {
      rest.push(lines[index] ?? '');
    } else {
      blocks.push(lines.slice(index, end + 1).join(''));
      index = end;
    }
  }
  return { blocks, rest: rest.join('') };
}
