import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** What has been started so far, so that a stop, or a start that fails halfway, leaves none of it behind. */
export class Resources {
  /** Resolves once all is released, with the failure that led to it. */
  readonly released: Promise<Error | undefined>;
  private readonly owned = new Set<{ close(): unknown }>();
  private releasing: Promise<void> | undefined;
  private settle!: (cause: Error | undefined) => void;

  constructor() {
    this.released = new Promise((resolve) => (this.settle = resolve));
  }

  static async acquire<Result>(start: (resources: Resources) => Promise<Result>): Promise<Result> {
    const resources = new Resources();
    try {
      return await start(resources);
    } catch (error) {
      await resources.release();
      throw error;
    }
  }

  get closed(): boolean {
    return this.releasing !== undefined;
  }

  /** Owning it again moves it to the head of the line. */
  own<Resource extends { close(): unknown }>(resource: Resource): Resource {
    this.owned.delete(resource);
    this.owned.add(resource);
    return resource;
  }

  temporaryDirectory(): string {
    const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'sr-agent-'));
    this.own({ close: () => fs.promises.rm(directory, { recursive: true, force: true }) });
    return directory;
  }

  /** Last first. One that fails does not keep the others from their turn. */
  release(cause?: Error): Promise<void> {
    return (this.releasing ??= (async () => {
      for (const resource of [...this.owned].reverse()) {
        try {
          await resource.close();
        } catch (error) {
          cause ??= error as Error;
        }
      }
      this.settle(cause);
    })());
  }
}
