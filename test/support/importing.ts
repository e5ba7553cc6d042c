import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { Folder, type Content } from './folder';

/** Imports and syncs, and on the way checks what holds for every repository. */
export function imported(files: Record<string, Content>, ...flags: string[]) {
  const project = Folder.with(files);
  const original = project.tree();
  const importAndSync = () => {
    project.expect(0, ['import', ...flags]);
    const outside = Object.entries(project.tree()).filter(([name]) => !name.startsWith('.ruledeck'));
    project.synced().expect(0, 'check');
    return Object.fromEntries(outside);
  };

  assert.deepEqual(importAndSync(), original, 'import wrote outside the source');
  const done = project.tree();
  importAndSync();
  assert.deepEqual(project.tree(), done, 'a second import changed something');
  for (let step = 0; step < 2 && project.has('.ruledeck'); step++) project.expect(0, 'undo');
  assert.deepEqual(project.tree(), original, 'undo did not restore the tree');
  importAndSync();
  return project;
}

export const headerIn = (project: Folder, file: string) =>
  parse(/^---\n(.*?)^---/ms.exec(project.read(`.ruledeck/${file}`))?.[1] ?? '{}');

export const sourceWith = (project: Folder, text: string) =>
  Object.entries(project.tree('.ruledeck'))
    .filter(([, content]) => content.includes(text))
    .map(([name]) => name.slice('.ruledeck/'.length));
