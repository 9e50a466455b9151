import type { OperandWriter } from '../../compiler/operator-writers.js';
import type { DateNode, DateUnit, Expr } from '../../nodes/nodes.js';
import type { DataType } from '../../types/data-type.js';
import { MILLISECONDS_IN, MONTHS_IN } from '../date-units.js';
import { storageOf, storeTime, timeArguments } from './timestamps.js';

/** How a value is stored, as the functions of date-functions.ts are told. */
const formOf = (type: DataType): string => `'${type.kind === 'date' ? 'date' : storageOf(type)}'`;

/** SQLite's own functions keep milliseconds and know no zones, so a query uses Athanor's. */
export function sqliteDate(node: DateNode, write: OperandWriter): string {
  if (write.inline) return builtInDate(node, write);
  const stored = (value: Expr): string => `${write.atom(value)}, ${formOf(value.type)}`;
  const from = stored(node.operand);
  switch (node.operation) {
    case 'add': {
      const amounts = [node.months, node.days, node.milliseconds].map((amount) => (amount ? write.atom(amount) : '0'));
      return `athanor_date_add(${from}, ${amounts.join(', ')})`;
    }
    case 'trunc':
      return `athanor_date_trunc(${from}, '${node.unit}')`;
    case 'diff':
      return `athanor_date_diff(${from}, ${stored(node.to)}, '${node.unit}')`;
    default:
      return `athanor_date_zone(${from}, ${write.literal(node.zone)}, '${node.operation}')`;
  }
}

function startOf(unit: DateUnit, time: string): string {
  if (unit === 'week') return `${time}, 'start of day', '-6 days', 'weekday 1'`;
  if (unit === 'quarter') return `${time}, 'start of month', -((strftime('%m', ${time}) - 1) % 3) || ' months'`;
  const clock = { hour: '%H:00', minute: '%H:%M', second: '%H:%M:%S', millisecond: '%H:%M:%f' }[unit as string];
  return clock ? `strftime('%Y-%m-%d ${clock}', ${time})` : `${time}, 'start of ${unit}'`;
}

/** The same in a view or a table's definition, which other tools must be able to read. */
function builtInDate(node: DateNode, write: OperandWriter): string {
  const timeOf = (value: Expr): string => timeArguments(write.atom(value), value.type);
  const result = (time: string): string =>
    node.type.kind === 'date' ? `date(${time})` : storeTime(time, storageOf(node.type));
  const from = timeOf(node.operand);
  switch (node.operation) {
    case 'add': {
      const months = node.months && write.atom(node.months);
      // Left to itself, SQLite takes a month past 31 January for a day in March.
      const lastDay = `date(${from}, 'start of month', (${months} + 1) || ' months', '-1 day')`;
      const day = `min(date(${from}, ${months} || ' months'), ${lastDay}) || strftime(' %H:%M:%f', ${from})`;
      const days = node.days ? `, ${write.atom(node.days)} || ' days'` : '';
      const rest = node.milliseconds ? `, (${write.atom(node.milliseconds)} / 1000.0) || ' seconds'` : '';
      return result((months ? day : from) + days + rest);
    }
    case 'trunc':
      return result(startOf(node.unit, from));
    case 'diff': {
      const to = timeOf(node.to);
      const size = MONTHS_IN[node.unit];
      if (!size) return `(${storeTime(to, 'unixMs')} - ${storeTime(from, 'unixMs')}) / ${MILLISECONDS_IN[node.unit]}`;
      const month = (time: string): string => `(strftime('%Y', ${time}) * 12 + strftime('%m', ${time}))`;
      const [start, end] = [from, to].map((time) => `strftime('%d %H:%M:%f', ${time})`);
      const months = `(${month(to)} - ${month(from)})`;
      return `(${months} - (${months} > 0 AND ${end} < ${start}) + (${months} < 0 AND ${end} > ${start})) / ${size}`;
    }
    default:
      return write.unsupported("A named time zone in a view or a table's definition", 'Use an offset, or a query.');
  }
}
