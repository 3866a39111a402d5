import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { systemClock } from '#dist/common/clock.js';
import { silentLogger } from '#dist/common/log.js';
import { Signal } from '#dist/common/signal.js';
import { ReplayLog, StreamPublisher } from '#dist/management/index.js';
import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';

describe('the replay log', () => {
  const directory = tempDir();

  it('loses only the line that a crash cut short', () => {
    const file = path.join(directory, 'log');
    const reopen = (...times) => {
      const log = new ReplayLog(file, 10, systemClock, silentLogger);
      for (const time of times) log.append({ time, xml: '<a>\n</a>' });
      log.close();
      return log.since(0).map(({ time }) => time);
    };
    reopen(1, 2, 3);
    fs.truncateSync(file, fs.statSync(file).size - 5);
    reopen(4);
    assert.deepEqual(reopen(), [1, 2, 4]);
  });

  it('holds the latest events after any run of events and restarts (fuzz)', () =>
    check(
      fc.property(fc.array(fc.nat(12), { maxLength: 6 }), (runs) => {
        const file = path.join(directory, 'fuzzed');
        fs.rmSync(file, { force: true });
        const times = [];
        for (const count of [...runs, 0]) {
          const log = new ReplayLog(file, 4, systemClock, silentLogger);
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
