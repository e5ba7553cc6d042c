import { FORMAT_VERSION } from '../model/config';
import {
  KIND_FOLDERS,
  KIND_NOUNS,
  idOf,
  isEntryKind,
  type ItemRef,
  type Keys,
  type Kind,
  type TextKind,
} from '../model/item';
import { SKILL_FILE, SOURCE_FOLDER, baseOf, isSafePath } from '../model/paths';
import { TARGET_IDS } from '../targets/registry';

export const SOURCE_GITIGNORE = 'local.yaml\n.local/\n';

/** Entries of the lock are independent lines, so git can keep those of both branches. */
export const SOURCE_GITATTRIBUTES = 'lock merge=union\n';

export function newConfig(targets: string[], isUser = false): string {
  return [
    `version: ${FORMAT_VERSION}`,
    ...(isUser ? ['scope: user'] : []),
    '',
    ...(`Any of: ${TARGET_IDS.join(', ')}`.match(/\S.{0,78}(?= |$)/g) ?? []).map((line) => `# ${line}`),
    `targets: [${targets.join(', ')}]`,
    '',
    ...(isUser ? [] : ['# To keep generated files out of git:', '# outputs: ignored', '']),
  ].join('\n');
}

/** The key under which a source file lists the entries of a kind. */
export const ENTRY_LISTS = { mcp: 'servers', hook: 'hooks', settings: 'settings' };

/** The path of an item's source file, relative to the source folder. */
export function sourceFileOf(kind: Kind, name = ''): string {
  if (isEntryKind(kind)) return kind === 'ignore' ? kind : `${KIND_FOLDERS[kind]}.yaml`;
  return idOf(kind, name) + (kind === 'skill' ? `/${SKILL_FILE}` : '.md');
}

export function refOf(kind: Kind, name: string): ItemRef {
  return { id: idOf(kind, name), kind, name, file: `${SOURCE_FOLDER}/${sourceFileOf(kind, name)}` };
}

export function newItem(kind: TextKind, name: string): string {
  const title = baseOf(name)
    .replace(/[-_]+/g, ' ')
    .replace(/^./, (letter) => letter.toUpperCase());
  const described = [
    `name: ${JSON.stringify(name)}`,
    `description: ${JSON.stringify(`${title}. Say here when to use it.`)}`,
  ];
  const header = {
    rule: ['description:', '# To load this rule only for some files:', '# globs: src/**/*.ts'],
    skill: described,
    command: [
      `description: ${JSON.stringify(title)}`,
      '# In the text, $ARGUMENTS is all that was typed, and $1 its first word.',
    ],
    subagent: [...described, '# To limit what it may do:', '# tools: [Read, Grep, Glob]'],
  }[kind];
  return ['---', ...header, '---', '', `# ${title}`, ''].join('\n');
}

/** Servers and hooks run programs, so they start switched off. */
export const NEW_ENTRIES: Record<keyof typeof ENTRY_LISTS, Keys> = {
  mcp: { enabled: false, command: 'npx', args: ['-y', 'your-server'], env: { API_TOKEN: '${API_TOKEN}' } },
  hook: {
    enabled: false,
    event: 'PostToolUse',
    matcher: 'Edit|Write',
    command: 'npm run format',
    timeout: 60,
  },
  settings: { description: "Keys for this agent's own settings file" },
};

export const NEW_SINGLES = {
  permissions:
    '# Rules look like "Bash(git push *)", "Read(.env)" or "Edit(src/**)". Deny beats ask beats allow.\nallow: []\nask: []\ndeny: []\n',
  ignore: '# Files that agents should not read, as in .gitignore.\n',
};

export const WINDOWS_REFUSES = /[<>:"|?*]|[. ](\/|$)|(^|\/)(con|prn|aux|nul|com\d|lpt\d)(\.|\/|$)/i;

/** Why `name` will not do for a new item. Undefined if the name is fine. */
export function nameError(kind: Kind, name: string): string | undefined {
  if (isEntryKind(kind)) {
    return /^[^\s\p{Cc}]\P{Cc}*$/u.test(name)
      ? undefined
      : 'The name must be one line of text, such as github.';
  }
  if (kind === 'skill' || kind === 'subagent') {
    return /^(?=.{1,64}$)[a-z0-9]+(-[a-z0-9]+)*$/.test(name) && !WINDOWS_REFUSES.test(name)
      ? undefined
      : `A ${kind}'s name is up to 64 lower-case letters, digits and hyphens, such as release-notes.`;
  }
  return isSafePath(name) && !WINDOWS_REFUSES.test(name) && !/(^|\/)[. ]/.test(name)
    ? undefined
    : `A ${KIND_NOUNS[kind]}'s name is a file name that works on every system, with folders if you like, such as frontend/react.`;
}
