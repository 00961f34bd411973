// Looks into a plan's wheels for the review, without downloading them where the server allows.
import { UnreachableError } from "../../../../shared/errors";
import { counter } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import { type ByteSource, withFileSource } from "../../archive";
import type { IndexClient } from "../../index";
import { mapConcurrently } from "../../system";
import type { UnpackedCache } from "../unpacked/store";
import { download, fileOf, type Incoming, refusing } from "../wheels/incoming";
import { type Placement, placementsOf } from "../wheels/layout";
import { listWheel } from "../wheels/wheel";
import type { Selection } from "./plan";

export interface Listed {
  /** The bytes that are still to be fetched. */
  download?: number;
  tags?: string[];
  placements?: Placement[];
}

/** With `downloads`, the install is sure to follow, and fetching the wheels whole saves requests. */
export async function listWheels(
  selection: Selection,
  client: IndexClient,
  { downloads, ...call }: CallOptions & { downloads?: boolean; unpacked?: UnpackedCache },
): Promise<{ listed: Map<string, Listed>; downloaded?: Incoming[] }> {
  const { changes, environment } = selection;
  const atHand = new Set(changes.filter(({ name }) => client.wheels.has(fileOf(name, selection))));
  const downloaded = downloads ? await download(selection, { ...call, wheels: client.wheels }) : undefined;
  const onDisk = new Map(downloaded?.map((each) => [each.name, each]));
  const tick = counter("list", changes.length, call);
  const listed = await mapConcurrently(changes, { concurrency: 12, signal: call.signal }, async (change, signal) => {
    const { name, file } = change;
    const toFetch = (size?: number): Listed => ({ download: atHand.has(change) ? 0 : size });
    const incoming = onDisk.get(name);
    const list = async (source: ByteSource): Promise<Listed> => {
      const wheel = await listWheel(source, name);
      if (incoming) incoming.listing = wheel;
      return { ...toFetch(source.size), tags: wheel.tags, placements: placementsOf(wheel, environment) };
    };
    const read = (): Promise<Listed> =>
      incoming ? withFileSource(incoming.path, list) : client.withWheel(fileOf(name, selection), signal, list);
    // A plan can be made from cached metadata alone. Fetching the wheel is the install's business.
    const found = file.source
      ? undefined
      : await refusing(file.filename, read).catch((error: unknown) =>
          error instanceof UnreachableError ? undefined : Promise.reject(error),
        );
    tick(name);
    return [name, found ?? toFetch(file.size)] as const;
  });
  return { listed: new Map(listed), downloaded };
}
