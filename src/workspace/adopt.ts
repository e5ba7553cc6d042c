import { movedBack } from '../compile/relocate';
import { adoptEdits, mergeText, type Adoption } from '../importer/adopt';
import { adoptEntryEdit } from '../importer/adopt-entry';
import type { Edit } from '../importer/edit';
import { promptDialectOf } from '../importer/edit-prompt';
import { namer } from '../importer/names';
import { promptCopy, promptFile } from '../importer/prompts';
import { slugOf } from '../importer/split';
import { bareId, homeOf, isText, type TextItem } from '../model/item';
import type { Change } from '../model/output';
import { SKILL_FILE, SOURCE_FOLDER, isSafePath, isUnder, parentOf } from '../model/paths';
import { Failure, InputError, type Problem } from '../model/problem';
import type { Adopted, Spot } from '../model/report';
import { hashOf } from '../plan/lock';
import { agentIds } from '../source/custom-targets';
import { markdownFile } from '../source/edit-header';
import { headerComments, parseAnyMarkdown } from '../source/front-matter';
import { parseRule, parseText } from '../source/item';
import { firstLine } from '../source/markdown';
import { refOf } from '../source/scaffold';
import { encode, lineEndOf, tryDecode, withLf } from '../source/text';
import { ownerOf, skillFolderAt } from '../targets/locations';
import type { Channel } from '../targets/types';
import { diskReader, statOf } from './disk';
import { discardDraft, draftFor, resolvedDraft } from './drafts';
import { findEdits, type FoundEdit } from './edits';
import type { FoundEntryEdits } from './entry-edits';
import { applyOrRefuse, operate, requireSaved, type Operation, type WriteContext } from './operation';
import { creationOf, editOf } from './source-edit';
import { survey, type Survey } from './survey';
import { syncWithin } from './sync';

interface Taking {
  operation: Operation;
  found: Survey;
  result: Pick<Adopted, 'adopted' | 'drafts'>;
  /** Outputs whose edits are in the source now, and that may be replaced. */
  spots: Spot[];
  problems: Problem[];
}

/** Takes edits of outputs back into the source, at these spots or everywhere, and then out to all agents. */
export function adopt(root: string, spots?: Spot[], context: WriteContext = {}): Promise<Adopted> {
  return operate(root, { label: 'adopt', isPrecious: true, decidesInLock: true }, context, (operation) => {
    const found = survey(root);
    const taking: Taking = { operation, found, result: { adopted: [], drafts: [] }, spots: [], problems: [] };
    const { edits, ofEntries, refused } = findEdits(found, spots);
    for (const { path, reason = '' } of refused) refuse(taking, path, reason);

    const bySource = new Map<string, FoundEdit[]>();
    for (const edit of edits) {
      const key = `${edit.item || (edit.text ?? '')}\t${sideFileOf(edit) ?? ''}`;
      bySource.set(key, [...(bySource.get(key) ?? []), edit]);
    }
    for (const group of bySource.values()) {
      attempt(taking, group[0]?.path ?? '', () => takeEdits(taking, group));
    }
    for (const each of ofEntries) {
      attempt(taking, each.edits[0]?.path ?? '', () => takeEntryEdits(taking, each));
    }
    for (const { path } of spots ?? []) attempt(taking, path, () => takeExtraFile(taking, path));

    const outcome =
      taking.spots.length > 0 ? syncWithin(operation, taking.spots) : { written: [], left: [], problems: [] };
    return { ...outcome, ...taking.result, problems: [...taking.problems, ...outcome.problems] };
  });
}

function refuse({ problems }: Taking, file: string, cause: string): void {
  problems.push({ severity: 'error', code: 'not-adopted', file, line: 1, message: `Not adopted. ${cause}` });
}

/** One edit that cannot be taken does not hold up the others. */
function attempt(taking: Taking, path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof Failure)) throw error;
    refuse(taking, path, error.message);
  }
}

function sideFileOf({ path, channel }: { path: string; channel?: Channel }): string | undefined {
  const inner = path.slice((skillFolderAt(path, channel) ?? path).length + 1);
  return inner && inner !== SKILL_FILE ? inner : undefined;
}

