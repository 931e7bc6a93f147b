import type { FileSession } from '../../store/session.js';
import { installHappyDom } from './happy-dom.js';
import { installJsdom } from './jsdom.js';
import { requestedDom } from './request.js';
import type { DomRequest } from './types.js';

/** Gives the file the DOM that the config or a comment asks for, if any. */
export async function installRequestedDom(file: FileSession): Promise<DomRequest | undefined> {
  const request = requestedDom(file);
  if (request && !file.settings.isDebugging)
    for (const name of request.habits.consoleLacks) Reflect.deleteProperty(console, name);
  if (request?.library === 'jsdom') installJsdom(request, file);
  else if (request) await installHappyDom(request, file);
  return request;
}
