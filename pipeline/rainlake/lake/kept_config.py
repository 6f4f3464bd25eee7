"""The copy of the config that a lake keeps, so that later commands need none."""

from collections.abc import Iterator
from contextlib import contextmanager

from rainlake.config.schema import Config, decode_config
from rainlake.lake import paths
from rainlake.lake.manifest import config_digest, read_manifest, update_manifest
from rainlake.storage.store import Store, write


def kept_config(lake: Store) -> Config:
    return decode_config(lake.read(paths.CONFIG) or b"", f"{lake.url}/{paths.CONFIG}")


@contextmanager
def applying(lake: Store, config: Config) -> Iterator[None]:
    """Keep a config, and mark it as applied if the work within gets to its end."""
    text = config.text.encode()
    if read_manifest(lake).get("applied") != config_digest(text):
        update_manifest(lake, applied="")
    if (lake.read(paths.CONFIG) or b"") != text:
        write(lake, paths.CONFIG, text)
    yield
    update_manifest(lake, applied=config_digest(text))
