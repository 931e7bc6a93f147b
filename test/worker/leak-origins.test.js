import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.js';

test('a leak names the test and the line that opened it', async () => {
  const { report } = await project({
    'poll.ts': `export function poll() {\n  setTimeout(poll, 20);\n}`,
    'testing/a.ts': `
      import { Store } from 'store-run'; import { poll } from '../poll.js';
      import { spawn } from 'node:child_process'; import { once } from 'node:events';
      import { connect, createServer } from 'node:net'; import { Worker } from 'node:worker_threads';
      setInterval(() => {}, 1000);
      const server = createServer();
      Store('tidy', () => { for (let i = 0; i < 500; i++) clearInterval(setInterval(() => {}, 1000)); });
      Store('timer', async () => { await null; setTimeout(() => {}, 60_000); });
      Store('server', async () => { await once(server.listen(0, '127.0.0.1'), 'listening'); });
      Store('socket', async () => { await once(connect(server.address().port, '127.0.0.1'), 'connect'); });
      Store('process', () => { spawn('sleep', ['60'], { stdio: 'ignore' }); });
      Store('thread', () => { new Worker('setInterval(() => {}, 1000)', { eval: true }); });
      Store('chain', () => poll());`,
  }).passes(7);
  const lines = report.warnings[0].message.split('\n').map((line) => line.trim());
  const wanted = [
    'interval opened at testing/a.ts:4 outside a test',
    'timer opened at testing/a.ts:7 by the test "timer"',
    'server opened at testing/a.ts:8 by the test "server"',
    'socket opened at testing/a.ts:9 by the test "socket"',
    'child process opened at testing/a.ts:10 by the test "process"',
    'worker thread opened at testing/a.ts:11 by the test "thread"',
    'timer opened at poll.ts:2 by the test "chain" (testing/a.ts:12)',
  ];
  for (const line of wanted) assert.ok(lines.includes(line), `${line} is not in:\n${lines.join('\n')}`);
  assert.doesNotMatch(lines.join(), /tidy/);
});
