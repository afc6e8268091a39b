# The manual as a site: pip install '.[docs]' && mkdocs build
site_name: mechsynth
site_description: Structural synthesis of mechanisms
strict: true
use_directory_urls: false  # so that site/index.html opens without a server
hooks: [scripts/site_hooks.py]
extra_css: [site.css]

theme:
  name: material
  font: false  # no requests to other hosts
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs, search.highlight]

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as on GitHub

nav:
  - Start:
      - index.md
      - gallery.md
      - workbench.md
      - upgrading.md
  - Tutorials:
      - tutorials/atlas.md
      - tutorials/catalogue.md
      - tutorials/new-class.md
      - tutorials/curve-to-linkage.md
  - Guides:
      - Structures:
          - commands.md
          - fields.md
          - drawing.md
          - formats.md
          - research.md
          - api.md
      - Catalogues and tables:
          - catalog.md
          - census.md
          - tables.md
      - Linkages:
          - linkages.md
          - surveys.md
          - forces.md
          - contacts.md
          - spatial.md
          - spatial-pairs.md
          - fitting.md
          - exchange.md
      - Gears:
          - gears.md
          - transmissions.md
          - gears-rating.md
          - gears-methods.md
  - Theory:
      - theory.md
      - generators.md
      - bibliography.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - ids.md
      - catalog-file.md
      - performance.md
      - architecture.md
