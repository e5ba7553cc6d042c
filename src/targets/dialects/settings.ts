import type { Settings } from '../../model/item';
import { leavesOf } from '../../source/yaml';
import type { StoreDialect } from '../store-types';

/** Each value is owned by itself, so people's own keys in the same maps stay theirs. */
export const nativeSettings: StoreDialect<Settings> = {
  write: ({ keys }) => ({ settings: leavesOf(keys), gaps: [] }),
};
