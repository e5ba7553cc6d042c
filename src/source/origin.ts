import { isSafePath } from '../model/paths';
import type { Origin } from '../model/sharing';

// Addresses and refs come from files that others wrote, and end up as arguments of git.

/** `host:path` is git's short form for ssh. A single letter is a Windows drive. */
export function isUrl(address: string): boolean {
  return /^([a-z][a-z0-9+.-]*:\/\/|[^/\\:]{2,}:)/i.test(address);
}

/** Why an address cannot be used, if it cannot. The message never repeats the address, which may hold a password. */
export function addressError(address: string): string | undefined {
  if (address === '' || /^-|\p{Cc}|^[\w+.-]+::|(\/\/|@)-/u.test(address)) {
    return 'The address is neither a git URL nor a folder.';
  }
  return /^(https?:\/\/[^/]*@|\w+:\/\/[^/@]*:[^/]*@)/i.test(address)
    ? "The URL has a login in it, which would be stored. Take it out, and let git's credential helper sign in."
    : undefined;
}

export function isRefName(ref: string): boolean {
  return /^[\p{L}\p{N}_][\p{L}\p{N}_./@+-]*$/u.test(ref) && !ref.includes('..');
}

export function originError({ from, ref, path }: Origin): string | undefined {
  if (ref !== undefined && !isRefName(ref)) return `"${ref}" is not the name of a branch, tag or commit.`;
  if (folderOf({ path }) !== '' && !isSafePath(folderOf({ path }))) {
    return `"${path ?? ''}" is not a folder inside the origin.`;
  }
  return addressError(from);
}

export function folderOf({ path = '' }: Pick<Origin, 'path'>): string {
  return path.replaceAll('\\', '/').replace(/^\.(\/|$)|\/+$/g, '');
}

/** The repository's path in an address, which for most addresses is `owner/name`. */
export function projectIn(address: string): string {
  return address
    .replaceAll('\\', '/')
    .replace(/^[a-z][\w+.-]*:\/\/[^/]*\/|^[^/:]{2,}:\/?/i, '')
    .replace(/(\/?\.git)?\/*$/, '');
}

export function hostIn(address: string): string | undefined {
  return isUrl(address)
    ? /^(?:[\w+.-]+:\/\/)?(?:[^@/]*@)?([^/:]+)/.exec(address)?.[1]?.toLowerCase()
    : undefined;
}
