import { hashOf } from '../../formats/hash';
import { mergeText } from '../../formats/merge';
import { decode, lineEndOf, plainText, trimBlankLines, tryDecode } from '../../formats/text';
import { asText, type FoundEdit } from '../../importer/adopt/find-edits';
import type { BaseFinder, FoundEntryEdits } from '../../importer/adopt/find-entry-edits';
import { readEdit } from '../../importer/adopt/read-edit';
import { readPromptEdit } from '../../importer/adopt/read-prompt-edit';
import type { Adoption } from '../../importer/adopt/text';
import { entryFrom } from '../../importer/in-place/entry-items';
import { isInPlace, type InPlaceItem, type Keys, type TextItem } from '../../model/item';
import { InputError } from '../../model/problem';
import type { OutputRef } from '../../model/report';
import { needsChoice } from '../../model/state';
import { heldEntries, withEntryAs } from '../../plan/in-place/held-entries';
import { textIn, withText } from '../../plan/in-place/held-text';
import { contentOf, mirrorFilesOf, type MirrorFile } from '../../plan/in-place/mirrors';
import { planFor } from '../../plan/plan-workspace';
import { overwritingAt } from '../../plan/state';
import type { Workspace } from '../../plan/workspace';
import { editText } from '../../source/edit-entry';
import { withField } from '../../source/edit-header';
import { nativeAt } from '../../targets/lookup';

// "Keep this edit" for an item in place. Its source is in an agent's dialect, and gets no key of ours.

/** The mirrors' files that someone has changed: only those at `outputRefs`, or all. */
export function editedMirrors(workspace: Workspace, outputRefs?: OutputRef[]): MirrorFile[] {
  const items = workspace.source.items
    .filter(isInPlace)
    .filter(({ kind, inPlace }) => kind !== 'hook' && !inPlace.isOff);
  const isAsked = outputRefs ? overwritingAt(outputRefs) : () => true;
  const plans = new Map((items.length > 0 ? planFor(workspace) : []).map((plan) => [plan.path, plan]));
  const isEdited = ({ path, item: { id } }: MirrorFile): boolean =>
    isAsked(path, id) &&
    !plans.get(path)?.blocked &&
    (plans.get(path)?.parts.some((part) => part.isInPlace && part.item === id && needsChoice(part.state)) ??
      false);
  return items.flatMap((item) => mirrorFilesOf(item, workspace.lock, workspace.read)).filter(isEdited);
}

/** The source's file with the edit of a mirror in it. */
export function adoptMirror(
  { read }: Workspace,
  mirror: MirrorFile,
  source: Uint8Array | undefined,
  findBase: BaseFinder,
): Adoption {
  const { item, holder, path, unit, locked } = mirror;
  const [first] = item.inPlace.holders;
  const edited = contentOf(mirror, holder, read(path)) ?? '';
  const own = source && contentOf(mirror, first, { type: 'file', bytes: source });
  const hashes = locked.map(({ hash }) => hash);
  const isUnchanged = own === undefined || hashes.includes(hashOf(own));
  if (unit === 'entry' && source) {
    if (!isUnchanged) {
      throw new InputError(
        'not-adopted',
        `${first.path} changed too. Make the two equal by hand, or overwrite.`,
      );
    }
    return { bytes: withFields(item, source, JSON.parse(String(edited)) as Keys), isClean: true, covered: 1 };
  }
  if (typeof edited !== 'string' && isUnchanged) return { bytes: edited, isClean: true, covered: 1 };

  const [ours, theirs] = [own ?? '', edited].map((each) =>
    typeof each === 'string' ? each : tryDecode(each) && plainText(each),
  );
  if (ours === undefined || theirs === undefined || !source) {
    throw new InputError(
      'not-adopted',
      'There are two versions of this binary file. Copy the one that you want over the other.',
    );
  }
  const { text, isClean } = isUnchanged
    ? { text: theirs, isClean: true }
    : mergeText(findBase(path, hashes), ours, theirs, path);
  const bytes =
    unit === 'text' ? withText(first.foundAt, source, trimBlankLines(text)) : withLines(source, text);
  return { bytes, isClean, covered: 1 };
}

const withLines = (bytes: Uint8Array, text: string): Uint8Array =>
  editText(bytes, (old) => text.replaceAll('\n', lineEndOf(old)));

/** Takes edits of the copies that `share` made into the source's file. */
export function adoptCopies(item: TextItem & InPlaceItem, source: Uint8Array, edits: FoundEdit[]): Adoption {
  const [{ foundAt }] = item.inPlace.holders;
  let bytes = source;
  for (const [index, edit] of edits.entries()) {
    if (item.kind === 'skill') {
      const { text, isClean } = mergeText(edit.base, plainText(bytes), asText(edit).disk, edit.path);
      bytes = withLines(bytes, text);
      if (!isClean) return { bytes, isClean, covered: index + 1 };
      continue;
    }
    const { changes, body } =
      item.kind === 'rule' ? readEdit(item, asText(edit)) : readPromptEdit(item, asText(edit));
    const hasHeader = nativeAt(foundAt)?.rest !== '' && /^---/.test(decode(bytes).text);
    for (const { key, value, isOwn, clashes } of changes) {
      if (key !== 'description' || isOwn || clashes || !hasHeader) {
        throw new InputError(
          'not-adopted',
          `${item.file} has its own words for "${key}". Make that change there, then overwrite.`,
        );
      }
      bytes = withField(bytes, key, value);
    }
    if (!body) continue;
    const merged = mergeText(body.base, item.body, body.disk, edit.path);
    // The item's text has its links from the root. This merge gives the source its own spelling of them back.
    const written = merged.isClean
      ? mergeText(item.body, textIn(foundAt, bytes), merged.text, edit.path)
      : merged;
    bytes = withText(foundAt, bytes, trimBlankLines(written.text));
    if (!written.isClean) return { bytes, isClean: false, covered: index + 1 };
  }
  return { bytes, isClean: true, covered: edits.length };
}

/** Takes the edit of a shared server or hook into the settings file that it came from. */
export function adoptEntryCopy(
  item: InPlaceItem,
  source: Uint8Array,
  { edits: [edit] }: FoundEntryEdits,
  isSourceUnchanged: boolean,
): Uint8Array {
  const nested = edit?.key.reduceRight<unknown>(
    (inner, step) => ({ [step]: inner }),
    edit.label === undefined ? edit.value : [edit.value],
  );
  const [native, other] = edit?.store.dialect.read?.(nested as Keys) ?? [];
  const isPlain = native && 'fields' in native && Object.keys(native.own).length === 0 && !other;
  if (!isPlain || (item.kind !== 'mcp' && item.kind !== 'hook') || !isSourceUnchanged) {
    throw new InputError(
      'not-adopted',
      `${item.file} has no place for this change, or has changed too. Make it there, then overwrite.`,
    );
  }
  return withFields(item, source, native.fields);
}

function withFields(
  { kind, name, file, inPlace }: InPlaceItem,
  source: Uint8Array,
  fields: Keys,
): Uint8Array {
  const [{ foundAt, entries = [] }] = inPlace.holders;
  return editText(source, (text) => {
    const held = heldEntries(foundAt, text).find(({ identity }) => entries.includes(identity));
    return held && kind === held.kind
      ? withEntryAs(foundAt, text, held, entryFrom(held.kind, name, file, fields))
      : text;
  });
}
