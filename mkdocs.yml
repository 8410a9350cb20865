site_name: upms
site_description: Parallel machine scheduling with setups
site_url: !ENV [SITE_URL, null]
repo_url: !ENV [REPOSITORY_URL, null]
edit_uri: ""
site_dir: build/site
strict: true
hooks: [.ci/site_pages.py]
watch: [README.md, src/upms]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer, content.code.copy, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      primary: blue grey
      scheme: slate

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Planners:
      - The command: command.md
      - spreadsheets.md
      - reports.md
  - Python:
      - python.md
      - rules.md
      - waiting.md
      - files.md
      - clusters.md
      - api.md
  - Examples:
      - Finish early: examples/machine-shop.md
      - Due dates and changeovers: examples/print-shop.md
      - Shifts and deadlines: examples/heat-treatment.md
      - Forbidden changes and costs: examples/ice-cream.md
      - Sending work out: examples/laser-cutting.md
      - Setters and moulds: examples/moulding.md
      - Steps in order: examples/joinery.md
      - Replanning: examples/breakdown.md
  - Optimizer authors:
      - embedding.md
      - ilp.md
  - Researchers:
      - search.md
      - bounds.md
      - benchmarks.md
      - Rerunning the benchmarks: repository/benchmarks/README.md
      - experiments.md
      - Senthilkumar and Narayanan: papers/senthilkumar.md
      - Cruz-Chávez et al.: papers/cruz-chavez.md
      - Rabadi et al.: papers/rabadi.md
  - Contributors:
      - contributing.md
      - architecture.md
      - releasing.md
  - glossary.md
