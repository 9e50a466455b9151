import type { Case, Group } from '../cases/case.js';
import { cases } from '../cases/index.js';
import {
  CONTENDERS,
  type ContenderName,
  DATABASES,
  type DatabaseName,
  namesOf,
  PEERS,
} from '../contenders/contender.js';
import { figure, type Results } from '../run/results.js';

/** One case on one database. */
interface Row {
  readonly benchmark: Case;
  readonly database: DatabaseName;
  readonly limit: number;
  of(contender: ContenderName, size?: number): number;
}

type Column = readonly [heading: string, cell: (row: Row) => string];

const number = (value: number, decimals: number): string =>
  value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
const orDash = (value: number, text: string): string => (Number.isNaN(value) ? '-' : text);
const ms = (value: number): string => orDash(value, `${number(value, value < 100 ? 1 : 0)} ms`);
const ratio = (value: number): string => orDash(value, `${number(value, value < 20 ? 2 : 0)}×`);
const bytes = (value: number): string => orDash(value, `${number(value, 0)} B`);
const kilobytes = (value: number): string => orDash(value, `${number(value / 1000, 0)} kB`);
const fraction = (value: number): string => orDash(value, `1/${+(1 / value).toFixed(1)}`);

const TITLE: Column = ['Case', (row) => row.benchmark.title];
const DATABASE: Column = ['Database', (row) => DATABASES[row.database]];

/** The last two columns. `score` is NaN when something that it needs did not run. */
function verdict(score: (row: Row) => number, limit: (value: number) => string): Column[] {
  return [
    ['At most', (row) => limit(row.limit)],
    ['Result', (row) => orDash(score(row), score(row) <= row.limit ? 'pass' : '**miss**')],
  ];
}

/** Athanor's times on the standard data set and on the tenfold one, under these headings, and their ratio. */
function tenfold(small: string, large: string): Column[] {
  const score = (row: Row) => row.of('athanor', 100_000) / row.of('athanor', 10_000);
  return [
    [small, (row) => ms(row.of('athanor', 10_000))],
    [large, (row) => ms(row.of('athanor', 100_000))],
    ['Ratio', (row) => ratio(score(row))],
    ...verdict(score, (limit) => `${limit}×`),
  ];
}

function columnsOf(group: Group, present: ContenderName[]): Column[] {
  const each = (names: ContenderName[], cell: (row: Row, name: ContenderName) => string): Column[] =>
    names.map((name) => [CONTENDERS[name].title, (row) => cell(row, name)]);
  const times = each(present, (row, name) => ms(row.of(name)));
  switch (group) {
    case 'speed': {
      const ratios = each(present, (row, name) =>
        name === 'raw' || !present.includes('raw') ? ms(row.of(name)) : ratio(row.of(name) / row.of('raw')),
      );
      const score = (row: Row) => row.of('athanor') / row.of('raw');
      return [TITLE, DATABASE, ...ratios, ...verdict(score, (limit) => `${limit}×`)];
    }
    case 'screens': {
      const score = (row: Row) => row.of('athanor') / Math.min(row.of('drizzle'), row.of('prisma'));
      return [TITLE, DATABASE, ...times, ...verdict(score, () => 'the faster peer')];
    }
    case 'heap':
      return [
        DATABASE,
        ...each(present, (row, name) => bytes(row.of(name))),
        ...verdict((row) => row.of('athanor'), bytes),
      ];
    case 'commits': {
      const score = (row: Row) => row.of('athanor') / row.of('mikro-orm');
      return [DATABASE, ...times, ["Of MikroORM's", (row) => fraction(score(row))], ...verdict(score, fraction)];
    }
    case 'startup': {
      const score = (row: Row) => row.of('athanor') / Math.min(...PEERS.map((name) => row.of(name)));
      return [DATABASE, ...times, ...verdict(score, () => 'the fastest peer')];
    }
    case 'scaling':
      return [TITLE, DATABASE, ...tenfold('10,000', '100,000')];
    case 'loops':
      return [TITLE, ...tenfold('1,000', '10,000')];
    case 'growth':
      return [
        TITLE,
        DATABASE,
        ['Growth', (row) => kilobytes(row.of('athanor'))],
        ...verdict((row) => row.of('athanor'), kilobytes),
      ];
  }
}

const HEADINGS: Record<Group, string> = {
  speed: 'Time, as a multiple of the raw driver',
  screens: 'A list screen, as nested plain objects',
  heap: 'Heap for each loaded author, its data included',
  commits: '100 commits of one change, with 10,000 entities loaded',
  startup: 'Import, connect and first query',
  scaling: 'Ten times the entities',
  loops: 'Ten times the steps in one session, on SQLite in memory',
  growth: 'Heap growth',
};

/** Markdown that also lines up in a terminal. */
function markdown(columns: Column[], rows: Row[]): string {
  const lines = [columns.map(([heading]) => heading), ...rows.map((row) => columns.map(([, cell]) => cell(row)))];
  const widths = columns.map((_, i) => Math.max(...lines.map((line) => line[i].length)));
  const isText = columns.map((column) => column === TITLE || column === DATABASE);
  const rule = widths.map((width, i) => '-'.repeat(width - 1) + (isText[i] ? '-' : ':'));
  const pad = (cell: string, i: number) => (isText[i] ? cell.padEnd(widths[i]) : cell.padStart(widths[i]));
  return lines
    .toSpliced(1, 0, rule)
    .map((line) => `| ${line.map(pad).join(' | ')} |`)
    .join('\n');
}

/** A table for each group of cases that ran. */
export function tables(results: Results): string {
  const sections = namesOf(HEADINGS).flatMap((group) => {
    const members = cases.filter((each) => each.group === group);
    const measured = results.measurements.filter((each) => members.some(({ name }) => name === each.case));
    if (measured.length === 0) return [];
    const rows = namesOf(DATABASES).flatMap((database) =>
      members
        .filter(({ name }) => measured.some((each) => each.case === name && each.database === database))
        .map(
          (benchmark): Row => ({
            benchmark,
            database,
            limit: benchmark.limit(database),
            of: (contender, size) => figure(results, database, benchmark.name, contender, size),
          }),
        ),
    );
    const present = namesOf(CONTENDERS).filter((name) => measured.some((each) => each.contender === name));
    return `### ${HEADINGS[group]}\n\n${markdown(columnsOf(group, present), rows)}`;
  });
  return sections.join('\n\n');
}
