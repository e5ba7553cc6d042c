import assert from 'node:assert/strict';
import { installAgents } from '../../scripts/tools/install-agents';
import { ALL_TARGETS, Folder, occurrences, withHeader } from '../support/folder';
import { probe } from './probe';
import { PROGRAMS } from './programs';

describe('real agents, with the user scope and a project', () => {
  let homeFiles: Record<string, string>;
  let project: Folder;
  before(function () {
    this.timeout(0);
    installAgents();
    const home = Folder.project(ALL_TARGETS, {
      'rules/mine.md': 'USER_TEXT\n',
      'rules/off.md': withHeader('enabled: false', 'OFF_TEXT'),
      'skills/zebra-skill/SKILL.md': withHeader('description: ABOUT_ZEBRA', 'Steps.'),
    });
    assert.equal(home.run('--user sync', { env: { HOME: home.root } }).code, 0);
    homeFiles = Object.fromEntries(home.outputs().map((name) => [name, home.read(name)]));
    project = Folder.project(ALL_TARGETS, { 'rules/ours.md': 'PROJECT_TEXT\n' }).synced();
  });

  for (const id of Object.keys(PROGRAMS)) {
    it(`${id} gets each rule and the skill once`, async () => {
      const { atStart } = await probe(id, project, { homeFiles });
      const skills =
        occurrences(atStart, 'ABOUT_ZEBRA') ||
        occurrences(atStart.replaceAll('zebra-skill/', ''), 'zebra-skill');
      assert.deepEqual(
        [...['USER_TEXT', 'PROJECT_TEXT', 'OFF_TEXT'].map((text) => occurrences(atStart, text)), skills],
        [1, 1, 0, 1],
      );
    });
  }
});
