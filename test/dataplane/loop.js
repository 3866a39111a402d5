/** The packet thread's loop on this thread, so that a test or a benchmark decides when it turns. */
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { NodeSockets } from '#dist/dataplane/io/node-sockets.js';
import { Loop } from '#dist/dataplane/thread/loop.js';
import { NodeClock } from '#dist/dataplane/thread/timers.js';

export class SteppedLoop {
  #channel = new MessageChannel();
  loop = new Loop(this.#channel.port2);
  clock = new NodeClock(this.loop.timers);
  sockets = new NodeSockets(this.loop.io, this.clock);

  /** For the forwarding service of one node, in messages of the usual size. */
  post(commands) {
    for (let at = 0; at < commands.length; at += 32) {
      this.#request({ type: 'commands', commands: commands.slice(at, at + 32) });
    }
  }

  apply(commands) {
    this.post(commands);
    this.turnUntil(() => !this.busy);
  }

  ask(name, ...parameters) {
    this.#request({ type: 'query', id: 1, name, parameters });
    this.turnUntil(() => !this.busy);
    const reports = [];
    for (let next; (next = receiveMessageOnPort(this.#channel.port1));) reports.push(...next.message);
    return reports.flatMap((report) => report.items ?? report.value ?? []);
  }

  get busy() {
    return this.loop.requests.pending;
  }

  /** Returns how many turns it took. */
  turnUntil(done) {
    let turns = 0;
    for (; !done(); turns++) this.loop.turn();
    return turns;
  }

  close() {
    this.sockets.close();
    this.loop.close();
    this.#channel.port1.close();
  }

  #request(request) {
    this.#channel.port1.postMessage({ node: 1, service: 'mpls', ...request });
    this.loop.requests.notify();
  }
}
