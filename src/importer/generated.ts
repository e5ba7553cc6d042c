import { diffArrays } from 'diff';
import { codeBlockByLine, proseLines } from '../formats/markdown';
import { shareIn, shinglesOf } from '../formats/similarity';
import { plainText, trimBlankLines } from '../formats/text';
import { baseOf } from '../model/paths';
import { ownerOf } from '../targets/lookup';
import type { Copy } from './copy';

// Another tool's source wins over the files that it generated. Any further text in those files was added by hand,
// or is left from an older source. Either way agents read that text, so it is kept.

const MOSTLY = 0.6;
const TOOLS = /\b(ruler|rulesync|ai-rulez|agent_?sync)\b/i;
const COMMENT = /<!--.*?-->/gs;
/** The list of other rule files that rulesync writes into a generated file. */
const FILE_LIST =
  /^Please also reference the following (rules|documents).*\n+(?:(?:\w+\[\d+\].*| +\S.*|@\S.*)\n*)*/gm;
const SEPARATOR = /^(-{3,}|\*\*Priority:\*\* \w+)$/;

interface Sorted {
  /** The agents' copies that are still to be imported. */
  copies: Copy[];
  /** For each generated file, the peer copies that it was made from. */
  generated: Map<Copy, Copy[]>;
}

export function setGeneratedAside(natives: Copy[], peers: Copy[]): Sorted {
  const sources = peers
    .filter(({ kind }) => kind === 'rule')
    .map((copy) => ({ copy, shingles: shinglesOf(copy.body) }));
  const sorted: Sorted = { copies: [], generated: new Map() };

  for (const copy of natives) {
    const text = sources.length > 0 && copy.kind === 'rule' ? withoutBanners(copy.body) : undefined;
    const isSigned = text !== undefined && text !== copy.body;
    const shingles = shinglesOf(text ?? '');
    const made = sources
      .filter(
        (source) =>
          shareIn(source.shingles, shingles) >= MOSTLY && (isSigned || standsFor(source.copy, copy)),
      )
      .map((source) => source.copy);
    if (!isSigned && made.length === 0) {
      sorted.copies.push(copy);
      continue;
    }
    sorted.generated.set(copy, made);
    const body = leftoverOf(text ?? '', made, isSigned);
    if (body) {
      sorted.copies.push({
        ...copy,
        from: 'leftover',
        name: `${copy.name}-additions`,
        priority: undefined,
        body,
      });
    }
  }
  return sorted;
}

function withoutBanners(body: string): string {
  const isBanner = (comment: string): boolean =>
    /^<!-- Source: /.test(comment) ||
    (/generated/i.test(comment) && (TOOLS.test(comment) || /generated file/i.test(comment)));
  return body.replace(COMMENT, (comment) => (isBanner(comment) ? '' : comment)).replace(FILE_LIST, '');
}

/** Without a tool's signature, text is taken out of a file only if its agent still gets it whenever it did. */
function standsFor(source: Copy, copy: Copy): boolean {
  const owner = copy.channel && ownerOf(copy.channel)?.id;
  const isForOwner = source.enabled !== false && (source.readers?.includes(owner ?? '') ?? true);
  const isNamesake = copy.channel?.type === 'rules' && baseOf(copy.name).endsWith(baseOf(source.name));
  return isForOwner && source.dir === copy.dir && (source.activation === 'always' || isNamesake);
}

function leftoverOf(text: string, sources: Copy[], isSigned: boolean): string {
  const lines = text.split('\n');
  const prose = proseLines(text);
  const taken = linesFrom(sources, lines, isSigned);
  const levelOf = (index: number): number => /^#{1,6}(?= )/.exec(prose[index] ?? '')?.[0].length ?? 0;
  const isText = (index: number): boolean => lines[index]?.trim() !== '' && levelOf(index) === 0;
  const isKept = lines.map(
    (line, index) => isText(index) && !taken.has(index) && !(isSigned && SEPARATOR.test(line.trim())),
  );

  // A code block stays or goes as a whole.
  const blocks = codeBlockByLine(text);
  const keptBlocks = new Set(blocks.filter((block, index) => block && isKept[index]));
  for (const index of lines.keys()) isKept[index] ||= keptBlocks.has(blocks[index]);
  // A heading stays if text below it stays. A heading that no source has also stays when nothing is under it.
  for (const index of lines.keys()) {
    if (levelOf(index) === 0) continue;
    const deepest = taken.has(index) ? Infinity : levelOf(index);
    const next = lines.findIndex(
      (_, other) => other > index && levelOf(other) > 0 && levelOf(other) <= deepest,
    );
    const below = [...lines.keys()].slice(index + 1, next < 0 ? undefined : next).filter(isText);
    isKept[index] =
      below.some((other) => isKept[other]) || (!taken.has(index) && (!isSigned || below.length === 0));
  }
  const kept = lines.filter((line, index) => isKept[index] === true || line.trim() === '');
  return trimBlankLines(kept.join('\n').replace(/\n{3,}/g, '\n\n'));
}

/** Each source accounts for its lines once and in order, so the same words elsewhere in the file stay. */
function linesFrom(sources: Copy[], lines: string[], isSigned: boolean): Set<number> {
  const taken = new Set<number>();
  const plain = (line: string): string => line.trim().replace(/^#+ /, '# ');
  for (const {
    body,
    description,
    files: [file],
  } of sources) {
    // Some tools copy the front matter out as text, or the description.
    const whole = isSigned && file ? plainText(file.bytes) : '';
    const own = [description, ...(whole.includes(body) ? whole : body).split('\n')]
      .map(plain)
      .filter(Boolean);
    const free = [...lines.keys()].filter((index) => !taken.has(index) && lines[index]?.trim());
    let at = 0;
    for (const { added, removed, count } of diffArrays(
      own,
      free.map((index) => plain(lines[index] ?? '')),
    )) {
      if (!added && !removed) for (const index of free.slice(at, at + count)) taken.add(index);
      if (!removed) at += count;
    }
  }
  return taken;
}
