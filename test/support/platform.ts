export const IS_WINDOWS = process.platform === 'win32';

const isLacking = {
  'file modes': IS_WINDOWS,
  'a POSIX shell': IS_WINDOWS,
  'any character in a name': IS_WINDOWS,
  'replacing an open file': IS_WINDOWS,
  "util-linux's script": process.platform !== 'linux',
};

/** `it`, for a test of something that not every system has. Elsewhere it shows as skipped, with the reason. */
export function itWith(
  need: keyof typeof isLacking | undefined,
  title: string,
  test: Mocha.Func | Mocha.AsyncFunc,
) {
  return need && isLacking[need] ? it.skip(`${title} (needs ${need})`, test) : it(title, test);
}

/** How `Folder.tree` shows a writable file of this mode. Windows has no modes, and reports the same for all. */
export const shownMode = (mode: number) => (IS_WINDOWS ? 0o666 : mode).toString(8);
