import { isDeepStrictEqual } from 'node:util';
import { minimatch } from 'minimatch';
import type * as v from 'valibot';
import type { Mapping } from '../formats/yaml';
import { FORMAT_VERSION } from '../model/config';
import { IN_PLACE_VERSION, type InPlaceRecord, type Sharing, type inPlaceSchema } from '../model/in-place';
import { LIMITS } from '../model/limits';
import { foldersAbove, isSafePath } from '../model/paths';
import { InputError } from '../model/problem';
import { unknownTargetMessage } from '../targets/registry';

// The config's `inPlace`: reading it, and finding the line that holds for an item.

export const NOT_SHARED: Sharing = { with: [], enabled: true };

export function readRecord(
  written: v.InferOutput<typeof inPlaceSchema>,
  version: number,
  agents: readonly string[],
  { lineAt }: Mapping,
): InPlaceRecord {
  const entries = Object.entries(written);
  if (entries.length > 0 && version < IN_PLACE_VERSION) {
    const message = `"inPlace" needs "version: ${IN_PLACE_VERSION}", which keeps older releases from removing its files. Set that.`;
    throw new InputError('bad-value', message, lineAt(['inPlace']));
  }
  return new Map(
    entries.map(([pattern, value]): [string, Sharing | false] => {
      const line = lineAt(['inPlace', pattern]);
      if (!isSafePath(pattern.replace(/#.*/s, ''))) {
        const message = `"${pattern}" is no path inside the workspace. Write it from the root, as in .claude/skills/*.`;
        throw new InputError('bad-value', message, line);
      }
      if (value === false) return [pattern, false];
      const sharing = Array.isArray(value) ? { ...NOT_SHARED, with: value } : value;
      const named = sharing.with.map((id) => id.toLowerCase());
      const unknown = named.find((id) => !agents.includes(id));
      if (unknown) throw new InputError('unknown-target', unknownTargetMessage(unknown, agents), line);
      return [pattern, { ...sharing, with: named }];
    }),
  );
}

export const isGlob = (pattern: string): boolean => /[*?[{]/.test(pattern);

/** The pattern that decides for `key`: the key itself, else the last one that covers it or a folder above it. */
export function patternFor(record: InPlaceRecord, key: string): string | undefined {
  if (record.has(key)) return key;
  const file = key.replace(/#.*/s, '');
  const paths = [file, ...foldersAbove(file)];
  const options = { dot: true, nocomment: true, nonegate: true, braceExpandMax: LIMITS.expandedGlobs };
  return [...record.keys()].findLast(
    (pattern) =>
      paths.includes(pattern) || (isGlob(pattern) && paths.some((path) => minimatch(path, pattern, options))),
  );
}

export function sharingFor(record: InPlaceRecord, key: string): Sharing | undefined {
  return record.get(patternFor(record, key) ?? '') || undefined;
}

/** The value as the config has it, in the shortest form that says it all. */
export function writtenSharing(sharing: Sharing | false): unknown {
  if (sharing === false) return false;
  const { mode, enabled } = sharing;
  if (mode === undefined && enabled) return sharing.with;
  return {
    ...(sharing.with.length > 0 && { with: sharing.with }),
    ...(mode && { mode }),
    ...(!enabled && { enabled }),
  };
}

export function isSameSharing(a: Sharing | false | undefined, b: Sharing | false | undefined): boolean {
  return isDeepStrictEqual(writtenSharing(a ?? false), writtenSharing(b ?? false));
}

/** Sets what holds for one item. A line that would only repeat the glob above it is left out. */
export function withSharing(record: InPlaceRecord, key: string, sharing: Sharing | false): InPlaceRecord {
  const others = new Map([...record].filter(([pattern]) => pattern !== key));
  return isSameSharing(sharingFor(others, key), sharing) ? others : new Map(record).set(key, sharing);
}

export function versionFor(record: InPlaceRecord): number {
  return record.size > 0 ? IN_PLACE_VERSION : FORMAT_VERSION;
}
