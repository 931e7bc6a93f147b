import type { Reporter } from '../protocol.js';
import type { Output } from './output.js';

/** JSON leaves DEL and the C1 controls as they are, which a terminal would act on. */
export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`)}\n`;
}

export function createJsonReporter(output: Output): Reporter {
  return {
    onEvent(event) {
      if (event.type === 'run-finished') output.write(toJson(event.report));
    },
  };
}
