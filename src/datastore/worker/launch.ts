/** What the datastore thread is started with. It runs the bundle of main.ts. */
import { runBundle } from '../../common/bundle.js';

runBundle('datastore-thread');
