import { parseAnyMarkdown } from '../../formats/front-matter';
import { hashOf } from '../../formats/hash';
import { mergeText } from '../../formats/merge';
import { encode, lineEndOf, sameBytes, tryDecode, withLf } from '../../formats/text';
import { adoptEntryEdit } from '../../importer/adopt/entry';
import { asText, findEdits, sideFileOf, type FoundEdit } from '../../importer/adopt/find-edits';
import type { BaseFinder, FoundEntryEdits } from '../../importer/adopt/find-entry-edits';
import { adoptEdits, type Adoption } from '../../importer/adopt/text';
import { diskReader } from '../../io/disk';
import type { Root } from '../../io/root';
import { homeOf, isEntryKind, isInPlace, isText, type TextItem } from '../../model/item';
import type { Change } from '../../model/output';
import { isUnder } from '../../model/paths';
import { Failure, InputError, warning, type Problem } from '../../model/problem';
import type { Adopted, OutputRef } from '../../model/report';
import type { MirrorFile } from '../../plan/in-place/mirrors';
import { planFor } from '../../plan/plan-workspace';
import type { Workspace } from '../../plan/workspace';
import { agentIds } from '../../source/custom-targets';
import { parseText } from '../../source/item';
import { loadWorkspace, type DiskWorkspace } from '../../workspace/read/load';
import { baseFinder } from '../../workspace/write/merge-bases';
import { discardDraft, draftFor, resolvedDraft } from '../../workspace/write/merge-drafts';
import { creationOf, editOf } from '../../workspace/write/source-changes';
import {
  applyOrRefuse,
  requireSaved,
  transact,
  type Transaction,
  type WriteContext,
} from '../../workspace/write/transaction';
import { syncWithin } from '../sync';
import { findAddedFiles, type AddedFile } from './added-files';
import { adoptCopies, adoptEntryCopy, adoptMirror, editedMirrors } from './in-place';
import { newSourceFor } from './new-item';

interface Adopting {
  transaction: Transaction;
  workspace: DiskWorkspace;
  result: Pick<Adopted, 'adopted' | 'drafts'>;
  /** Outputs whose edits are in the source now, and that may be replaced. */
  outputRefs: OutputRef[];
  problems: Problem[];
}

const STAYS_PERSONAL =
  'Not adopted. It looks personal, and the source is shared. To share it, copy it into the skill there.';

/** Takes the edits of `outputRefs`, or of all outputs, back into the source, and then out to all agents. */
export function adopt(root: Root, outputRefs?: OutputRef[], context: WriteContext = {}): Promise<Adopted> {
  return transact(
    root,
    { label: 'adopt', replacesUserText: true, decidesInLock: true },
    context,
    (transaction) => {
      const workspace = loadWorkspace(root);
      const adopting: Adopting = {
        transaction,
        workspace,
        result: { adopted: [], drafts: [] },
        outputRefs: [],
        problems: [],
      };
      const findBase = baseFinder(root);
      const { edits, ofEntries, refused } = findEdits(workspace, outputRefs, findBase);
      for (const mirror of editedMirrors(workspace, outputRefs)) {
        attempt(adopting, mirror.path, () => takeMirror(adopting, mirror, findBase));
      }
      for (const { path, reason = '' } of refused) refuse(adopting, path, reason);

      const bySource = new Map<string, FoundEdit[]>();
      for (const edit of edits) {
        const key = `${edit.item || (edit.text ?? '')}\t${sideFileOf(edit) ?? ''}`;
        bySource.set(key, [...(bySource.get(key) ?? []), edit]);
      }
      for (const group of bySource.values()) {
        attempt(adopting, group[0]?.path ?? '', () => takeEdits(adopting, group));
      }
      for (const each of ofEntries) {
        attempt(adopting, each.edits[0]?.path ?? '', () => takeEntryEdits(adopting, each));
      }
      for (const added of findAddedFiles(workspace, outputRefs)) {
        if (added.isPersonal) adopting.problems.push(warning('not-adopted', added.path, STAYS_PERSONAL));
        else attempt(adopting, added.path, () => takeAddedFile(adopting, added));
      }

      const outcome =
        adopting.outputRefs.length > 0
          ? syncWithin(transaction, adopting.outputRefs)
          : { written: [], left: [], problems: [] };
      return { ...outcome, ...adopting.result, problems: [...adopting.problems, ...outcome.problems] };
    },
  );
}