function takeEdits(taking: Taking, all: FoundEdit[]): void {
  const { found, operation } = taking;
  // A formatter's changes would only clash with real ones, and with each other.
  const real = all.filter(({ hint }) => hint !== 'formatted');
  const edits = real.length > 0 ? real : all.slice(0, 1);
  const [first] = edits;
  if (!first) return;
  requireSaved(all, operation.context);
  if (found.broken.some(({ id }) => id === first.item)) {
    throw new InputError('not-adopted', `Fix ${first.item} first, which is broken.`);
  }
  const item =
    found.source.items.filter(isText).find(({ id }) => id === first.item) ?? renamedItem(found, first);
  if (!item) {
    takeAsNew(taking, first, all);
    return;
  }

  const sideFile = sideFileOf(first);
  if (sideFile && item.kind !== 'skill') {
    throw new InputError('not-adopted', 'A command has no side files. Overwrite this one.');
  }
  const file = sideFile ? `${homeOf(item)}/${sideFile}` : item.file;
  let covered: FoundEdit[] = [];
  let draft: string | undefined;
  const changes = editOf(found.root, file, (source) => {
    const adoption = sideFile
      ? adoptSideFile(source, edits)
      : adoptEdits(item, source ?? new Uint8Array(), edits.map(asText), found.source.config.targets);
    draft = adoption.isClean ? undefined : draftFor(found.root, file, adoption.bytes);
    const bytes = draft ? resolvedDraft(found.root, draft, operation.context) : adoption.bytes;
    if (!bytes) {
      taking.result.drafts.push({ item: item.id, file: draft ?? '', spots: all.map(spotOf) });
      return undefined;
    }
    if (!sideFile) parseText(item, bytes, agentIds(found.source.config));
    covered = all.filter((edit) => !edits.slice(adoption.covered).includes(edit));
    return bytes;
  });
  if (covered.length === 0) return;
  commit(taking, changes, item.id, covered);
  if (draft) discardDraft(found.root, draft);
}

/** A renamed item is known by what it would write under its new name: the very text that was edited. */
function renamedItem(
  { compiled, source }: Survey,
  { locked, channel, base }: FoundEdit,
): TextItem | undefined {
  const ids = compiled.outputs.flatMap((output) => {
    if (output.format === 'block') {
      return output.sections.filter(({ text }) => locked.includes(hashOf(text))).map(({ key }) => key);
    }
    return output.format === 'file' && locked.includes(hashOf(output.bytes)) ? output.item : [];
  });
  const body = channel.type === 'skills' && base ? parseAnyMarkdown(base).body : undefined;
  return source.items
    .filter(isText)
    .find((item) => ids.includes(item.id) || (item.kind === 'skill' && item.body === body));
}

const spotOf = ({ path, item }: FoundEdit): Spot => ({ path, item });

function commit({ operation, result, spots }: Taking, changes: Change[], item: string, edits: Spot[]): void {
  applyOrRefuse(operation, changes);
  spots.push(...edits.map(({ path, item: part }) => ({ path, item: part })));
  result.adopted.push(...edits.map(({ path }) => ({ item, path })));
}

function takeEntryEdits(taking: Taking, { ref, edits }: FoundEntryEdits): void {
  const { root, source, broken } = taking.found;
  requireSaved(edits, taking.operation.context);
  if (broken.some(({ id }) => isUnder(ref.id, id))) {
    throw new InputError('not-adopted', `Fix ${ref.id} first, which is broken.`);
  }
  const stored = diskReader(root)(ref.file);
  const bytes = edits.reduce(
    (text, edit) => adoptEntryEdit(ref, text, edit, agentIds(source.config)),
    stored.type === 'file' ? stored.bytes : undefined,
  );
  commit(
    taking,
    editOf(root, ref.file, () => bytes),
    ref.id,
    edits.slice(0, 1).map(({ path }) => ({ path, item: ref.id })),
  );
}

function asText({ path, channel, agent, base, text }: FoundEdit): Edit {
  if (text === undefined) throw new InputError('not-adopted', 'It is no longer text.');
  return { path, channel, agent, base, disk: text };
}

function adoptSideFile(source: Uint8Array | undefined, edits: FoundEdit[]): Adoption {
  let bytes = source;
  for (const [index, edit] of edits.entries()) {
    // With nothing to merge, it travels back byte for byte.
    if (!bytes || [...edit.locked, hashOf(edit.bytes)].includes(hashOf(bytes))) {
      bytes = edit.bytes;
      continue;
    }
    const file = tryDecode(bytes);
    if (!file || edit.text === undefined) {
      throw new InputError(
        'not-adopted',
        'There are two versions of this binary file. Copy the one that you want into the source, then overwrite.',
      );
    }
    const { text, isClean } = mergeText(edit.base, withLf(file.text), edit.text, edit.path);
    bytes = encode({ ...file, text: text.replaceAll('\n', lineEndOf(file.text)) });
    if (!isClean) return { bytes, isClean, covered: index + 1 };
  }
  return { bytes: bytes ?? new Uint8Array(), isClean: true, covered: edits.length };
}

