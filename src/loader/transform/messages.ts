// What passes between the loader and the thread in which the project's transformers run.

export interface TransformRequest {
  file: string;
  source: string;
  module: string;
  options: unknown;
  /** Jest's project config. */
  config: { rootDir: string };
  staysModule: boolean;
}

/**
 * How an input was looked at. `stamp` is the size and time of a package's file, `kind` tells a file from a folder and
 * from nothing, and `variables` is the list of their names.
 */
export type InputKind = 'content' | 'stamp' | 'kind' | 'listing' | 'variable' | 'variables';
export type Input = [kind: InputKind, name: string, state: string];

export interface TransformOutput {
  code: string;
  /** A source map, as JSON. */
  map?: string;
  /** Set if Babel ran without Jest's preset, which hoists the mocks. */
  needsHoisting?: boolean;
}

export interface TransformAnswer {
  output?: TransformOutput;
  failure?: { message: string; line?: number; column?: number; frames?: string };
  /** What has been read since the last answer. */
  inputs: Input[];
  /** False once a transformer has used what we cannot see, or has said that its result is not to be kept. */
  isRepeatable: boolean;
  /** Whether the thread has loaded an addon. Ending such a thread may crash the process. */
  hasAddon: boolean;
  /** Whether the thread has ended. */
  isLast?: boolean;
}