function refuse({ problems }: Adopting, file: string, cause: string): void {
  problems.push({ severity: 'error', code: 'not-adopted', file, line: 1, message: `Not adopted. ${cause}` });
}

/** One edit that cannot be taken does not hold up the others. */
function attempt(adopting: Adopting, path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof Failure)) throw error;
    refuse(adopting, path, error.message);
  }
}

function takeEdits(adopting: Adopting, all: FoundEdit[]): void {
  const { workspace, transaction } = adopting;
  // A formatter's changes would only clash with real ones, and with each other.
  const real = all.filter(({ hint }) => hint !== 'formatted');
  const edits = real.length > 0 ? real : all.slice(0, 1);
  const [first] = edits;
  if (!first) return;
  requireSaved(all, transaction.context);
  requireSound(workspace.broken, first.item);
  const item =
    workspace.source.items.filter(isText).find(({ id }) => id === first.item) ??
    renamedItem(workspace, first);
  if (!item) {
    takeAsNew(adopting, first, all);
    return;
  }

  const sideFile = sideFileOf(first);
  if (sideFile && item.kind !== 'skill') {
    throw new InputError('not-adopted', 'A command has no side files. Overwrite this one.');
  }
  const file = sideFile ? `${homeOf(item)}/${sideFile}` : item.file;
  let covered: FoundEdit[] = [];
  let draft: string | undefined;
  const changes = editOf(workspace.root, file, (source) => {
    const adoption = sideFile
      ? adoptSideFile(source, edits)
      : isInPlace(item)
        ? adoptCopies(item, source ?? new Uint8Array(), edits)
        : adoptEdits(item, source ?? new Uint8Array(), edits.map(asText), workspace.source.config.targets);
    draft = adoption.isClean ? undefined : draftFor(workspace.root, file, adoption.bytes);
    const bytes = draft ? resolvedDraft(workspace.root, draft, transaction.context) : adoption.bytes;
    if (!bytes) {
      adopting.result.drafts.push({ item: item.id, file: draft ?? '', outputRefs: all.map(outputRefOf) });
      return undefined;
    }
    if (!sideFile && !item.inPlace) parseText(item, bytes, agentIds(workspace.source.config));
    covered = all.filter((edit) => !edits.slice(adoption.covered).includes(edit));
    return bytes;
  });
  if (covered.length === 0) return;
  commit(adopting, changes, item.id, covered);
  if (draft) discardDraft(workspace.root, draft);
}

function takeMirror(adopting: Adopting, mirror: MirrorFile, findBase: BaseFinder): void {
  const { workspace, transaction } = adopting;
  const { path, sourcePath, item } = mirror;
  requireSaved([mirror], transaction.context);
  const before = diskReader(workspace.root)(sourcePath);
  const adoption = adoptMirror(
    workspace,
    mirror,
    before.type === 'file' ? before.bytes : undefined,
    findBase,
  );
  const draft = adoption.isClean ? undefined : draftFor(workspace.root, sourcePath, adoption.bytes);
  const bytes = draft ? resolvedDraft(workspace.root, draft, transaction.context) : adoption.bytes;
  const outputRefs = [{ path, item: item.id }];
  if (bytes) {
    commit(
      adopting,
      editOf(workspace.root, sourcePath, () => bytes),
      item.id,
      outputRefs,
    );
  }
  if (draft && bytes) discardDraft(workspace.root, draft);
  else if (draft) adopting.result.drafts.push({ item: item.id, file: draft, outputRefs });
}

