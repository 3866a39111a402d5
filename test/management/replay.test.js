import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { systemClock } from '#dist/common/clock.js';
import { silentLogger } from '#dist/common/log.js';
import { Signal } from '#dist/common/signal.js';
import { Baseline, ReplayLog, StreamPublisher } from '#dist/management/index.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';

const open = (directory, events, history = events) =>
  new ReplayLog(directory, { 'replay-log-events': events, 'history-events': history }, systemClock, silentLogger);

describe('the replay log', () => {
  const directory = tempDir();

  it('loses only the line that a crash cut short', () => {
    const directory = tempDir();
    const file = path.join(directory, 'replay.jsonl');
    const reopen = (...times) => {
      const log = open(directory, 10);
      for (const time of times) log.append({ time, xml: '<a>\n</a>' });
      log.close();
      return log.since(0).map(({ time }) => time);
    };
    reopen(1, 2, 3);
    fs.truncateSync(file, fs.statSync(file).size - 5);
    reopen(4);
    assert.deepEqual(reopen(), [1, 2, 4]);
  });

  it('keeps its order after an earlier release has written to it, and passes over times that are none', () => {
    const directory = tempDir();
    const write = (name, ...rows) =>
      fs.writeFileSync(path.join(directory, name), rows.map((row) => `${JSON.stringify(row)}\n`).join(''));
    write('history.jsonl', { format: 1, created: 'then', aged: 1e99 }, [1, '<a/>', 1], [1e99, '<x/>', 1]);
    write('replay.jsonl', { format: 1, created: 1 }, [2, '<b/>', 7], [3, '<c/>']);
    const log = open(directory, 10);
    log.append({ time: 4, xml: '<d/>' }, true);
    log.close();
    assert.deepEqual(
      [log.since(0).map(({ time }) => time), log.aged, typeof log.history.created],
      [[1, 2, 3, 4], undefined, 'number'],
    );
  });

  it('holds the latest events after any run of events and restarts (fuzz)', () =>
    check(
      fc.property(fc.array(fc.nat(12), { maxLength: 6 }), (runs) => {
        const file = path.join(directory, 'replay.jsonl');
        fs.rmSync(file, { force: true });
        const times = [];
        for (const count of [...runs, 0]) {
          const log = open(directory, 4);
          assert.deepEqual(
            log.since(0).map(({ time }) => time),
            times.slice(-4),
          );
          assert.equal(log.aged, times.at(-5));
          for (let added = 0; added < count; added++) log.append({ time: times.push(times.length + 1), xml: '<a/>' });
          log.close();
        }
      }),
      50,
    ));

  it('keeps the history whatever else comes, and replays both in the order in which they came (fuzz)', () =>
    check(
      fc.property(
        fc.array(fc.array(fc.tuple(fc.boolean(), fc.nat(3)), { maxLength: 12 }), { maxLength: 4 }),
        (runs) => {
          for (const name of fs.readdirSync(directory)) fs.rmSync(path.join(directory, name));
          const all = [];
          for (const run of [...runs, []]) {
            const log = open(directory, 3, 5);
            const [history, others] = [true, false].map((sort) => all.filter(({ lasts }) => lasts === sort));
            const kept = all.filter((event) => [...history.slice(-5), ...others.slice(-3)].includes(event));
            assert.deepEqual(
              log.since(0).map(({ xml }) => xml),
              kept.map(({ xml }) => xml),
            );
            const aged = [history.at(-6)?.time, others.at(-4)?.time];
            assert.deepEqual([log.history.aged, log.aged], [aged[0], aged.toSorted().findLast(Number.isInteger)]);
            for (const [lasts, time] of run)
              log.append(all[all.push({ time, xml: `${all.length}`, lasts }) - 1], lasts);
            log.close();
          }
        },
      ),
      50,
    ));
});

describe('the baseline', () => {
  const reopen = (directory, changes = {}, areEventsSaved = () => true) => {
    const baseline = new Baseline(directory, systemClock, silentLogger, areEventsSaved);
    const found = Object.fromEntries(baseline.entries());
    for (const [key, value] of Object.entries(changes)) baseline.set(key, value);
    baseline.close();
    return found;
  };

  it('loses only the row that a crash cut short, and starts anew from another format', () => {
    const directory = tempDir();
    const file = path.join(directory, 'baseline.jsonl');
    reopen(directory);
    assert.equal(fs.existsSync(file), false);
    reopen(directory, { a: 1, b: [2], c: 3 });
    reopen(directory, { a: undefined, c: 4 });
    fs.truncateSync(file, fs.statSync(file).size - 3);
    reopen(directory, { d: 5 });
    assert.deepEqual(reopen(directory), { b: [2], c: 3, d: 5 });
    fs.writeFileSync(file, '{"format":2}\n["a",1]\n');
    assert.deepEqual([reopen(directory, { e: 6 }), reopen(directory)], [{}, { e: 6 }]);
  });

  it('never gets ahead of the events, and stays whole if the disk refuses it', () => {
    const directory = tempDir();
    reopen(directory, { a: 1 });
    reopen(directory, { a: 2 }, () => false);
    fs.appendFileSync(path.join(directory, 'baseline.jsonl'), '["torn');
    fs.symlinkSync('/dev/full', path.join(directory, 'baseline.jsonl.new'));
    reopen(directory, { a: 3 });
    assert.deepEqual(reopen(directory), { a: 1 });
  });

  it('does not grow with the changes of one entry', () => {
    const directory = tempDir();
    for (let round = 0; round < 12; round++) reopen(directory, { a: String(round).padEnd(300_000), [round]: round });
    assert.ok(fs.statSync(path.join(directory, 'baseline.jsonl')).size < 2_000_000);
    assert.equal(Object.keys(reopen(directory)).length, 13);
  });
});

describe('a replay through a costly filter', () => {
  it('lets others run between its events', async () => {
    const order = [];
    const selects = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      order.push('event');
      setImmediate(() => order.push('others'));
    };
    const stream = { events: new Signal(), since: () => Array(3).fill({ time: 0 }) };
    const receiver = { drained() {}, excluded() {}, announce: (marker) => order.push(marker) };
    const publisher = new StreamPublisher(receiver, { stream }, selects, { start: 0, marker: 'complete' });
    publisher.start();
    await publisher.flush();
    assert.deepEqual(order, ['event', 'others', 'event', 'others', 'event', 'others', 'complete']);
  });
});
