/**
 * What happened in a domain. Each scope is kept as facts about its routers (facts.ts), and two states of it give changes
 * (changes.ts). The recorder decides which of those, and which findings, are news.
 */
export type { ChangeEvent, FindingEvent, HistoryEvent, Judged, HistoryMemory } from './events.js';
export { Recorder } from './recorder.js';
