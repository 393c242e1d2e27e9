package importer_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/argon2"

	"oneshare/vault/importer"
)

const (
	filePassword = " fake file pässword "
	pbkdf2KDF    = `"kdfType": 0, "kdfIterations": 10`
	argon2KDF    = `"kdfType": 1, "kdfIterations": 2, "kdfMemory": 1, "kdfParallelism": 2`
)

// protect encrypts an export as Bitwarden does, with one of the cheap KDFs above.
func protect(t testing.TB, kdf, plain string) string {
	const salt = "c2FsdA=="
	master, err := pbkdf2.Key(sha256.New, filePassword, []byte(salt), 10, 32)
	check(t, err)
	if hashed := sha256.Sum256([]byte(salt)); kdf == argon2KDF {
		master = argon2.IDKey([]byte(filePassword), hashed[:], 2, 1024, 2, 32)
	}
	sum := func(key, data []byte) []byte {
		mac := hmac.New(sha256.New, key)
		mac.Write(data)
		return mac.Sum(nil)
	}
	block, err := aes.NewCipher(sum(master, []byte("enc\x01")))
	check(t, err)
	seal := func(text string) string {
		iv, pad := make([]byte, 16), 16-len(text)%16
		data := append([]byte(text), bytes.Repeat([]byte{byte(pad)}, pad)...)
		cipher.NewCBCEncrypter(block, iv).CryptBlocks(data, data)
		b64 := base64.StdEncoding.EncodeToString
		return "2." + b64(iv) + "|" + b64(data) + "|" + b64(sum(sum(master, []byte("mac\x01")), slices.Concat(iv, data)))
	}
	return fmt.Sprintf(`{"encrypted": true, "passwordProtected": true, "salt": %q, %s, "encKeyValidation_DO_NOT_EDIT": %q, "data": %q}`,
		salt, kdf, seal("check"), seal(plain))
}

func TestPasswordProtected(t *testing.T) {
	t.Parallel()
	plain := fixture(t, "bitwarden-json")
	for _, kdf := range []string{pbkdf2KDF, argon2KDF} {
		text := protect(t, kdf, plain)
		_, err := tryRead(t, text, importer.Options{})
		equal(t, errors.Is(err, importer.ErrPasswordNeeded), true)
		_, err = tryRead(t, zipOf(t, map[string]string{"data.json": text}), importer.Options{Password: strings.TrimSpace(filePassword)})
		equal(t, errors.Is(err, importer.ErrWrongPassword), true)

		right := importer.Options{Password: filePassword}
		e, err := tryRead(t, text, right)
		check(t, err)
		equal(t, e.Encrypted, true)
		equal(t, shown(e), shown(read(t, plain)))

		contains(t, refusal(t, strings.Replace(text, `"data": "2.A`, `"data": "2.B`, 1), right), "damaged")
		contains(t, refusal(t, strings.Replace(text, `"data": "2.AAAA`, `"data": "2.`, 1), right), "damaged")
	}
}

func TestKeyDerivationIsBounded(t *testing.T) {
	t.Parallel()
	for _, kdf := range []string{
		`"kdfType": 0, "kdfIterations": 2000000000`,
		`"kdfType": 0, "kdfIterations": 0`,
		`"kdfType": 1, "kdfIterations": 11, "kdfMemory": 1, "kdfParallelism": 1`,
		`"kdfType": 1, "kdfIterations": 1, "kdfMemory": 4194304, "kdfParallelism": 1`,
		`"kdfType": 1, "kdfIterations": 1, "kdfMemory": 1, "kdfParallelism": 256`,
		`"kdfType": 1, "kdfIterations": 1, "kdfMemory": null`,
		`"kdfType": 2`,
	} {
		contains(t, refusal(t, protect(t, kdf, "{}"), importer.Options{Password: filePassword}), "key derivation")
	}
}
