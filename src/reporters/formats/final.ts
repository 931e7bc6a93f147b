import type { Reporter } from '../../protocol.js';
import type { Report } from '../../report.js';
import type { Output } from '../text/output.js';

/** A reporter that writes one document, from the final report. */
export function finalReporter(output: Output, format: (report: Report) => string): Reporter {
  return {
    onEvent(event) {
      if (event.type === 'run-finished') output.write(format(event.report));
    },
  };
}
