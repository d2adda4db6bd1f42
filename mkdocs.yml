site_name: railkernel
site_description: A safety kernel for automated railway operation
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: site/
hooks: [docs/site/hooks.py]
watch: [README.md, CONTRIBUTING.md, pylib]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [pylib]
          options:
            docstring_style: google
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Start:
      - index.md
      - tutorial.md
      - open-data.md
      - glossary.md
  - Parts:
      - steering.md
      - criteria.md
      - compatibility.md
      - register.md
      - gate.md
      - upgrading.md
      - running-times.md
      - dispatch.md
      - onboard.md
      - dependability.md
  - Look-up:
      - formats.md
      - errors.md
      - performance.md
  - Python API:
      - api.md
      - api/railkernel.md
      - api/model.md
      - api/dispatch.md
      - api/onboard.md
      - api/dependability.md
  - For assessors and contributors:
      - architecture.md
      - assurance.md
      - contributing.md
