import type { OperandWriter } from '../../compiler/operator-writers.js';
import type { DateNode, DateUnit, Expr } from '../../nodes/nodes.js';
import { zoneRules } from '../../types/time-zones.js';

/** What TO_SECONDS gives for the start of 1970. */
const EPOCH = 62_167_219_200;

function startOf(unit: DateUnit, value: string): string {
  const year = `DATE(${value}) - INTERVAL (DAYOFYEAR(${value}) - 1) DAY`;
  switch (unit) {
    case 'year':
      return year;
    case 'quarter':
      return `${year} + INTERVAL (QUARTER(${value}) - 1) QUARTER`;
    case 'month':
      return `DATE(${value}) - INTERVAL (DAYOFMONTH(${value}) - 1) DAY`;
    case 'week':
      return `DATE(${value}) - INTERVAL WEEKDAY(${value}) DAY`;
    case 'day':
      return `DATE(${value})`;
    case 'hour':
      return `DATE(${value}) + INTERVAL HOUR(${value}) HOUR`;
    case 'minute':
      return `DATE(${value}) + INTERVAL (HOUR(${value}) * 60 + MINUTE(${value})) MINUTE`;
    default:
      return `${value} - INTERVAL (MICROSECOND(${value}) % ${unit === 'second' ? 1_000_000 : 1000}) MICROSECOND`;
  }
}

/** CONVERT_TZ gives NULL on a server whose zone tables were never loaded, so the statement brings the zone's offsets. */
function offsetAt(value: string, offsets: readonly number[], changes: readonly number[]): string {
  if (changes.length === 0) return String(offsets[0]);
  return `CAST(ELT(INTERVAL(TO_SECONDS(${value}) - ${EPOCH}, ${changes.join()}) + 1, ${offsets.join()}) AS SIGNED)`;
}

export function mysqlDate(node: DateNode, write: OperandWriter): string {
  const from = write.atom(node.operand);
  const result = (text: string): string => `CAST(${text} AS ${node.type.kind === 'date' ? 'DATE' : 'DATETIME(6)'})`;
  switch (node.operation) {
    case 'add': {
      const plus = (amount: Expr | undefined, unit: string): string =>
        amount ? ` + INTERVAL ${write.atom(amount)} ${unit}` : '';
      return result(
        from + plus(node.months, 'MONTH') + plus(node.days, 'DAY') + plus(node.milliseconds, '* 1000 MICROSECOND'),
      );
    }
    case 'trunc':
      return result(startOf(node.unit, from));
    case 'diff':
      return node.unit === 'millisecond'
        ? `TIMESTAMPDIFF(MICROSECOND, ${from}, ${write.atom(node.to)}) DIV 1000`
        : `TIMESTAMPDIFF(${node.unit.toUpperCase()}, ${from}, ${write.atom(node.to)})`;
    case 'toZone':
    case 'fromZone': {
      const { offsets, changes, localChanges } = zoneRules(node.zone);
      const isLocal = node.operation === 'fromZone';
      return result(
        `${from} ${isLocal ? '-' : '+'} INTERVAL ${offsetAt(from, offsets, isLocal ? localChanges : changes)} SECOND`,
      );
    }
  }
}
