import { looksLikeFile } from '../../formats/markdown';
import { sharedBy, shinglesOf } from '../../formats/similarity';
import { isKeys } from '../../formats/yaml';
import type { LintConfig } from '../../model/config';
import { describeTokens } from '../../model/context';
import { memoize, type Memo } from '../../model/memoize';
import { baseOf, diskKey, foldersAbove, isUnder, parentOf } from '../../model/paths';
import { didYouMean, listOf } from '../../model/phrases';
import type { Problem } from '../../model/problem';
import { LONGEST_SKILL_DESCRIPTION } from '../../source/item';
import { WINDOWS_REFUSES, nameError } from '../../source/scaffold';
import { textOf } from '../../targets/dialects/common';
import type { Target } from '../../targets/types';
import { countTokens } from '../tokens';
import { changeTo, finding, proseOf, spanInHeader, type Codebase, type Document } from './document';
import { spansIn, type Snippet } from './lines';

const firstLineOf = (document: Document): Snippet =>
  document.lines.find(({ isHeader, text }) => !isHeader && text.trim()) ?? spanInHeader(document, '---');

/** Checks a skill's front matter. A source skill's name and description were checked when the source was read. */
export function skillSpec(document: Document): Problem[] {
  if (document.kind !== 'skill') return [];
  const { name, description, compatibility, metadata, 'allowed-tools': tools } = document.header;
  const folder = baseOf(parentOf(document.path));
  const at = (key: string): Snippet => spanInHeader(document, key);
  const native = [
    nameError('skill', folder) &&
      finding(document, 'skill-name', at('name'), `${nameError('skill', folder) ?? ''} Rename its folder.`),
    name !== undefined &&
      textOf(name) !== folder &&
      finding(
        document,
        'skill-name',
        at(textOf(name)),
        `"name" must be the folder's name, "${folder}". Make them match.`,
        changeTo(folder),
      ),
    !textOf(description) &&
      finding(document, 'skill-description', at('---'), 'Agents pick a skill by its description. Add one.'),
    textOf(description).length > LONGEST_SKILL_DESCRIPTION &&
      finding(
        document,
        'skill-description',
        at('description'),
        `Some agents skip a skill whose description is over ${LONGEST_SKILL_DESCRIPTION} characters. Shorten it.`,
      ),
  ];
  const isFlat = isKeys(metadata) && Object.values(metadata).every((value) => typeof value !== 'object');
  const always = [
    textOf(compatibility).length > 500 &&
      finding(
        document,
        'skill-spec',
        at('compatibility'),
        '"compatibility" may have 500 characters. Shorten it.',
      ),
    Boolean(metadata) &&
      !isFlat &&
      finding(
        document,
        'skill-spec',
        at('metadata'),
        '"metadata" maps names to text, and cannot hold lists or maps. Flatten it.',
      ),
    isKeys(tools) &&
      finding(
        document,
        'skill-spec',
        at('allowed-tools'),
        '"allowed-tools" is one line of tool names. Write it so.',
      ),
  ];
  return [...(document.item ? [] : native), ...always].filter((problem) => typeof problem === 'object');
}

const SCOPE_KEYS = ['description', 'globs', 'paths', 'applyTo', 'alwaysApply', 'trigger'];

/** An agent's own file may have any key, so only a key that looks like a typo of a known one is reported. */
export function nativeFileProblems(document: Document): Problem[] {
  if (document.item || document.kind === 'page') return [];
  const typos = Object.keys(document.kind === 'rule' ? document.header : {}).flatMap((key) => {
    const near = SCOPE_KEYS.find(
      (known) =>
        didYouMean(key.toLowerCase(), [known.toLowerCase()]) &&
        known.startsWith(key.slice(0, 2).toLowerCase()),
    );
    return near && !SCOPE_KEYS.includes(key)
      ? [
          finding(
            document,
            'unknown-key',
            spanInHeader(document, key),
            `The key "${key}" has no effect. Did you mean "${near}"?`,
            changeTo(near),
          ),
        ]
      : [];
  });
  const isEmpty =
    document.body === '' && document.text.trim() !== '' && document.lines.some(({ isHeader }) => isHeader);
  return [
    ...typos,
    ...(isEmpty
      ? [finding(document, 'empty', firstLineOf(document), 'It has no text. Write some, or remove the file.')]
      : []),
  ];
}

