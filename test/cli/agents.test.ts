import assert from 'node:assert/strict';
import fs from 'node:fs';
import { TARGET_IDS } from '../../src/targets/registry';
import { FIXTURES, checkOutputs } from '../support/recording';

describe('the recorded outputs', () => {
  for (const id of TARGET_IDS) it(`of ${id} alone`, () => checkOutputs(id, [id]));

  it('of all agents together', () => checkOutputs('all', TARGET_IDS)).timeout(300_000);

  it('belong to an agent of the registry each', () => {
    assert.deepEqual(
      fs.readdirSync(FIXTURES).sort(),
      ['source', ...[...TARGET_IDS, 'all'].map((name) => `${name}.txt`)].sort(),
    );
  });
});
