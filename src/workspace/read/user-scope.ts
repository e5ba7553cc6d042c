import os from 'node:os';
import { diskReader, statOf } from '../../io/disk';
import { absolute, rootAt, type Root } from '../../io/root';
import type { Config, Scope } from '../../model/config';
import { memoize } from '../../model/memoize';
import { CONFIG_FILE, LOCK_FILE, SOURCE_FOLDER } from '../../model/paths';
import { Failure } from '../../model/problem';
import { scopeIn } from '../../source/config';

// The user scope is the source in the home folder. Its config says "scope: user", so that it is never taken
// for the source of the projects below it. A project may be in the home folder too, and then lacks that line.

const memoizedScope = memoize<Scope>();

export function saysUserScope(root: Root): boolean {
  const config = diskReader(root)(CONFIG_FILE);
  return (
    config.type === 'file' &&
    memoizedScope(root.memo, config.bytes, [], () => scopeIn(config.bytes)) === 'user'
  );
}

export function scopeAt(root: Root): Scope {
  return root.isUserScope || saysUserScope(root) ? 'user' : 'project';
}

/** The home folder as the user scope, whether or not that is set up. */
export function openUserScope(): Root {
  const home = rootAt(os.homedir());
  if (statOf(home, LOCK_FILE) && !saysUserScope(home)) {
    const cause = `${absolute(home, SOURCE_FOLDER)} is in use as the source of a project.`;
    throw new Failure(
      'unusable',
      `${cause} Run "ruledeck clean" there first, or add "scope: user" to its config.`,
    );
  }
  return { ...home, isUserScope: true };
}

/** The root of the user scope, or undefined until the user scope is set up. */
export function userRoot(): Root | undefined {
  const home = rootAt(os.homedir());
  return saysUserScope(home) ? home : undefined;
}

export function inScopeOf(root: Root, config: Config): Config {
  return root.isUserScope ? { ...config, scope: 'user' } : config;
}
