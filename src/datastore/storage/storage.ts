/** The configuration on disk. A save writes only the records that changed, in one transaction. See docs/storage.md. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';

import { InputError, messageOf } from '../../common/errors.js';
import type { Keys, SchemaPath } from '../binding.js';
import { RpcError } from '../rpc-error.js';
import type { Branch } from '../tree/branch.js';
import type { JsonObject } from '../tree/json.js';
import { openDatabase, type Database } from './database.js';
import { damaged, databaseFile, readManifest, writeManifest } from './directory.js';
import { Assembly, changedRecords } from './records.js';

/** Values that the agent chose, by key. Undefined deletes one. */
export type Remembered = ReadonlyMap<string, string | undefined>;

export interface Contents {
  /** Undefined if no configuration was ever stored. */
  readonly configuration: JsonObject | undefined;
  readonly remembered: Remembered;
  /** The fingerprint of the modules that it was stored under. */
  readonly modules: string | undefined;
}

interface Head {
  /** Records name their list by its place here. */
  readonly lists: SchemaPath[];
  /** The sum of the CRC-32 of every other record. */
  checksum: number;
  modules?: string;
}

const HEAD = Buffer.from('head');
const REMEMBERED = -1;
const LONGEST_KEY = 500;
const LOCK_FILE_BYTES = 12 * 1024;

export class Storage {
  private constructor(
    private readonly dataDir: string,
    private readonly database: Database,
    private head: Head,
  ) {}

  /** Undefined if it is `readOnly` and there is no store. Throws an InputError if the store cannot be used. */
  static async open(dataDir: string, models: string, readOnly: boolean): Promise<[Storage, Contents] | undefined> {
    const file = databaseFile(dataDir);
    const manifest = readManifest(dataDir);
    let database: Database | undefined;
    try {
      if (fs.existsSync(file)) await probe(dataDir, readOnly);
      else if (manifest) throw damaged(dataDir, 'config.mdb is missing');
      else if (readOnly) return undefined;
      else await create(file);
      database = openDatabase(file, readOnly);
      const [head, contents] = readAll(dataDir, database);
      if (!manifest && contents.configuration) throw damaged(dataDir, 'store.json is missing');
      if (manifest?.models !== models) {
        if (Object.keys(contents.configuration ?? {}).length > 0) {
          throw new InputError(
            `${dataDir} holds a configuration in the ${manifest!.models} models; give --models ${manifest!.models}, or another --data-dir`,
          );
        }
        if (!readOnly) writeManifest(dataDir, models);
      }
      return [new Storage(dataDir, database, head), contents];
    } catch (error) {
      await database?.close();
      throw error instanceof InputError
        ? error
        : new InputError(`cannot use the data directory ${dataDir}: ${messageOf(error)}`);
    }
  }

  /**
   * `before` must be what is stored. If that was under other modules, every record is written anew, and `remembered`
   * must hold every value. Throws an RpcError, and changes nothing, if the disk refuses.
   */
  save(before: Branch, after: Branch, remembered: Remembered, modules: string): void {
    const { database } = this;
    const isRewrite = modules !== this.head.modules;
    if (before === after && remembered.size === 0 && !isRewrite) return;
    const head: Head = isRewrite ? { lists: [], checksum: 0, modules } : { ...this.head, lists: [...this.head.lists] };
    const write = (list: number, allKeys: Keys, keys: Keys, body: unknown): void => {
      const key = keyOf(list, allKeys);
      const text = body === undefined ? undefined : JSON.stringify([list, keys, body]);
      head.checksum = (head.checksum - checksumOf(key, database.get(key)) + checksumOf(key, text)) >>> 0;
      if (text === undefined) database.removeSync(key);
      else database.putSync(key, text);
    };
    try {
      database.transactionSync(() => {
        if (isRewrite) for (const key of [...database.getKeys()]) database.removeSync(key);
        changedRecords(isRewrite ? undefined : before, after, ({ list, keys, body }, allKeys) => {
          const place = head.lists.indexOf(list);
          write(place < 0 ? head.lists.push(list) - 1 : place, allKeys, keys, body);
        });
        for (const [key, value] of remembered) write(REMEMBERED, [key], [key], value);
        database.putSync(HEAD, headText(head));
      });
    } catch (error) {
      // LMDB calls a write that was cut short an I/O error.
      const message = `The change was not made: the disk of ${this.dataDir} is full or failing (${messageOf(error)})`;
      throw new RpcError({ tag: 'resource-denied', message });
    }
    this.head = head;
  }

