import assert from 'node:assert/strict';
import { Store, type TestContext } from 'store-run';

/** The smallest test there is. */
// @ts-expect-error -- tsc allows no decorator on a function, but store-run runs it
@Store('test-xyz')
function myTestFunction({ name }: TestContext): void {
  assert.equal(name, 'test-xyz');
}
