// One device that opens a link with Keeper's SDK, for the Go tests. It reads a
// request as JSON from standard input, and prints the record and its files.
import { json } from "node:stream/consumers";
import { downloadFile, getSecrets, initializeStorage, inMemoryStorage } from "@keeper-security/secrets-manager-core";

/** @type {{token: string, port: string, key: {id: number, publicKey: string}}} */
const { token, port, key } = await json(process.stdin);

const storage = inMemoryStorage({});
await initializeStorage(storage, token, `127.0.0.1:${port}`);
const { records } = await getSecrets({ storage, serverPublicKey: key.publicKey, serverPublicKeyId: String(key.id) });

const files = {};
for (const file of records[0].files ?? []) files[file.data.name] = Buffer.from(await downloadFile(file)).toString("base64");
console.log(JSON.stringify({ record: records[0].data, files }));
