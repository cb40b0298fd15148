"""What the app changes in Streamlit's web server."""

from starlette.middleware import Middleware
from starlette.types import ASGIApp
from streamlit import net_util

from .static_files import CompressedStaticFiles
from .upload_room import BoundedUploads


def without_lookups(app: ASGIApp) -> ASGIApp:
    """Keep Streamlit from asking for this machine's addresses, which it does to judge a foreign page's websocket.

    It gets the public one from checkip.amazonaws.com, and the local one from a socket that it points at 8.8.8.8.
    A page that this server sent needs neither.
    """
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    return app


MIDDLEWARE = [
    Middleware(without_lookups),
    Middleware(BoundedUploads),
    Middleware(CompressedStaticFiles),
]
