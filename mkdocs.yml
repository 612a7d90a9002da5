site_name: plantassign
site_dir: build/manual
use_directory_urls: false
exclude_docs: tools/
hooks: [docs/tools/links.py]
extra_css: [manual.css]

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
  navigation_depth: 2

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - The live page: page.md
  - Questions:
      - How do I describe my process?: describing.md
      - How do I steer the search?: assign.md
      - Why does it not fit?: diagnosis.md
      - What if, and what should we buy?: studies.md
      - How do I plan several products?: planning.md
      - How large should a new line be?: sizing.md
      - What do crews and shifts cost?: simpy.md
      - How do I use my own simulator?: simulators.md
      - How do I use an FMU or a workbook?: adapters.md
  - Reference:
      - Glossary: glossary.md
      - Files: files.md
      - Tables and BatchML: tables.md
      - Results and reports: results.md
      - Commands and Python: reference.md
  - Background:
      - The model: model.md
      - Methods: methods.md
      - Benchmarks: benchmarks.md
      - Developing: developing.md