/** Loose text in the block, or the output of an item that has been deleted. */
function takeAsNew(taking: Taking, edit: FoundEdit, all: FoundEdit[]): void {
  const { root, source, broken } = taking.found;
  const { channel, path } = edit;
  const item = bareId(edit.item);
  const twins = all.filter(({ text }) => text === edit.text).map(spotOf);
  const kind = (['command', 'subagent'] as const).find((each) => item.startsWith(`${each}s/`));
  if (kind && isSafePath(item) && !sideFileOf(edit)) {
    const ref = refOf(kind, item.slice(kind.length + 2));
    const copy = promptCopy(
      { path, realPath: path, links: [], bytes: edit.bytes, mode: 0 },
      promptDialectOf(edit),
      edit.agent,
      { ...ref, kind, from: 'agent' },
    );
    commit(taking, creationOf(root, ref.file, promptFile(ref, [copy], copy.body, {}).bytes), item, twins);
    return;
  }
  if (channel.type === 'skills') {
    if (!isSafePath(item) || !item.startsWith('skills/')) {
      throw new InputError('not-adopted', 'The lock names no skill for it.');
    }
    const file = `${SOURCE_FOLDER}/${item}/${sideFileOf(edit) ?? SKILL_FILE}`;
    const hasMain = sideFileOf(edit) === undefined || statOf(root, `${SOURCE_FOLDER}/${item}/${SKILL_FILE}`);
    if (!hasMain) {
      throw new InputError('not-adopted', `Its skill is gone from the source. Bring ${item} back first.`);
    }
    commit(taking, creationOf(root, file, edit.bytes), item, twins);
    return;
  }

  const { disk } = asText(edit);
  const { fields, body: text } =
    channel.type === 'rules' ? parseAnyMarkdown(disk) : { fields: [], body: disk };
  const header = channel.type === 'rules' ? channel.dialect.readHeader(fields) : undefined;
  const body = movedBack(channel, path, text, '');
  // An adoption that was cut short may have made this rule already.
  if (
    body === '' ||
    (item === '' && source.items.some((rule) => rule.kind === 'rule' && rule.enabled && rule.body === body))
  ) {
    taking.spots.push(...twins);
    return;
  }
  const usedIds = [...source.items, ...broken]
    .map(({ id }) => id)
    .concat(taking.result.adopted.map((each) => each.item));
  const ref = refOf(
    'rule',
    namer(usedIds)('rule', item.replace(/^rules\//, '') || slugOf(firstLine(body)) || 'note'),
  );
  const keys = {
    description: header?.description || undefined,
    activation: header?.activation,
    dir: channel.type === 'joined' && path !== channel.path ? parentOf(path) : undefined,
    globs: header?.globs.length ? header.globs : undefined,
    ...(header && Object.keys(header.keys).length > 0 && { [ownerOf(channel)?.id ?? '']: header.keys }),
  };
  const bytes = Buffer.from(markdownFile(keys, body, header ? headerComments(disk) : []));
  parseRule(ref, bytes);
  commit(taking, creationOf(root, ref.file, bytes), ref.id, twins);
}

/** A file that someone added to a generated skill. It is taken only when asked for by its path. */
function takeExtraFile(taking: Taking, path: string): void {
  const { root, source, lock, compiled, read } = taking.found;
  const [sideFile, stored] = [sideFileOf({ path }), read(path)];
  const isOutput = lock.byPath.has(path) || compiled.outputs.some((output) => output.path === path);
  const skill = source.items.find(
    ({ id }) => id === lock.byPath.get(`${skillFolderAt(path) ?? ''}/${SKILL_FILE}`)?.[0]?.part,
  );
  if (!sideFile || !skill || isOutput || stored.type !== 'file') return;
  commit(taking, creationOf(root, `${homeOf(skill)}/${sideFile}`, stored.bytes, stored.mode), skill.id, [
    { path },
  ]);
}
