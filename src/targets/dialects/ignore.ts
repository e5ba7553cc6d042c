import type { IgnoreList } from '../../model/item';
import { listOf } from '../../model/phrases';
import type { Gap, StoreDialect } from '../types';
import type { PermissionDialect } from './permissions';

export function ignorePatterns({ body }: IgnoreList): string[] {
  return body
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));
}

/** From a line of a `.gitignore` to a glob, with a slash in front if it starts at the root. */
function asGlob(pattern: string): string {
  const bare = pattern.replace(/\/$/, '').replace(/^\\/, '');
  const rooted =
    bare.startsWith('**/') || bare.startsWith('/') ? bare : bare.includes('/') ? `/${bare}` : `**/${bare}`;
  return pattern.endsWith('/') ? `${rooted}/**` : rooted;
}

/** An ignore list with this line has its exceptions written as deny rules too. It is opt-in, since it uncovers files. */
export const EXCEPTIONS_EVERYWHERE = '# exceptions: everywhere';

/** Writes the ignore list as rules that deny reading, for an agent without an ignore file. */
export function ignoreByDenying(dialect: PermissionDialect): StoreDialect<IgnoreList> {
  return {
    write(item) {
      const patterns = ignorePatterns(item);
      const isWanted = dialect.negatesNames && item.body.split('\n').includes(EXCEPTIONS_EVERYWHERE);
      const exceptions = patterns.filter(
        (pattern) => pattern.startsWith('!') && (!isWanted || pattern.includes('/')),
      );
      const deny = patterns
        .filter((pattern) => !exceptions.includes(pattern))
        .map((pattern) => `Read(${pattern.startsWith('!') ? pattern : asGlob(pattern)})`);
      const { settings, gaps } = dialect.write(
        { ...item, kind: 'permissions', lists: { allow: [], ask: [], deny } },
        {},
      );
      const gap: Gap = {
        severity: 'warning',
        text: `cannot make an exception for ${listOf(exceptions)}, so that stays hidden too.`,
      };
      return { settings, gaps: exceptions.length > 0 ? [...gaps, gap] : gaps };
    },
  };
}

export const ignoreFile: StoreDialect<IgnoreList> = { write: ({ body }) => ({ text: body, gaps: [] }) };
