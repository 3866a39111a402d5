/**
 * The configuration on disk. A save appends only the records that changed. Once half of the journal is needless, a new
 * one is written between the edits. See docs/storage.md.
 */
import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';

import { tellsOfDescriptors } from '../../../common/descriptors.js';
import { InputError, messageOf } from '../../../common/errors.js';
import { DraftFile, flushDirectory } from '../../../common/files.js';
import { damaged, FORMAT, readManifest, writeManifest, type Manifest } from '../../../common/manifest.js';
import { each } from '../../../common/steps.js';
import { RpcError, type Branch } from '../../../yang/index.js';
import type { Remembered } from '../protocol.js';
import type { Job } from '../turns.js';
import { DamagedJournal, JournalDraft, Journal, readJournal, UnretractedWrite } from './journal.js';
import { LineReader, LineWriter, rememberedChanges, type Contents } from './lines.js';
import { changedRecords, type RecordChange } from './records.js';

const JOURNAL = 'config.jsonl';
const journalFile = (dataDir: string): string => path.join(dataDir, JOURNAL);

/** Less is not worth a new file. */
const LEAST_WASTE = 1024 * 1024;
/** What a compaction writes in one turn of the event loop: about a millisecond's work. */
const SLICE_LINES = 250;
const LAST_COPY_BYTES = 256 * 1024;

const NOTHING: Remembered = new Map();

export class Storage {
  private readonly remembered: Map<string, string>;
  /** Undefined while the records are cut by an earlier format. */
  private modules: string | undefined;
  private compaction: Promise<void> | undefined;
  /** Settles when the save that is under way ends. */
  private saving: Promise<void> | undefined;
  private trouble: string | undefined;
  private closed = false;

  private constructor(
    private readonly dataDir: string,
    private readonly journal: Journal,
    private waste: number,
    private manifest: Manifest,
    { remembered, modules, format }: Contents,
  ) {
    this.remembered = new Map(remembered);
    this.modules = format === FORMAT ? modules : undefined;
  }

  /** `readOnly` gives no Storage, and nothing at all if there is no store. Throws an InputError if it cannot be used. */
  static open(dataDir: string, models: string, readOnly: boolean): { storage?: Storage; contents?: Contents } {
    const file = journalFile(dataDir);
    const manifest = readManifest(dataDir);
    try {
      if (!fs.existsSync(file)) {
        if (manifest) throw damaged(dataDir, `${JOURNAL} is missing`);
        if (readOnly) return {};
        createEmpty(file);
        // The manifest says that there is a journal, so it must not reach the disk first.
        flushDirectory(dataDir);
      }
      const reader = new LineReader();
      const length = readJournal(file, (lines, start) => reader.read(lines, start));
      const contents = reader.finish();
      if (!manifest && contents.configuration) throw damaged(dataDir, 'store.json is missing');
      if (manifest?.models !== models && Object.keys(contents.configuration ?? {}).length > 0) {
        throw new InputError(
          `${dataDir} holds a configuration in the ${manifest!.models} models; give --models ${manifest!.models}, or another --data-dir`,
        );
      }
      if (readOnly) return { contents };
      const current = manifest?.models === models ? manifest : writeManifest(dataDir, models);
      DraftFile.remove(file);
      return { storage: new Storage(dataDir, new Journal(file, length), reader.waste, current, contents), contents };
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (error instanceof DamagedJournal) throw damaged(dataDir, `${JOURNAL} ${error.message}`);
      throw new InputError(`cannot use the data directory ${dataDir}: ${messageOf(error)}`);
    }
  }

  /**
   * `before` must be what is stored. If that was under other modules or in an earlier format, every record is written
   * anew. Throws an RpcError, and changes nothing, if the disk refuses.
   */
  *save(before: Branch, after: Branch, remembered: Remembered, modules: string): Job {
    let end!: () => void;
    this.saving = new Promise((resolve) => (end = resolve));
    try {
      yield* this.write(before, after, remembered, modules);
    } finally {
      this.saving = undefined;
      end();
    }
  }

