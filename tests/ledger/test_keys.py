import base64
import os

import pytest

from mrvkit import InputError
from mrvkit_ledger.proof.keys import PublicKey, SigningKey

# The example in C2SP's signed-note.md.
PUBLISHED = "example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k"
SIGNATURE = "Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM="


def test_the_published_key_verifies_the_published_signature():
    key, signed = PublicKey.parse(PUBLISHED), base64.b64decode(SIGNATURE)
    assert (key.name, key.id, str(key)) == ("example.com/foo", signed[:4], PUBLISHED)
    assert key.verifies(b"This is an example message.\n", signed[4:])
    assert not key.verifies(b"This is an example message!\n", signed[4:])
    assert not key.verifies(b"This is an example message.\n", b"short")


def test_a_saved_key_is_private_signs_and_is_never_replaced(tmp_path):
    path, key = tmp_path / "a.key", SigningKey.generate("委員-a")
    key.save(path)
    with pytest.raises(InputError, match="exists"):
        SigningKey.generate("other").save(path)
    assert os.name == "nt" or path.stat().st_mode & 0o077 == 0
    assert key.public.verifies(b"text", SigningKey.load(path).sign(b"text"))
    assert repr(key) == "SigningKey(name='委員-a')"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_public_key_loads_from_a_file_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "a+b.pub").write_bytes(f"{PUBLISHED}\r\n".encode(encoding))
    assert PublicKey.load(str(tmp_path / "a+b.pub")) == PublicKey.load(PUBLISHED)


@pytest.mark.parametrize("name", ["", " ", "a+b", "a\x1b", "a" * 201])
def test_a_name_that_a_note_cannot_carry_is_refused(name):
    with pytest.raises(InputError, match="cannot name a key"):
        SigningKey.generate(name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [(PUBLISHED[:-1], "not a public key"), (PUBLISHED[:-1] + "j", "copied wrongly"), ("no.pub", "cannot be read")],
)
def test_a_bad_public_key_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        PublicKey.load(text)


def test_the_halves_are_not_mistaken_for_each_other_and_the_secret_is_not_echoed(tmp_path):
    SigningKey.generate("a").save(tmp_path / "a.key")
    secret = (tmp_path / "a.key").read_text().strip()
    (tmp_path / "a.pub").write_text(PUBLISHED)
    for load, given, cause in [
        (PublicKey.load, tmp_path / "a.key", "is a private key"),
        (PublicKey.load, secret, "is a private key"),
        (SigningKey.load, tmp_path / "a.pub", "cannot sign"),
        (SigningKey.load, secret, "in place of"),
    ]:
        with pytest.raises(InputError, match=cause) as caught:
            load(given)
        assert secret[-40:] not in str(caught.value)
