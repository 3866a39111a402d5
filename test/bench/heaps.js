import { Session } from 'node:inspector/promises';

/** The bytes that are alive in each thread after a full collection: `main`, `datastore` and `dataplane`. */
export async function liveHeaps() {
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
    (method) =>
      new Promise((resolve) => {
        const id = waiting.size + 1;
        waiting.set(id, resolve);
        void session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify({ id, method }) });
      });
  const threads = workers.map((worker) => [/dist\/(\w+)/.exec(worker.workerInfo.url)[1], postTo(worker)]);
  const sizes = {};
  for (const [name, post] of [['main', (method) => session.post(method)], ...threads]) {
    await post('HeapProfiler.collectGarbage');
    sizes[name] = (await post('Runtime.getHeapUsage')).usedSize;
  }
  session.disconnect();
  return sizes;
}
