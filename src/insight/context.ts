import { isIndexLine, parseIndexLine } from '../compile/index-line';
import { parseAnyMarkdown } from '../formats/front-matter';
import { matchesGlobs } from '../formats/globs';
import { dataOf } from '../formats/yaml';
import type { ContextEntry } from '../model/context';
import { memoize, type Memo } from '../model/memoize';
import { baseOf, isUnder, parentOf } from '../model/paths';
import { count } from '../model/phrases';
import { keyStartingOn } from '../plan/block/sections';
import { textOf } from '../targets/dialects/common';
import type { SizeLimit, Target } from '../targets/types';
import { loadedFiles, skillFiles, type LoadedFile, type Looking } from './loaded-files';
import { INDEX_KEY, stretchesIn, type Stretch } from './stretches';
import { countTokens } from './tokens';

export interface ContextInput extends Looking {
  /** The item that a whole file was written for. */
  itemAt: (path: string) => string | undefined;
  /** The item in place that people's own text in a file is. */
  inPlaceAt?: (path: string) => string | undefined;
  limits: SizeLimit[];
}

export interface SentEntry extends Omit<ContextEntry, 'tokens'> {
  text: string;
  /** The text that lies past the agent's size limit. */
  lost?: string;
  isUserLevel?: boolean;
  /** The text is loaded by work on a file, not by the model's or the user's choice. */
  isForFile?: boolean;
}

interface Piece extends SentEntry {
  /** The text as it stands in the file, which is what limits count. */
  raw: string;
  from?: LoadedFile;
}

/** What an agent loads, in order, with all that it has from the start first. `user` is for the home folder. */
export function contextOf(input: ContextInput, user?: ContextInput): SentEntry[] {
  const all = inBothScopes(piecesIn, input, user);
  return withDuplicatesMarked([
    ...all.filter(({ when }) => when === 'start'),
    ...all.filter(({ when }) => when !== 'start'),
  ]);
}

/** Like `contextOf`, but only what the agent has from the start, and with no search for duplicates. */
export function sentAtStart(input: ContextInput, user?: ContextInput): SentEntry[] {
  const pieces = (each: ContextInput): Piece[] => [
    ...filePieces(each),
    ...skillList(skillFiles(each), each.target),
  ];
  return inBothScopes(pieces, input, user).filter(({ when }) => when === 'start');
}

function inBothScopes(
  listed: (input: ContextInput) => Piece[],
  input: ContextInput,
  user?: ContextInput,
): Piece[] {
  const ofUser = user
    ? listed(user).map((piece) => ({ ...piece, path: `~/${piece.path}`, isUserLevel: true }))
    : [];
  return [...ofUser, ...listed(input)].filter(({ text, cut }) => text.trim() !== '' || cut);
}

function filePieces(input: ContextInput): Piece[] {
  return withCuts(
    loadedFiles(input).flatMap((file) => piecesOf(file, input)),
    input.limits,
  );
}

/** The instruction files and rules that an agent loads, with no skills and no search for duplicates. */
export function instructionsOf(
  input: ContextInput,
): (SentEntry & { realPath?: string; hasHeader: boolean })[] {
  return filePieces(input).map(({ from, ...piece }) => ({
    ...piece,
    realPath: from?.realPath,
    hasHeader: !from?.bodyStart && piece.line === 1,
  }));
}

function piecesIn(input: ContextInput): Piece[] {
  const pieces = filePieces(input);
  const skills = skillFiles(input);
  return [
    ...pieces,
    ...skillList(skills, input.target),
    ...indexedRules(pieces, input),
    ...skills.map((skill): Piece => ({ ...whole(skill, input), text: parseAnyMarkdown(skill.text).body })),
  ];
}

export function withTokens(
  { path, line, item, when, why, text, cut, duplicateOf }: SentEntry,
  memo: Memo,
): ContextEntry {
  return { path, line, item, when, tokens: countTokens(memo, text), why, duplicateOf, cut };
}

function whole(file: LoadedFile, { itemAt }: ContextInput): Piece {
  const { path, when, why, text, bodyStart, isForFile } = file;
  return {
    path,
    line: 1,
    item: itemAt(path) ?? null,
    when,
    why,
    isForFile,
    text: text.slice(bodyStart),
    raw: text,
    from: file,
  };
}

const BLOCK_COMMENT = /^[ \t]*<!--(?:(?!-->).)*-->[ \t]*(\n|$)/gms;

/** Cached, because most agents read the same joined file, one after the other. */
const memoizedStretches = memoize<Stretch[]>();

