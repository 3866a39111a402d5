import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import {
  DamagedJournal,
  JournalDraft,
  Journal,
  readJournal,
  UnretractedWrite,
} from '#dist/datastore/worker/storage/journal.js';
import { inOneGo, Turns } from '#dist/datastore/worker/turns.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';

const HEADER = 32;

function emptyJournal() {
  const file = path.join(tempDir(), 'journal');
  const draft = new JournalDraft(file);
  const length = draft.publish();
  draft.close();
  return new Journal(file, length);
}

function read(file) {
  const transactions = [];
  const length = readJournal(file, (lines) => transactions.push(lines));
  return { transactions, length };
}

/** The file as it is after each transaction. */
function history(transactions) {
  const journal = emptyJournal();
  const states = transactions.map((lines) => {
    inOneGo(journal.append(lines));
    journal.close();
    return fs.readFileSync(journal.file);
  });
  return { file: journal.file, states, whole: states.at(-1) };
}

describe('a journal', () => {
  const TRANSACTIONS = [['["a"]', '["é"]'], [], ['["b"]'], ['["c"]', '["\u{1F600}"]', '["d"]']];

  it('is JSON lines, with the CRC-32 of each transaction', () => {
    // zlib.crc32(b'["a"]\n["b"]\n') in Python.
    const expected = `${'{"flushed":66}'.padEnd(31)}\n["a"]\n["b"]\n{"commit":2295566616}\n`;
    assert.equal(history([['["a"]', '["b"]']]).whole.toString(), expected);
  });

  it('gives back transactions of any size', async () => {
    const transactions = [['"é"'], [JSON.stringify('é'.repeat(700_000)), '1'], Array(200_000).fill('"€"'), ['2']];
    const journal = emptyJournal();
    for (const lines of transactions) await new Turns().run(journal.append(lines));
    journal.close();
    assert.deepEqual(read(journal.file).transactions, transactions);
  });

  it('fuzz: drops the write that a power cut tore, whichever of its bytes arrived, and goes on', () => {
    const { file, states, whole } = history(TRANSACTIONS);
    const earlier = states.at(-2);
    const start = earlier.length;
    const lost = fc.uniqueArray(fc.integer({ min: start, max: whole.length - 1 }), { minLength: 1, maxLength: 40 });
    check(
      fc.property(lost, fc.constantFrom(0x20, 0, 'cut'), (places, filler) => {
        const bytes = Buffer.concat([earlier.subarray(0, HEADER), whole.subarray(HEADER)]);
        for (const place of places) bytes[place] = filler;
        fs.writeFileSync(file, filler === 'cut' ? bytes.subarray(0, Math.min(...places)) : bytes);
        const { transactions, length } = read(file);
        assert.deepEqual(transactions, TRANSACTIONS.slice(0, -1));
        const journal = new Journal(file, length);
        inOneGo(journal.append(['1']));
        journal.close();
        assert.deepEqual(read(file).transactions, [...transactions, ['1']]);
      }),
    );
  });

  it('keeps a transaction that the header does not count yet', () => {
    const { file, states, whole } = history(TRANSACTIONS);
    fs.writeFileSync(file, Buffer.concat([states[0].subarray(0, HEADER), whole.subarray(HEADER)]));
    assert.deepEqual(read(file).transactions, TRANSACTIONS);
  });

  it('calls it damage if any flushed byte is changed or missing', () => {
    const { file, whole } = history(TRANSACTIONS);
    for (let place = 0; place < whole.length; place++) {
      const changed = Buffer.from(whole);
      changed[place] ^= 0x40;
      const without = Buffer.concat([whole.subarray(0, place), whole.subarray(place + 1)]);
      for (const bytes of [changed, without, whole.subarray(0, place)]) {
        fs.writeFileSync(file, bytes);
        assert.throws(() => read(file), DamagedJournal, `byte ${place}`);
      }
    }
  });

  it('notices a lost transaction while it is still open, too', async () => {
    const journal = emptyJournal();
    inOneGo(journal.append(['1']));
    const copy = path.join(tempDir(), 'copy');
    await until(() => {
      fs.writeFileSync(copy, fs.readFileSync(journal.file).subarray(0, HEADER));
      assert.throws(() => read(copy), DamagedJournal);
    });
    journal.close();
  });

  it('holds nothing of a transaction whose flush failed, and says if it cannot be sure of that', () => {
    const journal = emptyJournal();
    inOneGo(journal.append(['1']));
    const { fdatasyncSync } = fs;
    let failures;
    fs.fdatasyncSync = (descriptor) => (failures-- > 0 ? assert.fail('EIO') : fdatasyncSync(descriptor));
    try {
      failures = 2;
      assert.throws(() => inOneGo(journal.append(['2'])), UnretractedWrite);
      failures = 0;
      inOneGo(journal.append([]));
      failures = 1;
      assert.throws(() => inOneGo(journal.append(['2'])), assert.AssertionError);
    } finally {
      fs.fdatasyncSync = fdatasyncSync;
    }
    assert.deepEqual(read(journal.file).transactions, [['1'], []]);
    inOneGo(journal.append(['3']));
    journal.close();
    assert.deepEqual(read(journal.file).transactions, [['1'], [], ['3']]);
  });

  it('carries what was appended while a draft was written over to the draft', () => {
    const journal = emptyJournal();
    inOneGo(journal.append(['"a long past"']));
    const [draft, start] = [new JournalDraft(journal.file), journal.length];
    draft.append(['"in short"']);
    inOneGo(journal.append(['"meanwhile"']));
    journal.replaceWith(draft, start);
    draft.close();
    inOneGo(journal.append(['"later"']));
    journal.close();
    assert.deepEqual(read(journal.file).transactions, [['"in short"'], ['"meanwhile"'], ['"later"']]);
    assert.deepEqual(fs.readdirSync(path.dirname(journal.file)), ['journal']);
  });
});
