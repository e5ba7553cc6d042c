import fs from 'node:fs';
import { hashOf } from '../../formats/hash';
import { hasClash } from '../../formats/merge';
import { plainText } from '../../formats/text';
import { diskReader } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { privateFolder } from '../../io/local-folder';
import { absolute, type Root } from '../../io/root';
import { writeAtomically } from '../../io/write';
import { baseOf, parentOf } from '../../model/paths';
import type { WriteContext } from './transaction';

// Where two changes overlap, a person chooses in a draft. No agent ever sees its conflict markers.

/**
 * Returns the path of a draft, and writes the draft if it is new. Its folder is named by its content, so a draft counts
 * only for the very versions that it was made from.
 */
export function draftFor(root: Root, source: string, bytes: Uint8Array): string {
  const draft = `${privateFolder(root, `merge/${hashOf(source + hashOf(bytes)).slice(0, 10)}`)}/${baseOf(source)}`;
  if (diskReader(root)(draft).type === 'none') orRefuse(draft, () => writeAtomically(root, draft, bytes));
  return draft;
}

export function resolvedDraft(
  root: Root,
  draft: string,
  { unsaved = [] }: WriteContext,
): Uint8Array | undefined {
  const stored = diskReader(root)(draft);
  const isOpen = unsaved.includes(draft);
  return stored.type === 'file' && !isOpen && !hasClash(plainText(stored.bytes)) ? stored.bytes : undefined;
}

export function discardDraft(root: Root, draft: string): void {
  fs.rmSync(absolute(root, parentOf(draft)), { recursive: true, force: true });
}