export function itemSize(document: Document, { itemBudget }: LintConfig, memo: Memo): Problem[] {
  // No token is shorter than a byte, so short texts need no counting.
  const tokens =
    document.kind !== 'page' && Buffer.byteLength(document.body) > itemBudget
      ? countTokens(memo, document.body)
      : 0;
  const wayOut = document.kind === 'skill' ? 'Move details into side files.' : 'Shorten it, or split it.';
  const message = `This is about ${describeTokens(tokens)} tokens, over the budget of ${describeTokens(itemBudget)} for one item. ${wayOut}`;
  return tokens > itemBudget ? [finding(document, 'item-size', firstLineOf(document), message)] : [];
}

const MENTION = /(?<!\S)(?<it>@[a-z][\w.-]*\/[\w./-]*\w)/dgi;

export function misreadText(document: Document, targets: Target[], { exists }: Codebase): Problem[] {
  const misreaders = targets.filter(
    ({ id, importsEveryMention }) => importsEveryMention && document.readers.includes(id),
  );
  if (document.kind !== 'rule' || misreaders.length === 0) return [];
  return proseOf(document)
    .flatMap((line) => spansIn(line.prose, MENTION))
    .filter(({ text }) => !looksLikeFile(text.slice(1)) && !exists(text.slice(1)))
    .map((span) => {
      const message = `${listOf(misreaders.map(({ name }) => name))} takes ${span.text} for a file to import, and sends an error in its place. Put it in backticks.`;
      return finding(document, 'misread', span, message, [
        { title: 'Put it in backticks', text: `\`${span.text}\`` },
      ]);
    });
}

/** Finds names that collide or that Windows refuses, among the paths of items and side files. */
export function badNames(paths: string[]): Problem[] {
  const firstByKey = new Map<string, string>();
  const said = new Set<string>();
  return paths.flatMap((path) =>
    [...foldersAbove(path), path].flatMap((part): Problem[] => {
      const other = firstByKey.get(diskKey(part)) ?? part;
      firstByKey.set(diskKey(part), other);
      const at = (code: 'name-collision' | 'windows-name', message: string): Problem[] =>
        said.has(part)
          ? []
          : (said.add(part), [finding({ path, text: '' }, code, { start: 0, text: '' }, message)]);
      if (other !== part) {
        return at('name-collision', `${part} and ${other} are one name on macOS and Windows. Rename one.`);
      }
      return WINDOWS_REFUSES.test(baseOf(part))
        ? at('windows-name', `Windows cannot check out "${baseOf(part)}". Rename it.`)
        : [];
    }),
  );
}

const NEAR = 0.8;
const FEWEST_PAIRS = 6;
/** A pair of words that this many rules have says nothing about any two of them. */
const COMMON = 20;

const memoizedShingles = memoize<ReturnType<typeof shinglesOf>>();

/** Only rules that share a rare pair of words are compared, so thousands of rules take no quadratic time. */
export function nearDuplicates(documents: Document[], memo: Memo): Problem[] {
  const rules = documents
    .filter(({ kind }) => kind === 'rule')
    .map((document) => ({
      document,
      shingles: memoizedShingles(memo, document, [], () => shinglesOf(document.body)),
    }));
  const holders = new Map<string, typeof rules>();
  return rules.flatMap((rule) => {
    const { document, shingles } = rule;
    const met = new Map<typeof rule, number>();
    for (const pair of shingles) {
      const earlier = holders.get(pair) ?? [];
      if (earlier.length >= COMMON) continue;
      for (const other of earlier) met.set(other, (met.get(other) ?? 0) + 1);
      holders.set(pair, [...earlier, rule]);
    }
    const shareWith = (other: typeof rule): number =>
      (2 * sharedBy(shingles, other.shingles)) / (shingles.size + other.shingles.size);
    const twin = [...met]
      .filter(
        ([other, pairs]) =>
          pairs >= Math.max(FEWEST_PAIRS, shingles.size / 4) && loadTogether(document, other.document),
      )
      .map(([other]) => other)
      .find((other) => shareWith(other) >= NEAR);
    const message =
      twin &&
      `This is ${Math.round(shareWith(twin) * 100)}% the same as ${twin.document.path}, and an agent gets both. Merge them.`;
    return message ? [finding(document, 'near-duplicate', firstLineOf(document), message)] : [];
  });
}

/** The same words for two separate packages are no doubling. */
function loadTogether(a: Document, b: Document): boolean {
  const nests = !a.dir || !b.dir || isUnder(a.dir, b.dir) || isUnder(b.dir, a.dir);
  return nests && a.readers.some((id) => b.readers.includes(id));
}
