/** The read side of one datastore, on the main thread. */
import type { ReadLink } from '../read-link.js';
import type { DatastoreName, Requester } from '../types.js';
import type { ReadReply, ReadRequest } from './request.js';

export class Reader {
  constructor(private readonly link: ReadLink) {}

  async read(_by: Requester, request: ReadRequest): Promise<ReadReply> {
    const source = ['candidate', 'startup'].includes(request.source) ? request.source : 'running';
    return { first: await this.link.service.read(source as DatastoreName) };
  }

  close(): void {}
}
