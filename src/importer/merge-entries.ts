import { isDeepStrictEqual } from 'node:util';
import { lineEndOf, withLf } from '../formats/text';
import { isEmpty, keysOf, withoutEmpty } from '../formats/yaml';
import { EFFECTS, type PermissionLists } from '../model/entries';
import type { Entry, EntryKind, Keys, Server } from '../model/item';
import { listOf } from '../model/phrases';
import { editText, entryIn, withEntry, withEntryKey } from '../source/edit-entry';
import { parseEntry } from '../source/entries';
import { serverFrom } from '../source/entry-kinds';
import { withoutSecrets } from '../source/secrets';
import { EXCEPTIONS_EVERYWHERE } from '../targets/dialects/ignore';
import { grantOf } from '../targets/dialects/permissions';
import { ALL_RECORDS } from '../targets/registry';
import type { Reporter } from './copy';
import type { FoundEntry } from './find-entries';

/** The copies that become one item, or are added to one that the source has. */
export interface Merger {
  name: string;
  copies: [FoundEntry, ...FoundEntry[]];
  existing?: Entry;
  /** The enabled agents. */
  targets: string[];
  agents: readonly string[];
  /** The secret behind each variable that this import has brought in. */
  variables: Map<string, string>;
  report: Reporter;
}

type Merge = (bytes: Uint8Array | undefined, merger: Merger) => Uint8Array | undefined;

/** For each kind, a function that returns the kind's source file with the copies in it. */
export const MERGES: Partial<Record<EntryKind, Merge>> = {
  mcp(bytes, merger) {
    const { name, copies, existing, targets, agents, report } = merger;
    const ref = { kind: 'mcp', name } as const;
    const itemOf = (fields: Keys): Server =>
      parseEntry(ref, withEntry(undefined, ref, fields), agents) as Server;
    const versions = copies.map((copy) => ({ copy, fields: scrubbed(copy, merger) }));
    const isOff = ({ fields }: FoundEntry): boolean => fields.enabled === false;
    const without = copies.filter(isOff).map(({ agent }) => agent);
    const audience = copies.every(isOff)
      ? { enabled: false }
      : without.length > 0 && { targets: targets.filter((id) => !without.includes(id)) };
    const main = existing?.kind === 'mcp' ? existing : itemOf(versions[0]?.fields ?? {});

    const start = existing ? bytes : withEntry(bytes, ref, { ...audience, ...versions[0]?.fields });
    return versions.reduce((edited, { copy, fields }) => {
      const differences = differencesFrom(main, itemOf(fields), copy);
      if (!isEmpty(differences)) {
        report(
          'warning',
          copy.path,
          `Its "${name}" differs from another copy in ${listOf(Object.keys(differences))}, so that agent keeps its own.`,
          'drifted-copy',
        );
      }
      return withOwnKeys(edited, ref, copy, { ...differences, ...copy.own });
    }, start);
  },

  hook(bytes, { name, copies, existing, targets }) {
    const ref = { kind: 'hook', name } as const;
    const timeout = Math.max(...copies.map(({ fields }) => Number(fields.timeout ?? 0))) || undefined;
    const matcher = existing?.kind === 'hook' ? existing.hook.matcher : copies[0].fields.matcher;
    // A hook with an `if` goes only to the agents that had it. Others would run it without its condition.
    const hadIt = (id: string): boolean =>
      ALL_RECORDS.some(
        (target) => target.id === id && target.stores?.some(({ store }) => store === copies[0].store),
      );
    const audience = 'if' in copies[0].own ? targets.filter(hadIt) : undefined;
    const start = existing
      ? bytes
      : withEntry(bytes, ref, withoutEmpty({ ...copies[0].fields, timeout, targets: audience }));
    return copies.reduce((edited, copy) => {
      const native = sameTools(matcher, copy.fields.matcher)
        ? {}
        : { matcher: keysOf(copy.setting?.value).matcher ?? '' };
      return withOwnKeys(edited, ref, copy, { ...native, ...copy.own });
    }, start);
  },

  permissions(bytes, { copies, existing, targets, report }) {
    const ref = { kind: 'permissions', name: 'permissions' } as const;
    const before: PermissionLists =
      existing?.kind === 'permissions' ? existing.lists : { allow: [], ask: [], deny: [] };
    const lists = structuredClone(before);
    for (const { fields, path, store } of copies) {
      for (const effect of EFFECTS) {
        for (const rule of [fields[effect] ?? []].flat().map(String)) {
          const stated = EFFECTS.filter((each) => lists[each].some((other) => isSameRule(other, rule)));
          if (stated.includes(effect)) continue;
          lists[effect].push(rule);
          if (stated.length > 0) {
            report(
              'warning',
              path,
              `It says ${effect} to ${rule}, and another file says ${listOf(stated)}. Both are kept, and the stricter wins.`,
              'drifted-copy',
            );
          }
          // An agent's own allows move only if no other agent gets them.
          if (effect === 'allow' && targets.length > 1 && !store) {
            report(
              'warning',
              path,
              'What it allows is now allowed for your other agents too. Read through .ruledeck/permissions.yaml.',
              'widened',
            );
          }
        }
      }
    }
    return EFFECTS.filter((effect) => lists[effect].length > before[effect].length).reduce(
      (edited, effect) => withEntryKey(edited, ref, [effect], lists[effect]),
      bytes,
    );
  },

  ignore: (bytes, { copies, existing, report }) =>
    editText(bytes, (text) =>
      copies.reduce((merged, { fields, path }) => {
        const lists = [
          ...copies.map((copy) => String(copy.fields.body)),
          ...(existing?.body ? [existing.body] : []),
        ];
        // An exception in one agent's list must not uncover a file for the others.
        const guarded = (line: string): string => {
          if (!line.startsWith('!') || lists.every((list) => list.split('\n').includes(line))) return line;
          report(
            'warning',
            path,
            `Only this list has the exception ${line}, so it is imported as a comment.`,
            'drifted-copy',
          );
          return `# ${line}`;
        };
        const known = new Set(
          withLf(merged)
            .split('\n')
            .map((line) => line.trim())
            .filter(Boolean),
        );
        const fresh = String(fields.body)
          .split('\n')
          .map(guarded)
          .filter((line) => !known.has(line.trim()))
          .join('\n')
          .trim();
        const gap = /(^|[\r\n])$/.test(merged) ? '' : '\n';
        const optIn =
          /^!/m.test(fresh) && !existing && !known.has(EXCEPTIONS_EVERYWHERE)
            ? `${EXCEPTIONS_EVERYWHERE}\n`
            : '';
        return fresh ? merged + `${gap}${fresh}\n${optIn}`.replaceAll('\n', lineEndOf(merged)) : merged;
      }, text),
    ),
};

