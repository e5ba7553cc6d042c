import { isDeepStrictEqual } from 'node:util';
import { headerComments, parseAnyMarkdown } from '../formats/front-matter';
import { plainText, tryDecode } from '../formats/text';
import { parseMapping, type Field } from '../formats/yaml';
import { SKILL_FILE, baseOf, foldersAbove, isUnder, parentOf } from '../model/paths';
import { unlessBadInput } from '../model/problem';
import { textOf } from '../targets/dialects/common';
import { TARGETS } from '../targets/registry';
import { NOT_TEXT, PERSONAL, isPersonal, ruleCopy, type Copy, type Reporter } from './copy';
import type { TreeFile } from './tree';

const isMain = ({ path }: TreeFile): boolean => baseOf(path).toLowerCase() === SKILL_FILE.toLowerCase();

/** The skills among the files below `folder`, at any depth. A SKILL.md inside a skill is one of its side files. */
export function skillsAmong(
  files: TreeFile[],
  folder: string,
  common: Pick<Copy, 'from'> & Partial<Copy>,
  report: Reporter,
): Copy[] {
  const homes = new Set(
    files
      .filter(isMain)
      .map(({ path }) => parentOf(path))
      .filter((home) => home.length > folder.length),
  );
  const byHome = new Map<string, TreeFile[]>();
  for (const file of files) {
    const home = foldersAbove(file.path).find((above) => homes.has(above));
    if (home === undefined) {
      if (!baseOf(file.path).startsWith('.')) {
        // One note stands for a whole folder of such files.
        const top = foldersAbove(file.path).find((above) => above.length > folder.length);
        const isAlone = top === undefined || [...homes].some((each) => isUnder(each, top));
        const cause = isAlone ? `It is in no folder with a ${SKILL_FILE}` : `It has no ${SKILL_FILE}`;
        report('info', isAlone ? file.path : top, `${cause}, so it stays where it is.`);
      }
    } else if (isPersonal(file.path) || isPersonal(home)) report('info', file.path, PERSONAL);
    else if (!byHome.get(home)?.push(file)) byHome.set(home, [file]);
  }

  return [...byHome].flatMap(([home, members]): Copy[] => {
    const main = members.find((file) => isMain(file) && parentOf(file.path) === home);
    const text = main && tryDecode(main.bytes)?.text;
    if (!main || text === undefined) {
      report('warning', main?.path ?? home, NOT_TEXT);
      return [];
    }
    const { fields, body } = parseAnyMarkdown(text);
    const description = textOf(fields.find(({ key }) => key.toLowerCase() === 'description')?.value);
    const activation = isManual(fields, members, home) ? 'manual' : 'auto';
    const skill = {
      kind: 'skill',
      name: baseOf(home),
      description,
      activation,
      body,
      comments: headerComments(text),
    } as const;
    return [
      ruleCopy(main, { ...skill, files: [main, ...members.filter((file) => file !== main)], ...common }),
    ];
  });
}

/** A skill's side files, by their paths inside the skill. */
export function sideFilesOf({
  item,
  files: [main, ...others],
}: Copy): Map<string, Pick<TreeFile, 'bytes' | 'mode'>> {
  if (item?.kind === 'skill') return new Map(item.sideFiles.map((file) => [file.path, file]));
  return new Map(
    others.map((file) => [file.path.slice(parentOf(main?.path ?? '').length + 1).normalize('NFC'), file]),
  );
}

export function fieldsOf({ files: [main] }: Copy): Field[] {
  return main ? parseAnyMarkdown(plainText(main.bytes)).fields : [];
}

/** Whether the skill is marked manual-only, in any agent's spelling. */
function isManual(fields: Field[], files: TreeFile[], home: string): boolean {
  return TARGETS.some(({ manualSkill: { keys = {}, sideFile } = {} }) => {
    const file = sideFile && files.find(({ path }) => path === `${home}/${sideFile.path}`);
    const setting =
      file && unlessBadInput(() => parseMapping(plainText(file.bytes)).document.getIn(sideFile.key));
    const isInHeader = fields.some(
      ({ key, value }) => Object.hasOwn(keys, key) && isDeepStrictEqual(value, keys[key]),
    );
    return isInHeader || (sideFile !== undefined && setting === sideFile.value);
  });
}
