import { PRIMITIVE } from '../behavior.js';
import { expected, Misfit } from '../check.js';
import { type DataType, dataType } from '../data-type.js';

const OCTET = '(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^${OCTET}(\\.${OCTET}){3}$`);

interface Address {
  /** As PostgreSQL spells it. */
  readonly text: string;
  readonly bits: number;
  readonly value: bigint;
}

function readIpv6(given: string): Address | undefined {
  if (!/^[\da-f:.]+$/i.test(given) || !URL.canParse(`http://[${given}]`)) return undefined;
  const short = new URL(`http://[${given}]`).hostname.slice(1, -1);
  const [head, tail = []] = short.split('::').map((part) => (part ? part.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  const value = BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`);
  // An IPv4 address inside an IPv6 one keeps its dots.
  const prefix = value >> 32n === 0xffffn ? '::ffff:' : value >> 32n === 0n && value >> 16n > 0n ? '::' : undefined;
  const dotted = [24n, 16n, 8n, 0n].map((shift) => (value >> shift) & 255n).join('.');
  return { text: prefix ? prefix + dotted : short, bits: 128, value };
}

function readAddress(text: string): Address | undefined {
  if (!IPV4.test(text)) return readIpv6(text);
  return { text, bits: 32, value: text.split('.').reduce((sum, octet) => sum * 256n + BigInt(octet), 0n) };
}

function fitNetwork(value: unknown, isNetwork: boolean): unknown {
  const [, host = '', mask] = (typeof value === 'string' && /^([^/]+)(?:\/(\d{1,3}))?$/.exec(value)) || [];
  const address = readAddress(host);
  const length = Number(mask ?? address?.bits);
  if (!address || length > address.bits) {
    const spellings = isNetwork ? "'10.0.0.0/8' or '2001:db8::/32'" : "'10.0.0.1', '10.0.0.1/8' or '2001:db8::1'";
    return expected(`${isNetwork ? 'a network' : 'an address'} such as ${spellings}`, value);
  }
  if (!isNetwork) return length === address.bits ? address.text : `${address.text}/${length}`;
  if (BigInt.asUintN(address.bits - length, address.value) === 0n) return `${address.text}/${length}`;
  return new Misfit(`it has bits set past the first ${length}; clear them, or use t.inet()`);
}

export function networkType(name: 'inet' | 'cidr'): DataType {
  const behavior = { ...PRIMITIVE, fit: (value: unknown) => fitNetwork(value, name === 'cidr') };
  return dataType({ kind: 'custom', sql: name, only: 'postgres', declaration: [`t.${name}`], behavior });
}
