import { plainText } from '../../formats/text';
import { addTo } from '../../model/collections';
import type { InPlaceRecord } from '../../model/in-place';
import { compareText, diskKey, joinPath, parentOf } from '../../model/paths';
import { unlessBadInput } from '../../model/problem';
import { textIn } from '../../plan/in-place/held-text';
import { looseForm } from '../../plan/in-place/mirrors';
import type { Lockfile } from '../../plan/workspace';
import { sharingFor } from '../../source/in-place-record';
import { nativeAt } from '../../targets/lookup';
import type { Copy } from '../copy';
import { haveSameTools } from '../prompts';
import { sideFilesOf } from '../skills';
import type { TreeFile } from '../tree';
import { mentionIn, type Owners, type Script } from './owners';
import { referencesOf } from './pointers';

// From the places where agents find texts to the real files behind them, and from those to groups of equal ones.

/** One real file or skill folder, with every way in which agents find it. */
export interface RealCopy {
  /** The copy as it is found by the most direct way. */
  copy: Copy;
  file: TreeFile;
  /** What the config's record calls it. */
  key: string;
  ways: Copy[];
  pointers: string[];
  /** The main files that have a text of their own, and also send their agent here. */
  namedBy: string[];
  /** Its text sends the agent to another rule, and adds to that. */
  addsTo?: Copy;
  owner?: string;
  script?: Script;
  /** Where `script` first names it. */
  namedAt: number;
}

/** Equal copies. The first is the source. */
export type TextGroup = [RealCopy, ...RealCopy[]];

export function realCopies(copies: Copy[], owners: Owners, scripts: Script[]): RealCopy[] {
  const byRealPath = new Map<string, Copy[]>();
  for (const copy of copies) addTo(byRealPath, copy.files[0]?.realPath ?? copy.path, copy);
  const reals = [...byRealPath.values()].flatMap((all): RealCopy[] => {
    const ways = all.toSorted((a, b) => (a.files[0]?.links.length ?? 0) - (b.files[0]?.links.length ?? 0));
    const [copy] = ways;
    const [file] = copy?.files ?? [];
    if (!copy || !file) return [];
    const pointers = [...new Set(ways.flatMap((way) => way.pointers))];
    const mentions = scripts.flatMap((script) =>
      [...ways.map(({ path }) => path), ...pointers].map((path) => ({
        script,
        namedAt: mentionOf(script, path),
      })),
    );
    const key = copy.kind === 'skill' ? parentOf(file.realPath) : file.realPath;
    const owner = ways.map((way) => owners.ofCopy(way)).find(Boolean);
    return [
      {
        copy,
        file,
        key,
        ways,
        pointers,
        namedBy: [],
        owner,
        namedAt: 0,
        ...mentions.find(({ namedAt }) => namedAt >= 0),
      },
    ];
  });
  return withoutPointers(reals);
}

function mentionOf(script: Script, path: string): number {
  const place = nativeAt(path);
  return mentionIn(script, path, place?.rest ? joinPath(place.dir ?? '', place.channel.path) : '');
}

function withoutPointers(reals: RealCopy[]): RealCopy[] {
  const rules = reals.filter(({ copy }) => copy.kind === 'rule');
  const byPath = new Map(
    rules.flatMap((real) => [real.key, ...real.ways.map(({ path }) => path)].map((path) => [path, real])),
  );
  const references = new Map(
    rules.map((real) => [real, referencesOf(real.copy, (path) => byPath.get(path)?.copy)]),
  );
  const pointers = new Set<RealCopy>();
  for (const [real, { named, isPointer }] of references) {
    const ends = named
      .flatMap(({ path }) => byPath.get(path) ?? [])
      .filter((end) => !references.get(end)?.isPointer);
    if (isPointer && ends.length > 0) {
      pointers.add(real);
      for (const end of ends) end.pointers.push(...real.ways.map(({ path }) => path));
    } else if (real.copy.channel?.type === 'joined') {
      // Import lines are gone from the text by now, so the file is searched.
      const text = plainText(real.file.bytes);
      const reach = ({ ways }: RealCopy): number => new Set(ways.flatMap(({ readers = [] }) => readers)).size;
      const isBase = (other: RealCopy): boolean =>
        other.copy.channel?.type === 'joined' &&
        other.copy.dir === real.copy.dir &&
        !references.get(other)?.isPointer &&
        (text.includes(`@${other.copy.channel.path}`) ||
          (text.includes(other.copy.channel.path) &&
            reach(other) > reach(real) &&
            other.copy.body !== real.copy.body));
      const base = rules.find((other) => other !== real && isBase(other));
      real.addsTo = base?.copy;
      base?.namedBy.push(real.file.realPath);
    }
  }
  return reals.filter((real) => !pointers.has(real));
}

/** A copy that the lock knows as a mirror stays with its source, even while the two differ. */
export function groupEqual(
  reals: RealCopy[],
  record: InPlaceRecord,
  mirrors: Lockfile['mirrors'],
): TextGroup[] {
  const byPath = new Map(reals.map((real) => [real.file.realPath, real]));
  const followed = (real: RealCopy): RealCopy | undefined => {
    const source = byPath.get(mirrors.get(real.file.realPath)?.[0]?.source ?? '');
    return source !== real && source?.copy.kind === real.copy.kind && sharingFor(record, real.key)
      ? source
      : undefined;
  };
  const sourceOf = new Map(reals.map((real) => [real, followed(real)]));
  const isMirror = (real: RealCopy): boolean => {
    const source = sourceOf.get(real);
    return source !== undefined && !sourceOf.get(source);
  };
  const sources = new Set(reals.filter(isMirror).map((real) => sourceOf.get(real)));
  const rank = (real: RealCopy): number[] => [
    Number(!sharingFor(record, real.key)),
    Number(!sources.has(real)),
    // A script names what it copies before it names the copy.
    real.script ? real.namedAt : 0,
    -new Set(real.ways.flatMap(({ readers = [] }) => readers)).size,
  ];
  const ranks = new Map(reals.map((real) => [real, rank(real)]));
  const byRank = (a: RealCopy, b: RealCopy): number =>
    (ranks.get(a) ?? []).map((value, index) => value - (ranks.get(b)?.[index] ?? 0)).find(Boolean) ??
    compareText(a.key, b.key);

  const groups: TextGroup[] = [];
  const byText = new Map<string, TextGroup[]>();
  for (const real of reals.filter((each) => !isMirror(each)).sort(byRank)) {
    const key = signatureOf(real);
    const same = byText.get(key)?.find((group) => group.every((other) => fitsWith(other.copy, real.copy)));
    const own: TextGroup = [
      real,
      ...reals.filter((other) => isMirror(other) && sourceOf.get(other) === real),
    ];
    if (same) same.push(...own);
    else {
      groups.push(own);
      addTo(byText, key, own);
    }
  }
  return groups;
}

function signatureOf({ copy, file }: RealCopy): string {
  const text = unlessBadInput(() => textIn(copy.path, file.bytes)) ?? copy.body;
  const sideFiles = [...sideFilesOf(copy)].map(([path, { bytes }]) => `${path}\t${looseForm(bytes)}`).sort();
  const name = copy.kind === 'rule' ? '' : diskKey(copy.name.replaceAll('/', '-'));
  const description = copy.kind === 'skill' ? copy.description : '';
  return JSON.stringify([copy.kind, copy.dir, name, description, looseForm(text), sideFiles]);
}

/** Two rules side by side in one folder are two rules, even with one text, since each has its own trigger. */
function fitsWith(a: Copy, b: Copy): boolean {
  return a.channel !== b.channel && haveSameTools(a, b);
}
