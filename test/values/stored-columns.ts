// Every column type of each database, with values as SQL literals: the edges, and more from a seeded generator.

export type Random = (below: number) => number;

export interface StoredColumn {
  readonly type: string;
  readonly values: readonly string[];
  /** The database takes it as a primary key. */
  readonly isKey: boolean;
}

const quoted = (...texts: string[]) => texts.map((text) => `'${text}'`);
const key = (type: string, ...values: string[][]) => ({ type, values: [...new Set(values.flat())], isKey: true });
const plain = (type: string, ...values: string[][]) => ({ ...key(type, ...values), isKey: false });

function generators(random: Random) {
  const digits = (count: number) => Array.from({ length: count }, () => random(10)).join('');
  const two = (below: number, from = 0) => String(from + random(below - from)).padStart(2, '0');
  const day = () => `${1971 + random(66)}-${two(13, 1)}-${two(29, 1)}`;
  const clock = () => `${two(24)}:${two(60)}:${two(60)}`;
  const some = (make: () => string) => [make(), make(), make()];
  const whole = (count: number) => `${1 + random(8)}${digits(count - 1)}`;
  return {
    digits,
    some,
    integers: (count: number) => some(() => whole(count)),
    decimals: (before: number, after: number) => quoted(...some(() => `${whole(before)}.${digits(after)}`)),
    floats: (count: number, range: number) => some(() => `${whole(1)}.${digits(count)}e${random(2 * range) - range}`),
    days: () => quoted(...some(day)),
    clocks: (places: number) => quoted(...some(() => `${clock()}${places ? `.${digits(places - 1)}1` : ''}`)),
    stamps: (tail: () => string, separator = ' ') => quoted(...some(() => `${day()}${separator}${clock()}${tail()}`)),
    documents: () => quoted(...some(() => `{"a":[${whole(19)},0.${digits(24)}1],"b":${whole(3)}}`)),
  };
}

const TEXTS = quoted('', 'a', 'ß😀', "it''s", 'NULL', '007');
const UUIDS = quoted('00000000-0000-0000-0000-000000000000', '12345678-1234-4123-8123-1234567890ab');
const JSONS = quoted('null', '"null"', '{}', '[null]', '9007199254740993', '{"a":-1234567890123456789012345}', 'false');
const SIGNED = ['-9223372036854775808', '9223372036854775807', '9007199254740993', '0'];
const NEIGHBOURS = quoted(...['', '.123', '.123001', '.123999', '.999999'].map((tail) => `2024-03-01 10:00:00${tail}`));