  private *write(before: Branch, after: Branch, remembered: Remembered, modules: string): Job {
    const isRewrite = modules !== this.modules;
    const changes: RecordChange[] = [];
    yield* each(rememberedChanges(this.remembered, remembered), (change) => changes.push(change));
    if (before === after && changes.length === 0 && !isRewrite) return;
    const writer = new LineWriter();
    const lines = isRewrite
      ? writer.linesOf(
          [changedRecords(undefined, after), rememberedChanges(NOTHING, this.remembered), changes],
          modules,
        )
      : writer.linesOf([changedRecords(before, after), changes]);
    const waste = isRewrite ? this.journal.length : this.waste;
    try {
      // First, so that an earlier version refuses the directory and does not misread it.
      if (this.manifest.format !== FORMAT) this.manifest = writeManifest(this.dataDir, this.manifest.models);
      yield* this.journal.append(lines);
    } catch (error) {
      const outcome = error instanceof UnretractedWrite ? 'was not made, but a restart may find it' : 'was not made';
      const cause = tellsOfDescriptors(error)
        ? 'no file can be opened'
        : `the disk of ${this.dataDir} is full or failing`;
      const message = `The change ${outcome}: ${cause} (${messageOf(error)})`;
      throw new RpcError({ tag: 'resource-denied', message });
    }
    yield* each(remembered, ([key, value]) =>
      value === undefined ? this.remembered.delete(key) : this.remembered.set(key, value),
    );
    this.modules = modules;
    this.waste = waste + writer.waste;
    if (this.waste > Math.max(LEAST_WASTE, this.journal.length / 2))
      this.compaction ??= this.compact(after).finally(() => (this.compaction = undefined));
  }

  /** The stored values of these keys. */
  recall(keys: Iterable<string>): Remembered {
    return new Map(Array.from(keys, (key) => [key, this.remembered.get(key)]));
  }

  /** Why the last compaction failed. It is told once. */
  takeTrouble(): string | undefined {
    const { trouble } = this;
    this.trouble = undefined;
    return trouble;
  }

  /** A save that has begun is finished. Call `close` next. */
  halt(): void {
    this.closed = true;
    this.journal.halt();
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.compaction;
    this.journal.close();
  }

  /** The tree never changes, so it can be written at leisure. The saves made meanwhile are then copied after it. */
  private async compact(tree: Branch): Promise<void> {
    const { journal, modules } = this;
    let copied = journal.length;
    this.waste = 0;
    // A value that changes meanwhile may be written in either state, as the copied saves put it right.
    const changes = [changedRecords(undefined, tree), rememberedChanges(NOTHING, this.remembered)];
    let draft: JournalDraft | undefined;
    try {
      await nextTurn();
      draft = new JournalDraft(journal.file);
      const slice: string[] = [];
      for (const line of new LineWriter().linesOf(changes, modules)) {
        if (slice.push(line) < SLICE_LINES) continue;
        draft.append(slice.splice(0));
        await nextTurn();
        if (this.closed) return;
      }
      draft.append(slice);
      // The last step holds the thread, so it must find little to copy, and no save half done.
      do {
        await this.saving;
        const pieces = journal.since(copied);
        copied = journal.length;
        for (const piece of pieces) {
          draft.copy(piece);
          await nextTurn();
        }
        await draft.flush();
      } while (this.saving || journal.length - copied > LAST_COPY_BYTES);
      journal.replaceWith(draft, copied);
    } catch (error) {
      this.trouble = messageOf(error);
      // The journal is whole, so nothing is lost. Another try comes when as much again is needless.
    } finally {
      draft?.close();
    }
  }
}

function createEmpty(file: string): void {
  const draft = new JournalDraft(file);
  try {
    draft.publish();
  } finally {
    draft.close();
  }
}
