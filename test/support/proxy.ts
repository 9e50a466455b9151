import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** What becomes of a request: it is lost on its way, or it is carried out and its answer is lost. */
export type Cut = 'request' | 'answer';

export type TcpProxy = Awaited<ReturnType<typeof startProxy>>;

function addressOf(target: string) {
  const { hostname, port, protocol } = new URL(target);
  return {
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port) || (protocol.startsWith('postgres') ? 5432 : 3306),
  };
}

/**
 * A TCP proxy on a spare loopback port, in front of the server at a URL, that can lose connections. With several
 * servers, it deals connections to them in turn.
 */
export async function startProxy(...targets: string[]) {
  const url = new URL(targets[0]);
  let accepted = 0;
  let isSilent = false;
  const links = new Set<{ cut(): void; silent: boolean }>();
  let judge: ((request: Buffer) => Cut | undefined) | undefined;

  const server = createServer({ noDelay: true }, (client: Socket) => {
    const upstream = connect({ ...addressOf(targets[accepted++ % targets.length]), noDelay: true });
    const link = {
      silent: isSilent,
      cut() {
        links.delete(link);
        client.destroy();
        upstream.destroy();
      },
    };
    links.add(link);
    let losesAnswer = false;
    const relay = (from: Socket, to: Socket, data: Buffer) => {
      if (link.silent || to.write(data)) return;
      from.pause();
      to.once('drain', () => from.resume());
    };
    client.on('data', (data) => {
      const cut = judge?.(data);
      if (cut === 'request') return link.cut();
      losesAnswer ||= cut === 'answer';
      relay(client, upstream, data);
    });
    upstream.on('data', (data) => (losesAnswer ? link.cut() : relay(upstream, client, data)));
    client.on('error', link.cut).on('close', link.cut);
    upstream.on('error', link.cut).on('end', () => link.silent || client.end());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.hostname = '127.0.0.1';
  url.port = String((server.address() as AddressInfo).port);

  const cutAll = () => {
    for (const link of links) link.cut();
  };
  return {
    /** The server's URL, by way of the proxy. */
    url: url.href,
    /** The number of open connections. */
    get connections() {
      return links.size;
    },
    cutAll,
    /** Shows `decide` each piece of data that a client sends from now on. */
    onRequest(decide: typeof judge) {
      judge = decide;
    },
    /** Cuts the connection of the next request that holds `text`. */
    cutAt(text: string, cut: Cut) {
      judge = (request) => {
        if (!request.includes(text)) return undefined;
        judge = undefined;
        return cut;
      };
    },
    /** Leaves the open connections open, but passes nothing more along them. With `forGood`, nor along new ones. */
    silence(forGood = false) {
      isSilent = forGood;
      for (const link of links) link.silent = true;
    },
    async close() {
      cutAll();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
