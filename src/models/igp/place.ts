import type { Origin } from '../../engine/transaction.js';
import { RpcError, type DataAt, type Descendant, type MemberName } from '../../yang/index.js';

/** The instance path of some configuration of type `Data`, from which only its own descendants can be reached. */
export class ConfigPlace<Data> {
  /** It holds on to nothing of the commit, so the engine may keep it. */
  readonly origin: Origin = () => this.path;

  constructor(readonly path: string) {}

  at<Path extends Descendant<Data>>(descendant: Path): ConfigPlace<DataAt<Data, Path>> {
    return new ConfigPlace(`${this.path}/${String(descendant)}`);
  }

  /** Of a list that has one key. */
  entry(key: MemberName<Data>, value: string): ConfigPlace<Data> {
    return new ConfigPlace(`${this.path}[${key}=${value.includes("'") ? `"${value}"` : `'${value}'`}]`);
  }

  invalid(message: string): never {
    throw new RpcError({ tag: 'invalid-value', path: this.path, message });
  }

  unsupported(message: string): never {
    throw new RpcError({ tag: 'operation-not-supported', path: this.path, message });
  }
}

/** Enough of a place to refuse what is there. */
export type AnyConfigPlace = Pick<ConfigPlace<unknown>, 'path' | 'origin' | 'invalid' | 'unsupported'>;
