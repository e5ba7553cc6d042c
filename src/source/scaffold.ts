import { FORMAT_VERSION } from '../model/config';
import { KIND_FOLDERS, type ItemRef, type Kind } from '../model/item';
import { SKILL_FILE, SOURCE_FOLDER, baseOf, isSafePath } from '../model/paths';
import { TARGET_IDS } from '../targets/records';

export const SOURCE_GITIGNORE = 'local.yaml\n.local/\n';

/** Entries of the lock are independent lines, so git can keep those of both branches. */
export const SOURCE_GITATTRIBUTES = 'lock merge=union\n';

export function newConfig(targets: string[]): string {
  return [
    `version: ${FORMAT_VERSION}`,
    '',
    ...(`Any of: ${TARGET_IDS.join(', ')}`.match(/\S.{0,78}(?= |$)/g) ?? []).map((line) => `# ${line}`),
    `targets: [${targets.join(', ')}]`,
    '',
    '# To keep generated files out of git:',
    '# outputs: ignored',
    '',
  ].join('\n');
}

export function refOf(kind: Kind, name: string): ItemRef {
  const id = `${KIND_FOLDERS[kind]}/${name}`;
  return { id, kind, name, file: `${SOURCE_FOLDER}/${id}${kind === 'rule' ? '.md' : `/${SKILL_FILE}`}` };
}

export function newItem({ kind, name }: ItemRef): string {
  const title = baseOf(name)
    .replace(/[-_]+/g, ' ')
    .replace(/^./, (letter) => letter.toUpperCase());
  const header =
    kind === 'rule'
      ? ['description:', '# To load this rule only for some files:', '# globs: src/**/*.ts']
      : [
          `name: ${JSON.stringify(name)}`,
          `description: ${JSON.stringify(`${title}. Say here when to use it.`)}`,
        ];
  return ['---', ...header, '---', '', `# ${title}`, ''].join('\n');
}

const WINDOWS_REFUSES = /[<>:"|?*]|[. ](\/|$)|(^|\/)(con|prn|aux|nul|com\d|lpt\d)(\.|\/|$)/i;

/** Why `name` will not do for a new item, if so. */
export function nameFault(kind: Kind, name: string): string | undefined {
  if (kind === 'skill') {
    return /^(?=.{1,64}$)[a-z0-9]+(-[a-z0-9]+)*$/.test(name) && !WINDOWS_REFUSES.test(name)
      ? undefined
      : "A skill's name is up to 64 lower-case letters, digits and hyphens, such as release-notes.";
  }
  return isSafePath(name) && !WINDOWS_REFUSES.test(name) && !/(^|\/)[. ]/.test(name)
    ? undefined
    : "A rule's name is a file name that works on every system, with folders if you like, such as frontend/react.";
}
