"""Fetching one file over HTTP, and telling apart the ways in which that fails."""

import http.client
import ssl
import urllib.error
import urllib.request

from rfzones.errors import InputError, RfzonesError

RETRIED_STATUSES = (408, 429, 500, 502, 503, 504)
TIMEOUT_S = 30.0
LARGEST_TILE_BYTES = 256 * 2**20  # a GLO-30 tile is under 60 MB


class Interrupted(Exception):
    """A download failed in a way that another try may mend."""


class Forbidden(Exception):
    """The server will not give the file, or will not say that it has none."""


def get(url: str) -> bytes | None:
    """The content at an address, or None if the server has no such file."""
    try:
        context = _trust() if url.lower().startswith("https:") else None
        with urllib.request.urlopen(url, timeout=TIMEOUT_S, context=context) as response:
            content = response.read(LARGEST_TILE_BYTES + 1)
            if len(content) > LARGEST_TILE_BYTES:
                raise undownloadable(url, "the answer is far larger than any tile")
            if response.length:
                raise Interrupted("the download was cut short")
            return content
    except urllib.error.HTTPError as error:
        error.close()
        if error.code == http.HTTPStatus.NOT_FOUND:
            return None
        reason = f"the server answered {error.code} {error.reason}"
        if error.code == http.HTTPStatus.FORBIDDEN:
            raise Forbidden(reason) from None
        raise (Interrupted(reason) if error.code in RETRIED_STATUSES else undownloadable(url, reason)) from None
    except (ValueError, http.client.InvalidURL) as error:
        raise InputError(f"terrain: {url} is not a valid address ({error}). Correct the mirror.") from None
    except (OSError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            raise RfzonesError(
                f"The certificate of {url} is not trusted: {cause.verify_message}.\n"
                "If your network or mirror has its own authority, name its certificate file in SSL_CERT_FILE."
            ) from None
        raise Interrupted(str(cause)) from None


def _trust() -> ssl.SSLContext:
    """The system's authorities and certifi's, since some builds of Python find none of the system's."""
    import certifi

    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def undownloadable(url: str, reason: str) -> RfzonesError:
    """The error for a download that has failed for good."""
    return RfzonesError(
        f"Terrain could not be downloaded from {url}: {reason}.\n"
        "Check the network and run again; finished tiles are kept. Without a network, set `mirror` under "
        "`terrain` to a server you can reach, or give a folder of tiles as the terrain."
    )
