import type { Entry, EntryKind, Keys } from '../model/item';
import type { Setting } from '../model/output';
import type { Evidence, Gap } from './types';

/** Where an agent keeps one kind of entry. Several kinds may share a settings file. */
export interface Store {
  kind: EntryKind;
  /** The first that exists is used, and otherwise the first. */
  files: [string, ...string[]];
  /** The agent also reads every JSON file in this folder. */
  folder?: string;
  dialect: StoreDialect;
  /** What its readers cannot do, whatever the entry says. */
  caveat?: Gap;
}

export interface StoreRead {
  store: Store;
  /** It is another agent's file, which this one reads on top of its own. */
  borrowed?: true;
  /** We import from it, and never write it. */
  readOnly?: true;
  evidence?: Evidence;
}

export interface StoreDialect<Item extends Entry = Entry> {
  /** `own` are the item's keys for this agent. They win over ours. */
  write(item: Item, own: Keys): Spelled;
  /** The inverse, over the data of a whole file. */
  read?(data: Keys): (Native | Unread)[];
  /** For a file that is ours as a whole, and that several items add a text to. */
  join?(texts: string[]): string;
}

/** With neither settings nor a text, the agent does not get the item. */
export interface Spelled {
  settings?: Setting[];
  text?: string;
  /** The name of the store's file that takes the text, where that depends on the item. */
  file?: string;
  gaps: Gap[];
}

/** An entry of an agent's file, in the words of the source. */
export interface Native {
  name: string;
  fields: Keys;
  /** The keys that only this agent knows. */
  own: Keys;
  /** Where it stands in the file, and what is there. */
  setting: Setting;
}

export interface Unread extends Pick<Native, 'name' | 'setting'> {
  reason: string;
}
