"""Prints the OpenAPI document, for `make openapi`."""

import json

from genrbi.service.app import routed_app

if __name__ == "__main__":
    print(json.dumps(routed_app().openapi(), indent=2))
