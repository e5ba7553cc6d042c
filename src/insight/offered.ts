import { parseAnyMarkdown } from '../formats/front-matter';
import { dataOf } from '../formats/yaml';
import type { TextKind } from '../model/item';
import { baseOf, parentOf } from '../model/paths';
import { unlessBadInput } from '../model/problem';
import { textOf } from '../targets/dialects/common';
import type { PromptChannel, Read } from '../targets/types';
import { filesBelow, folderPaths, skillFiles, type Looking } from './loaded-files';

// The skills, commands and subagents that an agent offers, each under the name that it is called by.

export interface Offer {
  kind: Exclude<TextKind, 'rule'>;
  name: string;
  path: string;
  realPath: string;
  body: string;
  isBorrowed?: boolean;
}

export function offersOf(looking: Looking): Offer[] {
  const { target } = looking;
  const skills = skillFiles(looking).map(({ path, realPath, text }): Offer => {
    const { fields, body } = parseAnyMarkdown(text);
    return {
      kind: 'skill',
      name: textOf(dataOf(fields).name) || baseOf(parentOf(path)),
      path,
      realPath,
      body,
    };
  });
  const prompts = target.reads.flatMap((read) =>
    read.channel.type === 'commands' || read.channel.type === 'subagents'
      ? promptsIn(looking, read, read.channel)
      : [],
  );
  const all = [...skills, ...prompts.toSorted((a, b) => Number(a.isBorrowed) - Number(b.isBorrowed))];
  const isHiddenBy = (offer: Offer, earlier: Offer): boolean => {
    if (offer.name !== earlier.name) return false;
    if (offer.kind === 'subagent') return earlier.kind === 'subagent' && Boolean(target.prefersOwnSubagent);
    // An agent that borrows another's commands offers them as skills, and a real skill wins.
    return earlier.kind === 'skill' && Boolean(offer.isBorrowed) && target.sameSkill === 'once';
  };
  return all.filter((offer, index) => !all.slice(0, index).some((earlier) => isHiddenBy(offer, earlier)));
}

function promptsIn(looking: Looking, read: Read, channel: PromptChannel): Offer[] {
  const { disk } = looking;
  const kind = channel.type === 'commands' ? 'command' : 'subagent';
  return folderPaths(looking, channel).flatMap((folder) =>
    filesBelow(disk, folder).flatMap((path): Offer[] => {
      const ending = [channel.extension, ...(channel.otherExtensions ?? [])].find((each) =>
        path.endsWith(each),
      );
      const file = ending && !(read.ignoresLinks && disk.isLink(path)) ? disk.file(path) : undefined;
      const prompt = file && unlessBadInput(() => channel.dialect.read(file.text));
      if (!ending || !file || !prompt) return [];
      const name = (kind === 'subagent' && prompt.name) || path.slice(folder.length + 1, -ending.length);
      return [
        { kind, name, path, realPath: file.realPath, body: prompt.body, isBorrowed: read.borrowed ?? false },
      ];
    }),
  );
}
