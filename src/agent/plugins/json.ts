/** Takes a copy of users' data, as text. What JSON would silently change or drop is refused. */
import { InputError, messageOf } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';

const PLAIN = ['[object Object]', '[object Array]'];

/** The texts of one copier may together be as long as `plugin-bytes`. */
export class JsonCopier {
  private left: number;

  constructor(private readonly limits: Limits) {
    this.left = limits['plugin-bytes'];
  }

  /** A member that is undefined is left out. Throws an InputError. */
  copy(data: unknown): string {
    const spend = (characters: number): void => {
      if ((this.left -= characters) < 0) throw new InputError(pastLimit('the data', this.limits, 'plugin-bytes'));
    };
    try {
      return JSON.stringify(data, (name, value: unknown) => {
        const fault = faultOf(value);
        if (fault) throw new InputError(`${name === '' ? 'the data' : JSON.stringify(name)} is ${fault}`);
        spend(name.length + (typeof value === 'string' ? value.length : 0) + 4);
        return value;
      });
    } catch (error) {
      if (error instanceof InputError) throw error;
      const reason = messageOf(error);
      throw new InputError(/circular/.test(reason) ? 'the data holds itself' : `the data is not JSON: ${reason}`);
    }
  }

  /** The same, with an error that starts with the path. */
  copyAt(path: string, data: unknown): string {
    try {
      return this.copy(data);
    } catch (error) {
      throw new InputError(`${path}: ${messageOf(error)}`);
    }
  }
}

function faultOf(value: unknown): string | undefined {
  if (typeof value === 'bigint') return 'a BigInt; RFC 7951 has 64-bit numbers as strings';
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}, and not data`;
  if (typeof value !== 'object' || value === null) return undefined;
  const kind = Object.prototype.toString.call(value);
  return PLAIN.includes(kind) ? undefined : `of the class ${kind.slice('[object '.length, -1)}, and not plain data`;
}
