import assert from 'node:assert/strict';
import { test } from 'node:test';
import { totalInCents } from '../src/lists';

test('an empty list costs nothing', () => {
  assert.equal(totalInCents([]), 0);
});
