// The import hooks for a Node without registerHooks, which runs them in a thread of their own.
import type { LoadHook, ResolveHook } from 'node:module';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { isForLoader, sourceUrlOf, standInFor } from './import-hooks.js';

/** Asks the program's thread for the names that a module exports. */
export interface Question {
  url: string;
  replyTo: MessagePort;
}

/** A copy of an error has no `code`, so that goes beside it. */
export type Answer = { names: string[] } | { error: Error; code: unknown };

let program: MessagePort;

export function initialize(port: MessagePort): void {
  program = port;
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    const url = sourceUrlOf(specifier, context);
    if (!url) throw error;
    return { url, shortCircuit: true };
  }
};

export const load: LoadHook = async (url, context, next) => {
  if (!isForLoader(url)) return next(url, context);
  const { port1, port2: replyTo } = new MessageChannel();
  program.postMessage({ url, replyTo } satisfies Question, [replyTo]);
  const answer = await new Promise<Answer>((settle) => port1.once('message', settle));
  port1.close();
  if ('error' in answer) throw Object.assign(answer.error, answer.code ? { code: answer.code } : {});
  return standInFor(url, answer.names);
};
