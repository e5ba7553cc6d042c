import { distance } from 'fastest-levenshtein';
import * as v from 'valibot';
import { trimBlankLines } from '../formats/text';
import { validate, type Field } from '../formats/yaml';
import {
  EFFECTS,
  PERMISSION_RULE,
  hookSchema,
  permissionsSchema,
  serverSchema,
  type HookSpec,
  type ServerSpec,
} from '../model/entries';
import type { Entry, EntryKind, ItemRef, Keys } from '../model/item';
import { didYouMean, unknownWord } from '../model/phrases';
import { InputError } from '../model/problem';
import { commonKeys, flag } from '../model/schemas';
import { eventCalled } from '../targets/hook-events';
import { unknownTargetMessage } from '../targets/registry';
import { TOOLS } from '../targets/tool-names';
import { readTargetKeys, readTargets, type AddProblem } from './target-keys';

// From the keys of one entry to its item, for each kind.

/** One entry as it is written. */
export interface Written {
  ref: ItemRef;
  fields: Field[];
  /** The line of a key inside the entry. */
  lineOf: (...key: (string | number)[]) => number;
  agents: readonly string[];
  addProblem: AddProblem;
}

/** The ignore list has no keys, so a comment switches it off. */
export const IGNORE_OFF = /^#[ \t]*enabled:[ \t]*(false|no|off)[ \t]*(\r\n|\r|\n|$)/im;

type Common = v.InferOutput<v.ObjectSchema<typeof commonKeys, undefined>>;
type Base = Omit<Entry, 'kind'>;

const BLANK = {
  activation: 'always',
  globs: [],
  targetKeys: {},
  tags: [],
  description: '',
  body: '',
} satisfies Partial<Base>;

function sharedKeysOf(
  { ref, fields, lineOf, agents, addProblem }: Written,
  header: Common,
  known: string[],
): Base {
  const ofAgents = fields.filter(({ key }) => agents.includes(key.toLowerCase()));
  for (const { key } of fields.filter((field) => !ofAgents.includes(field))) {
    if (known.includes(key.toLowerCase())) continue;
    const hint = didYouMean(key, known) || ' Put it under an agent\'s key, such as "claude:".';
    addProblem(
      'warning',
      'unknown-key',
      `No agent gets the unknown key "${key}".${hint}`,
      key,
      unknownWord(key, known),
    );
  }
  const targetKeys = readTargetKeys(ofAgents);
  const { description, tags, enabled } = header;
  const targets = readTargets(header.targets, lineOf('targets'), addProblem, agents);
  return { ...ref, ...BLANK, description, tags, enabled, targets, targetKeys };
}

