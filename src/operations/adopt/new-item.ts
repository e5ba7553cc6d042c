import { movedBack } from '../../compile/relocate';
import { headerComments, parseAnyMarkdown } from '../../formats/front-matter';
import { firstLine } from '../../formats/markdown';
import { asText, sideFileOf, type FoundEdit } from '../../importer/adopt/find-edits';
import { promptDialectOf } from '../../importer/adopt/read-prompt-edit';
import { namer } from '../../importer/names';
import { promptCopy, promptFile } from '../../importer/prompts';
import { slugOf } from '../../importer/split';
import { statOf } from '../../io/disk';
import { bareId } from '../../model/item';
import { SKILL_FILE, SOURCE_FOLDER, isSafePath, parentOf } from '../../model/paths';
import { InputError } from '../../model/problem';
import { markdownFile } from '../../source/edit-header';
import { parseRule } from '../../source/item';
import { refOf } from '../../source/scaffold';
import { ownerOf } from '../../targets/lookup';
import type { DiskWorkspace } from '../../workspace/read/load';

// The source file for an edit that has no item to go into.

interface NewSource {
  id: string;
  file: string;
  bytes: Uint8Array;
}

/** Undefined when there is nothing to keep. `addedIds` are the items made since the workspace was loaded. */
export function newSourceFor(
  workspace: DiskWorkspace,
  edit: FoundEdit,
  addedIds: string[],
): NewSource | undefined {
  const id = bareId(edit.item);
  const kind = (['command', 'subagent'] as const).find((each) => id.startsWith(`${each}s/`));
  if (kind && isSafePath(id) && !sideFileOf(edit)) return newPrompt(kind, id, edit);
  return edit.channel.type === 'skills'
    ? newSkillFile(workspace, id, edit)
    : newRule(workspace, id, edit, addedIds);
}

function newPrompt(kind: 'command' | 'subagent', id: string, edit: FoundEdit): NewSource {
  const { path, bytes, agent } = edit;
  const ref = refOf(kind, id.slice(id.indexOf('/') + 1));
  const file = { path, realPath: path, links: [], bytes, mode: 0 };
  const copy = promptCopy(file, promptDialectOf(edit), agent, { ...ref, kind, from: 'agent' });
  return { id, file: ref.file, bytes: promptFile(ref, [copy], copy.body, {}).bytes };
}

function newSkillFile({ root }: DiskWorkspace, id: string, edit: FoundEdit): NewSource {
  if (!isSafePath(id) || !id.startsWith('skills/')) {
    throw new InputError('not-adopted', 'The lock names no skill for it.');
  }
  const home = `${SOURCE_FOLDER}/${id}`;
  const sideFile = sideFileOf(edit);
  if (sideFile && !statOf(root, `${home}/${SKILL_FILE}`)) {
    throw new InputError('not-adopted', `Its skill is gone from the source. Bring ${id} back first.`);
  }
  return { id, file: `${home}/${sideFile ?? SKILL_FILE}`, bytes: edit.bytes };
}

/** `id` is empty for loose text. */
function newRule(
  { source, broken }: DiskWorkspace,
  id: string,
  edit: FoundEdit,
  addedIds: string[],
): NewSource | undefined {
  const { channel, path, disk } = asText(edit);
  const { fields, body: text } =
    channel.type === 'rules' ? parseAnyMarkdown(disk) : { fields: [], body: disk };
  const header = channel.type === 'rules' ? channel.dialect.readHeader(fields) : undefined;
  const body = movedBack(channel, path, text, '');
  // An adoption that was cut short may have made this rule already.
  const isKnown =
    id === '' && source.items.some((rule) => rule.kind === 'rule' && rule.enabled && rule.body === body);
  if (body === '' || isKnown) return undefined;

  const nameFor = namer([...[...source.items, ...broken].map((item) => item.id), ...addedIds]);
  const ref = refOf('rule', nameFor('rule', id.replace(/^rules\//, '') || slugOf(firstLine(body)) || 'note'));
  const keys = {
    description: header?.description || undefined,
    activation: header?.activation,
    dir: channel.type === 'joined' && path !== channel.path ? parentOf(path) : undefined,
    globs: header?.globs.length ? header.globs : undefined,
    ...(header && Object.keys(header.keys).length > 0 && { [ownerOf(channel)?.id ?? '']: header.keys }),
  };
  const bytes = Buffer.from(markdownFile(keys, body, header ? headerComments(disk) : []));
  parseRule(ref, bytes); // throws on what the next sync could not read
  return { id: ref.id, file: ref.file, bytes };
}
