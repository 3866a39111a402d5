/**
 * BGP-LS, without I/O. session/ carries NLRI and attributes as bytes. A `LinkStateExporter` makes those from the routers
 * of a view (speaker/), and a `LinkStateTable` makes routers from those that neighbours send (listener/), by the same
 * rules as igp/ applies to LSPs and LSAs. nlri.ts and envelope.ts serve both directions.
 */
export { LinkStateExporter } from './exporter.js';
export { LinkStateTable } from './table.js';
