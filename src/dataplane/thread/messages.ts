/** What the main thread and the packet thread say to each other. Each message is an array of these. */
import type { ServiceName } from '../services.js';

export type ThreadRequest = { readonly node: number } & (
  | { readonly type: 'commands'; readonly service: ServiceName; readonly commands: unknown[] }
  | {
      readonly type: 'query';
      readonly service: ServiceName;
      readonly id: number;
      readonly name: string;
      readonly parameters: unknown[];
    }
  | { readonly type: 'close'; readonly id: number; readonly isAbrupt: boolean }
);

export type ThreadReport =
  | { readonly type: 'ready'; readonly wakeFd: number }
  | { readonly type: 'event'; readonly node: number; readonly service: ServiceName; readonly event: unknown }
  /** Part of a generator's answer. The answer itself is then the last part. */
  | { readonly type: 'part'; readonly id: number; readonly items: unknown[] }
  | { readonly type: 'answer'; readonly id: number; readonly value: unknown }
  | { readonly type: 'refusal'; readonly id: number; readonly message: string }
  /** A change of this node was not applied. */
  | { readonly type: 'failure'; readonly node: number; readonly message: string }
  /** A service threw. The thread goes on. */
  | { readonly type: 'bug'; readonly stack: string };

/** The values of the one word of memory that the threads share. */
export const RUNNING = 0;
export const STOPPING = 1;
export const STOPPED = 2;
