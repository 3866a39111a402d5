/**
 * Audits the network that this node sees. Providers make the view, the pool finds time for the rules of audit/, and a
 * finding counts once it has lasted. None of it is a task of the scheduler, so no commit waits for it.
 */
export { Audit, DEFAULT_HOLD_TIME, type AuditIntent, type JudgedView, type AuditVerdict } from './audit.js';
export { Inquiries, InquiryRefused } from './inquiries.js';
export type { AuditPool } from './pool.js';
export type { Contribution, ViewProvider } from './provider.js';
export { hasOthers } from './live-view.js';
