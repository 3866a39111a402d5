/** Records as the lines of a journal, and back. docs/storage.md has the format. */
import type { JsonObject, Keys } from '../../../yang/index.js';
import type { Remembered } from '../protocol.js';
import { Assembly, type RecordChange, type StoredRecord } from './records.js';

export interface Contents {
  /** Undefined if no configuration was ever stored. */
  readonly configuration: JsonObject | undefined;
  readonly remembered: ReadonlyMap<string, string>;
  /** The fingerprint of the modules that it was stored under. */
  readonly modules: string | undefined;
}

/** In the place of a list's path. */
const REMEMBERED = 'remembered';

const recordLine = (keys: Keys, body: unknown): string => JSON.stringify(body === undefined ? [keys] : [keys, body]);

const FRAMING_BYTES = '{"list":""}\n\n{"commit":4294967295}\n'.length;

/** What a record takes up at most: in a transaction of its own. */
const sizeOf = (list: string, line: string): number => FRAMING_BYTES + list.length + Buffer.byteLength(line);

export function* rememberedChanges(before: Remembered, changes: Remembered): Generator<RecordChange> {
  for (const [key, after] of changes) {
    if (before.get(key) !== after) yield { list: REMEMBERED, keys: [key], before: before.get(key), after };
  }
}

export class LineWriter {
  /** The bytes that the lines so far have made needless. */
  waste = 0;
  private list: string | undefined;

  /** With `modules`, the changes start from nothing. */
  *linesOf(changes: readonly Iterable<RecordChange>[], modules?: string): Generator<string> {
    if (modules !== undefined) yield JSON.stringify({ modules });
    for (const part of changes) {
      for (const { list, keys, before, after } of part) {
        if (list !== this.list) yield JSON.stringify({ list: (this.list = list) });
        const line = recordLine(keys, after);
        if (before !== undefined) this.waste += sizeOf(list, recordLine(keys, before));
        if (after === undefined) this.waste += sizeOf(list, line);
        yield line;
      }
    }
  }
}

interface SizedRecord extends StoredRecord {
  readonly size: number;
}

export class LineReader {
  /** The bytes that later lines have made needless. */
  waste = 0;
  private readonly lists = new Map<string, Map<string, SizedRecord>>();
  private list = '';
  private modules: string | undefined;

  /** `start` is the place of the lines' transaction in the file. */
  read(lines: readonly string[], start: number): void {
    for (const line of lines) {
      const item = JSON.parse(line) as [Keys, unknown] | { list: string } | { modules: string };
      if (Array.isArray(item)) this.put({ keys: item[0], body: item[1], size: sizeOf(this.list, line) });
      else if ('list' in item) this.list = item.list;
      else {
        this.lists.clear();
        this.modules = item.modules;
        this.waste = start;
      }
    }
  }

  finish(): Contents {
    const assembly = new Assembly();
    const remembered = new Map<string, string>();
    for (const [list, records] of this.lists) {
      if (list !== REMEMBERED) assembly.add(list, [...records.values()]);
      else for (const [key, { body }] of records) remembered.set(key, body as string);
    }
    this.lists.clear();
    const { modules } = this;
    return { configuration: modules === undefined ? undefined : assembly.finish(), remembered, modules };
  }

  private put(record: SizedRecord): void {
    let records = this.lists.get(this.list);
    if (!records) this.lists.set(this.list, (records = new Map<string, SizedRecord>()));
    const id = record.keys.join('\0');
    this.waste += records.get(id)?.size ?? 0;
    if (record.body !== undefined) return void records.set(id, record);
    this.waste += record.size;
    records.delete(id);
  }
}
