import type { OperandWriter } from '../../compiler/operator-writers.js';
import type { DateNode, Expr } from '../../nodes/nodes.js';
import type { DataType } from '../../types/data-type.js';
import { MILLISECONDS_IN, MONTHS_IN } from '../date-units.js';

const hasZone = (type: DataType): boolean => type.kind === 'timestamp' && type.zone !== false;

/** Computes on timestamps without a zone that hold UTC, so that the session's zone plays no part. */
export function postgresDate(node: DateNode, write: OperandWriter): string {
  const utc = (value: Expr): string =>
    hasZone(value.type) ? `(${write.atom(value)} AT TIME ZONE 'UTC')` : `CAST(${write.atom(value)} AS timestamp)`;
  const result = (text: string): string =>
    node.type.kind === 'date' ? `CAST(${text} AS date)` : hasZone(node.type) ? `(${text}) AT TIME ZONE 'UTC'` : text;
  const from = utc(node.operand);
  switch (node.operation) {
    case 'add': {
      const plus = (amount: Expr | undefined, unit: string): string =>
        amount ? ` + ${write.atom(amount)} * interval '1 ${unit}'` : '';
      return result(
        from + plus(node.months, 'month') + plus(node.days, 'day') + plus(node.milliseconds, 'millisecond'),
      );
    }
    case 'trunc':
      return result(`date_trunc('${node.unit}', ${from})`);
    case 'diff': {
      const months = MONTHS_IN[node.unit];
      const age = `age(${utc(node.to)}, ${from})`;
      return months
        ? `CAST(EXTRACT(YEAR FROM ${age}) * 12 + EXTRACT(MONTH FROM ${age}) AS bigint) / ${months}`
        : `CAST(div(CAST(EXTRACT(EPOCH FROM ${utc(node.to)} - ${from}) AS numeric) * 1000, ${MILLISECONDS_IN[node.unit]}) AS bigint)`;
    }
    case 'toZone':
      return result(`${from} AT TIME ZONE 'UTC' AT TIME ZONE ${write.literal(node.zone)}`);
    case 'fromZone':
      return result(`${from} AT TIME ZONE ${write.literal(node.zone)} AT TIME ZONE 'UTC'`);
  }
}
