import os from 'node:os';
import { plainText } from '../../formats/text';
import { absolute, diskReader, relative, statOf } from '../../io/disk';
import type { Config } from '../../model/config';
import { CONFIG_FILE, LOCK_FILE, SOURCE_FOLDER } from '../../model/paths';
import { Failure, warning, type Problem } from '../../model/problem';
import type { Target } from '../../targets/types';

// The user scope is the source in the home folder. Its config says "scope: user", so that it is never taken
// for the source of the projects below it. A project may be in the home folder too, and then lacks that line.

/** The folder that this process was told to take for the user scope. The first write puts that into its config. */
let declared: string | undefined;

export function saysUserScope(root: string): boolean {
  const config = diskReader(root)(CONFIG_FILE);
  return config.type === 'file' && /^scope *:\s*["']?user\b/im.test(plainText(config.bytes));
}

export function scopeAt(root: string): Config['scope'] {
  return root === declared || saysUserScope(root) ? 'user' : 'project';
}

/** Returns the home folder. */
export function declareUserScope(): string {
  const home = os.homedir();
  if (statOf(home, LOCK_FILE) && !saysUserScope(home)) {
    const cause = `${absolute(home, SOURCE_FOLDER)} is in use as the source of a project.`;
    throw new Failure(
      'unusable',
      `${cause} Run "ruledeck clean" there first, or add "scope: user" to its config.`,
    );
  }
  return (declared = home);
}

/** Undefined until it is set up. */
export function userRoot(): string | undefined {
  return saysUserScope(os.homedir()) ? os.homedir() : undefined;
}

export function inScopeOf(root: string, config: Config): Config {
  return root === declared ? { ...config, scope: 'user' } : config;
}

export function movedFolders(root: string, targets: Target[]): Problem[] {
  return targets.flatMap(({ name, movedBy }): Problem[] => {
    const [variable = '', folder = ''] = movedBy ?? [];
    const value = process.env[variable];
    if (!value || relative(root, value) === folder) return [];
    const message = `${variable} makes ${name} look in ${value}, so it misses what is written here. Link that folder to this one.`;
    return [warning('hidden', folder, message)];
  });
}
