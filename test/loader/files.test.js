import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, temporaryFolder, waitFor } from '../support/project.js';

const SOURCE =
  "import { Store } from 'store-run';\n// é\n@Store('é')\nfunction f(): void {\n  throw new Error('é');\n}\n";
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test('files load however they were saved, under any name, and keep their lines', async () => {
  const odd = 'a b [c] (d) #e %20 %f ü {g}';
  const saved = project(
    {
      'package.json': '\ufeff{ "type": "module" }',
      'tsconfig.json': utf16('{ "compilerOptions": { "paths": { "~/*": ["./*"] } } }'),
      'testing/bom.ts': `\ufeff${SOURCE}`,
      'testing/crlf.ts': SOURCE.replaceAll('\n', '\r\n'),
      'testing/little.ts': utf16(SOURCE),
      'testing/big.ts': utf16(SOURCE).swap16(),
      'testing/shebang.ts': `#!/usr/bin/env node\n${SOURCE.replace('// é\n', '')}`,
      [`testing/${odd}/${odd}.ts`]: `import './_${odd}'; import '~/testing/${odd}/_${odd}.js'; import 'pkg';${SOURCE}`,
      [`testing/${odd}/_${odd}.ts`]: '',
      'node_modules/pkg/index.js': '',
    },
    join(temporaryFolder(), odd),
  );
  symlinkSync(saved.path('testing'), saved.path(`testing/${odd}/loop`), 'junction');
  symlinkSync('self.ts', saved.path('testing/self.ts'));
  const { report } = await saved.report();
  assert.deepEqual(report.errors, []);
  assert.deepEqual(
    report.tests.map(({ name, line, file, failure }) => [
      name,
      line,
      failure.message,
      failure.location.line,
      failure.location.file === file,
    ]),
    Array.from({ length: 6 }, () => ['é', 3, 'é', 5, true]),
  );
  assert.equal((await saved.report([`testing/${odd}/${odd}.ts:5`])).report.summary.total, 1);
});

test('--inspect-brk stops at a breakpoint in a .ts file', async () => {
  const debugged = project({
    // The debugger statement holds the file until the breakpoint is set.
    'testing/a.ts':
      "import { Store } from 'store-run'; debugger;\ninterface A {\n}\nStore('a', { timeout: 1 }, () => {\n  const seen: number = 7;\n  seen.toString();\n});",
  });
  const { default: WebSocket } = await import('ws');
  const { SourceMap } = await import('node:module');
  const { output, ended } = debugged.start(['--inspect-brk'], { env: { NODE_OPTIONS: '--inspect-port=0' } });
  const socket = new WebSocket(await waitFor(() => /ws:\/\/127.0.0.1\S+(?=\n)/.exec(output.stderr)?.[0]));
  let id = 0;
  const send = (method, params) => socket.send(JSON.stringify({ id: ++id, method, params }));
  const seen = [];
  socket.on('open', () => {
    send('Debugger.enable');
    send('Runtime.runIfWaitingForDebugger');
  });
  socket.on('message', (data) => {
    const { method, params, result } = JSON.parse(data);
    if (method === 'Debugger.scriptParsed' && params.url.endsWith('testing/a.ts')) {
      const map = new SourceMap(JSON.parse(Buffer.from(params.sourceMapURL.split(',')[1], 'base64').toString()));
      const lineNumber = Array.from({ length: 20 }, (_, line) => map.findEntry(line, 999).originalLine).indexOf(5);
      send('Debugger.setBreakpoint', { location: { scriptId: params.scriptId, lineNumber } });
    } else if (method === 'Debugger.paused') {
      if (params.hitBreakpoints?.length)
        send('Debugger.evaluateOnCallFrame', { callFrameId: params.callFrames[0].callFrameId, expression: 'seen' });
      send('Debugger.resume');
    } else if (result?.result) seen.push(result.result.value);
  });
  socket.on('error', () => {});
  assert.equal((await ended).code, 0);
  assert.deepEqual(seen, [7]);
});
