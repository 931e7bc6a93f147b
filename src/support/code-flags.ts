// V8 marks cached code with a hash of its flags, and refuses it under any others. The flags that a worker changes as it
// runs have no effect on that code, so it is stored as if it had been made under those that the process started with.
const { Script } = process.getBuiltinModule('node:vm');

/** Where the hash is. If a later V8 keeps something else there, that never differs, and nothing is changed. */
const FLAGS_AT = 12;

const { createCachedData } = Script.prototype;
const { readUInt32LE, writeUInt32LE } = Buffer.prototype as Buffer;

const flagsOf = (code: Buffer): number => readUInt32LE.call(code, FLAGS_AT);

export const currentFlags = (): number => flagsOf(createCachedData.call(new Script('')));

/** Changes the code in place. Code of other flags than `from` stays as it is, for V8 to refuse. */
export function replaceFlags(code: Buffer, from: number, to: number): Buffer {
  if (from !== to && flagsOf(code) === from) writeUInt32LE.call(code, to, FLAGS_AT);
  return code;
}
