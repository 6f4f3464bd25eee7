# `make docs` builds the manual into site/. The order of the pages comes from docs/index.md.
site_name: Rainlake
strict: true
use_directory_urls: false  # links then also work without a web server
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from the internet
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - codehilite: { noclasses: true, guess_lang: false }
  - toc: { permalink: true }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