function piecesOf(file: LoadedFile, input: ContextInput): Piece[] {
  const { stripsComments } = input.target;
  const strips =
    stripsComments === 'all' || (stripsComments === 'rules' && file.read?.channel.type === 'rules');
  const asSent = (piece: Piece): Piece => ({
    ...piece,
    text: strips ? piece.text.replace(BLOCK_COMMENT, '') : piece.text,
  });
  if (!file.text.includes('<!-- ruledeck:begin')) return [asSent(whole(file, input))];

  const base = whole(file, input);
  return memoizedStretches(input.memo, file.bytes, [], () => stretchesIn(file.text)).map(
    ({ key, line, raw }) =>
      asSent({
        ...base,
        line,
        raw,
        text: raw,
        item: key.includes('/') ? key : key === 'own' ? (input.inPlaceAt?.(file.path) ?? null) : null,
        why: key === INDEX_KEY ? 'Lines that say when to read a rule' : base.why,
      }),
  );
}

/** The rules that an index line sends the model to. */
function indexedRules(pieces: Piece[], { disk, file }: ContextInput): Piece[] {
  const loaded = new Set(pieces.map(({ item }) => item));
  const lines = pieces.flatMap(({ text, path }) =>
    text.split('\n').flatMap((line) => (isIndexLine(line) ? [{ line, path }] : [])),
  );
  const byLine = new Map(pieces.map(({ path, item }) => [path, item]));
  return lines.flatMap(({ line, path: holder }): Piece[] => {
    const { occasion, path, globs, folder, isAboutFiles } = parseIndexLine(line.replace(/ ?<!--.*/, ''));
    const item = keyStartingOn(line) ?? byLine.get(holder) ?? null;
    const isElsewhere =
      file !== undefined &&
      (globs ? !matchesGlobs(file, globs) : folder !== undefined && !isUnder(file, folder));
    const text = disk.file(path)?.text;
    // The index asks for a rule only "unless already loaded".
    const isLoaded = keyStartingOn(line) !== undefined && loaded.has(item);
    return text === undefined || isElsewhere || isLoaded
      ? []
      : [
          {
            path,
            line: 1,
            item,
            when: 'on-demand',
            why: `${occasion}, by a line in ${holder}`,
            isForFile: isAboutFiles,
            text,
            raw: text,
          },
        ];
  });
}

function skillList(skills: LoadedFile[], { manualSkill, listsSkillNamesOnly }: Target): Piece[] {
  const lines = skills.flatMap(({ path, text }) => {
    const header = dataOf(parseAnyMarkdown(text).fields);
    if (manualSkill && header['disable-model-invocation'] === true) return [];
    return [`- ${baseOf(parentOf(path))}${listsSkillNamesOnly ? '' : `: ${textOf(header.description)}`}\n`];
  });
  const path = parentOf(parentOf(skills[0]?.path ?? ''));
  return [
    {
      path,
      line: 1,
      item: null,
      when: 'start',
      why: `The list of ${count(lines.length, 'skill')}`,
      text: lines.join(''),
      raw: '',
    },
  ];
}

function withCuts(pieces: Piece[], limits: SizeLimit[]): Piece[] {
  const used = new Map<string, number>();
  return pieces.map((piece) => {
    const limit = limits.find(({ channel }) => channel === piece.from?.read?.channel);
    if (!limit) return piece;
    const key = limit.of === 'chain' ? '' : piece.path;
    const sizeOf = (text: string): number =>
      limit.of === 'characters' ? text.length : Buffer.byteLength(text);
    const room = Math.max(0, limit.max - (used.get(key) ?? 0));
    used.set(key, (used.get(key) ?? 0) + sizeOf(piece.raw));
    const isSkipped = limit.of === 'bytes' && sizeOf(piece.from?.text ?? '') > limit.max;
    if (!isSkipped && sizeOf(piece.raw.trimEnd()) <= room) return piece;
    const text = isSkipped
      ? ''
      : limit.of === 'characters'
        ? piece.text.slice(0, room)
        : Buffer.from(piece.text).subarray(0, room).toString();
    return {
      ...piece,
      text,
      lost: piece.text.slice(text.length),
      cut: text.replace(/<!--.*?(-->|$)/gs, '').trim() ? 'partly' : 'wholly',
    };
  });
}

const SHORTEST_TELLING_TEXT = 12;

/** Compares paragraphs and list entries, so that a copy with another heading or banner is still seen. */
function withDuplicatesMarked(pieces: Piece[]): Piece[] {
  const firstIn = new Map<string, string>();
  return pieces.map((piece) => {
    const prose = parseAnyMarkdown(piece.text).body.replace(/<!--.*?-->|^#{1,6} .*/gm, '');
    const all = [
      ...new Set(prose.split(/\n\s*\n|\n(?=\s*[-*] )/).map((text) => text.replace(/\s+/g, ' ').trim())),
    ].filter(Boolean);
    const paragraphs = all.filter(({ length }) => all.length === 1 || length >= SHORTEST_TELLING_TEXT);
    const repeated = paragraphs.filter((text) => firstIn.has(text));
    const duplicateOf =
      repeated.join('').length * 2 >= paragraphs.join('').length || repeated.some(({ length }) => length > 80)
        ? firstIn.get(repeated[0] ?? '')
        : undefined;
    for (const text of paragraphs) if (!firstIn.has(text)) firstIn.set(text, piece.path);
    return { ...piece, duplicateOf };
  });
}
