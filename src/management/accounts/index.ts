/**
 * Who may log in, by whatever transport: the accounts of a data directory and their passwords. The commands that work
 * without a running node use it too, so it loads nothing else of management/.
 */
export { Accounts, ADMIN, checkAccountName, type Account } from './accounts.js';
export { auditLogin, type LoginAttempt } from './audit.js';
export { generatePassword, SharedPassword } from './passwords.js';
