import { isDeepStrictEqual } from 'node:util';
import { readIndexLine, splitLeadIn } from '../../compile/index-line';
import { activationFromRoot } from '../../compile/place';
import { movedBack } from '../../compile/relocate';
import { headerComments, parseAnyMarkdown } from '../../formats/front-matter';
import { atAnyDepth, expandBraces, rootGlobsOf } from '../../formats/globs';
import { trimBlankLines } from '../../formats/text';
import { dataOf } from '../../formats/yaml';
import type { Keys, Rule, Skill } from '../../model/item';
import { oneLine } from '../../model/phrases';
import { InputError } from '../../model/problem';
import { ACTIVATION_KEYS, readCommonHeader } from '../../targets/dialects/common';
import type { Channel } from '../../targets/types';

type Item = Rule | Skill;

/** An item's file or section that someone changed. */
export interface Edit {
  path: string;
  channel: Channel;
  /** The agent whose own keys the file carries. */
  agent?: string;
  /** What we last wrote in this file or section, if that can still be found. */
  base?: string;
  disk: string;
}

/** One thing that an edit changed in the header. `key` is ours, or else with `isOwn` the agent's. */
export interface HeaderChange {
  key: string;
  isOwn: boolean;
  value: unknown;
  /** The source no longer has what the edit started from. */
  clashes: boolean;
}

/** An edit in the terms of the source. */
export interface ReadEdit {
  changes: HeaderChange[];
  comments: string[];
  /** Absent when the output holds no text, only an index line. */
  body?: { base?: string; disk: string };
}

interface Reading {
  /** The keys that Ruledeck itself understands: `description`, `globs` and `activation`. */
  ours: Keys;
  own: Keys;
  body?: string;
  leadIn: string;
}

export function readEdit(item: Item, edit: Edit): ReadEdit {
  const disk = readOutput(item, edit, edit.disk);
  const base = edit.base === undefined ? undefined : readOutput(item, edit, edit.base);
  if (base && (disk.leadIn !== base.leadIn || (disk.body === undefined) !== (base.body === undefined))) {
    const cause =
      'The line that says when to read the rule was reworded, and the source has no place for that.';
    throw new InputError('not-adopted', `${cause} Change the rule's globs or description, then overwrite.`);
  }

  const hasHeader = (text = ''): boolean =>
    edit.channel.type !== 'joined' && parseAnyMarkdown(text).fields.length > 0;
  if (hasHeader(edit.base) && !hasHeader(edit.disk)) {
    throw new InputError(
      'not-adopted',
      'Its front matter is gone, or is no longer at the top. Put it back, or overwrite.',
    );
  }
  if (disk.body === '' && item.body !== '') {
    throw new InputError('not-adopted', 'All its text is gone. To stop using it, switch it off.');
  }

  const now = readingOf(item, edit.agent);
  const changesIn = (side: 'ours' | 'own'): HeaderChange[] => {
    const valueIn = (reading: Reading, key: string): unknown => comparable(key, reading[side][key]);
    const keys = new Set([...Object.keys(disk[side]), ...Object.keys(base?.[side] ?? {})]);
    return [...keys].flatMap((key): HeaderChange[] => {
      const before = base && valueIn(base, key);
      const after = valueIn(disk, key);
      const current = valueIn(now, key);
      if (
        isDeepStrictEqual(after, current) ||
        (base ? isDeepStrictEqual(before, after) : after === undefined)
      ) {
        return [];
      }
      const clashes = current !== undefined && !isDeepStrictEqual(before, current);
      return [{ key, isOwn: side === 'own', value: disk[side][key], clashes }];
    });
  };
  return {
    changes: [...changesIn('ours'), ...changesIn('own')],
    comments:
      edit.channel.type === 'joined'
        ? []
        : headerComments(edit.disk).filter((comment) => !edit.base?.includes(comment)),
    body: disk.body === undefined ? undefined : { base: base?.body, disk: disk.body },
  };
}

/** Evens out what a dialect may change in a value when it writes an output. */
function comparable(key: string, value: unknown): unknown {
  if (key === 'description' && typeof value === 'string') return oneLine(value) || undefined;
  if (key !== 'globs' || !Array.isArray(value)) return value ?? undefined;
  return value.length > 0 ? expandBraces(value.map(String)).map(atAnyDepth).sort() : undefined;
}

/** The item's keys for `agent`. A skill's keys go to all agents, whichever one they were written for. */
function ownKeys(item: Item, agent = ''): Keys {
  const manual = item.activation === 'manual' && { 'disable-model-invocation': true };
  const keysFor = (id: string): Keys => item.targetKeys[id] ?? {};
  if (item.kind === 'rule') return keysFor(agent);
  return Object.assign(
    { name: item.name, ...manual, ...item.keys },
    ...Object.keys(item.targetKeys).map(keysFor),
  ) as Keys;
}

function readingOf(item: Item, agent?: string): Reading {
  const activation = item.kind === 'rule' ? activationFromRoot(item) : undefined;
  return {
    ours: { description: item.description, globs: rootGlobsOf(item), activation },
    own: ownKeys(item, agent),
    leadIn: '',
  };
}

function readOutput(item: Item, { channel, path, agent }: Edit, text: string): Reading {
  const { fields, body: whole } =
    channel.type === 'joined' ? { fields: [], body: text } : parseAnyMarkdown(text);
  const header =
    channel.type === 'rules' ? channel.dialect.readHeader(fields) : readCommonHeader(fields, 'always');
  // Where the item overrides how one agent activates it, that agent's header speaks of the override.
  const isOverridden =
    item.kind === 'rule' &&
    Object.keys(ownKeys(item, agent)).some((key) => ACTIVATION_KEYS.includes(key.toLowerCase()));
  const ours = {
    description: header.description,
    globs: header.globs,
    ...(item.kind === 'rule' && { activation: header.activation }),
  };
  const reading: Reading = {
    ours: channel.type === 'joined' || isOverridden ? {} : ours,
    own: isOverridden ? dataOf(fields) : header.keys,
    leadIn: '',
  };
  if (item.kind === 'skill') return { ...reading, body: whole };

  const indexLine = readIndexLine(whole);
  if (indexLine) {
    return { ...reading, ours: Object.fromEntries(Object.entries(indexLine).filter(([, value]) => value)) };
  }
  if (whole.startsWith('- ') && !whole.includes('\n') && whole.includes(item.file)) {
    return { ...reading, leadIn: whole };
  }
  const { leadIn, body } = splitLeadIn(item.body).leadIn ? { leadIn: '', body: whole } : splitLeadIn(whole);
  return { ...reading, leadIn, body: movedBack(channel, path, trimBlankLines(body), item.body) };
}
