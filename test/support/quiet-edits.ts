import { execFileSync } from 'node:child_process';
import { Folder } from './folder';

/** Changes ONE to TWO. Only `touch` sets the time back to the nanosecond. */
export const sameSizeAndTime = (name: string) => (folder: Folder) => {
  const twin = Folder.with({ twin: '' }).path('twin');
  execFileSync('touch', ['-r', folder.path(name), twin]);
  execFileSync('touch', ['-r', twin, folder.edit(name, 'ONE', 'TWO').path(name)]);
};

export const needsOf = (title: string) =>
  /\bsame\b/.test(title) ? 'a POSIX shell' : /\bmode\b/.test(title) ? 'file modes' : undefined;
