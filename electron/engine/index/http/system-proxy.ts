// The proxy in the settings of Windows or macOS, as Python reads them. Like pip, this runs no PAC script.
import net from "node:net";
import { matchesGlob } from "../../../../shared/text";
import { runProgram } from "../../system";

/** The address of the system's proxy for a URL, or undefined to go directly. */
export type SystemProxy = (url: URL) => Promise<string | undefined>;

interface ProxySettings {
  http?: string;
  https?: string;
  /** Patterns of hosts and networks that are reached directly. "<local>" is any name without a dot. */
  exceptions: string[];
}

const REGISTRY_KEY = "HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Internet Settings";
const TIME_LIMIT_MS = 10_000;

/** From the output of `reg query`. */
function windowsSettings(output: string): ProxySettings {
  const value = (name: string): string =>
    new RegExp(`^\\s+${name}\\s+REG_\\w+[ \\t]+(.*)`, "im").exec(output)?.[1] ?? "";
  const servers = Number(value("ProxyEnable")) ? value("ProxyServer").trim() : "";
  const serverFor = (scheme: string): string | undefined =>
    servers.includes("=") ? new RegExp(`(?:^|[;\\s])${scheme}=([^;\\s]+)`, "i").exec(servers)?.[1] : servers;
  const socks = serverFor("socks")?.replace(/^(?:\w+:\/\/)?(?=.)/, "socks://");
  const [http, https] = ["http", "https"].map((scheme) => serverFor(scheme) ?? socks);
  return { http, https, exceptions: value("ProxyOverride").split(/[;\s]+/) };
}

/** From the output of `scutil --proxy`. What is indented deeper is about single interfaces. */
function macosSettings(output: string): ProxySettings {
  const value = (name: string): string | undefined => new RegExp(`^ {2}${name} : (.*)`, "m").exec(output)?.[1];
  const [http, https] = ["HTTP", "HTTPS"].map((scheme) =>
    value(`${scheme}Enable`) === "1" ? `${value(`${scheme}Proxy`)}:${value(`${scheme}Port`) ?? 80}` : undefined,
  );
  const listed = /^ {2}ExceptionsList : <array> \{([^}]*)/m.exec(output)?.[1] ?? "";
  const exceptions = Array.from(listed.matchAll(/ : (\S+)/g), ([, pattern = ""]) => asNetwork(pattern));
  return { http, https, exceptions: value("ExcludeSimpleHostnames") === "1" ? [...exceptions, "<local>"] : exceptions };
}

/** macOS writes 169.254.0.0/16 as 169.254/16, or just as 169.254. */
function asNetwork(pattern: string): string {
  const [, start, bits] = /^(\d+(?:\.\d+){0,3})(?:\/(\d+))?$/.exec(pattern) ?? [];
  const numbers = start?.split(".");
  return numbers ? `${[...numbers, 0, 0, 0].slice(0, 4).join(".")}/${bits ?? 8 * numbers.length}` : pattern;
}

export function isInNetwork(host: string, entry: string): boolean {
  const [address = "", bits] = entry.split("/");
  const family = net.isIP(address);
  if (!family || family !== net.isIP(host) || !(Number(bits) <= (family === 4 ? 32 : 128))) return false;
  const [network, type] = [new net.BlockList(), family === 4 ? "ipv4" : "ipv6"] as const;
  network.addSubnet(address, Number(bits), type);
  return network.check(host, type);
}

async function readSettings(platform: NodeJS.Platform): Promise<ProxySettings> {
  const outputOf = (program: string, ...words: string[]): Promise<string> =>
    runProgram(program, words, { signal: AbortSignal.timeout(TIME_LIMIT_MS) }).then(
      ({ stdout }) => stdout,
      () => "",
    );
  if (platform === "win32") return windowsSettings(await outputOf("reg", "query", REGISTRY_KEY));
  return platform === "darwin" ? macosSettings(await outputOf("scutil", "--proxy")) : { exceptions: [] };
}

/** The settings are read once, when they are first needed. */
export function systemProxyOf(platform = process.platform): SystemProxy {
  let reading: Promise<ProxySettings> | undefined;
  return async ({ protocol, hostname: host }) => {
    // No proxy can reach this machine's own ports.
    if (/^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(host)) return undefined;
    reading ??= readSettings(platform);
    const { http, https, exceptions } = await reading;
    const isExcepted = exceptions.some((each) =>
      each === "<local>" ? !host.includes(".") : isInNetwork(host, each) || matchesGlob(host, each.toLowerCase()),
    );
    return (!isExcepted && (protocol === "https:" ? https : http)) || undefined;
  };
}
