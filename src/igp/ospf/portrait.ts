/** What the router information of both versions tells the detector of shared ids. */
import type { Portrait } from '../shared-ids.js';
import type { Information } from './information.js';
import type { LsaHeader } from './lsa.js';

export const portraitOfName = ({ router, sequence }: LsaHeader, information?: Information): Portrait | undefined =>
  information?.hostname === undefined
    ? undefined
    : { id: router, sequence, isMain: false, name: information.hostname, links: [] };
