import nodePath from 'node:path';

/** The system's path for `path`, which starts at `folder`. */
export function nativePath(folder: string, path: string): string {
  // Joining is slow, and only Windows or a path that may climb needs it.
  return nodePath.sep === '/' && path !== '' && !path.includes('..')
    ? `${folder}/${path}`
    : nodePath.join(folder, path);
}
