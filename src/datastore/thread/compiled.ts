/** A set of modules, compiled. Every store on the thread that serves the same set shares one. */
import { createHash } from 'node:crypto';

import { pastLimit, type Limits } from '../../common/limits.js';
import { Interrupted, Libyang, modulesIn } from '../../libyang-wasm/index.js';
import type { Models } from '../options.js';
import { RpcError } from '../rpc-error.js';
import { Schema } from '../schema/schema.js';
import { Validator } from '../validation/index.js';

export class Compiled {
  readonly libyang: Libyang;
  readonly schema: Schema;
  readonly validator: Validator;
  /** It changes with the text of any module, and with the features that are on. */
  readonly fingerprint: string;

  /** Throws an InputError if a module is missing or does not compile. */
  constructor({ modules, directories }: Models, yangDirs: readonly string[] = []) {
    const features = new Map<string, string[]>();
    for (const module of modules)
      features.set(module.name, [...(features.get(module.name) ?? []), ...(module.features ?? [])]);
    for (const name of yangDirs.flatMap(modulesIn)) if (!features.has(name)) features.set(name, ['*']);
    const selected = Array.from(features, ([name, on]) => ({ name, features: [...new Set(on)] }));
    this.libyang = new Libyang({ modules: selected, directories: [...directories, ...yangDirs] });
    this.schema = new Schema(this.libyang.description);
    this.validator = new Validator(this.libyang, this.schema);
    const hash = createHash('sha256').update(JSON.stringify(selected));
    for (const text of this.libyang.files.texts.values()) hash.update(text);
    this.fingerprint = hash.digest('base64url');
  }

  /** A missed deadline or a trap is thrown as an RpcError. */
  guard<Result>(limits: Limits, limit: 'xpath-seconds' | 'datastore-seconds', task: () => Result): Result {
    try {
      return this.libyang.guard(limits[limit], task);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      if (error.reason === 'deadline')
        throw new RpcError({
          tag: 'resource-denied',
          message: pastLimit('The time that the operation takes', limits, limit),
        });
      throw new RpcError({
        tag: 'operation-failed',
        message: `libyang failed and was restarted, and nothing was changed: ${error.message}`,
      });
    }
  }
}
