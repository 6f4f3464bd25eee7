"""MkDocs hooks: take the navigation from index.md, and add the pages that lie outside docs/."""

import re
from pathlib import Path

from mkdocs.structure.files import File

DOCS = Path(__file__).parent
OUTSIDE = {"../data_lake/README.md": "lake-format.md", "../CONTRIBUTING.md": "contributing.md"}
"""The path of each such page from docs/, and its name in the site."""


def on_config(config):
    """Each heading of the index is a section, and each row of its table is a page."""
    config.nav = [{"Overview": "index.md"}]
    for section in with_site_links(read("index.md")).split("\n## ")[1:]:
        pages = re.findall(r"^\| \[(.+?)\]\((.+?\.md)\)", section, re.M)
        config.nav.append({section.partition("\n")[0]: [{title: path} for title, path in pages]})


def on_files(files, config):
    for path, name in OUTSIDE.items():
        text = re.sub(r"\]\((\.\./)?docs/", "](", read(path))
        files.append(File.generated(config, name, content=text))


def on_page_markdown(markdown, **_):
    return with_site_links(markdown)


def with_site_links(text):
    for path, name in OUTSIDE.items():
        text = text.replace(f"]({path}", f"]({name}")
    return text


def read(path):
    return (DOCS / path).read_text(encoding="utf-8")
