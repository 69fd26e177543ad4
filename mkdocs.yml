site_name: fsip
site_description: Shallow seismic refraction, from shot records or picks to a layered section
site_dir: build/site
use_directory_urls: false

theme:
  name: material
  font: false # the site fetches nothing
  palette: {primary: brown, accent: deep orange}
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false}
            merge_init_into_class: true
            show_root_heading: true
            show_source: false
            show_bases: false

nav:
  - Overview: index.md
  - Start here: [start/installing.md, start/refraction.md, start/glossary.md, start/upgrading.md]
  - Tutorials: [tutorials/records-to-report.md, tutorials/card-deck.md, tutorials/notebook.md]
  - How-to:
      - how-to/records.md
      - how-to/pick-files.md
      - how-to/picks.md
      - how-to/sections.md
      - how-to/many-lines.md
      - how-to/cross-checking.md
  - Methods:
      - methods/fit.md
      - methods/fsip1.md
      - methods/crp.md
      - methods/hagiwara.md
      - methods/dip.md
      - methods/forward.md
      - methods/rays.md
      - methods/picking.md
      - methods/layer-assignment.md
  - Reference:
      - reference/formats.md
      - reference/deck.md
      - reference/results.md
      - reference/listing.md
      - api.md
      - reference/python.md
      - reference/formulas.md
      - reference/published-results.md
      - reference/benchmarks.md
      - architecture.md
