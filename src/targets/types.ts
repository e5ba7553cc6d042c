import type { Field } from '../formats/yaml';
import type { Template } from '../model/config';
import type { HookEvent } from '../model/entries';
import type { Activation, Entry, EntryKind, Keys, Prompt } from '../model/item';
import type { Setting } from '../model/output';

/** A place on disk that agents read. Several agents may read the same one. */
export type Channel = JoinedChannel | RuleChannel | SkillChannel | PromptChannel;

interface Place {
  path: string;
  /** We look at it and import from it, because agents read it, but we never write it. */
  readOnly?: true;
  /** Its readers resolve Markdown links from the file, not from the root. */
  linksFromFile?: true;
  /** For a custom target: the built-in channel that this one is at another path. */
  movedFrom?: Channel;
}

/** One Markdown file that is sent whole. */
export interface JoinedChannel extends Place {
  type: 'joined';
}

/** A folder with one file an item. */
export interface FileFolder extends Place {
  extension: string;
  /** Other endings that its readers accept. */
  otherExtensions?: string[];
  /** Its readers do not look into subfolders. */
  flat?: true;
}

export interface RuleChannel extends FileFolder {
  type: 'rules';
  /** Subfolders that hold something else than rules. */
  otherFolders?: string[];
  dialect: RuleDialect;
}

export interface PromptChannel extends FileFolder {
  type: 'commands' | 'subagents';
  /** Its commands are plain text, so a skill that only a person starts is as good. */
  lacksArguments?: true;
  dialect: PromptDialect;
}

/** Something that an agent cannot express. The text goes on from the names of one or more agents. */
export interface Gap {
  severity: 'warning' | 'info';
  text: string;
}

export type PromptFields = Pick<Prompt, 'name' | 'description' | 'body' | 'tools' | 'model' | 'keys'>;

export interface PromptDialect {
  /** `own` are the item's keys for this agent. They win over ours. */
  write(prompt: PromptFields, own: Keys): { text: string; gaps: Gap[] };
  read(text: string): PromptFields & { own: Keys };
}

export interface SkillChannel extends Place {
  type: 'skills';
}

/** What a dialect has to spell. The globs start at the workspace root. */
export interface RuleHeader {
  /** The rule's name, for a dialect that wants it repeated. */
  name?: string;
  activation: Activation;
  description: string;
  globs: string[];
  /** The rule's own keys for this agent. They win over ours. */
  keys: Keys;
}

export interface RuleDialect {
  activations: readonly Activation[];
  /** The only keys by which the agent itself scopes a rule, in lower case. Absent when it takes all that we read. */
  scopeKeys?: string[];
  /** The front matter with its fences, or nothing. */
  writeHeader: (header: RuleHeader) => string;
  /** Its inverse, which also takes what people write by hand. */
  readHeader: (fields: Field[]) => RuleHeader;
}

/** How we know: from the real program's requests, from its vendor's docs or code, or from others. */
export type Evidence = 'seen' | 'docs' | 'second-hand';

/** How one agent reads one channel. */
export interface Read {
  channel: Channel;
  /** Where it differs from that of the record. */
  evidence?: Evidence;
  /** It sends every file of this folder, whatever the header says. */
  sendsAll?: true;
  /** It sends a rule's front matter along. */
  sendsHeader?: true;
  /** It is another agent's channel: we count that this one reads it, but never write it for this one alone. */
  borrowed?: true;
  /** Files of this name in subfolders load when work reaches the folder, or only when started there. */
  nested?: 'on-demand' | 'if-started-there';
  /** It expands `@file`, relative to the file that says so. */
  imports?: true;
  /** Read only while named in the agent's `list`. */
  listed?: true;
  /** A file whose presence makes the agent skip this one. */
  hiddenBy?: string;
  /** It skips a file or folder here that is a link. */
  ignoresLinks?: true;
}

/** A list of instruction files in an agent's JSON or YAML settings. */
export interface FileList {
  /** The first that exists is used, and otherwise the first. */
  files: [string, ...string[]];
  key: string[];
  /** What the agent reads while the key is absent. */
  defaults: string[];
}

/** A file that an agent reads only while none of `unless` holds text. */
export interface FallbackRead {
  path: string;
  unless: string[];
}

export interface SizeLimit {
  channel: Channel;
  max: number;
  /** `chain` is the bytes of the root file plus those of each folder on the way down. */
  of: 'bytes' | 'characters' | 'chain';
  effect: string;
  /** A top-level number in a settings file that replaces `max`. */
  setting?: { file: string; key: string };
}

/** How an agent is told that only a person may start a skill. */
export interface ManualSpelling {
  keys?: Keys;
  sideFile?: { path: string; key: string[]; value: unknown };
}

/** Everything that we know about one agent. Nothing outside these records names an agent. */
export interface Target {
  id: string;
  name: string;
  evidence: Evidence;
  /** What other tools call it, in lower-case letters only. */
  aliases?: string[];
  /** Paths that show that a project uses it. */
  detectPaths: string[];
  /** Best first. */
  reads: Read[];
  stores?: StoreRead[];
  /** Its paths start at the home folder. */
  isUserLevel?: true;
  /** A variable that moves its user-level folder, and that folder. */
  movedBy?: [variable: string, folder: string];
  /** Of a custom target. */
  templates?: Template[];
  list?: FileList;
  fallbacks?: FallbackRead[];
  /** Instruction files of one person, which differ between machines and so never steer the layout. */
  personalFiles?: string[];
  /** It sends a file once, also when links give it several names. */
  mergesLinks?: true;
  /** Of joined files with the very same text, it sends one. */
  mergesEqualFiles?: true;
  /** Of two rule files with one name, it sends the one in the later folder. */
  mergesNamesakes?: true;
  /** It does not import a file that it loads anyway. */
  importsOnce?: true;
  /** It takes any `@word` for an import, and sends an error where there is no such file. */
  importsEveryMention?: true;
  /** Where it takes out HTML comments that stand on lines of their own. */
  stripsComments?: 'all' | 'rules';
  /** The joined files that it sends last, in order. */
  loadOrder?: string[];
  listsSkillNamesOnly?: true;
  /** What it does with one skill found in two folders. */
  sameSkill: 'once' | 'twice' | 'unknown';
  /** Of two subagents with one name, it offers only the one in its own folder. */
  prefersOwnSubagent?: true;
  /** It does not expand a command while a skill has the same name. */
  skillHidesCommand?: true;
  manualSkill?: ManualSpelling;
  /** The front matter key that it sets to true when someone switches a file off in its own UI. */
  switchOffKey?: string;
  /** It honours `paths` on a skill. */
  scopedSkills?: true;
  limits?: SizeLimit[];
  /** Other programs under the same id that read other files. The config switches them on by name. */
  variants?: Record<string, Pick<Target, 'name' | 'reads'>>;
  /** The agent's names for hook events, which the source accepts beside its own. */
  eventAliases?: EventNames;
  user?: UserLevel;
}

/** An agent's files in the home folder. They have the formats of its files in a project. */
export interface UserLevel extends Pick<Target, 'detectPaths' | 'fallbacks' | 'limits' | 'movedBy'> {
  reads: (Channel | Read)[];
  /** The stores of the project that the agent also reads in the home folder: by their first file, and where. */
  stores?: Record<string, string | Store['files']>;
}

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

export type EventNames = Partial<Record<HookEvent, string>>;
