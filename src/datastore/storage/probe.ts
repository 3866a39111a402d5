/**
 * A program that reads every page of a database, and exits with 0 if it can. LMDB trusts its file, and crashes on a
 * damaged one. This way it takes only this process with it.
 */
import { ABORT } from 'lmdb';

import { openDatabase } from './database.js';

const [file, mode] = process.argv.slice(2);
const database = openDatabase(file!, mode === 'read');
database.getRange().forEach(() => undefined);
// A write visits the list of free pages too.
if (mode === 'write') database.transactionSync(() => (database.putSync(Buffer.from('probe'), ''), ABORT));
