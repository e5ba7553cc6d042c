import type { Field } from '../formats/yaml';
import type { Template } from '../model/config';
import type { HookEvent } from '../model/entries';
import type { Activation, Entry, EntryKind, Keys, Prompt, TextKind } from '../model/item';
import type { Setting } from '../model/output';

/** A place on disk that agents read. Several agents may read the same one. */
export type Channel = JoinedChannel | RuleChannel | SkillChannel | PromptChannel;

interface Place {
  path: string;
  /** We look at this channel and import from it, because agents read it, but we never write it. */
  readOnly?: true;
  /** The channel's readers resolve Markdown links from the file, not from the root. */
  linksFromFile?: true;
  /** People and other tools use this path too, so only a file with this header key shows that its agent is in use. */
  signKey?: string;
  /** For a custom target: the built-in channel that was moved to this path. */
  movedFrom?: Channel;
}

/** One Markdown file that is sent whole. */
export interface JoinedChannel extends Place {
  type: 'joined';
}

/** A folder with one file an item. */
export interface FileFolder extends Place {
  extension: string;
  /** Other endings that the folder's readers accept. */
  otherExtensions?: string[];
  /** The folder's readers do not look into subfolders. */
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
  /** The agent fills no arguments into these commands, so a skill that only a person starts is as good. */
  lacksArguments?: true;
  dialect: PromptDialect;
}

/** Something that an agent cannot express. `text` continues a sentence that starts with the names of the agents. */
export interface Gap {
  severity: 'warning' | 'info';
  text: string;
  /** The item is written all the same, and will fail there. */
  breaks?: true;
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
  /**
   * The only keys by which the agent itself scopes a rule, in lower case. Absent when it takes every key that we read.
   */
  scopeKeys?: string[];
  /** Writes the front matter with its fences, or an empty string if none is needed. */
  writeHeader: (header: RuleHeader) => string;
  /** The inverse of `writeHeader`, which also takes what people write by hand. */
  readHeader: (fields: Field[]) => RuleHeader;
}

/** How we know what an agent does: from the real program's requests, from its vendor's docs or code, or from others. */
export type Evidence = 'seen' | 'docs' | 'second-hand';

/** How one agent reads one channel. */
export interface Read {
  channel: Channel;
  /** Set where the evidence for this channel differs from the agent's `evidence`. */
  evidence?: Evidence;
  /** The agent sends every file of this folder, whatever the header says. */
  sendsAll?: true;
  /** The agent sends a rule's front matter along with its text. */
  sendsHeader?: true;
  /**
   * The channel belongs to another agent. We count that this agent reads it, but never write it for this agent alone.
   */
  borrowed?: true;
  /** Files of this name in subfolders load when work reaches the folder, or only when the agent is started there. */
  nested?: 'on-demand' | 'if-started-there';
  /** The agent expands `@file`, relative to the file that holds the import. */
  imports?: true;
  /** The agent reads the channel only while its `list` names the file. */
  listed?: true;
  /** A file whose presence makes the agent skip this channel. */
  hiddenBy?: string;
  /** The agent skips a file or folder of this channel that is a link. */
  ignoresLinks?: true;
  /** The agent reads this folder in the project's root, wherever it is started, and nowhere else. */
  staysAtRoot?: true;
  /** Of two skills with one name, the agent offers the one in this folder. */
  wins?: true;
}

