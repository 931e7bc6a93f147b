// The thread in which the project's transformers run. loader/transform/thread.ts starts it and waits for its answers.
import { stripVTControlCharacters } from 'node:util';
import { workerData, type MessagePort } from 'node:worker_threads';
import { Refusal, callTransformer, loadTransformer } from '../loader/transform/jest-transformer.js';
import type { TransformAnswer, TransformRequest } from '../loader/transform/messages.js';
import { Observer } from '../loader/transform/observe.js';
import { getOrCreate } from '../support/maps.js';

const SHOWN_FRAMES = 3;

const { port, signal, variables } = workerData as {
  port: MessagePort;
  signal: Int32Array;
  variables: NodeJS.ProcessEnv;
};
const observer = new Observer(variables);
const transformers = new Map<string, ReturnType<typeof loadTransformer>>();
let uncaught: unknown;

function answer(part: Partial<TransformAnswer>, isRepeatable = false): void {
  const { hasAddon, hasUnseenInputs } = observer;
  port.postMessage({ ...part, inputs: observer.take(), isRepeatable: isRepeatable && !hasUnseenInputs, hasAddon });
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
}

function failureOf(error: unknown): TransformAnswer['failure'] {
  const {
    message = String(error),
    stack = '',
    loc,
  } = Object(error) as Partial<Error> & { loc?: { line: number; column: number } };
  const frames = error instanceof Refusal || loc ? [] : (String(stack).match(/\n {4}at .*/g) ?? []);
  const own = frames.filter((frame) => !frame.includes('node:') && !frame.includes(import.meta.url));
  return {
    message: stripVTControlCharacters(String(message)),
    line: loc?.line,
    column: loc && loc.column + 1,
    frames: own.slice(0, SHOWN_FRAMES).join('').replaceAll('\n    at ', '\n  in '),
  };
}

async function serve(request: TransformRequest): Promise<void> {
  // Without the port, the thread ends if the transformer waits for what never comes.
  port.unref();
  observer.subject = request.file;
  try {
    const key = JSON.stringify([request.module, request.options]);
    const transformer = await getOrCreate(transformers, key, () => loadTransformer(request, observer));
    const { output, hasStableKey } = await callTransformer(transformer, request);
    answer({ output }, hasStableKey);
  } catch (error) {
    answer({ failure: failureOf(error) });
  }
  port.ref();
}

process.on('uncaughtExceptionMonitor', (error) => (uncaught = error));
process.on('exit', () =>
  answer({ failure: failureOf(uncaught ?? new Refusal('it ended without a result.')), isLast: true }),
);
port.on('message', (request: TransformRequest) => void serve(request));
