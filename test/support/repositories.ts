import { Folder, skillFile, type Content } from './folder';

export const LINES = ['one', 'two', 'three', 'four', 'five'].map((word) => `- ${word}\n`).join('');

/** A repository that takes pushes to its checked-out branch too. */
export function repository(files: Record<string, Content>) {
  const folder = Folder.with(files).commit();
  folder.git('config', 'receive.denyCurrentBranch', 'updateInstead');
  return folder;
}

export const packOrigin = (more: Record<string, Content> = {}) =>
  repository({
    'rules/style.md': LINES,
    'skills/ship/SKILL.md': skillFile('ship'),
    'skills/ship/run.sh': { text: '#!/bin/sh\n', mode: 0o755 },
    ...more,
  });
