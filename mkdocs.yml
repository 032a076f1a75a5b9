# The manual as a site. `make docs` builds it into site/ with Zensical.
site_name: splitroute
strict: true
use_directory_urls: false  # so that it also opens from disk

theme:
  font: false  # nothing is loaded from other hosts
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.typecheck]  # where the three folders have the name that they install as
          options:
            extensions: [griffe_pydantic]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            merge_init_into_class: true
            filters: ["!^_"]

nav:
  - index.md
  - quickstart.md
  - Planning routes:
      - how-to/planner-page.md
      - how-to/spreadsheets.md
      - how-to/nightly.md
      - how-to/night-replanning.md
      - how-to/shortfalls.md
      - how-to/joint.md
      - how-to/compare.md
      - how-to/fleets.md
      - how-to/working-day.md
      - how-to/roads.md
  - Connecting programs:
      - how-to/instance.md
      - how-to/python.md
      - how-to/python-nights.md
      - how-to/http.md
      - how-to/replanning.md
      - how-to/testing.md
  - Running it:
      - how-to/deploy.md
      - how-to/docker.md
      - how-to/kubernetes.md
      - how-to/monitoring.md
      - how-to/sizing.md
      - how-to/failover.md
      - how-to/backup.md
      - how-to/upgrade.md
  - Changing it:
      - explanation/architecture.md
      - how-to/add-a-rule.md
  - Reference:
      - reference/commands.md
      - reference/tables.md
      - reference/shapes.md
      - reference/headers.md
      - reference/route-tables.md
      - reference/changes.md
      - reference/night-files.md
      - reference/reports.md
      - reference/instances.md
      - reference/plans.md
      - reference/file-formats.md
      - reference/limits.md
      - reference/python.md
      - reference/http.md
      - reference/settings.md
      - reference/redis.md
      - reference/platforms.md
      - glossary.md
  - Explanation:
      - explanation/method.md
      - explanation/search.md
      - benchmarks.md
      - explanation/reliability.md
