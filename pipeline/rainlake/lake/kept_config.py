"""The copy of the config that a lake keeps, so that later commands need none."""

from rainlake.config.schema import Config, decode_text, parse_config
from rainlake.lake import paths
from rainlake.storage.store import Store, write


def kept_config(lake: Store) -> Config:
    name = f"{lake.url}/{paths.CONFIG}"
    return parse_config(decode_text(lake.read(paths.CONFIG) or b"", name), name)


def keep_config(lake: Store, config: Config) -> None:
    if (lake.read(paths.CONFIG) or b"") != config.text.encode():
        write(lake, paths.CONFIG, config.text.encode())
