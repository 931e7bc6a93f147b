// Compiles a file with a transformer: one of the project's, or SWC with the options of @swc/jest.
import { dirname, join } from 'node:path';
import { openAsOwn } from '../../support/own-resources.js';
import { foldersUpward, projectPath } from '../../support/paths.js';
import { errorAt } from '../../support/source-error.js';
import type { Compiled } from '../compile/compiled.js';
import { lazily } from '../../support/library.js';
import { transformWithOptions } from '../compile/swc.js';
import type { FileTransform, TransformSettings } from '../config/transform-rules.js';
import type { TypeLookup } from '../typescript/find-types.js';
import { InputRecords } from './input-records.js';
import type { TransformOutput } from './messages.js';
import { LONGEST_WAIT_S, TransformerThread } from './thread.js';

const outputs = lazily<typeof import('./output.js')>(() => require('./output.js'));

/** Wraps the wait for a transformer, which ends by itself within the limit. */
export type Wait = <Answer>(limitMs: number, ask: () => Answer) => Answer;

export class Transformers {
  readonly settings: TransformSettings;
  readonly inputs: InputRecords;
  readonly #wait: Wait;
  #thread: TransformerThread | undefined;
  /** The record of all that the thread has read. */
  #read: string | undefined;
  #mayBeStale = false;

  constructor(settings: TransformSettings, cacheFolder: string | undefined, wait: Wait = (_, ask) => ask()) {
    this.settings = settings;
    this.#wait = wait;
    this.inputs = new InputRecords(cacheFolder, settings.env);
  }

  /** Files may have changed. */
  refresh(): void {
    this.inputs.refresh();
    this.#mayBeStale = true;
  }

  compile(file: string, source: string, { settings, files }: TypeLookup): Compiled {
    const transform = settings.transform!;
    if (transform.standIn?.compiler !== 'swc') {
      const [output, transformerInputs] = this.#run(file, source, transform);
      return { ...outputs().compiledFrom(file, source, output, settings.compile), transformerInputs };
    }
    // SWC lays the options over those of the nearest .swcrc.
    for (const folder of foldersUpward(dirname(file))) if (files.read(join(folder, '.swcrc')) !== undefined) break;
    const output = transformWithOptions(file, source, transform.standIn.options, transform.staysModule);
    return { ...outputs().compiledFrom(file, source, output, settings.compile), consulted: files.resultFor(file) };
  }

  #run(
    file: string,
    source: string,
    { module, options, staysModule }: FileTransform,
  ): [TransformOutput, string | null] {
    const { config, env } = this.settings;
    // The thread may remember a config or a file as it was before.
    if (this.#mayBeStale && this.#read && !this.inputs.isUnchanged(this.#read)) this.#endThread();
    this.#mayBeStale = false;
    const thread = (this.#thread ??= openAsOwn(() => new TransformerThread(env)));
    const { output, failure, inputs, isRepeatable, isLast } = this.#wait(LONGEST_WAIT_S * 1000, () =>
      thread.ask({ file, source, module, options, config, staysModule }),
    );
    if (inputs.length > 0) this.#read = this.inputs.add(this.#read, inputs);
    const read = this.#read;
    if (isLast) this.#endThread();
    if (output) return [output, isRepeatable && read ? read : null];

    const { message, line = 1, column = 1, frames = '' } = failure!;
    const [name, path] = [module, file].map((one) =>
      one.startsWith(config.rootDir) ? projectPath(config.rootDir, one) : one,
    );
    throw errorAt(new Error(`The transformer ${name} could not compile ${path}: ${message}${frames}`), {
      file,
      line,
      column,
    });
  }

  #endThread(): void {
    this.#thread?.end();
    this.#thread = this.#read = undefined;
  }
}
