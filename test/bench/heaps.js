import { Session } from 'node:inspector/promises';

/** What `measure(post)` gets from the inspector of each thread: `main`, `datastore` and `dataplane`. */
async function inEachThread(measure) {
  const session = new Session();
  session.connect();
  const workers = [];
  const waiting = new Map();
  session.on('NodeWorker.attachedToWorker', ({ params }) => workers.push(params));
  session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
    const { id, result } = JSON.parse(params.message);
    waiting.get(id)?.(result);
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
    results[name] = await measure(post);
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

/** It runs in the thread, on the array of all its objects. */
function countByClass() {
  const counts = new Map();
  for (const each of this) {
    const name = Object.getPrototypeOf(each)?.constructor?.name;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return Object.fromEntries(counts);
}

/** How many objects of each class are alive in each thread. */
export const liveObjects = () =>
  inEachThread(async (post) => {
    const { result } = await post('Runtime.evaluate', { expression: 'Object.prototype' });
    const { objects } = await post('Runtime.queryObjects', { prototypeObjectId: result.objectId });
    const call = { objectId: objects.objectId, functionDeclaration: String(countByClass), returnByValue: true };
    return (await post('Runtime.callFunctionOn', call)).result.value;
  });
