"""Usage: make_secrets.py FOLDER

Writes throwaway keys for a test's own server: an operator's configuration with a user's credentials
file, and self-signed certificates.
"""

import base64
import binascii
import json
import os
import subprocess
import sys
from pathlib import Path

FOLDER = Path(sys.argv[1])


def openssl(*words: str) -> bytes:
    return subprocess.run(["openssl", *words], cwd=FOLDER, check=True, capture_output=True).stdout


def nkey(raw: bytes) -> str:
    checksum = binascii.crc_hqx(raw, 0).to_bytes(2, "little")
    return base64.b32encode(raw + checksum).decode().rstrip("=")


def url_safe(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


class Key:
    """An Ed25519 pair. The letter that begins its public name tells its role."""

    def __init__(self, letter: str) -> None:
        role, seed = ord(letter) - ord("A"), os.urandom(32)
        self.file = f"{letter}.der"
        (FOLDER / self.file).write_bytes(bytes.fromhex("302e020100300506032b657004220420") + seed)
        public = openssl("pkey", "-inform", "DER", "-in", self.file, "-pubout", "-outform", "DER")
        self.public = nkey(bytes([role << 3]) + public[-32:])
        self.seed = nkey(bytes([18 << 3 | role >> 2, (role & 3) << 6]) + seed)

    def issue(self, subject: "Key", kind: str, **facts: object) -> str:
        claims = {"iss": self.public, "sub": subject.public, "iat": 1,
                  "nats": {"type": kind, "version": 2, **facts}}
        head = {"typ": "JWT", "alg": "ed25519-nkey"}
        text = ".".join(url_safe(json.dumps(part).encode()) for part in (head, claims))
        (FOLDER / "claims").write_text(text)
        return text + "." + url_safe(openssl("pkeyutl", "-sign", "-rawin", "-in", "claims",
                                             "-keyform", "DER", "-inkey", self.file))


operator, account, user = Key("O"), Key("A"), Key("U")
FREE = {"subs": -1, "data": -1, "payload": -1}
account_jwt = operator.issue(account, "account", limits={**FREE, "conn": -1, "wildcards": True})
(FOLDER / "operator.conf").write_text(
    f'operator: "{operator.issue(operator, "operator")}"\nresolver: MEMORY\n'
    f'resolver_preload: {{ {account.public}: "{account_jwt}" }}\n')
(FOLDER / "user.creds").write_text("".join(
    f"-----BEGIN {title}-----\n{text}\n------END {title}------\n\n" for title, text in
    [("NATS USER JWT", account.issue(user, "user", **FREE)), ("USER NKEY SEED", user.seed)]))

for name, subject in [("own", "IP:127.0.0.1"), ("misnamed", "DNS:other.invalid")]:
    openssl("req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-subj", f"/CN={name}", "-addext", f"subjectAltName={subject}", "-days", "2",
            "-keyout", f"{name}.key", "-out", f"{name}.pem")