function postgres(random: Random): StoredColumn[] {
  const { digits, integers, decimals, floats, days, clocks, stamps, documents } = generators(random);
  const notNumbers = quoted('NaN', 'Infinity', '-Infinity');
  const far = quoted(
    'infinity',
    '-infinity',
    '0044-03-15 12:00:00.000001 BC',
    '0001-02-29 00:00:00 BC',
    '12345-01-01 00:00:00.5',
    '294276-12-31 23:59:59',
  );
  const micros = () => stamps(() => `.${digits(6)}`);
  return [
    key('smallint', ['-32768', '32767'], integers(4)),
    key('integer', ['-2147483648', '2147483647', '0'], integers(9)),
    key('bigint', SIGNED, integers(19)),
    key('real', notNumbers, ['9.8', '1e-45', '3.4028235e38'], floats(5, 30)),
    key('double precision', notNumbers, ['0.1', '5e-324', '1.7976931348623157e308'], floats(16, 300)),
    key('numeric', notNumbers, quoted('1.50', '0', '1e200', '1e-200'), decimals(50, 40)),
    key('numeric(12,3)', quoted('NaN', '-0.001', '999999999.999'), decimals(5, 3)),
    key('numeric(90,45)', decimals(40, 45)),
    key('money', quoted('-92233720368547758.08', '1.5')),
    key('boolean', ['true', 'false']),
    key('char(5)', TEXTS),
    key('varchar(5)', TEXTS, quoted('a ', 'A')),
    key('varchar', TEXTS),
    key('text COLLATE "C"', TEXTS, quoted('a ', 'A')),
    key('citext', TEXTS, quoted('MiXed')),
    key('bytea', quoted('', '\\x00ff5c27')),
    key('uuid', UUIDS),
    key('date', quoted('infinity', '-infinity', '0044-03-15 BC', '0001-01-01', '5874897-12-31'), days()),
    key('time', quoted('00:00', '24:00', '10:00:00.5', '10:00:00.500001'), clocks(6)),
    key('time(0)', clocks(0)),
    key('timetz', quoted('10:00:00.5+05:30', '10:00:00.5-08')),
    key('timestamp', NEIGHBOURS, far, micros()),
    key('timestamptz', NEIGHBOURS, far, quoted('1969-12-31 23:59:59.999999', '1800-01-01 00:00:00+05:53:28'), micros()),
    key(
      'timestamptz(0)',
      stamps(() => ''),
    ),
    key(
      'timestamp(3)',
      stamps(() => `.${digits(3)}`),
    ),
    key(
      'interval',
      quoted(
        '0',
        '1 mon',
        '-1 year -2 mons +3 days -04:05:06.000007',
        '1 day -1 sec',
        '-3 days +1 hour',
        '2562047788 hours',
      ),
    ),
    key(
      'inet',
      quoted(
        '10.0.0.1',
        '10.0.0.1/8',
        '::',
        '::1',
        '::ffff:1.2.3.4',
        '::1.2.3.4',
        '2001:db8:0:0:1:0:0:1/64',
        '1:0:2:3:4:5:6:7',
      ),
    ),
    key('cidr', quoted('10.0.0.0/8', '10.0.0.1/32', '::/0', '2001:db8::/32')),
    key('macaddr', quoted('08:00:2b:01:02:03')),
    key('bit(3)', quoted('101', '100')),
    key('varbit', quoted('', '10', '100')),
    key('tsvector', quoted('a:1 b:2')),
    key('int4range', quoted('empty', '(,)', '[1,5]', '(,3)', '[-2147483648,2147483647)')),
    key('int8range', quoted('[9007199254740993,)')),
    key('numrange', quoted('(1.50,2.5]', '[0,Infinity)')),
    key('daterange', quoted('[2024-01-01,2024-02-29]', '[-infinity,infinity]', '["0044-03-15 BC",)')),
    key('tstzrange', quoted('[2024-03-01 10:00:00.123456,2024-03-01 10:00:00.123457)', '(2024-03-01,infinity]')),
    key('tsrange', quoted('[2024-03-01 10:00:00.000001,)')),
    key('int4multirange', quoted('{}', '{[1,3),[5,7)}')),
    key('mood', quoted('up', 'down')),
    key('jsonb', JSONS.slice(2), documents()),
    plain('jsonb', JSONS, quoted('1e400')),
    plain('json', JSONS, documents()),
    plain('integer[]', quoted('{}', '{1,NULL}', '{{1,2},{3,4}}', '{{{1}}}')),
    plain('integer[][]', quoted('{{1,2},{3,4}}', '{1}')),
    plain('text[]', quoted('{"","NULL",NULL,"a,b","{c}"," d ","\\\\","\\""}')),
    plain('varchar(3)[]', quoted('{a,"b "}')),
    plain('real[]', quoted('{9.8,NaN}')),
    plain('numeric[]', quoted('{1.50,123456789012345678901234567890.1}')),
    plain(
      'timestamptz[]',
      quoted('{"2024-03-01 10:00:00.123456",infinity}', '{"2024-03-01 10:00:00.123457",infinity}'),
    ),
    plain('inet[]', quoted('{10.0.0.1,::1}')),
    plain('bytea[]', quoted('{"\\\\x00ff"}')),
    plain('jsonb[]', quoted('{"{\\"a\\": 9007199254740993}"}')),
  ];
}

function mysql(random: Random): StoredColumn[] {
  const { digits, integers, decimals, floats, days, clocks, stamps, documents } = generators(random);
  const zero = quoted('0000-00-00 00:00:00');
  const micros = () => stamps(() => `.${digits(6)}`);
  const bytes = ["x''", "x'00ff5c27'"];
  return [
    key('tinyint', ['-128', '127']),
    key('tinyint(1)', ['0', '1']),
    key('tinyint(1)', ['0', '1', '2', '-1']),
    key('tinyint unsigned', ['0', '255']),
    key('smallint unsigned', ['65535'], integers(4)),
    key('mediumint', ['-8388608', '8388607']),
    key('int', ['-2147483648', '2147483647'], integers(9)),
    key('int unsigned', ['4294967295'], integers(9)),
    key('int(5) unsigned zerofill', ['7', '4294967295']),
    key('bigint', SIGNED, integers(19)),
    key('bigint unsigned', ['0', '18446744073709551615', '18446744073709551614', '9223372036854775808'], integers(19)),
    key('float', ['9.8', '-0.1', '16777216', '3.40282e38'], floats(6, 30)),
    key('double', ['0.1', '1.7976931348623157e308'], floats(16, 300)),
    key('decimal(65,30)', decimals(35, 30), ['0']),
    key('decimal(5,2) unsigned', decimals(3, 2)),
    key('bit(1)', ["b'0'", "b'1'"]),
    plain('bit(12)', ["b'0'", "b'100000000001'"]),
    key('char(5)', TEXTS),
    key('char(36)', UUIDS),
    key('char(36)', quoted('no uuid', '12345678-1234-4123-8123-1234567890AB')),
    key('varchar(5) COLLATE utf8mb4_bin', TEXTS, quoted('A')),
    key('varchar(5) CHARACTER SET latin1', quoted('é', 'x')),
    plain('mediumtext', TEXTS),
    key('binary(4)', ["x'00'", "x'00ff5c27'"]),
    key('varbinary(4)', bytes),
    plain('blob', bytes),
    key("enum('b','a','1')", quoted('b', 'a', '1')),
    key("set('a','b')", quoted('', 'a', 'a,b')),
    key('date', quoted('0000-00-00', '2024-00-00', '2024-02-00', '1000-01-01', '9999-12-31'), days()),
    key('time', quoted('-838:59:59', '838:59:59', '36:00:00', '-00:00:01'), clocks(0)),
    key('time(6)', quoted('10:00:00', '10:00:00.5', '10:00:00.500001', '-100:00:00.25'), clocks(6)),
    key(
      'datetime',
      zero,
      quoted('2024-00-00 10:00:00', '9999-12-31 23:59:59'),
      stamps(() => ''),
    ),
    key('datetime(6)', zero, NEIGHBOURS, quoted('2024-03-01 10:00:00.000001'), micros()),
    key('timestamp(6)', zero, NEIGHBOURS, micros()),
    key('year', ['0', '1901', '2155']),
    plain('json', JSONS, documents()),
    plain('point', ['point(1, 2)', 'point(0.1, -1e100)']),
  ];
}

