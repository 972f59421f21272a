"""The web page and the API's reference. Every asset is served from here."""

from importlib.resources import files

from flask import Blueprint, Response, current_app, send_from_directory

blueprint = Blueprint("pages", __name__)

_SWAGGER_UI = str(files("flask_swagger_ui").joinpath("dist"))


@blueprint.get("/")
def home() -> Response:
    return current_app.send_static_file("index.html")


@blueprint.get("/favicon.ico")
def icon() -> Response:
    return current_app.send_static_file("icon.svg")


@blueprint.get("/docs")
def reference() -> Response:
    response = current_app.send_static_file("docs.html")
    # Swagger UI sets inline styles and draws its icons from data: URLs.
    response.headers["Content-Security-Policy"] = (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "frame-ancestors 'none'"
    )
    return response


@blueprint.get("/docs/<name>")
def reference_asset(name: str) -> Response:
    return send_from_directory(_SWAGGER_UI, name)
