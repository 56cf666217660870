# `make docs` copies the pages, with the files that they link to, into build/manual.
site_name: malsbench
docs_dir: build/manual
site_dir: build/site
theme: readthedocs
use_directory_urls: false  # so that the site works from a disk
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: null
            extensions: [.ci/docstrings.py]
            filters: ["!^_"]
            show_source: false
nav:
  - README.md
  - docs/tutorial.md
  - Your own work: [docs/extending.md, docs/programs.md, docs/problems.md, docs/tuning.md, docs/grouping.md]
  - Studies and results: [docs/running.md, docs/statistics.md, docs/report.md, docs/tables.md]
  - Algorithms: [docs/algorithms.md, docs/rivals.md, docs/ma-groups.md, docs/field.md]
  - Suites: [docs/suite.md, docs/cec.md, docs/blocks.md, docs/real.md]
  - Evidence: [docs/reproduction.md, docs/performance.md]
  - Python: [docs/python.md, docs/reference.md]
  - The project: [CONTRIBUTING.md, docs/architecture.md, CHANGELOG.md]
