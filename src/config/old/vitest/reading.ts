// What all steps of reading a Vitest config share.
import { projectPath } from '../../../support/paths.js';
import type { OldConfigRequest } from '../old-config.js';
import { LATEST_MAJOR } from './defaults.js';

export class Reading {
  readonly request: OldConfigRequest;
  readonly major: number;
  readonly warnings = new Set<string>();
  readonly doubts: Set<string>;

  constructor(request: OldConfigRequest, doubts = new Set<string>()) {
    this.doubts = doubts;
    this.request = request;
    this.major = request.major ?? LATEST_MAJOR;
  }

  /** Names a setting that is not followed. */
  warn(message: string): void {
    this.warnings.add(message);
  }

  /** Gives a reason why it cannot be known which tests Vitest would run. */
  doubt(message: string): void {
    this.doubts.add(message);
  }

  /** A path as messages show it. */
  show(path: string): string {
    return projectPath(this.request.root, path) || '.';
  }
}
