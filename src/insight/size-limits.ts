import { syntaxOf } from '../formats/settings/syntax';
import { tryDecode } from '../formats/text';
import { describeSize } from '../model/limits';
import { baseOf, foldersAbove, joinPath, parentOf } from '../model/paths';
import { unlessBadInput, type Problem } from '../model/problem';
import { channelAt } from '../targets/lookup';
import type { SizeLimit, Target } from '../targets/types';
import type { AgentDisk } from './loaded-files';

/** `files` holds each file of the limit's channel as it is after a sync, hand-written text included. */
export function overLimit(
  target: Target,
  limit: SizeLimit,
  files: ReadonlyMap<string, Uint8Array>,
): Problem[] {
  const { channel, max, of, effect, setting } = limit;
  const chainTo = (path: string): number =>
    ['', ...foldersAbove(path)].reduce(
      (sum, folder) => sum + (files.get(joinPath(folder, baseOf(path)))?.length ?? 0),
      0,
    );
  const sizeOf = (path: string, bytes: Uint8Array): number => {
    if (of === 'chain') return chainTo(path);
    return of === 'characters' && bytes.length > max ? (tryDecode(bytes)?.text.length ?? 0) : bytes.length;
  };
  const say = (size: number): string => (of === 'characters' ? `${size} characters` : describeSize(size));

  return [...files].flatMap(([path, bytes]): Problem[] => {
    const size = sizeOf(path, bytes);
    if (size <= max || channelAt(path) !== channel) return [];
    const isChained = of === 'chain' && size > bytes.length;
    const what = isChained
      ? `Started in ${parentOf(path)}/, the ${channel.path} files add up to`
      : 'This file comes to';
    const raise = setting ? `, or raise ${setting.key} in ${setting.file}` : '';
    const message = `${what} ${say(size)}. ${target.name} reads ${say(max)} and ${effect}. Shorten, split or scope some rules${raise}.`;
    return [{ severity: 'warning', code: 'over-limit', file: path, line: 1, message }];
  });
}

/** The limit as the agent's settings have it. `text` is the content of the limit's settings file. */
export function withSetting(limit: SizeLimit, text: string | undefined): SizeLimit {
  const { setting } = limit;
  const value = setting && text && unlessBadInput(() => syntaxOf(setting.file).read(text)[setting.key]);
  return typeof value === 'number' && value >= 0 ? { ...limit, max: value } : limit;
}

/** The agent's limits, with the numbers that the project's settings give them. */
export function limitsOf({ limits = [] }: Target, disk: AgentDisk): SizeLimit[] {
  return limits.map((limit) => withSetting(limit, limit.setting && disk.file(limit.setting.file)?.text));
}
