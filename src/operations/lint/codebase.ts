import type { Codebase, Walk } from '../../insight/lint/document';
import { statOf } from '../../io/disk';
import { LOCAL_FILE, PRIVATE_FOLDER, isUnder } from '../../model/paths';

// The project as lint sees it. While it gives the same answers it stays the same object, and findings are kept.

interface Asked {
  codebase: Codebase;
  read: Codebase['read'];
  texts: Map<string, string | undefined>;
  existing: Map<string, boolean>;
}

const byWalk = new WeakMap<Walk, Asked>();

export function codebaseOf(root: string, walk: Walk, read: Codebase['read']): Codebase {
  const exists = (path: string): boolean => statOf(root, path) !== undefined;
  const last = byWalk.get(walk);
  if (last && areSame(last.texts, read) && areSame(last.existing, exists)) {
    last.read = read;
    return last.codebase;
  }
  const asked: Asked = {
    read,
    texts: new Map(),
    existing: new Map(),
    codebase: {
      files: walk.files,
      read: (path) => noted(asked.texts, path, asked.read(path)),
      exists: (path) => noted(asked.existing, path, exists(path)),
      // The walk leaves out the source, and so its .gitignore.
      isIgnored: (path) => walk.isIgnored(path) || path === LOCAL_FILE || isUnder(path, PRIVATE_FOLDER),
    },
  };
  byWalk.set(walk, asked);
  return asked.codebase;
}

function noted<Answer>(answers: Map<string, Answer>, path: string, answer: Answer): Answer {
  answers.set(path, answer);
  return answer;
}

function areSame<Answer>(answers: Map<string, Answer>, ask: (path: string) => Answer): boolean {
  return [...answers].every(([path, answer]) => ask(path) === answer);
}
