import { isDeepStrictEqual } from 'node:util';
import { hashOfValue } from '../formats/hash';
import { sameBytes } from '../formats/text';
import { ENTRY_KINDS, idOf, isEntry, type Entry, type EntryKind } from '../model/item';
import { InputError, unlessBadInput } from '../model/problem';
import type { ImportChoices } from '../model/report';
import { withEntryKey } from '../source/edit-entry';
import { parseEntry } from '../source/entries';
import { TARGET_IDS } from '../targets/registry';
import { importedEntryOf, type ImportInput } from './choose';
import { reportingTo, type Reporter } from './copy';
import type { FoundEntry } from './find-entries';
import { MERGES, sameTools, type Merger } from './merge-entries';
import { namer } from './names';
import type { ImportPlan } from './take-group';

type EntryGroup = Pick<Merger, 'name' | 'copies' | 'existing'>;

/** Adds servers, hooks, permissions and ignore lists to the source, and claims their originals. */
export function takeEntries(
  importPlan: ImportPlan,
  found: FoundEntry[],
  input: ImportInput,
  { skip = [] }: ImportChoices,
): void {
  const report = reportingTo(importPlan.problems);
  const variables = new Map<string, string>();
  for (const kind of ENTRY_KINDS) {
    const groups = groupsOf(
      kind,
      found.filter((entry) => entry.kind === kind),
      input,
    );
    if (groups.length === 0) continue;
    const file = input.entryFile(kind);
    const agents = [...TARGET_IDS, ...input.targets];
    const merged = (
      bytes: Uint8Array | undefined,
      group: EntryGroup,
      say: Reporter,
    ): { bytes?: Uint8Array; item: Entry } => {
      const edited = MERGES[kind]?.(bytes, {
        ...group,
        targets: importPlan.targets,
        agents,
        variables,
        report: say,
      });
      return { bytes: edited, item: parseEntry({ kind, name: group.name, file: file.path }, edited, agents) };
    };

    const failed = groups.filter(
      (group) => !attempt(group, report, () => merged(file.bytes, group, () => undefined)),
    );
    const skipped = groups.filter(({ name }) => skip.includes(idOf(kind, name)));
    // Hooks that share one place in a file go together, or stay together.
    const staying = new Set(
      [...failed, ...skipped].flatMap(({ copies }) => copies.map(({ setting }) => setting)),
    );
    let { bytes } = file;
    for (const group of groups.filter((each) => !failed.includes(each))) {
      const stays =
        skipped.includes(group) || group.copies.some(({ setting }) => setting && staying.has(setting));
      const { bytes: edited, item } = merged(bytes, group, stays ? () => undefined : report);
      const claimed = group.copies.filter(isReplaceable);
      const isChanged = !bytes || !edited || !sameBytes(bytes, edited);
      if (!isChanged && claimed.length === 0) continue;
      const from = [...new Set(group.copies.map(({ path }) => path))];
      importPlan.listed.push({
        id: item.id,
        kind,
        description: '',
        from,
        copies: [],
        isKnown: !isChanged,
        canSplit: false,
      });
      if (stays) continue;
      bytes = edited;
      importPlan.items.push(item);
      for (const copy of group.copies) importPlan.taken.set(copy, [item.id]);
      for (const copy of claimed) claim(importPlan, copy, item.id);
      importPlan.imported.push(...group.copies.filter(({ store }) => !store).map(importedEntryOf));
    }
    if (bytes && bytes !== file.bytes) importPlan.edits.push({ path: file.path, bytes });
  }
}

function attempt({ name, copies }: EntryGroup, report: Reporter, work: () => unknown): boolean {
  try {
    return Boolean(work());
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report('warning', copies[0].path, `"${name}" stays where it is. ${error.message}`);
    return false;
  }
}

function groupsOf(kind: EntryKind, found: FoundEntry[], { items, usedIds }: ImportInput): EntryGroup[] {
  const entries = items.filter(isEntry).filter((item) => item.kind === kind);
  const nameFor = namer(usedIds);
  const groups: EntryGroup[] = [];
  for (const copy of found) {
    const { event, command, matcher } = copy.fields;
    const isSameHook = (other: Record<string, unknown>): boolean =>
      other.event === event && other.command === command;
    // Within one file, the same command under two matchers or conditions is two hooks.
    const group = groups.find(({ name, copies }) =>
      kind === 'hook'
        ? isSameHook(copies[0].fields) &&
          copies.every(({ path, fields, own }) =>
            path === copy.path
              ? sameTools(fields.matcher, matcher) && isDeepStrictEqual(own, copy.own)
              : own.if === copy.own.if,
          )
        : name === copy.name,
    );
    const existing = entries.find((item) =>
      item.kind === 'hook'
        ? isSameHook({ ...item.hook }) &&
          sameTools(item.hook.matcher, matcher) &&
          item.targetKeys[copy.agent ?? '']?.if === copy.own.if
        : item.name === copy.name,
    );
    if (group) group.copies.push(copy);
    else {
      groups.push({
        name: existing?.name ?? (kind === 'hook' ? nameFor(kind, copy.name) : copy.name),
        copies: [copy],
        existing,
      });
    }
  }
  return groups;
}

/** An original stays unless its agent can get the entry back from the source. A deny above all must not be lost. */
function isReplaceable({ store, fields, kind }: FoundEntry): boolean {
  if (!store) return false;
  if (kind !== 'permissions') return true;
  const ref = { kind, name: kind };
  const [effect = '', rules] = Object.entries(fields)[0] ?? [];
  const alone = unlessBadInput(() => parseEntry(ref, withEntryKey(undefined, ref, [effect], rules), []));
  return alone !== undefined && store.dialect.write(alone, {}).gaps.length === 0;
}

/** A key is recorded as if we had written it, so the next sync updates or removes it like any other. */
function claim({ claims, originals }: ImportPlan, { path, setting }: FoundEntry, item: string): void {
  if (!setting) {
    originals.set(path, [item]);
    return;
  }
  const hash = hashOfValue(setting.value);
  // A hook has no name of its own in an agent's file.
  const label = setting.label === '' ? item.slice(item.indexOf('/') + 1) : setting.label;
  const here = claims.filter((entry) => entry.type === 'setting').filter((entry) => entry.path === path);
  if (here.some((entry) => entry.setting === setting)) return;
  const { key } = setting;
  const isLabelUsed = here.some(
    (entry) => entry.item === item && entry.label === label && isDeepStrictEqual(entry.key, key),
  );
  const freeLabel = isLabelUsed && label !== undefined ? `${label} ${claims.length}` : label;
  claims.push(
    { type: 'setting', path, item, key, label: freeLabel, hash, setting },
    { type: 'imported', path },
  );
}
