import { isDeepStrictEqual } from 'node:util';
import { Document } from 'yaml';
import { rootGlobsOf } from '../formats/globs';
import { decode, withLf } from '../formats/text';
import { isKeys, parseMapping } from '../formats/yaml';
import { readPlainLines } from '../formats/yaml-fast-path';
import type { Keys, Skill } from '../model/item';
import type { FileOutput } from '../model/output';
import { SKILL_FILE, parentOf } from '../model/paths';
import { InputError, unlessBadInput } from '../model/problem';
import { yamlHeader } from '../targets/dialects/yaml-header';
import type { ManualSpelling, SkillChannel, Target } from '../targets/types';

/** One folder serves several agents, so it carries the spelling and the keys of each. */
export function renderSkill(
  skill: Omit<Skill, 'kind'>,
  channel: SkillChannel,
  readers: Target[],
  keys: Keys,
): FileOutput[] {
  const isManual = skill.activation === 'manual';
  const spellings = isManual ? readers.flatMap(({ manualSkill }) => manualSkill ?? []) : [];
  const scope = rootGlobsOf({ ...skill, activation: skill.globs.length > 0 ? 'glob' : 'always' });
  const header: Keys = {
    name: skill.name,
    description: skill.description,
    paths: scope.length > 0 ? scope : undefined,
    'disable-model-invocation': isManual || undefined,
    ...skill.keys,
    ...mergeKeys(spellings.map((spelling) => spelling.keys ?? {})),
    ...keys,
  };

  const files = new Map<string, Pick<FileOutput, 'bytes' | 'original'>>([
    [
      SKILL_FILE,
      {
        bytes: Buffer.from(
          alreadySays(skill.text, header) ? skill.text : `${yamlHeader(header)}${skill.body}\n`,
        ),
      },
    ],
    ...skill.sideFiles.map(
      ({ path, bytes, mode, modified }) => [path, { bytes, original: { mode, modified } }] as const,
    ),
  ]);
  for (const { sideFile } of spellings) {
    if (sideFile) files.set(sideFile.path, { bytes: withSetting(skill, sideFile) });
  }
  const folder = `${channel.path}/${skill.name}`;
  return [...files].map(([path, content]) => ({
    format: 'file',
    path: `${folder}/${path}`,
    item: skill.id,
    ...content,
  }));
}

/** A file that already says `header` goes out as written, comments and all, so importing a skill need not change it. */
export function alreadySays(text: string, header: Keys): boolean {
  const yaml = /^---\n(.*?\n)---\n/s.exec(text)?.[1];
  // Some agents read `name` and `description` with a parser that knows one-line values only.
  if (yaml === undefined || !/^description: *[^\s|>].*\n(?!\s)/m.test(yaml)) return false;
  const fields =
    readPlainLines(yaml.slice(0, -1).split('\n')) ?? unlessBadInput(() => parseMapping(yaml).fields);
  const wanted = Object.entries(header).filter(([, value]) => value !== undefined);
  const isStrict = !/^[^:\n]*:\u00A0/m.test(yaml);
  return (
    isStrict &&
    isDeepStrictEqual(
      Object.fromEntries(fields?.map(({ key, value }) => [key, value]) ?? []),
      Object.fromEntries(wanted),
    )
  );
}

/** A key of a later layer wins. */
export function mergeKeys(layers: Keys[]): Keys {
  return Object.fromEntries(layers.flatMap((keys) => Object.entries(keys)));
}

/**
 * Sets one key in a side file. If the skill brings that file itself, its keys and comments stay. The copy is an
 * output, so it is rendered whole: the settings editor is for files that people keep.
 */
function withSetting(
  skill: Pick<Skill, 'file' | 'sideFiles'>,
  { path, key, value }: NonNullable<ManualSpelling['sideFile']>,
): Uint8Array {
  const own = skill.sideFiles.find((file) => file.path === path);
  try {
    const existing = own && parseMapping(withLf(decode(own.bytes).text)).document;
    const document = existing && isKeys(existing.contents) ? existing : new Document({});
    if (own && document.getIn(key) === value) return own.bytes;
    document.setIn(key, value);
    return Buffer.from(document.toString({ lineWidth: 0 }));
  } catch (error) {
    const cause = (error as Error).message;
    throw new InputError(
      'bad-yaml',
      `Cannot set ${key.join('.')} in ${parentOf(skill.file)}/${path}: ${cause}`,
    );
  }
}
