/** A setting that Athanor's SQL or its reading of values depends on. */
type Setting = readonly [name: string, value: string];

/** The server reports these whenever they change, and poolers carry them from one server connection to the next. */
export const REPORTED: readonly Setting[] = Object.entries({
  TimeZone: 'UTC',
  DateStyle: 'ISO, MDY',
  standard_conforming_strings: 'on',
});

/** These are nearly always right as they are, which `fits` checks, so they are made only where need be. */
const USUAL: readonly { readonly setting: Setting; fits?(value: string): boolean }[] = [
  { setting: ['extra_float_digits', '3'], fits: (value) => Number(value) >= 1 },
  { setting: ['bytea_output', 'hex'] },
  { setting: ['array_nulls', 'on'] },
  { setting: ['IntervalStyle', 'postgres'] },
  { setting: ['quote_all_identifiers', 'off'] },
  { setting: ['transform_null_equals', 'off'] },
  // Only a warning says that a commit was not confirmed by its standby.
  { setting: ['client_min_messages', 'warning'], fits: (value) => value !== 'error' },
];

const literal = (text: string): string => `E'${text.replace(/['\\]/g, '$&$&')}'`;

function setConfig(settings: readonly Setting[], isLocal: boolean): string {
  return settings.map(([name, value]) => `set_config('${name}', ${literal(value)}, ${isLocal})`).join(', ');
}

/** Asks for the process id and the usual settings. For a session of the driver's own, it also makes the reported ones. */
export function surveySql(isOwn: boolean): string {
  const values = USUAL.map(({ setting }) => `current_setting('${setting[0]}')`);
  return `SELECT pg_backend_pid(), ${values.join(', ')}${isOwn ? `, ${setConfig(REPORTED, false)}` : ''}`;
}

export const ROLE_SQL = "SELECT current_setting('default_transaction_read_only')::boolean, pg_is_in_recovery()";

/** As DISCARD ALL, but the prepared statements stay. RESET ROLE brings back a role that the connection began with. */
export const RESET_SQL = [
  'CLOSE ALL',
  'SET SESSION AUTHORIZATION DEFAULT',
  'RESET ROLE',
  'RESET ALL',
  'UNLISTEN *',
  'SELECT pg_advisory_unlock_all()',
  'DISCARD TEMP',
  'DISCARD SEQUENCES',
];

/** The statements that make Athanor's settings on one connection, for as long as each of their names says. */
export class SessionSettings {
  /** Some setting is needed that a pooler would not carry. */
  readonly isUnusual: boolean;
  readonly forSession: string;
  /** These are not a SELECT, after which SET TRANSACTION would come too late. */
  readonly forTransaction: readonly string[];
  readonly forStatement: readonly string[];

  /** `found` is the row of `surveySql` after the process id. `schema` is the search path that the URL asks for. */
  constructor(found: readonly unknown[], schema: string | undefined) {
    const unusual = USUAL.filter(({ setting, fits }, at) => !(fits?.(String(found[at])) ?? found[at] === setting[1]));
    const values = [...REPORTED, ...unusual.map(({ setting }) => setting)];
    const path = schema === undefined ? undefined : `"${schema.replaceAll('"', '""')}"`;
    const all: readonly Setting[] = path ? [...values, ['search_path', path]] : values;
    this.isUnusual = all.length > REPORTED.length;
    this.forSession = `SELECT ${setConfig(all, false)}`;
    this.forStatement = [`SELECT ${setConfig(all, true)}`];
    this.forTransaction = [
      ...values.map(([name, value]) => `SET LOCAL ${name} = '${value}'`),
      ...(path ? [`SET LOCAL search_path = ${path}`] : []),
    ];
  }
}
