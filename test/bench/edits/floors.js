/** What no server can beat: a bare SSH round trip, a flush, and libyang's own parser and printer. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { modelOptions } from '#dist/agent/models.js';
import { Compiled } from '#dist/datastore/worker/compiled.js';
import { dial } from '#dist/ssh/client/index.js';
import { Child } from '../../support/child.js';
import { tempDir } from '../../support/temp-dir.js';
import { summaries, timed } from './timing.js';

/** `measure` gives the summary of an action's times, and the `floor` during the same seconds. */
export async function startFloor(message) {
  const server = new Child([process.execPath, fileURLToPath(new URL('../bare-ssh.js', import.meta.url))]);
  const { stream, hangUp } = await dial({
    port: Number((await server.printed(/listening on (\d+)/))[1]),
    password: 'any',
  });
  const file = fs.openSync(path.join(tempDir(), 'flushed'), 'w');
  const roundTrip = { run: () => (stream.write(message), once(stream, 'data')) };
  const flush = { run: () => (fs.writeSync(file, message, 0), fs.fdatasyncSync(file)) };
  return {
    async measure(action, { stores }) {
      const [times, ...parts] = await summaries([action, roundTrip, ...(stores ? [flush] : [])]);
      return { ...times, floor: parts.reduce((sum, { median }) => sum + median, 0) };
    },
    async close() {
      fs.closeSync(file);
      hangUp();
      await server.stop();
    },
  };
}

export async function measureLibyang(xml) {
  const { instance } = new Compiled(modelOptions('rfc').models).libyang;
  const text = instance.argument(xml);
  const times = [];
  for (let run = 0; run < 3; run++) {
    const tree = instance.glue('tree_create')();
    const parse = await timed(() => assert.ok(instance.glue('tree_parse')(tree, text)));
    times.push({ parse, print: await timed(() => instance.glue('free')(instance.glue('tree_print')(tree))) });
    instance.glue('tree_free')(tree);
  }
  const middle = (name) => times.map((each) => each[name]).sort((a, b) => a - b)[1];
  return { parse: middle('parse'), print: middle('print') };
}
