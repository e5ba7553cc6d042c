import assert from 'node:assert/strict';
import { Folder, withHeader } from '../support/folder';

const AGENTS = {
  'opencode.json': 'opencode',
  'kilo.jsonc': 'kilo',
  '.gemini/settings.json': 'gemini',
  '.aider.conf.yml': 'aider',
};
const OPENCODE = '".opencode/ruledeck.md"';
const GEMINI = '"fileName": ["AGENTS.md", "GEMINI.md"]';
const AIDER = '".aider/ruledeck.md"';

/** A file, its text, and its text after a sync by version 0.1. */
const CASES: [keyof typeof AGENTS, string, string][] = [
  ['opencode.json', '{}\n', `{"instructions": [${OPENCODE}]}\n`],
  ['opencode.json', '{\n}\n', `{\n  "instructions": [${OPENCODE}]\n}\n`],
  ['opencode.json', '{\n  "instructions": [\n  ]\n}\n', `{\n  "instructions": [\n    ${OPENCODE}\n  ]\n}\n`],
  ['kilo.jsonc', '{\n}\n', '{\n  "instructions": [".kilo/ruledeck.md"]\n}\n'],
  ['.gemini/settings.json', '{\n}\n', `{\n  "context": {\n    ${GEMINI}\n  }\n}\n`],
  ['.gemini/settings.json', '{\n  "context": {\n  }\n}\n', `{\n  "context": {\n    ${GEMINI}\n  }\n}\n`],
  [
    'opencode.json',
    '{"instructions":["A.md"],"instructions":["B.md"]}',
    `{"instructions":[${OPENCODE}, "A.md"],"instructions":["B.md"]}`,
  ],
  ['.gemini/settings.json', '{"context":{},"context":{"x":1}}', `{"context":{${GEMINI}},"context":{"x":1}}`],
  ['.aider.conf.yml', 'read: &l [X.md]\nb: *l\n', `read: &l [${AIDER}, X.md]\nb: *l\n`],
  ['.aider.conf.yml', 'model:\u00A0x\nfoo: 1\n', `model:\u00A0x\nfoo: 1\nread: [${AIDER}]\n`],
  ['.aider.conf.yml', 'read:\u00A0[X.md]\nb:\u00A0x\n', `read:\u00A0[${AIDER}, X.md]\nb:\u00A0x\n`],
];

function synced(file: keyof typeof AGENTS, text: string) {
  const agent = AGENTS[file];
  const rule = agent === 'gemini' ? 'A\n' : withHeader(`targets: [${agent}]`, 'A');
  // Gemini CLI needs the list only beside an agent that reads GEMINI.md too.
  return Folder.project([agent === 'gemini' ? 'copilot' : 'codex', agent], {
    'rules/a.md': rule,
    [file]: text,
  }).synced();
}

describe("an agent's list of instruction files", () => {
  for (const [file, before, after] of CASES) {
    it(`is written as by version 0.1, and taken out again: ${file} ${JSON.stringify(before)}`, () => {
      const project = synced(file, before);
      assert.equal(project.read(file), after);
      project.expect(0, 'clean');
      assert.equal(project.read(file), before);
    });
  }

  it('is taken out when someone has set its key a second time', () => {
    const project = synced('opencode.json', '{"a": 1}').edit(
      'opencode.json',
      '"a"',
      '"instructions": [], "a"',
    );
    project.expect(0, 'clean');
    assert.equal(project.read('opencode.json'), '{"instructions": [], "a": 1}');
  });
});