  close(): Promise<void> {
    return this.database.close();
  }
}

function keyOf(list: number, keys: Keys): Buffer {
  const key = Buffer.from(`${list}\0${keys.join('\0')}`);
  return key.length <= LONGEST_KEY ? key : Buffer.from(`${list}#${createHash('sha256').update(key).digest('hex')}`);
}

function checksumOf(key: Buffer, text: string | undefined): number {
  return text === undefined ? 0 : crc32(text, crc32(key));
}

function headText(head: Head): string {
  const text = JSON.stringify(head);
  return `${crc32(text)} ${text}`;
}

/** LMDB maps its lock file, and would crash on a disk without room for it. This fails cleanly instead. */
function reserveLockFile(file: string): void {
  const size = fs.statSync(`${file}-lock`, { throwIfNoEntry: false })?.size ?? 0;
  if (size < LOCK_FILE_BYTES) fs.appendFileSync(`${file}-lock`, Buffer.alloc(LOCK_FILE_BYTES - size), { mode: 0o600 });
}

/** It gets its name only once it is whole, so a file of that name without a head is a damaged one. */
async function create(file: string): Promise<void> {
  const draft = `${file}.new`;
  reserveLockFile(draft);
  // Room for the first pages is tried here too.
  fs.writeFileSync(draft, Buffer.alloc(64 * 1024), { mode: 0o600, flush: true });
  fs.truncateSync(draft);
  const database = openDatabase(draft, false);
  database.putSync(HEAD, headText({ lists: [], checksum: 0 }));
  await database.close();
  fs.renameSync(`${draft}-lock`, `${file}-lock`);
  fs.renameSync(draft, file);
}

async function probe(dataDir: string, readOnly: boolean): Promise<void> {
  const file = databaseFile(dataDir);
  fs.accessSync(file, fs.constants.R_OK | (readOnly ? 0 : fs.constants.W_OK));
  if (fs.statSync(file).size === 0) throw damaged(dataDir, 'config.mdb is empty');
  if (!readOnly) reserveLockFile(file);
  const program = fileURLToPath(new URL('probe.js', import.meta.url));
  try {
    await promisify(execFile)(process.execPath, [program, file, readOnly ? 'read' : 'write'], {
      env: { ...process.env, NODE_OPTIONS: '' },
    });
  } catch (error) {
    const { code, signal } = error as { code?: unknown; signal?: string };
    const wasStopped = typeof code === 'string' || ['SIGINT', 'SIGTERM', 'SIGKILL', 'SIGHUP'].includes(signal ?? '');
    throw wasStopped ? error : damaged(dataDir, 'config.mdb cannot be read');
  }
}

function readAll(dataDir: string, database: Database): [Head, Contents] {
  const assembly = new Assembly();
  const remembered = new Map<string, string>();
  const transaction = database.useReadTransaction();
  try {
    const text = database.get(HEAD, { transaction }) ?? '';
    const head = JSON.parse(text.slice(text.indexOf(' '))) as Head;
    let checksum = 0;
    for (const { key, value } of database.getRange({ transaction })) {
      if (HEAD.equals(key)) continue;
      const [list, keys, body] = JSON.parse(value) as [number, Keys, unknown];
      checksum = (checksum + checksumOf(key, value)) >>> 0;
      if (list === REMEMBERED) remembered.set(keys[0]!, body as string);
      else assembly.add({ list: head.lists[list]!, keys, body: body as JsonObject });
    }
    if (checksum !== head.checksum || text !== headText(head)) throw new Error('wrong checksum');
    return [
      head,
      { configuration: head.modules === undefined ? undefined : assembly.finish(), remembered, modules: head.modules },
    ];
  } catch {
    throw damaged(dataDir, 'the records in config.mdb do not match their checksum');
  } finally {
    transaction.done();
  }
}
