"""The token and the certificates that a server and its clients are given."""

from __future__ import annotations

import os
import ssl
from typing import Annotated

from .._errors import InputError, UsageError, reason_of
from .._text import read_text
from ._app import option

TokenOption = Annotated[
    str | None,
    option("--token-file", "FILE", "A file that holds the bearer token; or set STREAMLAT_TOKEN."),
]
CertOption = Annotated[
    str | None, option("--cert", "FILE", "The certificate chain for TLS, in PEM.")
]
KeyOption = Annotated[str | None, option("--key", "FILE", "Its private key, if that is apart.")]
CaOption = Annotated[
    str | None, option("--ca", "FILE", "Certificates to trust, in place of the system's.")
]


def token_of(file: str | None) -> str | None:
    """The token. It is no option's value, since anybody can read a command line."""
    try:
        token = os.environ.get("STREAMLAT_TOKEN") if file is None else read_text(file)
    except InputError as error:
        raise UsageError(f"the token file {file}: {error.message.partition(';')[0]}") from None
    return token and token.strip()


def identity_of(cert: str | None, key: str | None) -> ssl.SSLContext | None:
    """What a server shows its clients."""
    if cert is None:
        if key is not None:
            raise UsageError("--key needs --cert")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(cert, key)
    except OSError as error:
        raise UsageError(
            f"{' and '.join(filter(None, [cert, key]))} cannot be used: {reason_of(error)}; "
            "give a certificate and its key in PEM"
        ) from None
    return context


def trust_of(ca: str | None) -> ssl.SSLContext | None:
    """What a client checks a server against."""
    try:
        return None if ca is None else ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise UsageError(
            f"{ca} cannot be used: {reason_of(error)}; give certificates in PEM"
        ) from None
