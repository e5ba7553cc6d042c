import { isDeepStrictEqual } from 'node:util';
import { mergeKeys } from '../compile/render-skill';
import { parseAnyMarkdown } from '../formats/front-matter';
import { rootGlobsOf } from '../formats/globs';
import { firstLine } from '../formats/markdown';
import { dataOf, keysWhere } from '../formats/yaml';
import { homeOf, type ItemRef, type Keys } from '../model/item';
import { unlessBadInput } from '../model/problem';
import { frontMatterSchema } from '../model/schemas';
import { markdownFile, withField } from '../source/edit-header';
import { parseSkill } from '../source/item';
import { ownerOf } from '../targets/lookup';
import { TARGET_IDS } from '../targets/registry';
import type { Copy } from './copy';
import type { Group } from './group';
import { fieldsOf, sideFilesOf } from './skills';

export interface SourceFile {
  path: string;
  bytes: Uint8Array;
  mode?: number;
}

/** The keys that say who gets an item. */
export interface Audience {
  targets?: string[];
  drifted?: string;
  enabled?: false;
}

function targetKeysOf(copies: Copy[], more: (copy: Copy) => Keys): Record<string, Keys> {
  const merged: Record<string, Keys> = {};
  for (const copy of copies.toReversed()) {
    const owner = copy.channel && ownerOf(copy.channel)?.id;
    for (const [id, keys] of [
      ...Object.entries(copy.targetKeys),
      ...(owner ? [[owner, more(copy)] as const] : []),
    ]) {
      if (Object.keys(keys).length > 0) merged[id] = { ...merged[id], ...keys };
    }
  }
  return merged;
}

export function ruleFile(ref: ItemRef, { copies }: Group, body: string, audience: Audience): SourceFile {
  const [first] = copies;
  const { activation, dir, priority } = first;
  // One agent may have had the text in two files with two scopes.
  const sameReader = copies.filter(
    (copy) => copy.channel === first.channel && copy.activation === activation,
  );
  const globs = [...new Set(sameReader.flatMap((copy) => copy.globs))];
  const described = copies.find((copy) => copy.description)?.description;
  const description =
    described ??
    (activation === 'auto'
      ? firstLine(body.replace(/^---\n(description: *)?/, '')).slice(0, 200) || ref.name
      : undefined);
  const differs = (copy: Copy): boolean =>
    activation !== 'always' &&
    first.from === 'agent' &&
    !sameReader.includes(copy) &&
    !isDeepStrictEqual(triggerOf(copy), triggerOf({ ...first, globs }));

  const keys = {
    description,
    activation: activation === (globs.length > 0 ? 'glob' : 'always') ? undefined : activation,
    dir,
    globs: globs.length > 0 ? globs : undefined,
    priority,
    ...audience,
    ...targetKeysOf(copies, (copy) => (differs(copy) ? ownTrigger(copy) : {})),
  };
  return {
    path: ref.file,
    bytes: Buffer.from(markdownFile(keys, body, [...new Set(copies.flatMap(({ comments }) => comments))])),
  };
}

function triggerOf(copy: Copy): unknown {
  return [copy.activation, rootGlobsOf(copy).toSorted()];
}

/** The keys, in the agent's own dialect, that keep a copy's activation where it differs from the item's. */
function ownTrigger(copy: Copy): Keys {
  if (copy.channel?.type !== 'rules') return {};
  const header = copy.channel.dialect.writeHeader({
    activation: copy.activation,
    description: '',
    globs: rootGlobsOf(copy),
    keys: {},
  });
  const fields = parseAnyMarkdown(header).fields.filter(
    ({ key }) => key !== 'description' || copy.activation === 'manual',
  );
  return Object.fromEntries(fields.map(({ key, value }) => [key, value ?? '']));
}

/** Keys of a skill that mean the same to Ruledeck as to agents. */
const SHARED_SKILL_KEYS = ['description', 'globs', 'disable-model-invocation'];

/** Whether an agent's key would mean something else in the source, and so has to go under that agent's id. */
export function isReservedKey(key: string): boolean {
  const name = key.toLowerCase();
  return (
    TARGET_IDS.includes(name) ||
    (Object.hasOwn(frontMatterSchema.entries, name) && !SHARED_SKILL_KEYS.includes(name))
  );
}

export function skillFiles(ref: ItemRef, { copies }: Group, audience: Audience): SourceFile[] {
  const sideFiles = new Map(copies.toReversed().flatMap((copy) => [...sideFilesOf(copy)]));
  return [
    { path: ref.file, bytes: skillText(ref, copies, audience) },
    ...[...sideFiles].map(([path, { bytes, mode }]) => ({ path: `${homeOf(ref)}/${path}`, bytes, mode })),
  ];
}

/**
 * The SKILL.md: the first copy's bytes with a few keys set, or if we cannot read those, its body under a new
 * header.
 */
function skillText(ref: ItemRef, copies: Group['copies'], audience: Audience): Uint8Array {
  const [first] = copies;
  const sources = first.from === 'peer' ? [first] : copies;
  const keysOfCopy = (copy: Copy, isWanted: (key: string) => boolean): Keys =>
    keysWhere(dataOf(fieldsOf(copy)), isWanted);
  const isSet = (key: string): boolean => isReservedKey(key) || (first.peerKeys?.includes(key) ?? false);

  const own = dataOf(fieldsOf(first));
  const passing = mergeKeys([...sources, first].map((copy) => keysOfCopy(copy, (key) => !isSet(key))));
  const isManual =
    copies.some(({ activation }) => activation === 'manual') && passing['disable-model-invocation'] !== true;
  const wanted: Keys = {
    ...passing,
    ...('name' in passing && { name: ref.name }),
    ...(isManual && { activation: 'manual' }),
    dir: first.dir,
    ...audience,
    ...targetKeysOf(sources, (copy) => keysOfCopy(copy, isReservedKey)),
  };

  const edited = unlessBadInput(() => {
    const changed = [...new Set([...Object.keys(own), ...Object.keys(wanted)])].filter(
      (key) => !isDeepStrictEqual(own[key], wanted[key]),
    );
    const bytes = changed.reduce(
      (text, key) => withField(text, key, wanted[key]),
      first.files[0]?.bytes ?? new Uint8Array(),
    );
    return parseSkill(ref, bytes, []).item.body === first.body ? bytes : undefined;
  });
  return (
    edited ??
    Buffer.from(
      markdownFile({ ...wanted, description: first.description || undefined }, first.body, first.comments),
    )
  );
}