export const PARSERS: Record<Exclude<EntryKind, 'ignore'>, (written: Written) => Entry> = {
  mcp(written) {
    const header = validate(serverSchema, written.fields.map(inOurWords));
    const server = serverOf(header, written.lineOf);
    return {
      ...sharedKeysOf(written, header, [...Object.keys(serverSchema.entries), 'type', 'disabled']),
      kind: 'mcp',
      server,
    };
  },

  hook(written) {
    const { event, matcher, command, timeout, ...header } = validate(hookSchema, written.fields);
    const hook: HookSpec = {
      event: eventCalled(event, written.lineOf('event')),
      matcher: matcher?.join('|').replace(/^\.?\*$/, '') || undefined,
      command,
      timeout,
    };
    if (command === '') {
      throw new InputError('bad-value', '"command" is empty. Name what to run.', written.lineOf('command'));
    }
    return { ...sharedKeysOf(written, header, Object.keys(hookSchema.entries)), kind: 'hook', hook };
  },

  permissions(written) {
    const known = [...Object.keys(permissionsSchema.entries), 'version'];
    // A mistyped "deny" must not quietly drop the denies and keep the allows.
    const stray = written.fields.find(({ key }) => !known.includes(key.toLowerCase()));
    if (stray) {
      const hint = didYouMean(stray.key, known) || ' Use "allow", "ask" and "deny".';
      throw new InputError('bad-key', `The key "${stray.key}" is unknown.${hint}`, stray.line);
    }
    const { allow, ask, deny, ...header } = validate(permissionsSchema, written.fields);
    const lists = { allow, ask, deny };
    for (const effect of EFFECTS) {
      const index = lists[effect].findIndex((rule) => !PERMISSION_RULE.test(rule));
      if (index >= 0) {
        const message = `"${lists[effect][index] ?? ''}" is no rule. Write a tool, or Tool(pattern), such as "Bash(git push *)" or "Read(.env)".`;
        throw new InputError('bad-value', message, written.lineOf(effect, index));
      }
      for (const [at, rule] of lists[effect].entries()) {
        const tool = PERMISSION_RULE.exec(rule)?.[1] ?? '';
        const meant = TOOLS.find(
          (known) => known !== tool && distance(known.toLowerCase(), tool.toLowerCase()) <= 1,
        );
        if (meant && !TOOLS.includes(tool)) {
          throw new InputError(
            'bad-value',
            `No agent has a tool "${tool}". Did you mean "${meant}"?`,
            written.lineOf(effect, at),
          );
        }
      }
      lists[effect] = [...new Set(lists[effect])];
    }
    return { ...sharedKeysOf(written, header, known), kind: 'permissions', lists };
  },

  settings(written) {
    const { ref, fields, agents } = written;
    if (!agents.includes(ref.name)) {
      throw new InputError(
        'unknown-target',
        unknownTargetMessage(ref.name, agents),
        1,
        unknownWord(ref.name, agents),
      );
    }
    const isOurs = ({ key }: Field): boolean => Object.hasOwn(commonKeys, key) && key !== 'targets';
    const { description, tags, enabled } = validate(v.object(commonKeys), fields.filter(isOurs));
    const keys: Keys = Object.fromEntries(
      fields.filter((field) => !isOurs(field)).map(({ key, value }) => [key, value]),
    );
    return { ...ref, ...BLANK, description, tags, enabled, targets: [ref.name], kind: 'settings', keys };
  },
};

/** Agents' own files say `type` and `disabled`, and people paste from them. */
function inOurWords(field: Field): Field {
  if (field.key.toLowerCase() === 'disabled') {
    const isOff = v.safeParse(flag, field.value);
    return { ...field, key: 'enabled', value: isOff.success ? !isOff.output : field.value };
  }
  if (!/^(type|transport)$/i.test(field.key)) return field;
  const { value } = field;
  return {
    ...field,
    key: 'transport',
    value: typeof value === 'string' ? value.replace(/^streamable.?http$/i, 'http') : value,
  };
}

/** A server as it is written, secrets and all. */
export function serverFrom(keys: Keys): ServerSpec {
  const fields = Object.entries(keys).map(([key, value]) => ({ key, value, line: 1 }));
  return serverOf(validate(serverSchema, fields), () => 1);
}

function serverOf(header: v.InferOutput<typeof serverSchema>, lineOf: Written['lineOf']): ServerSpec {
  const { command, args, env, cwd, url, headers, transport = url ? 'http' : 'stdio' } = header;
  if (Boolean(command) === Boolean(url)) {
    throw new InputError('bad-value', 'A server needs either "command" or "url". Give one of them.');
  }
  const misplaced = Object.entries(command ? { headers } : { args, env, cwd }).find(
    ([, value]) => Object.keys(value ?? {}).length > 0,
  );
  const key = misplaced?.[0] ?? (Boolean(command) === (transport === 'stdio') ? undefined : 'transport');
  if (key) {
    const message = `This "${key}" does not fit a server with a "${command ? 'command' : 'url'}". Remove it.`;
    throw new InputError('bad-value', message, lineOf(key));
  }
  return { transport, command, args, env, cwd, url, headers };
}

export function ignoreList(ref: ItemRef, text: string): Entry {
  const conflict = text.split('\n').findIndex((line) => line.startsWith('<<<<<<< '));
  if (conflict >= 0) {
    throw new InputError(
      'merge-conflict',
      'A git merge conflict is still open here. Resolve it.',
      conflict + 1,
    );
  }
  const body = trimBlankLines(text.replace(IGNORE_OFF, ''));
  return { ...ref, ...BLANK, kind: 'ignore', enabled: !IGNORE_OFF.test(text), body };
}