/** A list of instruction files in an agent's JSON or YAML settings. */
export interface FileList {
  /** The settings files that may hold the list. The first that exists is used, or the first of all if none exists. */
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
  /** What other tools call the agent, in lower-case letters only. */
  aliases?: string[];
  /** Paths that show that a project uses the agent. */
  detectPaths: string[];
  /** It stands for unnamed agents, so import leaves it off where a named one reads all the same files. */
  isStandIn?: true;
  /** The channels that the agent reads, the preferred ones first. */
  reads: Read[];
  stores?: StoreRead[];
  /** The paths of this record start at the home folder. */
  isUserLevel?: true;
  /** An environment variable that moves the agent's user-level folder, and the folder that it moves. */
  movedBy?: [variable: string, folder: string];
  /** The output templates of a custom target. Absent on built-in agents. */
  templates?: Template[];
  list?: FileList;
  fallbacks?: FallbackRead[];
  /** Instruction files of one person, which differ between machines and so never steer the layout. */
  personalFiles?: string[];
  /** What the agent no longer reads in the project's root when it is started in a subfolder. */
  missesFromSubfolder?: 'all' | 'folders';
  /** The agent is used in many projects that have no file of its own, so we never double a text for it. */
  isWidespread?: true;
  /** The agent sends a file once, even when links give the file several names. */
  mergesLinks?: true;
  /** The agent sends only one of several joined files that have the very same text. */
  mergesEqualFiles?: true;
  /** Of two rule files with one name, the agent sends only the file in the later folder. */
  mergesNamesakes?: true;
  /** The agent does not import a file that it loads anyway. */
  importsOnce?: true;
  /** The agent follows no import, and no link to a rule, that leads out of the folder that it was started in. */
  importsStayInside?: true;
  /** The agent takes any `@word` for an import, and sends an error where the word names no file. */
  importsEveryMention?: true;
  /** The files from which the agent removes HTML comments that stand on lines of their own. */
  stripsComments?: 'all' | 'rules';
  /** The joined files that the agent sends last, in order. */
  loadOrder?: string[];
  listsSkillNamesOnly?: true;
  /** How often the agent offers a skill that it finds in two folders. */
  sameSkill: 'once' | 'twice' | 'unknown';
  /** Of two subagents with one name, the agent offers only the subagent in its own folder. */
  prefersOwnSubagent?: true;
  /** The agent does not expand a command while a skill has the same name. */
  skillHidesCommand?: true;
  manualSkill?: ManualSpelling;
  /** The front matter key that the agent sets to true when someone switches a file off in the agent's own UI. */
  switchOffKey?: string;
  /** Header keys that make a file plainly this agent's own. Without `value`, any value does. */
  ownMarks?: { kind: TextKind; key: string; value?: unknown; reason: string }[];
  /** The agent honours `paths` on a skill. */
  scopedSkills?: true;
  limits?: SizeLimit[];
  /** Other programs under the same id that read other files. The config switches them on by name. */
  variants?: Record<string, Pick<Target, 'name' | 'reads' | 'besideOwnMain'>>;
  /** For a variant: the file that serves it while people keep its own main file in place. A second copy would double. */
  besideOwnMain?: JoinedChannel;
  /** The agent's names for hook events, which the source accepts beside its own. */
  eventAliases?: EventNames;
  user?: UserLevel;
}

/** An agent's files in the home folder. They have the formats of its files in a project. */
export interface UserLevel extends Pick<Target, 'detectPaths' | 'fallbacks' | 'limits' | 'movedBy'> {
  reads: (Channel | Read)[];
  /**
   * The project stores that the agent also reads in the home folder: each store's first file, mapped to its path there.
   */
  stores?: Record<string, string | Store['files']>;
}

/** Where an agent keeps one kind of entry. Several kinds may share a settings file. */
export interface Store {
  kind: EntryKind;
  /** The files that may hold the store. The first that exists is used, or the first of all if none exists. */
  files: [string, ...string[]];
  /** The agent also reads every JSON file in this folder. */
  folder?: string;
  dialect: StoreDialect;
  /** What the store's readers cannot do, whatever the entry says. */
  caveat?: Gap;
}

export interface StoreRead {
  store: Store;
  /** The store is another agent's file, which this agent reads on top of its own. */
  borrowed?: true;
  /** We import from the store, and never write it. */
  readOnly?: true;
  evidence?: Evidence;
}

export interface StoreDialect<Item extends Entry = Entry> {
  /** `own` are the item's keys for this agent. They win over ours. */
  write(item: Item, own: Keys): Spelled;
  /** The inverse of `write`, over the data of a whole file. */
  read?(data: Keys): (Native | Unread)[];
  /** Joins the texts of several items into one file, for a store that is ours as a whole. */
  join?(texts: string[]): string;
}

/** An entry in an agent's words. With neither `settings` nor `text`, the agent does not get the item. */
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
  /** Where the entry stands in the agent's file, and the value there. */
  setting: Setting;
}

export interface Unread extends Pick<Native, 'name' | 'setting'> {
  reason: string;
}

export type EventNames = Partial<Record<HookEvent, string>>;
