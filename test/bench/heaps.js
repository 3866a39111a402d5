import { Session } from 'node:inspector/promises';

/** What `measure(post, events)` gets from the inspector of each thread: `main`, `datastore` and `dataplane`. */
async function inEachThread(measure) {
  const session = new Session();
  session.connect();
  const workers = [];
  const waiting = new Map();
  session.on('NodeWorker.attachedToWorker', ({ params }) => workers.push(params));
  session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
    const message = JSON.parse(params.message);
    if (message.id) waiting.get(message.id)(message.result);
    else session.emit(message.method, message);
  });
  await session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  const postTo =
    ({ sessionId }) =>
    (method, params) =>
      new Promise((resolve) => {
        const id = waiting.size + 1;
        waiting.set(id, resolve);
        const message = JSON.stringify({ id, method, params });
        void session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
      });
  const nameOf = ({ workerInfo }) => (workerInfo.url.includes('packet-thread') ? 'dataplane' : 'datastore');
  const threads = workers.map((worker) => [nameOf(worker), postTo(worker)]);
  const results = {};
  for (const [name, post] of [['main', (...call) => session.post(...call)], ...threads])
    results[name] = await measure(post, session);
  session.disconnect();
  return results;
}

/** The bytes that are alive in each thread after a full collection. */
export const liveHeaps = () =>
  inEachThread(async (post) => {
    await post('HeapProfiler.collectGarbage');
    return (await post('Runtime.getHeapUsage')).usedSize;
  });

/** The bytes that each thread's objects hold outside its heap, as buffers and WebAssembly's memory do. */
export const externalBytes = () =>
  inEachThread(async (post) => {
    await post('HeapProfiler.collectGarbage');
    return (await post('Runtime.evaluate', { expression: 'process.memoryUsage().external' })).result.value;
  });

/** How many objects of each class are alive in each thread. */
export const liveObjects = () =>
  inEachThread(async (post, events) => {
    const chunks = [];
    events.on('HeapProfiler.addHeapSnapshotChunk', ({ params }) => chunks.push(params.chunk));
    await post('HeapProfiler.takeHeapSnapshot');
    events.removeAllListeners('HeapProfiler.addHeapSnapshotChunk');
    const { snapshot, nodes, strings } = JSON.parse(chunks.join(''));
    const { node_fields: fields, node_types: [types] } = snapshot.meta;
    const counts = new Map();
    for (let at = 0; at < nodes.length; at += fields.length) {
      const name = strings[nodes[at + 1]];
      if (types[nodes[at]] === 'object') counts.set(name, (counts.get(name) ?? 0) + 1);
    }
    return Object.fromEntries(counts);
  });
