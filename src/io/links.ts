import fs from 'node:fs';
import nodePath from 'node:path';
import { isSafePath, joinPath } from '../model/paths';
import { relative, statOf } from './disk';
import type { Root } from './root';

/** The number of links that Linux follows in one path. */
const MAX_LINKS = 40;

export interface Resolved {
  /**
   * Where the path leads, from the root; nothing need exist there. Absent when the links loop, or lead outside the
   * workspace, to `.git` or to credentials.
   */
  realPath?: string;
  /** The links inside the workspace that were followed, in order. */
  links: string[];
  isLoop?: boolean;
}

/**
 * Follows the links in `path` step by step, as the system does. `targetOf` may overrule the disk on whether a path
 * is a link, and to where. `folders` count as folders, even if the disk lacks them.
 */
export function resolveLinks(
  root: Root,
  path: string,
  targetOf = (_path: string, onDisk: string | undefined): string | undefined => onDisk,
  folders?: Pick<ReadonlySet<string>, 'has'>,
): Resolved {
  const links: string[] = [];
  const steps = path.split('/');
  // Until the first link, `place` is a path from the root. From there on it is absolute, since a link may lead out.
  let realRoot: string | undefined;
  let place = '';
  let hops = 0;
  const fromRoot = (each: string): string | undefined =>
    realRoot === undefined ? each : relative(realRoot, each);

  for (let step = steps.shift(); step !== undefined; step = steps.shift()) {
    if (realRoot !== undefined && isDeadEnd(place, step) && !folders?.has(fromRoot(place) ?? '/')) {
      // Nothing can exist below what is no folder, so callers see a link that leads nowhere.
      return { realPath: fromRoot(nodePath.join(place, 'nothing')), links };
    }
    const next = realRoot === undefined ? joinPath(place, step) : nodePath.join(place, step);
    const inside = fromRoot(next);
    if (inside && !isSafePath(inside)) return { links };
    const target = inside === undefined ? targetOutside(next) : targetOf(inside, targetAt(root, inside));
    if (target === undefined) {
      place = next;
      continue;
    }
    root.cache.markUncacheable();
    if (inside !== undefined) links.push(inside);
    if (++hops > MAX_LINKS) return { links, isLoop: true };
    const start = nodePath.parse(target).root;
    place = nodePath.resolve((realRoot ??= fs.realpathSync(root.path)), place, start);
    steps.unshift(...target.slice(start.length).replaceAll(nodePath.sep, '/').split('/'));
  }
  return { realPath: fromRoot(place), links };
}

/** `..` and a trailing slash need a folder. A slash may follow a missing one, which a sync may be about to make. */
function isDeadEnd(place: string, step: string): boolean {
  const needsFolder = step === '..' || ((step === '' || step === '.') && fs.existsSync(place));
  return needsFolder && !fs.existsSync(`${place}/.`);
}

function targetAt(root: Root, path: string): string | undefined {
  const stats = path === '' ? undefined : statOf(root, path);
  return stats?.isSymbolicLink() ? root.cache.readLink(path, stats) : undefined;
}

/**
 * Links outside the workspace are followed too, since they may lead back in, as when a link names the workspace by a
 * path that has links itself.
 */
function targetOutside(file: string): string | undefined {
  try {
    return fs.readlinkSync(file);
  } catch {
    return undefined;
  }
}
