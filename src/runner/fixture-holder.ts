// A process that holds fixtures: a worker with its worker fixtures, or the process of one run fixture.
import { addNoted, noDependencies, unionOf, type Dependencies } from '../history/dependencies.js';
import type { GlobalOutput, RunSettings, WorkerEvent } from '../protocol.js';
import { blame } from './blame.js';
import { FileState } from './file-state.js';
import type { WorkerProcess } from './pool/worker-process.js';
import { Supervisor } from './supervisor.js';

export class FixtureHolder {
  readonly worker: WorkerProcess;
  readonly settings: RunSettings;
  /** The names of its fixtures. */
  readonly names = new Set<string>();
  /** What its own fixtures have loaded and read. */
  readonly inputs: Dependencies[] = [noDependencies()];
  readonly written = new Set<string>();
  hasUnseenWork = false;
  /** The holders of the run fixtures that its fixtures use. */
  readonly uses = new Set<FixtureHolder>();
  /** Whether one of its set-ups has failed, so that the next run has to try again. */
  hasFailed = false;
  /** Whether the end of its process has been reported. */
  isLost = false;
  readonly #show: (output: GlobalOutput) => void;
  #state: FileState;
  #cleanUp: Promise<void> | undefined;

  /** What it prints and its errors are reported under `file`. */
  constructor(worker: WorkerProcess, file: string, settings: RunSettings, show: (output: GlobalOutput) => void) {
    this.#show = show;
    this.worker = worker;
    this.settings = settings;
    this.#state = new FileState(file, settings);
  }

  /** The holders that it needs, directly or not, and itself. */
  get needed(): Set<FixtureHolder> {
    const all = new Set<FixtureHolder>([this]);
    for (const holder of all) for (const used of holder.uses) all.add(used);
    return all;
  }

  get dependencies(): Dependencies {
    return unionOf(...[...this.needed].flatMap(({ inputs }) => inputs));
  }

  apply(event: WorkerEvent): void {
    const own = this.inputs[0]!;
    if (event.type === 'unseen' || (event.type === 'fixture-inputs' && event.hasUnseenWork)) this.hasUnseenWork = true;
    if (event.type === 'used' || event.type === 'fixture-inputs') addNoted(own, event);
    else if (event.type === 'unseen') addNoted(own, { unknown: event.reason });
    else if (event.type === 'wrote') this.written.add(event.path);
    else this.#state.apply(event);
    if (event.type === 'output') this.#show({ file: this.#state.file, stream: event.stream, text: event.text });
  }

  /** Reads what an idle process has reported, and notices if it has died. */
  catchUp(): void {
    if (this.#cleanUp || this.isLost) return;
    for (const event of this.worker.readEvents()) this.apply(event);
    for (const stream of ['stdout', 'stderr'] as const) {
      const text = this.worker.takeOutput(stream);
      if (text) this.apply({ type: 'output', stream, text });
    }
    if (this.worker.hasExited) this.reportLoss();
  }

  reportLoss(): void {
    this.isLost = true;
    const names = [...this.names].map((name) => `"${name}"`).join(' and ');
    const message = `The process that held the ${this.names.size > 1 ? 'fixtures' : 'fixture'} ${names} ended or blocked before the clean-up could run.`;
    this.#state.addError('hook', { name: 'WorkerCrash', message, stack: '' });
  }

  /** Gives the output and the errors since the last call. */
  takeState(): FileState {
    const state = this.#state;
    this.#state = new FileState(state.file, this.settings);
    return state;
  }

  cleanUp(): Promise<void> {
    this.catchUp();
    return (this.#cleanUp ??= this.isLost ? Promise.resolve() : this.#runCleanUps());
  }

  async #runCleanUps(): Promise<void> {
    const task = { kind: 'fixture-cleanup', file: this.#state.file } as const;
    const end = await new Supervisor(this.worker, task, this.settings, (event) => this.apply(event)).ended;
    if (!('loss' in end)) return;
    if (end.loss.activity) await blame(this.#state, end.loss, this.settings);
    else this.reportLoss();
  }
}
