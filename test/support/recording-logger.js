/** A Logger that keeps each line in `lines`, as its fields with `level` and `message`. */
export function recordingLogger(lines = [], inherited = {}) {
  const levels = ['debug', 'info', 'warn', 'error'].map((level) => [
    level,
    (fields, message) => void lines.push({ ...inherited, ...fields, level, message }),
  ]);
  return {
    ...Object.fromEntries(levels),
    lines,
    child: (fields) => recordingLogger(lines, { ...inherited, ...fields }),
  };
}
