// Asks a blocked process where it is, through Node's inspector. A listener for SIGINT turns --trace-sigint off, and
// this is the only other way in.
import { setTimeout as sleep } from 'node:timers/promises';
import { library } from '../../support/library.js';

/** The little that is used of the package `ws`. */
type Socket = new (url: string) => NodeJS.EventEmitter & { send(text: string): void; terminate(): void };

/** Lets the inspector pick a free port, on the loopback address only. */
export const INSPECT_PORT_FLAG = '--inspect-port=127.0.0.1:0';
/** What the inspector prints as it starts and ends. */
export const INSPECTOR_LINES = /Debugger (?:(?:listening|ending) on ws:\S+\nFor help, .*|attached\.)\n/g;
const ADDRESS = /Debugger listening on (ws:\/\/127\.0\.0\.1:\S+)\n/;

const POLL_MS = 25;
const START_POLLS = 12;
const ANSWER_WAIT_MS = 1500;

function evaluate(url: string, expression: string): Promise<string> {
  const socket = new (library<Socket>('ws'))(url);
  const answer = new Promise<string>((resolve) => {
    socket.on('open', () => socket.send(JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: { expression } })));
    socket.on('message', (text) => resolve(String(JSON.parse(String(text)).result?.result?.value ?? '')));
    socket.on('error', () => resolve('')).on('close', () => resolve(''));
  });
  return Promise.race([answer, sleep(ANSWER_WAIT_MS, '', { ref: false })]).finally(() => socket.terminate());
}

/** Gives the frames, each after a line break, or nothing if the process is blocked in native code. */
export async function inspectStack(startInspector: () => void, lastOutput: () => string): Promise<string> {
  startInspector();
  for (let poll = 0; poll < START_POLLS; poll++) {
    await sleep(POLL_MS);
    const url = ADDRESS.exec(lastOutput())?.[1];
    if (!url) continue;
    // The first frame is the expression's own.
    const [, , ...frames] = (await evaluate(url, 'new Error().stack')).split('\n');
    return frames.map((frame) => `\n${frame}`).join('');
  }
  return '';
}
