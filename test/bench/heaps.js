import { Session } from 'node:inspector/promises';

/** The bytes that are alive in each thread of this process, after a full collection: the main thread's first. */
export async function liveHeaps() {
  const session = new Session();
  session.connect();
  const workers = [];
  const waiting = new Map();
  session.on('NodeWorker.attachedToWorker', ({ params }) => workers.push(params.sessionId));
  session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
    const { id, result } = JSON.parse(params.message);
    waiting.get(id)?.(result);
  });
  await session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  const postTo = (sessionId) => (method) =>
    new Promise((resolve) => {
      const id = waiting.size + 1;
      waiting.set(id, resolve);
      void session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify({ id, method }) });
    });
  const sizes = [];
  for (const post of [(method) => session.post(method), ...workers.map(postTo)]) {
    await post('HeapProfiler.collectGarbage');
    sizes.push((await post('Runtime.getHeapUsage')).usedSize);
  }
  session.disconnect();
  return sizes;
}
