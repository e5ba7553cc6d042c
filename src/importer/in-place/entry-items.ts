import { canonical } from '../../formats/hash';
import { keysOf } from '../../formats/yaml';
import { addTo } from '../../model/collections';
import { EFFECTS, HOOK_EVENTS, type HookEvent } from '../../model/entries';
import type { Holder } from '../../model/in-place';
import { idOf, isSingle, type Entry, type EntryKind, type Keys } from '../../model/item';
import { listOf } from '../../model/phrases';
import { InputError } from '../../model/problem';
import { identityOf } from '../../plan/in-place/held-entries';
import type { Lockfile } from '../../plan/workspace';
import { PARSERS, ignoreList } from '../../source/entry-kinds';
import { secretsIn, withoutSecrets } from '../../source/secrets';
import { textOf } from '../../targets/dialects/common';
import { TARGET_IDS } from '../../targets/registry';
import type { Reporter } from '../copy';
import type { FoundEntry } from '../find-entries';
import type { Owners } from './owners';
import type { Draft } from './text-items';

// Servers, hooks, permissions and ignore lists that stay in the agents' own settings.

interface EntryContext {
  owners: Owners;
  mirrors: Lockfile['mirrors'];
  isRecorded: (key: string) => boolean;
  realPathOf: (path: string) => string;
  report: Reporter;
}

/** The entries of one item in one file. Only permissions have more than one. */
type InFile = [FoundEntry, ...FoundEntry[]];

/** An entry as an item, from its keys in the words of the source. */
export function entryFrom(kind: EntryKind, name: string, file: string, keys: Keys): Entry {
  const ref = { id: idOf(kind, name), kind, name, file, line: 1 };
  if (kind === 'ignore') return ignoreList(ref, String(keys.body));
  const fields = Object.entries(keys).map(([key, value]) => ({ key, value, line: 1 }));
  const item = PARSERS[kind]({
    ref,
    fields,
    lineOf: () => 1,
    agents: TARGET_IDS,
    addProblem: () => undefined,
  });
  return { ...item, enabled: true };
}

