# To run the proofs in another repository, give the checkout step railkernel's `repository` and `ref`.
name: proofs

on: [push, pull_request]

permissions:
  contents: read

jobs:
  prove:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make prove
      # Name your own catalogue here. `rules diff OLD NEW` guards a change to it.
      - run: .venv/bin/railkernel rules check default
      - run: .venv/bin/railkernel rules test default --min-coverage 100
      - if: always()
        run: cat build/proofs/report.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: proofs
          path: build/proofs
