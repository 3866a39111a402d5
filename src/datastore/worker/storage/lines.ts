/** Records as the lines of a journal, and back. docs/storage.md has the format. */
import { FORMAT } from '../../../common/manifest.js';
import { Sequence, type JsonObject, type Keys, type SequenceDraft } from '../../../yang/index.js';
import type { Remembered } from '../protocol.js';
import { Assembly, type RecordChange, type StoredRecord } from './records.js';

export interface Contents {
  /** Undefined if no configuration was ever stored. */
  readonly configuration: JsonObject | undefined;
  readonly remembered: ReadonlyMap<string, string>;
  /** The fingerprint of the modules that it was stored under. */
  readonly modules: string | undefined;
  /** The format that its records are cut by. */
  readonly format: number;
}

/** In the place of a list's path. */
const REMEMBERED = 'remembered';

type RecordLine = [keys: Keys, body?: unknown, previous?: Keys];

const recordLine = (keys: Keys, body: unknown, previous?: Keys): string =>
  JSON.stringify(body === undefined ? [keys] : previous ? [keys, body, previous] : [keys, body]);

const idOf = ({ keys }: Pick<StoredRecord, 'keys'>): string => keys.join('\0');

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
    if (modules !== undefined) yield JSON.stringify({ modules, format: FORMAT });
    for (const part of changes) {
      for (const { list, keys, before, after, previous } of part) {
        if (list !== this.list) yield JSON.stringify({ list: (this.list = list) });
        const line = recordLine(keys, after, previous);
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
  /** A list is a Map until one of its records is given a place. */
  private readonly lists = new Map<string, Map<string, SizedRecord> | SequenceDraft<SizedRecord>>();
  private list = '';
  private modules: string | undefined;
  private format = FORMAT;

  /** `start` is the place of the lines' transaction in the file. */
  read(lines: readonly string[], start: number): void {
    for (const line of lines) {
      const item = JSON.parse(line) as RecordLine | { list: string } | { modules: string; format?: number };
      if (Array.isArray(item)) this.put({ keys: item[0], body: item[1], size: sizeOf(this.list, line) }, item[2]);
      else if ('list' in item) this.list = item.list;
      else {
        this.lists.clear();
        this.modules = item.modules;
        this.format = item.format ?? 1;
        this.waste = start;
      }
    }
  }

  finish(): Contents {
    const assembly = new Assembly();
    const remembered = new Map<string, string>();
    for (const [list, records] of this.lists) {
      const all = records instanceof Map ? [...records.values()] : [...records];
      if (list !== REMEMBERED) assembly.add(list, all);
      else for (const { keys, body } of all) remembered.set(keys[0]!, body as string);
    }
    this.lists.clear();
    const { modules, format } = this;
    return { configuration: modules === undefined ? undefined : assembly.finish(), remembered, modules, format };
  }

  /** The entries under all parents are in one order, which holds that of each parent's own. */
  private put(record: SizedRecord, previous: Keys | undefined): void {
    let records = this.lists.get(this.list);
    if (!records) this.lists.set(this.list, (records = new Map<string, SizedRecord>()));
    const id = idOf(record);
    this.waste += records.get(id)?.size ?? 0;
    if (record.body === undefined) {
      this.waste += record.size;
      records.delete(id);
    } else if (previous) {
      if (records instanceof Map) this.lists.set(this.list, (records = Sequence.of(records.values(), idOf).draft()));
      const keys = [...record.keys.slice(0, -previous.length), ...previous];
      records.set(id, record, previous.length > 0 ? idOf({ keys }) : null);
    } else records.set(id, record);
  }
}
