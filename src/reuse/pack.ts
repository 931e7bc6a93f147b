// A pack is a file with the records that one run has added. It is never changed, and a damaged one counts as empty.
// It has a checksum, a line of JSON, and then the results and sources, which are parsed only when they are needed.
import { crc32 } from 'node:zlib';
import type { Input } from './inputs.js';

/** What one run of a test file has left: a result that can be reused, or the reason why there is none. */
export interface KeptRecord {
  /** The `fileKey`. */
  key: string;
  /** When it was made. */
  at: number;
  /** The hash of the settings, of Node and of store-run. */
  settings: string;
  inputs: Input[];
  /** A `KeptResult` as JSON. It is empty if there is a `refusal`. */
  result: Buffer;
  /** Each is a `KeptCounts` as JSON. Missing if coverage was off. */
  counts?: string[];
  refusal?: string;
  /** The file's earlier records are not to be trusted. */
  revokes?: boolean;
}

export interface Pack {
  records: KeptRecord[];
  /** The text of modules by its digest, to compile and compare with what they have become. */
  sources: Map<string, Buffer>;
}

type Extent = [start: number, end: number];
type StoredRecord = Omit<KeptRecord, 'inputs' | 'counts' | 'result'> & {
  inputs: number[];
  counts?: number[];
  result: Extent;
};
type Index = [texts: string[], records: StoredRecord[], sources: [digest: string, extent: Extent][]];

const CHECKSUM_BYTES = 4;

export function encodePack({ records, sources }: Pack): Buffer {
  const numbers = new Map<string, number>();
  const numberOf = (text: string): number => numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
  const blobs: Buffer[] = [];
  let end = 0;
  const extentOf = (blob: Buffer): Extent => (blobs.push(blob), [end, (end += blob.length)]);
  const stored = records.map((record): StoredRecord => ({
    ...record,
    inputs: record.inputs.map(numberOf),
    counts: record.counts?.map(numberOf),
    result: extentOf(record.result),
  }));
  const index: Index = [[...numbers.keys()], stored, [...sources].map(([digest, text]) => [digest, extentOf(text)])];
  const bytes = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), Buffer.from(`${JSON.stringify(index)}\n`), ...blobs]);
  bytes.writeUInt32LE(crc32(bytes.subarray(CHECKSUM_BYTES)));
  return bytes;
}

export function decodePack(bytes: Buffer): Pack {
  if (bytes.length <= CHECKSUM_BYTES || bytes.readUInt32LE() !== crc32(bytes.subarray(CHECKSUM_BYTES)))
    return { records: [], sources: new Map() };
  const offset = bytes.indexOf('\n', CHECKSUM_BYTES) + 1;
  const [texts, records, sources] = JSON.parse(bytes.toString('utf8', CHECKSUM_BYTES, offset)) as Index;
  const textOf = (number: number): string => texts[number]!;
  const blobOf = ([start, end]: Extent): Buffer => bytes.subarray(offset + start, offset + end);
  return {
    records: records.map((record) => ({
      ...record,
      inputs: record.inputs.map(textOf) as Input[],
      counts: record.counts?.map(textOf),
      result: blobOf(record.result),
    })),
    sources: new Map(sources.map(([digest, extent]) => [digest, blobOf(extent)])),
  };
}