export function entryDrafts(found: FoundEntry[], context: EntryContext): Draft<Entry>[] {
  const byKey = new Map<string, FoundEntry[]>();
  const names = new Map<string, number>();
  for (const entry of found.map(withoutSecretInName)) {
    const { kind, path } = entry;
    // Two hooks of one file may run the same script.
    const seen = kind === 'hook' ? (names.get(`${path} ${entry.name}`) ?? 0) : 0;
    names.set(`${path} ${entry.name}`, seen + 1);
    const name = isSingle(kind) ? kind : seen > 0 ? `${entry.name}-${seen + 1}` : entry.name;
    const file = context.realPathOf(path);
    const key = kind === 'ignore' ? file : `${file}#${idOf(kind, name)}`;
    if (byKey.get(key)?.some((other) => other.path !== path || (kind !== 'permissions' && other !== entry))) {
      continue;
    }
    addTo(byKey, key, { ...entry, name });
  }

  const groups = new Map<string, [key: string, entries: InFile][]>();
  const followed = (key: string, [first]: FoundEntry[]): string | undefined => {
    const source = context.mirrors
      .get(key.replace(/#.*/s, ''))
      ?.find((entry) => byKey.get(entry.source)?.[0]?.name === first?.name)?.source;
    return source !== key && context.isRecorded(key) && first?.kind !== 'hook' ? source : undefined;
  };
  const rank = ([key, entries]: [string, FoundEntry[]]): number =>
    2 * Number(!context.isRecorded(key)) + Number(followed(key, entries) !== undefined);
  for (const [key, [first, ...rest]] of [...byKey].sort((a, b) => rank(a) - rank(b))) {
    if (!first) continue;
    const like = byKey.get(followed(key, [first]) ?? '') ?? [first, ...rest];
    addTo(groups, signatureOf(like), [key, [first, ...rest]]);
  }
  return [...groups.values()].flatMap((group) => {
    try {
      return draftOf(group, context);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.report(
        'info',
        group[0]?.[1][0].path ?? '',
        `"${group[0]?.[1][0].name ?? ''}" is not listed. ${error.message}`,
      );
      return [];
    }
  });
}

/** A hook is named after its command, and an id ends up in logs and in the config. */
function withoutSecretInName(entry: FoundEntry): FoundEntry {
  const hasSecret = entry.kind === 'hook' && !entry.reason && secretsIn(entry.fields).length > 0;
  return hasSecret ? { ...entry, name: textOf(entry.fields.event).toLowerCase() } : entry;
}

/** The item of an entry that the source has no words for. It is never rendered, so it holds only what its row shows. */
function untranslated({ kind, name }: FoundEntry, file: string, written: unknown): Entry {
  const { command, url, prompt, hooks } = keysOf(written);
  const [handler] = [hooks ?? []].flat().map(keysOf);
  const runs = textOf(command ?? url ?? prompt ?? handler?.command ?? handler?.prompt) || name;
  const item = entryFrom(kind, name, file, { command: runs, event: HOOK_EVENTS[0] });
  return item.kind === 'hook' ? { ...item, hook: { ...item.hook, event: name as HookEvent } } : item;
}

function signatureOf(entries: FoundEntry[]): string {
  const [first] = entries;
  if (first?.reason) return canonical([first.path, first.kind, first.name]);
  if (first?.kind === 'hook') {
    return canonical([first.fields.event, first.fields.command, first.fields.matcher, first.own]);
  }
  // Each agent's permissions are its own, even where two lists are equal.
  return canonical([first?.kind, first?.name, first?.kind === 'permissions' ? first.path : first?.fields]);
}

function draftOf(
  group: [string, InFile][],
  { owners, isRecorded, realPathOf }: EntryContext,
): Draft<Entry>[] {
  const [[key, entries] = []] = group;
  if (!key || !entries) return [];
  const [first] = entries;
  const { kind, name, fields, own, agent } = first;
  const owner = owners.ofEntry(first);
  const [source, ...others] = group.map(([each, inFile], index): Holder => ({
    path: realPathOf(inFile[0].path),
    foundAt: inFile[0].path,
    role: index === 0 ? 'source' : isRecorded(each) && !owner ? 'mirror' : 'copy',
    sideFiles: [],
    entries: kind === 'ignore' ? undefined : inFile.map((entry) => identityOf(kind, entry)),
  }));
  if (!source) return [];
  const lists = EFFECTS.map((effect) => [effect, entries.flatMap((entry) => entry.fields[effect] ?? [])]);
  const hasSecret = secretsIn([entries.map((entry) => entry.fields), own], name).length > 0;
  // A row shows what a server runs, and so must not have the secret.
  const keys =
    kind === 'permissions' ? (Object.fromEntries(lists) as Keys) : withoutSecrets(fields, name).data;
  const item = first.reason
    ? untranslated(first, source.path, Object.values(keys)[0])
    : entryFrom(kind, name, source.path, keys);
  const holders: Draft<Entry>['inPlace']['holders'] = [source, ...others];
  return [
    {
      item: { ...item, targetKeys: agent && Object.keys(own).length > 0 ? { [agent]: own } : {} },
      wish: name,
      agent,
      inPlace: {
        key,
        holders,
        links: [],
        pointers: [],
        paths: [...new Set(holders.flatMap(({ path, foundAt }) => [path, foundAt]))],
        owner,
        whyOwn: owner ? `It is written by ${owner}.` : whyOwn(first),
        whyBound: hasSecret
          ? 'It holds a literal secret. Put a variable in its place first.'
          : (first.reason ?? whyBound(first)),
      },
    },
  ];
}

function whyOwn({ kind, fields, own }: FoundEntry): string | undefined {
  if (kind === 'permissions') return 'What one agent may do without asking is not for us to widen.';
  if (fields.enabled === false) return 'It is switched off in its agent.';
  const limits = Object.keys(own).filter(
    (key) => kind === 'mcp' && /tool/i.test(key) && canonical(own[key]) !== '["*"]',
  );
  return limits.length > 0 ? `Other agents would get it without its ${listOf(limits)}.` : undefined;
}

/** The keys of a hook that only say how it is shown, or that other agents can do without. */
const HARMLESS_HOOK_KEYS = ['name', 'description', 'statusMessage', 'comment', 'async'];

export function whyBound({ kind, own }: Pick<FoundEntry, 'kind' | 'own'>): string | undefined {
  const needed = Object.keys(own).filter((key) => kind === 'hook' && !HARMLESS_HOOK_KEYS.includes(key));
  return needed.length > 0
    ? `Other agents would run it without its ${listOf(needed.map((key) => `"${key}"`))}.`
    : undefined;
}