export function isSameRule(a: string, b: string): boolean {
  const first = grantOf('deny', a);
  const second = grantOf('deny', b);
  return first.tool === second.tool && first.pattern === second.pattern;
}

export function sameTools(a: unknown, b: unknown): boolean {
  const [first, second] = [a, b].map((matcher) =>
    typeof matcher === 'string' ? matcher.split('|').sort() : [],
  );
  return isDeepStrictEqual(first, second);
}

function withOwnKeys(
  bytes: Uint8Array | undefined,
  ref: Pick<Entry, 'kind' | 'name'>,
  { agent }: FoundEntry,
  own: Keys,
): Uint8Array | undefined {
  return agent && !isEmpty(own)
    ? withEntryKey(bytes, ref, [agent], { ...own, ...keysOf(entryIn(bytes, ref)[agent]) })
    : bytes;
}

/** The server's keys, with a variable in place of each secret. */
function scrubbed({ name, fields, path }: FoundEntry, { report, variables }: Merger): Keys {
  const { data: server, secrets } = withoutSecrets(serverFrom(fields), name, variables);
  for (const { key, variable } of secrets) {
    const cause = `"${key.join('.')}" of "${name}" was a literal secret, and is now the variable \${${variable}}.`;
    report(
      'warning',
      path,
      `${cause} Set that in your environment before you sync, which takes the secret out of this file.`,
      'secret',
    );
  }
  const { command, args, env, cwd, url, headers, transport } = server;
  return withoutEmpty({
    command,
    args,
    env,
    cwd,
    url,
    headers,
    transport: transport === 'sse' ? transport : undefined,
  });
}

/** The keys in which `version` differs from `main`, in the agent's own dialect. A null takes a key away. */
function differencesFrom(main: Server, version: Server, { store }: FoundEntry): Keys {
  const [wanted = {}, had = {}] = [main, version].map((item) =>
    keysOf(store?.dialect.write(item, {}).settings?.[0]?.value),
  );
  const keys = [...new Set([...Object.keys(had), ...Object.keys(wanted)])].filter(
    (key) => !isDeepStrictEqual(had[key], wanted[key]),
  );
  return isEmpty(had) ? {} : Object.fromEntries(keys.map((key) => [key, had[key] ?? null]));
}
