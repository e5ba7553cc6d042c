import { trimBlankLines, withLf } from '../../formats/text';
import { keysOf } from '../../formats/yaml';
import { joinPath } from '../../model/paths';
import { ruleCopy, type Copy } from '../copy';
import { markdownIn, peerSkills, readConfig, targetsCalled, wordsOf, type Peer } from './common';
import { TOML_SERVERS, USUAL_SERVERS, peerEntries, peerPrompts } from './other-kinds';

export const ruler: Peer = {
  id: 'ruler',
  name: 'Ruler',
  detectPaths: ['.ruler'],
  read(tree, report) {
    const dirs = tree.folders.filter((folder) => tree.exists(joinPath(folder, '.ruler')));
    if (dirs.length === 0) return undefined;
    const { path = '', config = {} } = readConfig(tree, ['.ruler/ruler.toml'], report) ?? {};
    const switches = Object.entries(keysOf(config.agents)).map(([name, agent]) => ({
      name,
      isOn: keysOf(agent).enabled,
    }));
    const names = [
      ...wordsOf(config.default_agents),
      ...switches.filter(({ isOn }) => isOn === true).map(({ name }) => name),
    ];
    const enabled = names.filter(
      (name) => !switches.some((each) => each.name === name && each.isOn === false),
    );

    const copies = dirs.flatMap((dir): Copy[] => {
      const folder = joinPath(dir, '.ruler');
      // In Ruler every rule is always on, and what looks like front matter is text.
      const rules = markdownIn(tree, folder, report)
        .filter(({ name }) => !/^(skills|agents)\//.test(name))
        .map(({ file, name, text }) => {
          const priority = ['agents', 'instructions'].includes(name) ? 'high' : undefined;
          return ruleCopy(file, {
            name: joinPath(dir, name),
            from: 'peer',
            dir: dir || undefined,
            priority,
            body: trimBlankLines(withLf(text)),
          });
        });
      return [
        ...rules,
        ...peerSkills(tree, `${folder}/skills`, report),
        ...peerPrompts(tree, `${folder}/agents`, 'subagent', report),
      ];
    });
    const entries = [
      ...peerEntries(tree, [path], 'mcp', TOML_SERVERS, report),
      ...peerEntries(tree, ['.ruler/mcp.json'], 'mcp', USUAL_SERVERS, report),
    ];
    return { copies, entries, targets: targetsCalled(enabled, path, report) ?? [] };
  },
};