/** A renamed item is known by what it would write under its new name: the very text that was edited. */
function renamedItem(
  { compiled, source }: DiskWorkspace,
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

const outputRefOf = ({ path, item }: FoundEdit): OutputRef => ({ path, item });

function commit(
  { transaction, result, outputRefs }: Adopting,
  changes: Change[],
  item: string,
  edits: OutputRef[],
): void {
  applyOrRefuse(transaction, changes);
  outputRefs.push(...edits.map(({ path, item: part }) => ({ path, item: part })));
  result.adopted.push(...edits.map(({ path }) => ({ item, path })));
}

function takeEntryEdits(adopting: Adopting, found: FoundEntryEdits): void {
  const { root, source, broken } = adopting.workspace;
  const { ref, edits } = found;
  requireSaved(edits, adopting.transaction.context);
  requireSound(broken, ref.id);
  const item = source.items.filter(isInPlace).find(({ id }) => id === ref.id);
  if (item) {
    const outputRefs = edits.slice(0, 1).map(({ path }) => ({ path, item: item.id }));
    const isEdited = planFor(adopting.workspace).some(
      ({ path, parts }) =>
        path === edits[0]?.path && parts.some((part) => part.item === item.id && part.state === 'edited'),
    );
    commit(
      adopting,
      editOf(root, item.file, (old) => old && adoptEntryCopy(item, old, found, isEdited)),
      item.id,
      outputRefs,
    );
    return;
  }
  const stored = diskReader(root)(ref.file);
  const bytes = edits.reduce(
    (text, edit) => adoptEntryEdit(ref, text, edit, agentIds(source.config)),
    stored.type === 'file' ? stored.bytes : undefined,
  );
  commit(
    adopting,
    editOf(root, ref.file, () => bytes),
    ref.id,
    edits.slice(0, 1).map(({ path }) => ({ path, item: ref.id })),
  );
}

function adoptSideFile(source: Uint8Array | undefined, edits: FoundEdit[]): Adoption {
  let bytes = source;
  for (const [index, edit] of edits.entries()) {
    // With nothing to merge, the edited file goes into the source byte for byte.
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

/** Makes a new source file from loose text in the block, or from the output of an item that has been deleted. */
function takeAsNew(adopting: Adopting, edit: FoundEdit, all: FoundEdit[]): void {
  const twins = all.filter(({ text }) => text === edit.text).map(outputRefOf);
  const made = newSourceFor(
    adopting.workspace,
    edit,
    adopting.result.adopted.map(({ item }) => item),
  );
  if (made) commit(adopting, creationOf(adopting.workspace.root, made.file, made.bytes), made.id, twins);
  else adopting.outputRefs.push(...twins);
}

/** The same file may have been added for several agents. */
function takeAddedFile(adopting: Adopting, { path, sideFile, item: id }: AddedFile): void {
  const { root, source, broken, read } = adopting.workspace;
  requireSaved([{ path }], adopting.transaction.context);
  requireSound(broken, id);
  const skill = source.items.find((item) => item.id === id);
  const stored = read(path);
  if (skill?.kind !== 'skill') {
    throw new InputError(
      'not-adopted',
      `It was added to ${id}, which is no skill of the source. Move it away.`,
    );
  }
  const file = `${homeOf(skill)}/${sideFile}`;
  if (stored.type !== 'file') {
    throw new InputError('not-adopted', `It is not a plain file. Put a copy at ${file}.`);
  }
  const known = diskReader(root)(file);
  if (known.type === 'file' && !sameBytes(known.bytes, stored.bytes)) {
    throw new InputError(
      'not-adopted',
      `${file} has other content. Put what you want there, then overwrite.`,
    );
  }
  const changes = known.type === 'file' ? [] : creationOf(root, file, stored.bytes, stored.mode);
  commit(adopting, changes, id, [{ path }]);
}

function requireSound(broken: Workspace['broken'], id: string): void {
  // A file of entries may be broken as a whole.
  if (broken.some((item) => item.id === id || (isEntryKind(item.kind) && isUnder(id, item.id)))) {
    throw new InputError('not-adopted', `Fix ${id} first, which is broken.`);
  }
}
