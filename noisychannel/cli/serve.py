from pathlib import Path

import click

from noisychannel.cli import options
from noisychannel_core.errors import log


@click.command("serve")
@options.model
@options.untuned
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    help="0 takes any that is free.  [default: 8000]",
)
@options.quiet
def command(model_path: Path | None, untuned: bool, host: str, port: int) -> None:
    """Keep a model loaded behind a web page and JSON routes, and print their address.

    POST /translate and GET /languages follow LibreTranslate's protocol.
    """
    from noisychannel.web import server

    with server.listen(host, port) as listener:  # before the default model may have to be trained
        from noisychannel.web.app import make_app

        model = options.chosen_model(model_path, untuned)
        model.translate(".")  # loads the kernels, so that the first request does not wait
        app = make_app(model, server.trusted_hosts(listener))
        if not server.is_local(listener):
            log.warning("There is no password: anyone who can reach this port can use the model.")
        log.info("The workbench is at this address until you press Ctrl-C:")
        click.echo(server.url_of(listener))
        server.run(app, listener)
