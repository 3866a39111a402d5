import type { LogStream } from '../../agent/logs.js';

/** Whoever waits for a lab to get ready. */
export interface Audience {
  readonly stdout: { write(text: string): unknown };
  readonly stderr: LogStream & { readonly isTTY?: boolean; readonly columns?: number };
  /** Of a detached lab, whose own standard error is this file. */
  readonly logFile?: string;
  /** Of a detached lab: lets the command return. */
  release?(): void;
}
