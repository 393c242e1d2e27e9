// Calls to the server: each is signed, and encrypted under a fresh key.
import { aesKey, base64, concat, decrypt, encrypt, fromBase64, fromUTF8, random, utf8 } from "./bytes.js";

const ECDH = { name: "ECDH", namedCurve: "P-256" };

/** A failure whose message is the id of its explanation in index.html. */
export class Problem extends Error {
  /** @param {string} id @param {number} [triesLeft] */
  constructor(id, triesLeft) {
    super(id);
    this.triesLeft = triesLeft;
  }
}

/** Anything unforeseen is data that did not decrypt or parse. @param {unknown} error */
export const reason = (error) => (error instanceof Problem ? error.message : "damaged");

/** @param {unknown} error */
export const hasEnded = (error) => ["expired", "revoked", "destroyed", "locked"].includes(reason(error));

/** @param {unknown} error */
export const willPass = (error) => ["unreachable", "throttled"].includes(reason(error));

/** @type {{id: string, publicKey: string} | undefined} */
let server;

/** @param {Device} device @param {string} action @param {object} [params] @returns {Promise<Json>} */
export async function call(device, action, params) {
  const { subtle } = crypto;
  const signal = AbortSignal.timeout(30000);
  let refusal;
  try {
    const to = server ?? (await (await fetch("api/server-key", { signal })).json());
    refusal = to; // unless it is a key
    const point = await subtle.importKey("raw", fromBase64(to.publicKey), ECDH, false, []);
    const ephemeral = await subtle.generateKey(ECDH, false, ["deriveBits"]);
    const x = await subtle.deriveBits({ name: "ECDH", public: point }, ephemeral.privateKey, 256);
    const raw = random(32);
    const key = await aesKey(raw);
    const transmission = concat(
      await subtle.exportKey("raw", ephemeral.publicKey),
      await encrypt(await aesKey(await subtle.digest("SHA-256", x)), raw),
    );
    const body = await encrypt(key, utf8(JSON.stringify({ action, clientId: device.clientId, ...params })));
    const signature = await subtle.sign({ name: "ECDSA", hash: "SHA-256" }, device.privateKey, concat(transmission, body));
    const response = await fetch((action === "get_secret" ? "api/rest/sm/v1/" : "api/v1/") + action, {
      method: "POST",
      headers: {
        "Content-Type": "application/octet-stream",
        PublicKeyId: to.id,
        TransmissionKey: base64(transmission),
        Authorization: "Signature " + base64(der(new Uint8Array(signature))),
      },
      body,
      signal,
    });
    if (response.ok) {
      server = to;
      return JSON.parse(fromUTF8(await decrypt(key, new Uint8Array(await response.arrayBuffer()))));
    }
    refusal = await response.json();
  } catch {
    // No answer, or a proxy's.
  }
  server = undefined;
  const id = refusal?.additional_info || refusal?.error;
  if (id === "passphrase_wrong" && !refusal.tries_left) throw new Problem("locked");
  const known = /^(other_device|expired|revoked|unknown|throttled|passphrase_\w+)$/.test(id);
  throw new Problem(known ? id : "unreachable", refusal?.tries_left);
}

/** Recodes WebCrypto's r ‖ s. @param {Bytes} signature */
export function der(signature) {
  const body = [0, 32].flatMap((start) => {
    const n = [0, ...signature.subarray(start, start + 32)];
    while (n[0] === 0 && n[1] < 128) n.shift();
    return [2, n.length, ...n];
  });
  return Uint8Array.of(48, body.length, ...body);
}
