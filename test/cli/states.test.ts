import assert from 'node:assert/strict';
import fs from 'node:fs';
import { ALL_TARGETS, Folder, occurrences, skillFile, withHeader } from '../support/folder';
import { itWith } from '../support/platform';

describe('states', () => {
  const places = {
    'a whole file': { output: '.cursor/rules/a.mdc', header: 'globs: src/**' },
    'a section': { output: 'AGENTS.md', header: 'priority: high' },
  };
  for (const [title, { output, header }] of Object.entries(places)) {
    describe(`of ${title}`, () => {
      const source = '.ruledeck/rules/a.md';
      let project: Folder;
      beforeEach(
        () => (project = Folder.project(['cursor'], { 'rules/a.md': withHeader(header, 'FIRST') }).synced()),
      );

      const isSettledBySync = (state: string) => {
        assert.equal(project.stateOf(output), state);
        project.expect(1, 'check');
        project.synced().expect(0, 'check');
      };
      const isLeftUntilForced = (state: string) => {
        assert.equal(project.stateOf(output), state);
        const before = project.tree();
        assert.match(project.expect(1, 'sync'), new RegExp(`${state} +${output}.*sync --force`, 's'));
        project.expect(1, 'check');
        assert.deepEqual(project.tree(), before);
        project.expect(0, 'sync --force');
        assert.deepEqual(project.outputsWith('MINE'), []);
        project.expect(0, 'check');
        project.expect(0, 'undo');
        assert.deepEqual(project.tree(), before);
      };

      it('synced: a sync touches nothing', () => {
        const stamps = () =>
          [output, '.ruledeck/lock', '.ruledeck/.local/turn'].map(
            (name) => fs.statSync(project.path(name), { bigint: true }).ctimeNs,
          );
        const before = stamps();
        assert.match(project.expect(0, 'sync'), /Everything is in sync/);
        assert.deepEqual(stamps(), before);
      });
      it('synced: a lost lock is repaired', () => {
        const before = project.tree();
        assert.equal(project.remove('.ruledeck/lock').stateOf(output), 'synced');
        assert.deepEqual(project.synced().tree(), before);
      });
      it('stale', () => {
        project.edit(source, 'FIRST', 'SECOND');
        isSettledBySync('stale');
        assert.deepEqual(project.outputsWith('SECOND'), [output]);
      });
      it('missing', () => {
        project.remove(output);
        isSettledBySync('missing');
        assert.deepEqual(project.outputsWith('FIRST'), [output]);
      });
      it('orphan', () => {
        project.remove(source);
        isSettledBySync('orphan');
        assert.deepEqual(project.outputs(), []);
      });
      it('edited', () => {
        project.edit(output, 'FIRST', 'MINE');
        assert.equal(project.stateOf('rules/a'), 'edited');
        isLeftUntilForced('edited');
      });
      it('conflict: both changed', () => {
        project.edit(output, 'FIRST', 'MINE').edit(source, 'FIRST', 'SECOND');
        isLeftUntilForced('conflict');
      });
      it('conflict: edited and no longer wanted', () => {
        project.edit(output, 'FIRST', 'MINE').remove(source);
        isLeftUntilForced('conflict');
      });
      it('conflict: different, with no lock to say who wrote it', () => {
        project.edit(output, 'FIRST', 'MINE').remove('.ruledeck/lock');
        isLeftUntilForced('conflict');
      });
      it('an edit that the source then makes too is synced', () => {
        project.edit(output, 'FIRST', 'MINE').edit(source, 'FIRST', 'MINE').synced();
        assert.equal(project.edit(source, 'MINE', 'THIRD').stateOf(output), 'stale');
      });
      it('a broken source keeps its output, also under --force', () => {
        const before = project.read(output);
        project
          .edit(source, header, 'description: ok\nglobs: [never closed')
          .write({ '.ruledeck/rules/b.md': withHeader('globs: b/**', 'B') });
        assert.match(project.expect(1, 'sync --force'), /error: .ruledeck\/rules\/a.md:3: Not valid YAML/);
        assert.equal(project.read(output), before);
        assert.deepEqual([project.stateOf('rules/a'), project.stateOf('rules/b')], ['broken', 'synced']);
        project.expect(1, 'check');
        project.edit(source, 'globs: [never closed', 'enabled: false').synced();
        assert.deepEqual(project.outputsWith('FIRST'), []);
      });
    });
  }

  it('a broken item keeps the index and the settings that carry it', () => {
    const project = Folder.project(ALL_TARGETS, {
      'rules/a.md': withHeader('globs: a/**', 'A'),
      'skills/s/SKILL.md': skillFile('s'),
    }).synced();
    const outputs = () =>
      Object.entries(project.tree()).filter(([name]) => !/^\.ruledeck\/(rules|skills)/.test(name));
    const before = outputs();
    project
      .edit('.ruledeck/rules/a.md', 'globs', 'priority')
      .edit('.ruledeck/skills/s/SKILL.md', 'name: s', 'enabled: perhaps')
      .expect(1, 'sync');
    assert.deepEqual(outputs(), before);
  });

  describe('in a block', () => {
    let project: Folder;
    beforeEach(
      () =>
        (project = Folder.project(['codex'], {
          'rules/a.md': 'AAA',
          'rules/b.md': 'BBB',
          'rules/c.md': 'CCC',
        }).synced()),
    );

    it('an edited section does not hold up the others', () => {
      project
        .edit('AGENTS.md', 'BBB', 'MINE')
        .edit('.ruledeck/rules/a.md', 'AAA', 'NEW')
        .remove('.ruledeck/rules/c.md')
        .expect(1, 'sync');
      assert.deepEqual(project.read('AGENTS.md').match(/NEW|MINE|AAA|BBB|CCC/g), ['NEW', 'MINE']);
      assert.deepEqual([project.stateOf('rules/a'), project.stateOf('rules/b')], ['synced', 'edited']);
    });

    it('text between sections stays, also through clean', () => {
      project
        .edit('AGENTS.md', '<!-- ruledeck:section rules/b', 'LOOSE\n\n$&')
        .edit('.ruledeck/rules/b.md', 'BBB', 'NEW');
      assert.match(project.expect(1, 'sync'), /belongs to no rule/);
      assert.match(project.read('AGENTS.md'), /AAA.*LOOSE.*NEW/s);
      project.expect(1, 'clean');
      assert.deepEqual(project.read('AGENTS.md').match(/LOOSE|AAA|NEW|CCC/g), ['LOOSE']);
    });

    it('text outside it, and blank lines in it, are no drift', () => {
      project
        .write({ 'AGENTS.md': `Above\n${project.read('AGENTS.md').replaceAll('\n\n', '\n')}Below\n` })
        .expect(0, 'check');
    });

    for (const [damage, from, to] of [
      ['a section that is never closed', '<!-- ruledeck:/section -->', 'MINE'],
      ['a section that is there twice', 'rules/c -->', 'rules/b -->\nMINE'],
      ['an open merge conflict', '<!-- ruledeck:end', '<<<<<<< HEAD\nMINE\n=======\n>>>>>>> other\n$&'],
      ['a second block', /$/, '\n<!-- ruledeck:begin v1 -->\nMINE\n<!-- ruledeck:end -->\n'],
    ] as const) {
      it(`${damage} is a conflict that --force settles`, () => {
        const clean = project.read('AGENTS.md');
        const damaged = project.edit('AGENTS.md', from, to).read('AGENTS.md');
        assert.match(project.expect(1, 'sync'), /conflict +AGENTS.md +Line \d+/);
        assert.equal(project.read('AGENTS.md'), damaged);
        project.expect(0, 'sync --force');
        assert.equal(project.read('AGENTS.md').trim(), clean.trim());
      });
    }

    for (const [damage, from, to, message] of [
      ['no end marker', '<!-- ruledeck:end -->', 'MINE', /Line 1: .*no "ruledeck:end"/],
      ['a newer format', 'begin v1', 'begin v2', /format version 2.*Update Ruledeck/],
    ] as const) {
      it(`${damage} is left alone even by --force`, () => {
        const damaged = project.edit('AGENTS.md', from, to).read('AGENTS.md');
        assert.match(project.expect(1, 'sync --force'), message);
        assert.equal(project.read('AGENTS.md'), damaged);
      });
    }

    const quotesMarkers = (file: string) => {
      const quoted = project.read('AGENTS.md');
      project
        .write({ [file]: quoted })
        .synced()
        .expect(0, 'check');
      assert.equal(occurrences(project.read('AGENTS.md'), 'CCC'), 2);
      assert.equal(project.remove(file).synced().read('AGENTS.md'), quoted);
    };
    it('a rule may quote our markers', () => quotesMarkers('.ruledeck/rules/quote.md'));
    itWith('any character in a name', 'so may its name', () =>
      quotesMarkers('.ruledeck/rules/b --> <!--.md'),
    );
  });

  describe('with git', () => {
    const branches = (attributes: Record<string, string>) => {
      const scoped = (text: string) => withHeader('globs: src/**', text);
      const project = Folder.project(['cursor'], {
        'rules/a.md': scoped('A'),
        'rules/b.md': scoped('B'),
        ...attributes,
      })
        .synced()
        .commit();
      project.git('checkout', '-qb', 'other');
      project.edit('.ruledeck/rules/a.md', /A$/m, 'A2').synced().commit().git('checkout', '-q', 'main');
      project.edit('.ruledeck/rules/b.md', /B$/m, 'B2').synced().commit().git('merge', 'other');
      return project;
    };
    const staysSafe = (project: Folder) => {
      project
        .edit('.ruledeck/rules/a.md', 'A2', 'A3')
        .edit('.cursor/rules/b.mdc', 'B2', 'MINE')
        .expect(1, 'sync');
      assert.deepEqual(
        [project.outputsWith('A3'), project.outputsWith('MINE')],
        [['.cursor/rules/a.mdc'], ['.cursor/rules/b.mdc']],
      );
      assert.doesNotMatch(project.read('.ruledeck/lock'), /<<<<<<</);
    };

    it('conflict markers in the lock lose nothing', () => {
      const project = branches({});
      assert.match(project.read('.ruledeck/lock'), /<<<<<<</);
      staysSafe(project);
    });
    it('the attributes that init writes let the lock merge by itself', () => {
      const made = Folder.with();
      made.expect(0, 'init');
      const project = branches({ '.ruledeck/.gitattributes': made.read('.ruledeck/.gitattributes') });
      assert.equal(project.git('status', '--porcelain'), '');
      staysSafe(project);
    });
  });
});
