import { posix } from 'node:path';
import { mapLinks } from '../formats/markdown';
import { tryDecode } from '../formats/text';
import { homeOf, type Skill, type TextItem } from '../model/item';
import type { LinkOutput } from '../model/output';
import { isUnder, joinPath, parentOf } from '../model/paths';
import { editText } from '../source/edit-entry';
import type { Slot } from './place';

/** A link to an item in place: to a skill's folder, or to an instruction file. */
export function renderLink(item: TextItem, { channel }: Slot): LinkOutput {
  const path =
    item.kind === 'skill' ? `${channel.path}/${item.name}` : joinPath(item.dir ?? '', channel.path);
  const target = posix.relative(`/${parentOf(path)}`, `/${homeOf(item)}`);
  return { format: 'link', path, item: item.id, target };
}

/** The skill as its copy in `folder` has to be, so that links which lead out of the skill still lead to the same file. */
export function copiedTo(skill: Skill, folder: string): Skill {
  const home = homeOf(skill);
  const moved = (text: string, inner = ''): string =>
    text.includes('](../') || text.includes(': ../')
      ? mapLinks(text, (link) => {
          const end = posix.join(home, inner, link);
          const isOutside = link.startsWith('../') && !isUnder(end, home) && !end.startsWith('..');
          return isOutside ? posix.relative(`/${joinPath(folder, inner)}`, `/${end}`) : link;
        })
      : text;
  const sideFiles = skill.sideFiles.map((file) => {
    const text = file.path.endsWith('.md') ? tryDecode(file.bytes)?.text : undefined;
    const fresh = text && moved(text, parentOf(file.path));
    return fresh === undefined || fresh === text
      ? file
      : { ...file, bytes: editText(file.bytes, () => fresh) };
  });
  return { ...skill, body: moved(skill.body), text: moved(skill.text), sideFiles };
}
