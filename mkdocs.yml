site_name: lifetick
site_description: Lifetimes that are counted
strict: true
use_directory_urls: false  # so that the site also opens from disk
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_hooks.py]
extra_css: [site.css]
extra:
  generator: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # nothing is fetched from elsewhere
  features: [navigation.tabs, navigation.footer]

markdown_extensions:
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: ["docs/site_hooks.py:RunTime"]
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            inherited_members: true
            members_order: source
            separate_signature: true
            line_length: 88
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Start here:
      - Home: index.md
      - tutorial.md
      - page.md
      - terms.md
      - cases.md
      - Example data: examples.md
      - upgrading.md
      - Licence: licence.md
  - How to:
      - reading.md
      - choosing.md
      - confidence.md
      - weibull.md
      - groups.md
      - forecasts.md
      - regression.md
      - plans.md
      - maintenance.md
      - fleets.md
      - bayes.md
      - plots.md
      - adding-a-family.md
  - Reference:
      - commands.md
      - input.md
      - conventions.md
      - catalogue.md
      - ageing.md
      - compounds.md
  - Python reference:
      - All names: reference.md  # the hooks add a page for each of its sections
  - Methods and figures:
      - fitting.md
      - group-methods.md
      - uncertainty.md
      - regression-methods.md
      - forecast-methods.md
      - plan-methods.md
      - bayes-methods.md
      - papers.md
      - figures.md
      - comparison.md
      - architecture.md
