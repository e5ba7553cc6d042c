import assert from 'node:assert/strict';
import { PRESET_NAMES } from '../../src/source/presets';
import { Folder, skillFile, withHeader } from '../support/folder';

const PROFILES = `profiles:
  web: [rules/web, "skills/ui-*", "tag:Shared"] # a list is "only"
  careful: { enable: [rules/audit], disable: ["rules/web/**"] }
`;
const project = () =>
  Folder.project(
    ['claude'],
    {
      'rules/web/react.md': 'REACT\n',
      'rules/api.md': 'API\n',
      'rules/style.md': withHeader('tags: [shared]', 'STYLE'),
      'rules/audit.md': withHeader('enabled: false', 'AUDIT'),
      'skills/ui-kit/SKILL.md': skillFile('ui-kit'),
      'permissions.yaml': 'deny: [WebFetch]\n',
    },
    PROFILES,
  ).synced();
const on = (folder: Folder) => folder.status().items.flatMap(({ id, enabled }) => (enabled ? id : []));

describe('profiles', () => {
  it('select by id, glob and tag, and never drop the permissions unasked', () => {
    const folder = project();
    const before = folder.tree();
    folder.expect(0, 'profile use web');
    assert.deepEqual(on(folder), ['permissions', 'rules/style', 'rules/web/react', 'skills/ui-kit']);
    assert.deepEqual(folder.outputsWith('API'), []);
    assert.match(folder.expect(0, 'profile'), /^\* web/m);
    folder.expect(0, 'check');
    folder.expect(0, 'profile use none');
    assert.deepEqual(folder.tree(), before);
  });

  it("come after the item's toggle, and before the personal one", () => {
    const folder = project();
    folder.expect(0, 'profile use careful');
    assert.deepEqual([folder.outputsWith('AUDIT').length, folder.outputsWith('REACT').length], [1, 0]);
    assert.match(
      folder.expect(0, 'enable rules/web/react'),
      /The profile "careful" still keeps rules\/web\/react off/,
    );
    folder.expect(0, 'enable rules/web/react --local');
    assert.equal(folder.outputsWith('REACT').length, 1);
  });

  it("a personal one leaves the team's config alone, and check names it as the cause", () => {
    const folder = project();
    const config = folder.read('.ruledeck/config.yaml');
    folder.expect(0, 'profile use web --local');
    assert.deepEqual([folder.outputsWith('API'), folder.read('.ruledeck/config.yaml')], [[], config]);
    assert.match(folder.expect(1, 'check'), /personal profile/);
    folder.edit('.ruledeck/config.yaml', /^ {2}web:.*\n/m, '');
    assert.match(folder.expect(0, 'sync'), /no profile "web".*follow the team/);
    folder.expect(0, 'check');
  });

  it('names a wrong profile, key or selector', () => {
    assert.match(project().expect(2, 'profile use webb'), /Did you mean "web"/);
    assert.match(
      project().edit('.ruledeck/config.yaml', /$/, 'profile: gone\n').expect(2, 'sync'),
      /config.yaml:6: There is no profile "gone"/,
    );
    assert.match(
      project().edit('.ruledeck/config.yaml', 'enable:', 'enabel:').expect(2, 'sync'),
      /config.yaml:5: "profiles.careful.enabel"/,
    );
    const [stale] = project().remove('.ruledeck/skills').problems('bad-profile');
    assert.deepEqual(
      [stale.line, stale.message],
      [4, '"skills/ui-*" selects no item. Update it, or remove it.'],
    );
  });
});

describe('presets', () => {
  const FILES = {
    'package.json': '{ "workspaces": ["a"], "dependencies": { "react": "19" } }',
    'a/App.tsx': '',
    'b/x.py': '',
    'c/x.go': '',
  };

  it('are suggested from the files, and written only when asked for', () => {
    const folder = Folder.with({ 'go.mod': '', 'main.go': '' });
    assert.match(folder.expect(0, 'init'), /--preset go"/);
    assert.equal(folder.has('.ruledeck/rules'), false);
    folder.expect(0, 'init --preset');
    assert.deepEqual(on(folder), ['rules/go']);
  });

  it('all pass the strictest lint, in a fitting project and in an empty one', () => {
    for (const [files, flags] of [
      [FILES, '--preset'],
      [{}, `--preset ${PRESET_NAMES}`],
    ] as const) {
      const folder = Folder.with(files);
      folder.expect(0, `init --targets claude,gemini ${flags}`);
      assert.equal(on(folder).length, PRESET_NAMES.length);
      folder.synced().expect(0, 'lint --strict');
    }
  });

  it('never overwrite, and an unknown one writes nothing', () => {
    const folder = Folder.project(['claude'], { 'rules/go.md': 'MINE\n' });
    folder.expect(0, 'init --preset go');
    assert.equal(folder.read('.ruledeck/rules/go.md'), 'MINE\n');
    const empty = Folder.with();
    assert.match(empty.expect(2, 'init --preset pyton'), /Did you mean "python"/);
    assert.deepEqual(empty.tree(), {});
  });
});
