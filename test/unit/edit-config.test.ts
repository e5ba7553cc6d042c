import assert from 'node:assert/strict';
import { withTargets, withToggles } from '../../src/source/edit-config';

const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString();

describe('edits of the config', () => {
  for (const count of [1, 21, 2000]) {
    it(`${count} toggles leave the others with their comments, spelling and place`, () => {
      const ids = Array.from({ length: count }, (_, index) => `rules/r${index}`);
      const above = 'version: 1\nenabled:\n  # why\n  rules/a: no # flaky\n';
      const below = 'profile: web\n';
      const off = withToggles(Buffer.from(above + below), new Map(ids.map((id) => [id, false])));
      assert.equal(textOf(off), above + ids.map((id) => `  ${id}: false\n`).join('') + below);
      assert.equal(textOf(withToggles(off, new Map(ids.map((id) => [id, undefined])))), above + below);
    });
  }

  it('targets that come from an alias are written out', () => {
    const edited = withTargets(Buffer.from('x: &t [claude, codex]\ntargets: *t\n'), ['claude', 'cursor']);
    assert.equal(textOf(edited), 'x: &t [claude, codex]\ntargets: [claude, cursor]\n');
  });

  it('a target that is removed takes its comment along', () => {
    const edited = withTargets(Buffer.from('targets:\n  - claude # a\n  - codex # b\n'), ['claude']);
    assert.equal(textOf(edited), 'targets:\n  - claude # a\n');
  });
});