function sqlite(random: Random): StoredColumn[] {
  const { digits, some, integers, decimals, floats, days, clocks, stamps, documents } = generators(random);
  const fraction = (count: number) => () => `.${digits(count)}`;
  const whole = (tail: string, separator = ' ') => quoted(`2024-03-01${separator}10:00:00${tail}`);
  return [
    key('INT', SIGNED, integers(19)),
    key('SMALLINT', ['-32768', '32767']),
    key('BIGINT', SIGNED),
    key('REAL', ['0.1', '3', '1e999', '-1e999', '5e-324'], floats(16, 300)),
    key('NUMERIC(10,2)', ['1', '-0.01'], decimals(8, 2)),
    key('DECIMAL', ['1', '0.1', '9007199254740993', '1e-7', '0.30000000000000004'], decimals(5, 5)),
    key('DECIMAL TEXT', quoted('1.50', '0'), decimals(50, 35)),
    key('BOOLEAN', ['0', '1']),
    key('BOOLEAN', ['0', '1', '2']),
    key('VARCHAR(5)', TEXTS),
    key('TEXT COLLATE NOCASE', TEXTS, quoted('MiXed')),
    key('BLOB', ["x''", "x'00ff5c27'"]),
    key('', ['1', '1.5', "'a'", "x'00'", '9007199254740993']),
    key('INT', ['1', "'many'", '1.5']),
    key('UUID', UUIDS),
    key('UUID', quoted('12345678-1234-4123-8123-1234567890AB')),
    key('DATE', quoted('0000-00-00', '0001-01-01'), days()),
    key('TIME', quoted('10:00:00.500000'), clocks(0), clocks(6)),
    key('TIME', quoted('10:00:00.000000'), clocks(6)),
    key('TIME', quoted('10:00:00', '10:00:00.1234567', '10:00:00.5000000')),
    key('time', quoted('2000-01-01 10:00:00', '2000-01-01 10:00:00.500000')),
    key('DATE', quoted('2024-02-29 00:00:00', '2024-03-01 00:00:00')),
    key('DATE', quoted('2024-02-29T00:00:00.000Z')),
    key('VARCHAR(2)', quoted('a', 'too long'), ["'b' || char(0)"]),
    key('SMALLINT', ['1', '70000']),
    plain('JSON TEXT', JSONS, documents()),
    // Athanor, Django and Rails, SQLAlchemy, TypeORM, Prisma in its two ways, Sequelize, .NET, JavaScript, Go
    key(
      'DATETIME',
      whole(''),
      whole('.120'),
      stamps(() => ''),
    ),
    key(
      'datetime',
      whole(''),
      whole('.123000'),
      whole('.123001'),
      stamps(() => `.${digits(5)}1`),
    ),
    key('DATETIME', whole('.000000'), stamps(fraction(6))),
    key('datetime', whole('.000'), stamps(fraction(3))),
    key(
      'DATETIME',
      whole('.000+00:00', 'T'),
      stamps(() => `.${digits(3)}+00:00`, 'T'),
    ),
    key(
      'DATETIME',
      some(() => `17${digits(11)}`),
    ),
    key(
      'DATETIME',
      whole('.000 +00:00'),
      stamps(() => `.${digits(3)} +00:00`),
    ),
    key(
      'DATETIME',
      whole(''),
      whole('.5'),
      whole('.1234567'),
      whole('.1234568'),
      stamps(() => `.${digits(6)}1`),
    ),
    key(
      'TIMESTAMP',
      whole('.000Z', 'T'),
      stamps(() => `.${digits(3)}Z`, 'T'),
    ),
    key('DATETIME', whole('.123456789+00:00'), whole('+00:00')),
    key(
      'DATETIME',
      some(() => `17${digits(8)}`),
      some(() => `17${digits(8)}.${digits(6)}`),
    ),
    key(
      'DATETIME',
      some(() => `2460${digits(3)}.${digits(9)}`),
    ),
    key(
      'DATETIME',
      whole('+05:30'),
      whole('.5-08:00', 'T'),
      quoted('2024-03-01', '2024-03-01 10:01', '', '0000-00-00 00:00:00'),
      ['1709287300000'],
    ),
  ];
}

export const STORED_COLUMNS = { postgres, mysql, sqlite };
