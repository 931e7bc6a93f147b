import assert from 'node:assert/strict';
import { Store } from 'store-run';
import { dispatch } from '../commands.js';

@Store('dispatch')
export class DispatchTests {
  @(Store.each([
    ['shout hello', 'HELLO!'],
    ['r stressed', 'desserts'],
  ])('"%s" gives "%s"'))
  runs(_t: unknown, line: string, expected: string): void {
    assert.equal(dispatch(line), expected);
  }

  @Store('suggests the nearest command')
  suggests(): void {
    assert.throws(() => dispatch('shuot hello'), /Did you mean "shout"/);
  }
}
