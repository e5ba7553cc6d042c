import type { Excerpt } from '../src/model/report';
import { count } from '../src/model/phrases';
import { send, updateView, view } from './host';
import type { TreeNode } from './node';

// The changed lines that a badge unfolds under its row.

const MAX_FILES = 3;

const excerpts = new Map<string, Excerpt[]>();
const asked = new Set<string>();

export function toggleChanges(key: string): void {
  const others = view.showingChanges.filter((each) => each !== key);
  updateView({ showingChanges: others.length < view.showingChanges.length ? others : [...others, key] });
}

export function receiveExcerpts(key: string, received: Excerpt[]): void {
  excerpts.set(key, received);
}

/** The old lines stay on screen until the new ones arrive. */
export function expireExcerpts(): void {
  asked.clear();
}

export function changesOf({
  key,
  subject: { root, id, outputRefs },
  commands,
  remark,
}: TreeNode): TreeNode[] | undefined {
  if (!view.showingChanges.includes(key)) return undefined;
  if (!root || !outputRefs) {
    // The drift is settled. If it comes back, it comes back folded.
    toggleChanges(key);
    excerpts.delete(key);
    return undefined;
  }
  if (!asked.has(key)) send({ type: 'excerpts', row: key, root, outputRefs: outputRefs.slice(0, MAX_FILES) });
  asked.add(key);

  const current = (excerpts.get(key) ?? []).filter(({ path }) =>
    outputRefs.some((outputRef) => outputRef.path === path),
  );
  const more = outputRefs.length - MAX_FILES;
  return current.map((excerpt, index) => ({
    key: `${key}\tchanges\t${excerpt.path}`,
    look: 'excerpt',
    label: excerpt.path,
    detail: more > 0 && index === current.length - 1 ? `and ${count(more, 'more file')}` : undefined,
    excerpt,
    remark,
    subject: { root, id, outputRefs: [{ path: excerpt.path, item: excerpt.item }] },
    commands: commands.filter((command) =>
      (excerpt.ofCopy
        ? ['showDiff', 'mergeCopies']
        : ['showDiff', 'overwrite', ...(excerpt.isEdit ? ['adopt'] : [])]
      ).includes(command),
    ),
    primary: 'showDiff',
  }));
}
