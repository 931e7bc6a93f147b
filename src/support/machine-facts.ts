// What a test may ask about the machine. Each answer is an input, and is noted among the variables under its name here.
import { nativeRequire } from './library.js';

const os = (): typeof import('node:os') => nativeRequire('node:os') as typeof import('node:os');

export const MACHINE_FACTS: Record<string, () => unknown> = {
  'os.availableParallelism()': () => os().availableParallelism(),
  // The speeds and times are like the clock.
  'os.cpus()': () =>
    os()
      .cpus()
      .map(({ model }) => model),
  'os.getPriority()': () => os().getPriority(),
  'os.homedir()': () => os().homedir(),
  'os.hostname()': () => os().hostname(),
  'os.machine()': () => os().machine(),
  'os.networkInterfaces()': () => os().networkInterfaces(),
  'os.release()': () => os().release(),
  'os.totalmem()': () => os().totalmem(),
  'os.userInfo()': () => os().userInfo(),
  'os.version()': () => os().version(),
  'process.constrainedMemory()': () => process.constrainedMemory(),
  'process.getegid()': () => process.getegid?.(),
  'process.geteuid()': () => process.geteuid?.(),
  'process.getgid()': () => process.getgid?.(),
  'process.getgroups()': () => process.getgroups?.(),
  'process.getuid()': () => process.getuid?.(),
  'process.umask()': () => process.umask(),
};

/** The answer as text, if the name is that of a fact. */
export function machineFact(name: string): string | undefined {
  if (!Object.hasOwn(MACHINE_FACTS, name)) return undefined;
  try {
    return JSON.stringify(MACHINE_FACTS[name]!() ?? null);
  } catch {
    return 'error'; // A container may have no entry for its user.
  }
}
