site_name: submax
site_dir: build/site
exclude_docs: "*.py"
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
markdown_extensions: [pymdownx.superfences]
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            show_source: false
            show_bases: false
            merge_init_into_class: true
            show_root_toc_entry: false
nav:
  - index.md
  - tutorial.md
  - Recipes:
      - recipes/summarise.md
      - recipes/spread.md
      - recipes/depots.md
      - recipes/cover.md
      - recipes/sensors.md
      - recipes/graphs.md
      - recipes/own-function.md
      - recipes/compare.md
  - Reference:
      - reference/terms.md
      - reference/commands.md
      - reference/flags.md
      - reference/json.md
      - reference/objectives.md
      - reference/constraints.md
      - reference/refusals.md
      - reference/inputs.md
      - reference/shards.md
      - reference/algorithm-table.md
      - reference/python.md
      - reference/api.md
  - Methods:
      - methods/algorithms.md
      - methods/certificates.md
      - methods/large-tables.md
      - methods/benchmarks.md
      - methods/papers.md
      - methods/architecture.md
