/** The LMDB file. */
import { open, type RootDatabase } from 'lmdb';

export type Database = RootDatabase<string, Buffer>;

/** Without `overlappingSync`, a transaction is on the disk when it returns. */
export function openDatabase(file: string, readOnly: boolean): Database {
  return open<string, Buffer>({
    path: file,
    noSubdir: true,
    readOnly,
    overlappingSync: false,
    encoding: 'string',
    keyEncoding: 'binary',
    pageSize: 4096,
  });
}
