import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import WebSocket from 'ws';
import { project, waitFor } from '../support/project.js';

test('--inspect-brk first stops in the test file, where imported names can be read', async (t) => {
  const app = project({
    'lib.ts': 'export let count: number = 1; export const bump = () => ++count; export default 7;',
    'testing/a.ts': `
      import { Store } from 'store-run';
      import seven, { bump, count as amount } from '../lib.js';
      import * as all from '../lib.js';
      Store('a', () => {
        bump();
        debugger;
        return void [seven, amount, all];
      });`,
  });
  const { child, output, ended } = app.start(['--inspect-brk'], { env: { NODE_OPTIONS: '--inspect-port=0' } });
  t.after(() => child.kill());
  const socket = new WebSocket(await waitFor(() => /ws:\/\/127.0.0.1\S+(?=\n)/.exec(output.stderr)?.[0]));
  await once(socket, 'open');
  let id = 0;
  const send = (method, params) => socket.send(JSON.stringify({ id: ++id, method, params }));
  const [urls, stops, values] = [new Map(), [], []];
  socket
    .on('error', () => {})
    .on('message', (data) => {
      const { method, params, result } = JSON.parse(data);
      if (method === 'Debugger.scriptParsed') urls.set(params.scriptId, params.url);
      if (result?.result) values.push(result.result.value ?? result.result.description);
      if (method !== 'Debugger.paused') return;
      const [{ callFrameId, location }] = params.callFrames;
      stops.push(urls.get(location.scriptId).split('/').at(-1));
      send('Debugger.evaluateOnCallFrame', {
        callFrameId,
        expression: '[seven, amount, all.count, typeof bump].join()',
      });
      send('Debugger.resume');
    });
  send('Debugger.enable');
  send('Runtime.runIfWaitingForDebugger');
  assert.equal((await ended).code, 0);
  assert.deepEqual(stops, ['a.ts', 'a.ts']);
  assert.deepEqual(values, ['7,1,1,function', '7,2,2,function']);
});
